"""Compile again if a compiled module is stale: it would hide its edited source."""

import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

ROOT = Path(__file__).parent.parent
SUFFIX = EXTENSION_SUFFIXES[0]


def rebuild() -> None:
    package = ROOT / "minto"
    if not package.is_dir():  # the tests were copied, to try an installed package
        return
    sources = [path for path in package.rglob("*.py") if "\nimport cython\n" in path.read_text(encoding="utf-8")]
    libraries = {path.with_suffix(SUFFIX): path for path in sources}
    for orphan in set(package.rglob(f"[!_]*{SUFFIX}")).difference(libraries):
        orphan.unlink()
    declarations = max(path.stat().st_mtime for path in package.rglob("*.pxd"))
    stale = [
        library
        for library, source in libraries.items()
        if not library.exists() or library.stat().st_mtime < max(declarations, source.stat().st_mtime)
    ]
    if stale:
        subprocess.run([sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"], cwd=ROOT, check=True)
        for library in stale:
            library.touch()  # one that the changed declarations do not concern was left as it was


if __name__ == "__main__":
    rebuild()
