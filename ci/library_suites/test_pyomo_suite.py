"""Pyomo's test models on the first solver interface, and its tests of all solvers on the second."""

import inspect
import shutil
import unittest

import pulp
import pyomo.environ as pyo
import pytest
from pyomo.common.collections import Bunch
from pyomo.contrib.solver.tests.solvers import test_solvers as second
from pyomo.solvers.tests.checks import test_no_solution_behavior, test_writers
from pyomo.solvers.tests.models import base
from pyomo.solvers.tests.models.base import all_models

from minto.integrations.pyomo import MintoV2

MODELS = [name for name in sorted(all_models()) if all_models(name).capabilities <= {"linear", "integer"}]
UNSOLVABLE = [name for name in MODELS if "infeasible" in name or "unbounded" in name]
# A test of the second interface applies if Pyomo runs it on HiGHS, unless it is about what only HiGHS has.
NOT_OURS = ("test_mutable_quadratic_objective_qp", "test_node_limit")
SECOND = [
    pytest.param(kind, inspect.getclosurevars(test).nonlocals["func"], id=name)
    for kind in (second.TestDualSignConvention, second.TestSolvers)
    for name, test in vars(kind).items()
    if name.endswith("_highs") and not name.startswith(NOT_OURS)
]


def write_baseline(name):
    """Pyomo's wheel and sdist both lack the files with the expected solutions, so CBC's stand in for them."""
    cbc = shutil.which("cbc") or getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
    if cbc is None:
        pytest.skip("no CBC is on the PATH, and PuLP 3 with its own is not installed")
    reference = all_models(all_models(name).description)()  # a kernel model shares the file of its twin
    reference.generate_model([] if "integer" in reference.capabilities else ["dual", "rc"])
    reference.warmstart_model()
    pyo.assert_optimal_termination(pyo.SolverFactory("cbc", executable=cbc).solve(reference.model))
    reference.save_current_solution(reference.results_file, suffixes=reference.test_suffixes)


def case(name):
    solver = Bunch(import_suffixes=["dual", "rc", "slack"], io_options={}, options={})
    return Bunch(status="ok", model=all_models(name), testcase=solver, demo_limits=(None,) * 3, exclude_suffixes={})


@pytest.mark.parametrize("symbolic", [False, True])
@pytest.mark.parametrize("name", MODELS)
def test_a_model(name, symbolic, tmp_path, monkeypatch):
    monkeypatch.setattr(test_writers, "thisDir", str(tmp_path))
    monkeypatch.setattr(base, "thisDir", str(tmp_path))
    if name not in UNSOLVABLE:
        write_baseline(name)
    test_writers.create_method(name, name, "minto", "python", case(name), symbolic)(unittest.TestCase())


@pytest.mark.parametrize("name", UNSOLVABLE)
def test_a_model_without_a_solution(name):
    test_no_solution_behavior.create_method(name, "minto", "python", case(name))(unittest.TestCase())


@pytest.mark.parametrize(("kind", "test"), SECOND)
def test_the_second_interface(kind, test, monkeypatch):
    monkeypatch.setattr(second, "dual_solvers", [("minto", MintoV2)])
    test(kind(), "minto", MintoV2, *[None] * ("use_presolve" in inspect.signature(test).parameters))
