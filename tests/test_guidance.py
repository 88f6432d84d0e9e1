"""What a user can tell the search: a cutoff, branching priorities, and how many solutions to keep."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import minto
from minto.model.checker import worst_violation
from tests.models import oracle
from tests.solving import assert_agrees, hard_knapsack, problem_of, random_flags, random_model

pytestmark = pytest.mark.any_backend


@pytest.mark.long(every=4)
@pytest.mark.parametrize("seed", range(40))
def test_a_cutoff_at_the_optimum_keeps_it_and_one_beyond_it_leaves_nothing(seed, backend):
    model, maximize = random_model(seed), bool(seed & 1)
    expected, sign, flags = oracle(model), -1 if maximize else 1, random_flags(np.random.default_rng(seed))
    if expected[0] != "optimal":
        return
    problem = problem_of(model, maximize)
    assert_agrees(minto.solve(problem, flags, backend=backend, cutoff=sign * expected[1]), model, expected, maximize)
    beyond = sign * (expected[1] - 0.01)
    with pytest.warns(minto.MintoWarning, match="no solution is as good as the cutoff"):
        result = minto.solve(problem, flags, backend=backend, cutoff=beyond, gap=0.5)
    assert (result.status, result.x, result.bound, result.gap) == ("infeasible", None, pytest.approx(beyond), np.inf)


def test_a_cutoff_of_zero_is_met_by_costs_in_large_steps():
    result = minto.solve(minto.Problem([1e7, 2e7], [[1, -1]], 0, 0, upper=3, integer=True), "-p0 -h --cutoff 0")
    assert (result.status, result.objective) == ("optimal", 0)


def test_a_cutoff_saves_nodes():
    problem = problem_of(hard_knapsack())
    plain = minto.solve(problem, "-s -E1")
    assert minto.solve(problem, "-s -E1", cutoff=plain.objective).stats.nodes < plain.stats.nodes


@pytest.mark.parametrize("flags", ["", "-s"])
def test_an_unbounded_problem_meets_any_cutoff(flags, backend):
    problem = minto.Problem([-1, 0, 0], [[0, 2, 3], [1, -1, 0]], [7, 0], [7, np.inf], integer=True)
    assert minto.solve(problem, flags, backend=backend, cutoff=-1e6).status == "unbounded"


def test_a_start_that_misses_the_cutoff_is_refused_with_the_reason():
    with pytest.warns(minto.MintoWarning, match="worse than the cutoff"):
        result = minto.solve(problem_of(hard_knapsack()), start=np.zeros(22), cutoff=-10)
    assert result.status == "optimal"


class Branchings(minto.Application):
    """Notes, at each child, the variable that was branched on and those that were fractional."""

    def __init__(self):
        self.at_depth, self.seen = {}, []

    def tighten_bounds(self, ctx):
        x = ctx.lp.x
        self.at_depth[ctx.node.depth] = np.flatnonzero(abs(x - x.round()) > 1e-6), ctx.formulation.upper.copy(), x

    def enter_node(self, ctx):
        if ctx.node.depth:
            fractional, _, x = self.at_depth[ctx.node.depth - 1]
            moved = np.flatnonzero((x < ctx.formulation.lower - 1e-6) | (x > ctx.formulation.upper + 1e-6))
            self.seen.append((moved.tolist(), fractional))


@pytest.mark.long
@pytest.mark.parametrize("rule", range(5))
def test_the_fractional_variable_of_the_highest_priority_is_branched_on(rule):
    model, app = hard_knapsack(), Branchings()
    priorities = np.random.default_rng(rule).permutation(22) - 5.0
    result = minto.solve(problem_of(model), f"-s -E1 -e{rule}", app=app, priorities=priorities)
    assert_agrees(result, model, oracle(model))
    assert len(app.seen) > 20
    assert all(moved == [fractional[priorities[fractional].argmax()]] for moved, fractional in app.seen)


def test_priorities_come_by_name_by_index_or_from_a_file(tmp_path):
    problem = problem_of(hard_knapsack())
    names = problem.variable_names
    (tmp_path / "order.txt").write_text("".join(f"{names[j]} {j}\n" for j in range(5, 22)))
    ways = [{names[j]: j for j in range(5, 22)}, {j: j for j in range(5, 22)}, tmp_path / "order.txt"]
    counts = {minto.solve(problem, "-s", priorities=way).stats.nodes for way in ways}
    assert len(counts) == 1 and counts != {minto.solve(problem, "-s").stats.nodes}
    with pytest.raises(minto.InputError, match="priorities"):
        minto.solve(problem, priorities={99: 1})


@pytest.mark.parametrize("size", [1, 3, 50])
def test_the_pool_holds_distinct_solutions_best_first_up_to_its_size(size):
    model = hard_knapsack()
    result = minto.solve(problem_of(model), pool_size=size)
    values = [solution.objective for solution in result.solutions]
    assert min(size, 3) <= len(values) <= size and values == sorted(values) and values[0] == result.objective
    for solution in result.solutions:
        assert worst_violation(model, solution.x) is None and model.objective(solution.x) == solution.objective
    assert not any(np.array_equal(a.x, b.x) for a, b in itertools.combinations(result.solutions, 2))


def test_a_large_cost_does_not_loosen_the_cutoff():
    problem = minto.Problem([58, 1e9], [[1, 1]], 1, upper=1, integer=True)
    with pytest.warns(minto.MintoWarning, match="no solution is as good as the cutoff"):
        assert minto.solve(problem, cutoff=50).status == "infeasible"


def test_an_lp_point_that_lies_above_its_proven_bound_does_not_lose_a_tie():
    """CLP ends 1.3e-6 above its dual bound here, at a bound that propagating the cutoff has left."""
    problem = minto.read(Path(__file__).parent / "tie.lp")
    optimum = minto.solve(problem).objective
    assert minto.solve(problem, cutoff=-166.62714285714284).objective == pytest.approx(optimum)
