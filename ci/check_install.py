"""Check an installed MINTO, from a folder outside the checkout: it is compiled, whole, and solves on every backend."""

import importlib
import json
import re
import subprocess
import sys
import sysconfig
import tempfile
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import minto

CHECKOUT = Path(__file__).resolve().parent.parent
BACKENDS = ("highs", "clp", "glpk")
BUILT = (".pyc", ".c", *EXTENSION_SUFFIXES)


def check_files(installed: Path) -> None:
    assert CHECKOUT not in installed.parents, f"the minto that was imported is the checkout's: {installed}"
    source = CHECKOUT / "minto"
    wanted = [path.relative_to(source) for path in source.rglob("*") if path.is_file() and path.suffix not in BUILT]
    assert Path("py.typed") in wanted
    missing = [str(path) for path in wanted if not (installed / path).is_file()]
    assert not missing, f"not installed: {missing}"


def check_compiled(installed: Path) -> int:
    sources = [path for path in installed.rglob("*.py") if re.search(r"^import cython$", path.read_text("utf-8"), re.M)]
    assert sources
    for path in sources:
        module = importlib.import_module(".".join(path.relative_to(installed.parent).with_suffix("").parts))
        assert module.__file__.endswith(tuple(EXTENSION_SUFFIXES)), f"{module.__name__} is not compiled"
    return len(sources)


def check_solves(folder: Path) -> None:
    problem = minto.Problem([5, 4], [[6, 4], [1, 2]], row_upper=[24, 6], integer=True, maximize=True)
    minto.write(problem, folder / "plan.mps")
    command = [str(Path(sysconfig.get_path("scripts")) / "minto"), "--json", "plan.mps", "--backend"]
    for backend in BACKENDS:
        result = minto.solve(problem, "-s", backend=backend)  # without presolve, so that the backend is used
        assert (result.status, result.objective, result.backend) == ("optimal", 20, backend), result
        assert result.stats.lp_solves
        printed = subprocess.run([*command, backend], cwd=folder, capture_output=True, check=True).stdout
        assert json.loads(printed)["objective"] == 20


def main() -> None:
    installed = Path(minto.__file__).resolve().parent
    check_files(installed)
    count = check_compiled(installed)
    with tempfile.TemporaryDirectory() as folder:
        check_solves(Path(folder))
    print(f"Python {sys.version.split()[0]}: {count} compiled modules in {installed}; solved on {', '.join(BACKENDS)}")


if __name__ == "__main__":
    main()
