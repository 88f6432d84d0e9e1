"""Models that write a third as 0.333333333, so that their best points hold a row only to within the tolerance."""

import itertools

import numpy as np
import pytest

import minto
from minto.model.accuracy import is_accurate
from minto.model.debug_solution import DebugSolution
from minto.presolve.driver import PresolveSettings, presolve
from minto.presolve.reductions.activity import reduce_by_activity
from minto.presolve.reductions.printed_fractions import restore_fractions
from minto.presolve.workspace import Workspace
from tests.models import INF, dense_model, integer_points
from tests.solving import problem_of


def assert_survives(model, x, **settings):
    x = np.array(x, float)
    presolved = presolve(model, PresolveSettings(**settings), debug=DebugSolution(x, model.objective(x)))
    assert model.objective(presolved.postsolve(presolved.debug.x)) == pytest.approx(model.objective(x))


@pytest.mark.parametrize("digits", [7, 8, 9, 10, 11, 12])
@pytest.mark.parametrize("parts", [3, 6, 7])
@pytest.mark.parametrize("tied_by", ["equations", "a cycle"])
def test_what_is_left_of_an_average_of_equal_columns_is_no_condition(digits, parts, tied_by):
    """y is the average of some binaries that all equal it. Equations are substituted, and a cycle is probed."""
    ties = np.eye(parts + 1) - np.roll(np.eye(parts + 1), 1, axis=1)
    average = [*[round(1 / parts, digits)] * parts, -1]
    lower = [0] + [0 if tied_by == "equations" else -INF] * (parts + 1)
    model = dense_model([-1] * (parts + 1), [average, *ties], lower, 0)
    assert_survives(
        model, np.ones(parts + 1), disabled=frozenset({"euclidean", "printed_fractions"}), dual_reductions=False
    )


def test_a_rounded_limit_is_not_magnified_into_a_parallel_row():
    model = dense_model([1, 1], [[0.333333333] * 2, [1e5, 1e5]], [1, -INF], [INF, 5e5], [0, -1], [2, 9], False)
    reduced = presolve(model, PresolveSettings(1, dual_reductions=False)).structure.model
    assert (reduced.row_lower - reduced.matrix.dot(np.array([1.5, 1.5]))).max() < 1e-6


@pytest.mark.parametrize("integer", [True, False])
def test_a_term_within_the_tolerance_does_not_have_to_make_up_for_rounded_ones(integer):
    rows = [[*[0.3333333] * 3, 2e-8, 0], [0, 0, 0, 1, 1], [1, -1, 0, 0, 1]]
    model = dense_model([0, 0, 0, 1, -1], rows, [1, -INF, 0], [INF, 5, INF], 0, [1, 1, 1, 5, 5], [1, 1, 1, integer, 1])
    w = Workspace(model, False, True, None)
    w.tighten_continuous = True
    reduce_by_activity(w, 0)
    assert w.lower[3] == 0


def test_a_row_is_not_magnified_for_the_small_terms_that_its_fixed_columns_leave():
    rows = [[0.3333333, 1e-5, 1e-5], [0, 1, 2]]
    model = dense_model([0, 1, 1], rows, [1, -INF], [INF, 0], [3, 0, 0], [3, 1, 1], False)
    assert_survives(model, [3, 0, 0], level=1)


@pytest.mark.long
@pytest.mark.parametrize("digits", [7, 8, 10])
def test_restored_fractions_admit_just_the_points_that_the_tolerance_did(digits):
    points, restored = np.array(list(itertools.product(range(-1, 2), repeat=6))), 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        parts = rng.choice([3, 7, 12])
        row = rng.integers(-9, 10, 6) / parts + rng.choice([0, 0, 0, 3e-7]) * rng.integers(0, 2, 6)
        side = round(rng.integers(-9, 10) / parts + rng.choice([0, 0, 8e-7, 0.01]), digits)
        model = dense_model(np.zeros(6), [row.round(digits)], side if seed % 2 else -INF, side, lower=-1)
        restore_fractions(w := Workspace(model, False, False, None), 0)
        restored += bool(w.counts)
        reduced = w.model()
        assert [is_accurate(reduced, x) for x in points * 1.0] == [is_accurate(model, x) for x in points * 1.0]
    assert 5 < restored < 35


@pytest.mark.parametrize("seed", [77, 155, 313])
def test_equations_of_sevenths_with_seven_digits_keep_their_optimum(backend, seed):
    rng = np.random.default_rng(seed)
    digits, parts, planted = int(rng.integers(7, 10)), int(rng.choice([3, 7])), rng.integers(0, 2, 12)
    whole, cost = rng.integers(1, parts, (3, 12)) * (rng.random((3, 12)) < 0.6), rng.integers(-9, 10, 12)
    sides, printed = whole @ planted, (whole @ planted / parts).round(digits)
    problem = minto.Problem(cost, (whole / parts).round(digits), printed, printed, upper=1, integer=True)
    best = (integer_points(dense_model(cost, whole, sides, sides)) @ cost).min()
    assert minto.solve(problem, backend=backend).objective == best


def test_a_coefficient_is_not_reduced_to_the_scale_of_a_far_columns_rounding_error():
    model = dense_model([0, 1, -1], [[-1, 1e-6, -1e-6]], -1e9 - 1, lower=[1e9, 15, 16], upper=[1e9 + 1, 200, 200])
    reduced = presolve(model, PresolveSettings(1, dual_reductions=False, keep_indices=True)).structure.model
    x = np.array([1e9 + 1, 16, 16])
    assert reduced.num_rows == 1 and is_accurate(reduced, x) and np.abs(reduced.matrix.value).max() == 1


@pytest.mark.parametrize(("penalty", "is_kept"), [(1e3, False), (1e8, True)])
def test_a_penalty_is_not_spread_over_columns_of_ordinary_cost(penalty, is_kept):
    rows = [[1, 1, 1, 0], [1, 2, 0, -0.5], [3, 1, 0, -0.9]]
    model = dense_model([17, 66, penalty, 9], rows, [0.6, -INF, -INF], [0.6, 0.3, 0.2], upper=1, integer=[0, 0, 0, 1])
    presolved = presolve(model, PresolveSettings(1, dual_reductions=False))
    assert (2 in presolved.source_columns) == is_kept


@pytest.mark.parametrize("flags", [{"system_functions": False}, {"presolve": 0, "heuristics": False}, {}])
@pytest.mark.parametrize("cost", [5e6, 5e7, 5e9])
def test_a_cutoff_at_the_optimum_keeps_it_whatever_the_ninth_digit_costs(backend, cost, flags):
    """In the LP, the second column ends 1.5e-9 short of 1."""
    rows = [[0.333333333, -0.666666667, 0], [2, 0, -2]]
    model = dense_model([0, -cost, 0], rows, [-0.333333333, -1], [-0.333333333, INF])
    result = minto.solve(problem_of(model), backend=backend, cutoff=-cost, **flags)
    assert result.status == "optimal" and result.objective == -cost
