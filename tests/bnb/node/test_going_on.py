"""The search does not give up on an ordinary model for a flaw in one LP or one heuristic."""

from math import inf

import numpy as np
import pytest

import minto
from minto.backends.highs import HighsSolver
from minto.bnb.driver import Driver
from minto.bnb.node.gate import Gate
from minto.bnb.state.run import running
from minto.heuristics.schedule import ALL
from tests.bnb.test_shortcuts import side_by_side
from tests.solving import hard_knapsack, problem_of


def fail(*_):
    raise minto.BackendError("a side of 6e20")


def test_an_error_in_a_heuristic_is_only_noted(monkeypatch):
    expected = minto.solve(problem := problem_of(hard_knapsack())).objective

    def run(self, node, effort):
        self.tools.relaxation.domain.fix(int(node.fractional[0]), 0.0)
        self.tools.relaxation.solve()
        fail()

    for kind in ALL[1:]:
        monkeypatch.setattr(kind, "run", run)
    result = minto.solve(problem)
    assert (result.status, result.objective) == ("optimal", expected)
    assert any("rens failed" in each and "6e20" in each for each in result.warnings)


@pytest.mark.filterwarnings("ignore::minto.MintoWarning")
def test_so_is_one_in_the_sub_mip_of_a_component_or_a_start(monkeypatch):
    problem = problem_of(side_by_side([hard_knapsack(seed, 10, 2) for seed in range(2)]))
    expected, new_search = minto.solve(problem).objective, Driver.new_search
    monkeypatch.setattr(
        Driver, "new_search", lambda self, presolved: (fail if self.run.is_sub_mip else new_search)(self, presolved)
    )
    result = minto.solve(problem, start={0: 1})
    assert (result.status, result.objective) == ("optimal", expected)
    assert any("a sub-MIP failed" in each for each in result.warnings)


def dearer_by(monkeypatch, share):
    """As clipping a penalised slack to its bound can make a point."""
    usable = Gate._usable
    monkeypatch.setattr(Gate, "_usable", lambda *arguments: usable(*arguments) * np.array([1 + share, 1]))


@pytest.mark.parametrize("integer", [False, True])
def test_an_lp_solved_to_eight_digits_is_optimal_and_keeps_its_proven_bound(backend, monkeypatch, integer):
    dearer_by(monkeypatch, 1e-8)
    problem = minto.Problem([1e5, 1], [[3, 0], [0, 1]], [10, 1], upper=[inf, 5], integer=[False, integer])
    result = minto.solve(problem, "-s", backend=backend)
    assert (result.status, result.stats.nodes, result.warnings) == ("optimal", 1, [])
    assert result.bound == pytest.approx(1e6 / 3 + 1, abs=1e-6) and result.objective > result.bound + 1e-3


def test_an_lp_that_is_not_is_unproven_with_no_word_of_integers(monkeypatch):
    dearer_by(monkeypatch, 1e-4)
    with pytest.warns(minto.MintoWarning, match="could not settle the LP"):
        result = minto.solve(minto.Problem([1e5, 1], [[3, 0], [0, 1]], [10, 1]))
    assert result.status == "unproven" and "integer" not in result.warnings[0]


@pytest.mark.parametrize("flags", ["", "-p0", "-s"])
@pytest.mark.parametrize("extra", [0, 1])
def test_two_integer_equations_with_large_sides_are_settled(backend, flags, extra):
    rows, x = np.array([[84, 75], [83, 76]]), np.array([1_890_000_123, 1_297_654_321])
    sides = rows @ x + [extra, 0]
    result = minto.solve(
        minto.Problem([3, 1], rows, sides, sides, integer=True), flags, backend=backend, node_limit=999
    )
    assert (result.status, result.objective) == (("infeasible", None) if extra else ("optimal", 3 * x[0] + x[1]))


@pytest.mark.parametrize("big", [100, 1e9])
def test_a_problem_whose_integers_are_all_fixed_has_duals(backend, big):
    """Three power plants, of which two are committed. The dearer of those sets the price."""
    rows = np.block([[np.ones(3), np.zeros(3)], [np.eye(3), -np.diag([100, big, big])]])
    problem = minto.Problem([20, 70, 5, 500, 10, 1], rows, [130, -inf, -inf, -inf], [130, 0, 0, 0])
    problem.integer[3:], problem.lower[3:], problem.upper[3:] = True, [1, 1, 0], [1, 1, 0]
    result = minto.solve(problem, backend=backend)
    assert result.objective == pytest.approx(4610) and result.duals[:2] == pytest.approx([70, -50])
    assert result.reduced_costs == pytest.approx(problem.c - rows.T @ result.duals)
    problem.upper[5] = 1
    assert minto.solve(problem, backend=backend).duals is None


def test_an_lp_that_a_limit_cuts_short_gives_the_bound_that_it_has_proven(monkeypatch):
    class Interrupted(HighsSolver):
        def _run(self, method, iterations, seconds, limit):
            self.was_stopped = running.get().limits.interrupted = True
            return super()._run(method, 2, seconds, limit)

    model = hard_knapsack()
    relaxed = minto.solve(problem_of(model), "-s -m1").stats.root_lp
    monkeypatch.setattr(minto.backends, "create", lambda name: Interrupted())
    result = minto.solve(problem_of(model), "-s")
    assert result.status == "interrupted" and model.cost.sum() <= result.bound < relaxed
