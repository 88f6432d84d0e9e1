"""Compile again if a compiled module is stale: it would hide its edited source."""

import subprocess
import sys
import time
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

ROOT = Path(__file__).parent.parent
SUFFIX = EXTENSION_SUFFIXES[0]
SECONDS_BETWEEN_LINES = 10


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
        if not any(library.exists() for library in libraries):
            print(f"Compiling {len(stale)} modules. That takes about two minutes on two cores, once.", flush=True)
        compile_with_progress()
        for library in stale:
            library.touch()  # one that the changed declarations do not concern was left as it was


def compile_with_progress() -> None:
    started = time.time()
    command = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
    with subprocess.Popen(command, cwd=ROOT) as process:
        while process.returncode is None:
            try:
                process.wait(SECONDS_BETWEEN_LINES)
            except subprocess.TimeoutExpired:
                translated, compiled = (count_built(suffix, started) for suffix in (".c", SUFFIX))
                print(
                    f"  {time.time() - started:3.0f} s: {translated} translated to C, {compiled} compiled", flush=True
                )
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)


def count_built(suffix: str, since: float) -> int:
    return sum(path.stat().st_mtime >= since for path in (ROOT / "build").rglob(f"[!_]*{suffix}"))


if __name__ == "__main__":
    rebuild()
