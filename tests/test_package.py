"""The package as a whole: compiled, runnable uncompiled, layered, and sparing in what it imports."""

import ast
import importlib
import shutil
import subprocess
import sys
from pathlib import Path

import minto

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "minto"
LAYERS = [
    ("arrays", "errors"),
    ("model",),
    ("options",),
    ("formats",),
    ("backends",),
    ("structure",),
    ("presolve",),
    ("cuts",),
    ("heuristics",),
    ("branching",),
    ("bnb",),
    ("parallel",),
    ("report",),
    ("starts", "app_loader"),
    ("solver",),
    ("analysis",),
    ("classic",),
    ("cli", "__init__"),
    ("integrations",),
    ("__main__",),
]


def run_python(code, folder=ROOT):
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_every_module_that_imports_cython_is_compiled():
    names = [
        path.relative_to(ROOT).with_suffix("").parts for path in PACKAGE.rglob("*.py") if "cython" in imports_of(path)
    ]
    assert len(names) > 10
    assert not [name for name in names if importlib.import_module(".".join(name)).__file__.endswith(".py")]


def test_uncompiled_it_warns_once_and_keeps_its_indices_in_range(tmp_path):
    for folder in ("minto", "tests"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.so", "*.pyd", "__pycache__"))
    code = """
import warnings
from tests.test_random_problems import check_random_problem
warnings.filterwarnings("ignore", ".* has no effect")  # of an idle flag
for seed in range(45):
    check_random_problem(seed, ("clp", "highs", "glpk")[seed % 3])
"""
    assert run_python(code, tmp_path).stderr.count("Warning: ") == 1


def test_imports_point_up_the_layers():
    height = {name: k for k, names in enumerate(LAYERS) for name in names}
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).with_suffix("").parts[0]
        for parts in (name.split(".") for name in imports_of(path)):
            if parts[0] == "minto" and len(parts) > 1 and parts[1] in height:
                assert height[parts[1]] <= height[own], f"{path.name} imports {'.'.join(parts)}"
            assert own == "backends" or parts[0] not in ("highspy", "cylp", "swiglpk")


def test_only_the_chosen_backend_is_imported_and_scipy_is_not():
    code = """
import sys, minto
minto.solve("examples/demo.lp", backend="glpk")
print(*sorted({"highspy", "cylp", "swiglpk", "scipy"} & set(sys.modules)))
"""
    assert run_python(code).stdout.split() == ["swiglpk"]


def test_without_the_default_backend_another_takes_over():
    code = """
import sys
sys.modules["cylp"] = None
import minto
print(minto.solve("examples/demo.lp").backend)
"""
    assert run_python(code).stdout.split() == ["highs"]


def test_the_public_names_exist():
    assert all(hasattr(minto, name) for name in minto.__all__)


def test_small_numbers_have_one_home():
    """A tolerance that is written where it is used escapes the model of error."""
    strays = [
        f"{path.relative_to(PACKAGE)}:{node.lineno}"
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, float) and 0 < node.value <= 1e-3
        if path.name != "numerics.py" and "integrations" not in path.parts  # the plug-ins use public names only
    ]
    assert strays == []
