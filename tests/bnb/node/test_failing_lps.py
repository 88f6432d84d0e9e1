"""An LP that the backend cannot solve is never taken for an answer."""

import pytest

import minto
from minto import backends
from minto.backends import LPStatus
from minto.backends.glpk import GlpkSolver
from tests.models import oracle
from tests.solving import hard_knapsack, problem_of

MODEL = hard_knapsack()


def solve_failing_when(monkeypatch, fails, flags):
    class Failing(GlpkSolver):
        def solve(self, *arguments):
            status = super().solve(*arguments)
            return LPStatus.FAILED if fails(self) else status

    monkeypatch.setattr(backends, "create", lambda name: Failing())
    return minto.solve(problem_of(MODEL), flags)


def test_an_lp_that_its_cuts_have_broken_is_solved_without_them(monkeypatch):
    result = solve_failing_when(monkeypatch, lambda lp: lp.num_rows > MODEL.num_rows, "-s --knapsack-cuts")
    assert result.stats.cuts["knapsack_cover"] > 0
    assert (result.status, result.objective) == ("optimal", pytest.approx(oracle(MODEL)[1]))


def test_a_node_that_cannot_be_solved_leaves_the_result_unproven(monkeypatch):
    _, optimum, best = oracle(MODEL)

    def holds_the_optimum_deep_down(lp):
        return (lp.lower == lp.upper).sum() >= 3 and ((lp.lower <= best) & (best <= lp.upper)).all()

    with pytest.warns(minto.MintoWarning, match="could not solve the LP"):
        result = solve_failing_when(monkeypatch, holds_the_optimum_deep_down, "-s")
    assert result.status == "unproven"
    assert result.bound <= optimum <= result.objective


def test_a_tiny_dual_of_the_wrong_sign_gives_a_weaker_bound_and_no_false_proof(monkeypatch):
    class Stubborn(GlpkSolver):
        def _read_solution(self, values, duals):
            values[:], duals[:] = 500.0, 4e-9

    monkeypatch.setattr(backends, "create", lambda name: Stubborn())
    with pytest.warns(minto.MintoWarning, match="arithmetic"):
        result = minto.solve(minto.Problem([2e-6, -2e-6], [[500, -500]], row_upper=0, upper=1000))
    assert (result.status, result.objective, result.bound) == ("unproven", 0, pytest.approx(-2e-3))


def test_a_node_whose_lp_fails_is_settled_by_its_children(monkeypatch):
    result = solve_failing_when(monkeypatch, lambda lp: (lp.lower == lp.upper).sum() < 2, "-s")
    assert (result.status, result.objective) == ("optimal", pytest.approx(oracle(MODEL)[1]))


@pytest.mark.long
def test_a_bound_a_little_short_of_the_value_lets_the_search_go_on(monkeypatch):
    class Short(GlpkSolver):
        def _read_solution(self, values, duals):
            super()._read_solution(values, duals)
            duals *= 0.0 if self._is_auxiliary else 1 + 1e-6

    monkeypatch.setattr(backends, "create", lambda name: Short())
    result = minto.solve(problem_of(MODEL), "-s")
    assert (result.status, result.objective) == ("optimal", pytest.approx(oracle(MODEL)[1]))
