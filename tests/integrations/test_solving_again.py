"""One solver object that solves the same model again starts from its last solve."""

import gc
import weakref

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory as SecondFactory

from minto.integrations import pulp as minto_pulp
from tests.integrations.libraries import InPulp, InPyomo
from tests.models import oracle
from tests.solving import hard_knapsack

MODEL = hard_knapsack(size=12)


def in_pulp():
    solver = minto_pulp.MINTO(msg=False)
    return InPulp, solver, lambda model: model.solve(solver), lambda stated, j: setattr(stated.x[j], "upBound", 0)


def in_pyomo(factory=pyo.SolverFactory):
    solver = factory("minto")
    return InPyomo, solver, solver.solve, lambda stated, j: stated.model.x[j].fix(0)


@pytest.fixture(params=[in_pulp, in_pyomo, lambda: in_pyomo(SecondFactory)], ids=["pulp", "pyomo", "second"])
def library(request):
    return request.param()


def test_the_same_model_is_remembered_and_another_is_not(library):
    state, solver, solve, _ = library
    one, other = state(MODEL), state(MODEL)
    searched = [solve(stated.model) is None or solver.result.stats.nodes > 0 for stated in (one, one, other)]
    assert searched == [True, False, True]


def test_an_edit_is_noticed(library):
    state, solver, solve, forbid = library
    stated, model = state(MODEL), hard_knapsack(size=12)
    for j in (*oracle(MODEL)[2].nonzero()[0][:3].tolist(), None):
        solve(stated.model)
        assert solver.result.objective == oracle(model)[1]
        if j is not None:
            forbid(stated, j)
            model.upper[j] = 0


def test_what_is_remembered_goes_with_the_model(library):
    state, solver, solve, _ = library
    stated = state(MODEL)
    solve(stated.model)
    (remembered,) = (weakref.ref(each) for _, each in solver._last._solvers.values())
    del stated
    solver.result = None
    gc.collect()
    assert remembered() is None
