"""Problems on which tolerances matter. Each answer is known by argument or by enumeration."""

from dataclasses import replace
from itertools import combinations, permutations
from math import inf

import numpy as np
import pytest

import minto
from minto.bnb.node.gate import Gate
from minto.model.accuracy import is_accurate
from minto.model.checker import worst_violation
from minto.model.problem import from_model
from tests.models import dense_model, general_integer, integer_points, knapsack

# Presolve removes most of these traps, so the bare search must meet them too.
with_and_without_help = pytest.mark.parametrize("flags", ["", "-p0", "-s"])
big_ms = pytest.mark.parametrize("big", [1e6, 1e7, 1e9])


def assert_optimum(result, optimum, tolerance=1e-6):
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, rel=0, abs=tolerance)
    assert result.bound == pytest.approx(optimum, rel=0, abs=tolerance)


def least_value(model):
    return (integer_points(model) @ model.cost).min(initial=inf) + model.offset


def switched_flow(big, other_cost):
    """A flow of 1e-7 M goes through an arc that costs 10 to open, or round it for `other_cost`."""
    flow = 1e-7 * big
    rows = [[1, 1, 0], [1, 0, -big]]
    return minto.Problem([0, other_cost / flow, 10], rows, [flow, -inf], [inf, 0], 0, [inf, inf, 1], [0, 0, 1])


@pytest.mark.long(every=4)
@big_ms
@with_and_without_help
@pytest.mark.parametrize(("other_cost", "opened"), [(50, 1), (5, 0)])
def test_a_binary_at_1e_7_opens_no_flow(backend, flags, big, other_cost, opened):
    result = minto.solve(switched_flow(big, other_cost), flags, backend=backend)
    assert_optimum(result, min(other_cost, 10))
    assert result.x[2] == opened
    assert opened or result.x[0] == 0


@with_and_without_help
def test_a_big_m_row_that_is_scaled_down_opens_no_flow(backend, flags):
    problem = minto.Problem(
        [0, 100, 10], [[1, 1, 0], [1e-6, 0, -1e3]], [0.3, -inf], [inf, 0], 0, [inf, inf, 1], [0, 0, 1]
    )
    assert_optimum(minto.solve(problem, flags, backend=backend), 10)


def test_a_rounded_point_has_its_continuous_part_solved_again_and_its_node_is_branched_on(backend):
    result = minto.solve(switched_flow(1e9, 50), "-s", backend=backend)
    assert [solution.objective for solution in result.solutions] == pytest.approx([10, 50])
    assert result.solutions[1].x.tolist() == [0, 100, 0]  # the LP had (100, 0, 1e-7)
    assert result.stats.nodes == 3


def test_a_node_whose_point_cannot_be_repaired_is_branched_on_and_not_dropped(backend):
    problem = switched_flow(1e9, 50)
    problem.upper[1] = 0
    result = minto.solve(problem, "-s", backend=backend)
    assert_optimum(result, 10)
    assert result.stats.nodes == 3


@pytest.mark.long(every=2)
@big_ms
@with_and_without_help
def test_jobs_do_not_overlap_within_the_tolerance_of_a_big_m_row(backend, flags, big):
    length, weight = np.array([0.5, 0.25, 0.75, 0.125]), np.array([3, 1, 4, 2])
    problem = minto.Problem(weight)
    for i, j in combinations(range(4), 2):
        i_is_first = problem.add_variable(0, 0, 1, True)
        problem.add_constraint({j: 1, i: -1, i_is_first: -big}, ">=", length[i] - big)
        problem.add_constraint({i: 1, j: -1, i_is_first: big}, ">=", length[j])
    orders = map(list, permutations(range(4)))
    optimum = min(weight[order] @ (length[order].cumsum() - length[order]) for order in orders)
    assert_optimum(minto.solve(problem, flags, backend=backend), optimum, 1e-5)


@with_and_without_help
def test_one_unit_counts_beside_coefficients_of_ten_million(backend, flags):
    model = dense_model([-5, -4, -3], [[10_000_001, 10_000_000, 9_999_999]], row_upper=20_000_000)
    assert_optimum(minto.solve(from_model(model), flags, backend=backend), -8)


@with_and_without_help
@pytest.mark.parametrize("seed", range(4))
def test_rows_scaled_from_1e_minus_6_to_1e6_keep_their_optimum(backend, flags, seed):
    rng = np.random.default_rng(seed)
    model = knapsack(rng, 12)
    factor = 10.0 ** np.r_[-6, 6, rng.integers(-6, 7, model.num_rows - 2)]
    scaled = dense_model(model.cost, model.matrix.dense() * factor[:, None], row_upper=model.row_upper * factor)
    assert_optimum(minto.solve(from_model(scaled), flags, backend=backend), least_value(model))


@with_and_without_help
@pytest.mark.parametrize("offset", [1e9, -1e11])
def test_a_large_constant_hides_no_better_solution(backend, flags, offset):
    for seed in range(3):
        model = replace(knapsack(np.random.default_rng(seed), 12), offset=offset)
        model = replace(model, cost=model.cost / 4)
        assert_optimum(minto.solve(from_model(model), flags, backend=backend), least_value(model), 1e-4)


@with_and_without_help
@pytest.mark.parametrize("seed", range(4))
def test_integers_whose_bounds_are_only_implied_are_solved(backend, flags, seed):
    model = general_integer(np.random.default_rng(seed), 9)
    n = model.num_columns
    mix = np.eye(n) + 2 * np.eye(n, k=1) + np.eye(n, k=2)  # x = mix z maps the integer points one to one
    sides = np.r_[model.row_lower, model.lower], np.r_[model.row_upper, model.upper]
    problem = minto.Problem(model.cost @ mix, np.r_[model.matrix.dense() @ mix, mix], *sides, -inf, inf, True)
    problem.offset = model.offset
    assert_optimum(minto.solve(problem, flags, backend=backend), least_value(model))


@with_and_without_help
def test_free_integers_may_be_large_or_unbounded(backend, flags):
    problem = minto.Problem([1, 0], [[3, -7], [0, 1]], [1, 1e7], [1, inf], -inf, inf, True)
    assert_optimum(minto.solve(problem, flags, backend=backend), 23_333_336)
    assert minto.solve(problem, flags + " -x", backend=backend).status == "unbounded"


def test_an_endless_search_among_free_integers_never_claims_a_solution(backend):
    problem = minto.Problem([1, 1], [[2, -2]], 1, 1, 0, inf, True)
    assert minto.solve(problem, backend=backend).status == "infeasible"
    result = minto.solve(problem, "-s -m50", backend=backend)
    assert (result.status, result.x) == ("node_limit", None)


@with_and_without_help
@pytest.mark.parametrize("angle", [2.0**-10, 2.0**-17])
def test_nearly_parallel_rows_are_both_kept(backend, flags, angle):
    """The difference of the first two rows says that z ≤ 2, and of the last two that y ≥ 3."""
    rows = [[1, 2, 3], [1, 2, 3 + angle], [1, 2 - angle, 3]]
    problem = minto.Problem([0, 1, -1], rows, [20.5, -inf, -inf], [inf, 20.5 + 2 * angle, 20.5 - 3 * angle], 0, 30)
    problem.integer = [False, True, True]
    result = minto.solve(problem, flags, backend=backend)
    assert result.status == "optimal" and result.bound <= 1 + 1e-6
    # The tolerance on a row whose terms reach 10 is 1e-5, which one unit times the smaller angle is within.
    assert result.objective == pytest.approx(1) or (angle < 1e-5 and -1 <= result.objective < 1)


@pytest.mark.parametrize("flags", ["", "-s"])
def test_a_lazy_row_that_a_fixed_binary_meets_only_within_its_tolerance_settles_the_node(backend, flags):
    class NeedsTheSwitch(minto.Application):
        def separate(self, ctx, x):
            if 2e7 * x[1] < 0.06:
                yield minto.Row({1: 2e7}, ">=", 0.064)

    problem = minto.Problem([1, 6], lower=[1, 0], upper=[inf, 1], integer=[False, True])
    assert_optimum(minto.solve(problem, flags, backend=backend, app=NeedsTheSwitch()), 7)


def test_a_whole_number_does_not_widen_the_accuracy_of_its_row():
    model = dense_model([0, 0], [[1, -1e9]], row_lower=5 - 1e9, upper=[inf, 1], integer=[False, True])
    assert worst_violation(model, np.array([4.0, 1.0])) is None
    assert not is_accurate(model, np.array([4.0, 1.0]))
    assert is_accurate(model, np.array([5 - 1e-6, 1.0]))


def test_a_start_is_held_to_the_same_tolerance_as_the_search():
    problem = minto.Problem([1], [[333.3333]], 1000, inf, 0, 9, True)
    with pytest.warns(minto.MintoWarning, match="start solution is not used.*by 0.0001"):
        assert minto.solve(problem, start=[3]).objective == minto.solve(problem).objective == 4


def test_a_node_that_the_arithmetic_cannot_settle_leaves_a_valid_bound(backend, monkeypatch):
    monkeypatch.setattr(Gate, "_usable", lambda self, model, x, *_: None if x[2] else np.array([0.0, 1, 0]))
    with pytest.warns(UserWarning, match="could not settle"):
        result = minto.solve(switched_flow(1e7, 50), "-s", backend=backend)
    assert (result.status, result.objective) == ("unproven", pytest.approx(50))
    assert result.bound == pytest.approx(10)


@pytest.mark.long(every=2)
@big_ms
@pytest.mark.parametrize("repeats_itself", [True, False])
def test_jobs_do_not_overlap_within_the_tolerance_of_a_lazy_big_m_row(backend, big, repeats_itself):
    length, weight = np.array([0.5, 0.25, 0.75, 0.125]), np.array([3, 1, 4, 2])
    problem, rows = minto.Problem(weight), []
    for i, j in combinations(range(4), 2):
        order = problem.add_variable(0, 1, 2, True)  # never 0, so that the big term is always there
        rows += [({j: 1, i: -1, order: -big}, length[i] - 2 * big), ({i: 1, j: -1, order: big}, length[j] + big)]

    class NoOverlap(minto.Application):
        def separate(self, ctx, x):
            for terms, side in list(rows):
                if sum(a * x[j] for j, a in terms.items()) < side - 1e-5:
                    yield minto.Row(terms, ">=", side)
                    if not repeats_itself:
                        rows.remove((terms, side))

    orders = map(list, permutations(range(4)))
    optimum = min(weight[order] @ (length[order].cumsum() - length[order]) for order in orders)
    assert_optimum(minto.solve(problem, backend=backend, app=NoOverlap()), optimum, 1e-5)


def test_a_cut_with_one_tiny_coefficient_does_not_magnify_its_rounding_error(backend):
    rows = [[29_999_997, 30_000_000, 20_000_001, 20_000_001]]
    problem = minto.Problem([12e6, 21e6, 20e6, 7e6], rows, -inf, 69_999_990, 0, [3, 1, 1, 1], True, True)
    assert_optimum(minto.solve(problem, "-h", backend=backend, disable="euclidean"), 41e6)


@pytest.mark.parametrize("method", ["auto", "barrier"])
def test_a_penalty_that_presolve_spreads_over_other_columns_excuses_no_gap(backend, method):
    """Slack x2 costs 1e5 and stays at 0. Once it is substituted, two fractional columns have costs of that size."""
    problem = minto.Problem(
        c=[-0.001, 0.088, -1e5, 0.029, -0.061],
        A=[[0.17, 0, 0, 1, 0], [0, 0, -1, 1, -1], [0, -0.44, 0, 0, -1]],
        row_lower=[-inf, 0.6, -inf],
        row_upper=[0.27, 0.6, 0],
        lower=[-1, 0, -inf, 0, -inf],
        upper=[0, 1, 0, inf, 0],
        integer=[1, 1, 0, 0, 0],
    )
    assert_optimum(minto.solve(problem, backend=backend, heuristics=False, lp_method=method), 0.11152)


def test_room_for_the_rounding_errors_of_a_degenerate_lp_takes_nothing_off_a_penalty(backend):
    problem = minto.Problem(
        c=[0.001, -0.005, -0.0005, 0, 1e6, 1e6],
        A=[[0, 1000 / 3, 0, 1 / 3, 0, 0], [-2, -0.02, 0, 0, 0, 0], [0, 0, -1, 1e5, 0, 0], [0, 0, 0, 0, 1, 1]],
        row_lower=[-inf, -5.880000000000001, -295.0000000000073, 1e7],
        row_upper=[-1999.6666666666663, -5.880000000000001, inf, inf],
        lower=[3, -10.5, -inf, 0, 0, 0],
        upper=[1003, -3.5, inf, inf, inf, inf],
        integer=[1, 1, 1, 1, 0, 0],
    )
    assert_optimum(minto.solve(problem, "-s", backend=backend), 1e13 - 50.1145, tolerance=0.005)


@pytest.mark.parametrize("options", [{"presolve": 0}, {"best": 2}])
def test_a_heuristic_that_runs_off_along_a_ray_does_not_hide_a_violation_in_its_rounding(options, backend):
    """The two rows leave a half to the binary."""
    costs, sides = np.pi * np.array([7, 9, -0.5]), [24, -23.5]
    rows, lower, upper = [[11, 15, 0], [-11, -15, 1]], [0, -inf, 0], [inf, inf, 1]
    problem = minto.Problem(costs, rows, sides, sides, lower, upper, integer=[1, 0, 1], maximize=True)
    assert minto.solve(problem, backend=backend, **options).status == "infeasible"


def test_a_heuristic_may_go_as_far_as_the_bounds_send_it():
    far = 1e12
    problem = minto.Problem([1, 2, 3], [[2, 3, 5]], 10 * far + 7, lower=far, upper=far + 9, integer=True)
    assert minto.solve(problem, presolve=0).stats.solutions.keys() - {"lp"}
