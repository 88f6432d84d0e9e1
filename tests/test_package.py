"""The package as a whole: compiled, runnable uncompiled, layered, and sparing in what it imports."""

import ast
import importlib
import re
import shutil
import subprocess
import sys
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import minto

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "minto"
# As in docs/architecture.md. A module may import those of its own word and of the words before it.
LAYERS = """
    arrays errors sorting containers model keywords options formats backends structure propagation lp presolve cuts
    branching constraints heuristics bnb checkpoint parallel report starts reuse decomposition app_loader solver
    persistent analysis __init__ classic cli integrations __main__
""".split()
LAYERS_OF_BNB = """
    __init__ tree state pricing node open_nodes search components driver fixed_duals outcome callbacks settings
""".split()


def run_python(code, folder=ROOT):
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


@cache
def syntax_of(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def imports_of(path):
    for node in syntax_of(path):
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


@pytest.mark.parametrize("problems", [3, pytest.param(45, marks=pytest.mark.long)])
def test_uncompiled_it_warns_once_and_keeps_its_indices_in_range(tmp_path, problems):
    for folder in ("minto", "tests"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.so", "*.pyd", "__pycache__"))
    code = f"""
import warnings
from tests.test_random_problems import check_random_problem
warnings.filterwarnings("ignore", ".* has no effect")  # of an idle flag
for seed in range({problems}):
    check_random_problem(seed, ("clp", "highs", "glpk")[seed % 3])
"""
    assert run_python(code, tmp_path).stderr.count("Warning: ") == 1


def import_graph():
    """For each module, those of the package that it imports: at any depth, for annotations, or in its .pxd."""
    paths = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}
    graph = {}
    for module, path in paths.items():
        declarations = path.with_suffix(".pxd").read_text("utf-8") if path.with_suffix(".pxd").exists() else ""
        names = [name.split(".") for name in (*imports_of(path), *re.findall(r"from (\S+) cimport", declarations))]
        graph[module] = {module_of(tuple(parts[1:]), paths) for parts in names if parts[0] == "minto"}
    return graph


def module_of(parts, modules):
    return next((each for each in (parts, (*parts, "__init__")) if each in modules), None) or module_of(
        parts[:-1], modules
    )


def height(module):
    return LAYERS.index(module[0]), LAYERS_OF_BNB.index(module[1]) if module[0] == "bnb" else 0


def test_imports_point_up_the_layers():
    graph = import_graph()
    assert ("bnb", "state", "run") in graph["bnb", "driver"]
    assert [(module, other) for module in graph for other in graph[module] if height(other) > height(module)] == []


def test_there_is_no_circle_of_imports():
    graph = import_graph()
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)  # a circle raises, with its modules


def test_only_the_backends_import_a_binding():
    users = {
        path for path in PACKAGE.rglob("*.py") for name in imports_of(path) if re.match("highspy|cylp|swiglpk", name)
    }
    assert {path.relative_to(PACKAGE).parts[0] for path in users} == {"backends"}


def test_no_folder_has_many_more_than_twenty_modules():
    assert max(Counter(path.parent for path in PACKAGE.rglob("[!_]*.py")).values()) <= 22


def test_no_two_classes_share_a_name():
    names = Counter(
        re.findall(r"^class ([A-Z]\w*)", "".join(p.read_text("utf-8") for p in PACKAGE.rglob("*.py")), re.M)
    )
    assert [name for name, count in names.items() if count > 1] == ["MINTO"]  # each plug-in's solver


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
        for node in syntax_of(path)
        if isinstance(node, ast.Constant) and isinstance(node.value, float) and 0 < node.value <= 1e-3
        if path.name != "numerics.py" and "integrations" not in path.parts  # the plug-ins use public names only
    ]
    assert strays == []
