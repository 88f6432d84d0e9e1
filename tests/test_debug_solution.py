"""Plant a bug in each part of the search, and see the debug solution name it."""

import numpy as np
import pytest

import minto
from minto import backends
from minto.backends.glpk import GlpkSolver
from minto.branching import strong
from minto.cuts import separation
from minto.propagation import domain
from minto.structure.objective_step import ObjectiveStep
from tests.models import oracle
from tests.solving import hard_knapsack, problem_of

pytestmark = pytest.mark.any_backend

MODEL = hard_knapsack()
BEST = oracle(MODEL)[2]
CHOSEN = int(np.flatnonzero(BEST)[0])


def culprit(flags, **keywords):
    with pytest.raises(minto.DebugSolutionError) as raised:
        minto.solve(problem_of(MODEL), flags, debug_solution=BEST, **keywords)
    return str(raised.value).partition(" lost the debug solution")[0]


def test_a_sound_search_keeps_it(backend):
    assert minto.solve(problem_of(MODEL), backend=backend, debug_solution=BEST).status == "optimal"


def test_an_infeasible_debug_solution_is_refused():
    with pytest.raises(minto.InputError, match="debug solution is not feasible"):
        minto.solve(problem_of(MODEL), debug_solution=np.ones(MODEL.num_columns))


def test_an_invalid_cut_is_named_by_its_family(monkeypatch):
    sound = separation.Cuts
    monkeypatch.setattr(separation, "Cuts", lambda rows, rhs, families: sound(rows, rhs - 50, families))
    assert culprit("-s --knapsack-cuts") == "a knapsack_cover cut"


def test_wrong_reduced_cost_fixing_is_named(monkeypatch):
    class Exaggerating(GlpkSolver):
        def solve(self, *arguments):
            status = super().solve(*arguments)
            self._answer.reduced_costs[:] *= 1e3
            return status

    monkeypatch.setattr(backends, "create", lambda name: Exaggerating())
    assert culprit("-s -E1 --bound-improvement") == "reduced-cost fixing"


def test_wrong_propagation_is_named(monkeypatch):
    sound = domain._sides
    monkeypatch.setattr(domain, "_sides", lambda *arguments: (sound(*arguments)[0], sound(*arguments)[1] - 100))
    assert culprit("-s -p1 --propagation") == "propagation"


def test_a_wrong_lp_bound_is_named(monkeypatch):
    class Pessimistic(GlpkSolver):
        def load(self, cost, lower, upper, rows, row_lower, row_upper):
            super().load(cost, lower, upper, rows, row_lower, row_upper - 100)

    monkeypatch.setattr(backends, "create", lambda name: Pessimistic())
    assert culprit("-s") == "the LP bound"


def test_wrong_strong_branching_is_named(monkeypatch):
    monkeypatch.setattr(strong.Strong, "_try", lambda *_: np.inf)
    assert culprit("-s -e2") == "strong branching"


def test_a_cutoff_that_is_too_eager_is_named(monkeypatch):
    monkeypatch.setattr(ObjectiveStep, "cutoff", lambda self, incumbent: incumbent - 500)
    assert culprit("-s -E1") in ("pruning by bound", "the LP bound")


def test_an_applications_wrong_row_and_wrong_pruning_are_named():
    class Cutter(minto.Application):
        def separate(self, ctx, x):
            yield minto.Row({CHOSEN: 1}, "<=", 0)

    class Pruner(minto.Application):
        def should_fathom(self, ctx, bound):
            return ctx.node.depth == 2

    assert culprit("-s", app=Cutter()) == "the application's separate"
    assert culprit("-s", app=Pruner()) == "the application's should_fathom"
