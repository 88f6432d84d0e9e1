"""Models whose sides were rounded when they were worked out from a point. That point must survive."""

from math import inf

import numpy as np
import pytest

import minto
from minto.presolve.last_digits import with_doubtful_sides_widened
from tests.models import dense_model


def assert_point_survives(cost, rows, x, upper, integer, is_equation=True, **options):
    sides = np.array(rows) @ x
    problem = minto.Problem(cost, rows, sides, np.where(is_equation, sides, inf), upper=upper, integer=integer)
    result = minto.solve(problem, **options)
    assert result.status == "optimal"
    assert result.bound <= np.dot(cost, x) + 1e-4


@pytest.mark.parametrize("size", [1e9, 1e10, 1e11, 1e13])
def test_the_last_digit_of_a_huge_side_does_not_cost_an_integer_a_whole_step(size):
    for direction in (0, np.inf):
        side = np.nextafter(size + 2000.0006, direction)
        problem = minto.Problem([1, 24], [[0, 1], [size, 2000.0006]], [1, side], [np.inf, side], upper=1, integer=True)
        assert minto.solve(problem).objective == 25


def test_the_last_digit_of_a_side_does_not_grow_into_a_violation_of_another_row():
    assert_point_survives([-6, -9], [[0.003, 1e6], [-1e4, -7e4]], [0.2, 1], [1000, 1], [False, True])


def test_probing_allows_for_the_last_digit_of_a_side():
    assert_point_survives([-9, 0, -9, -3], [[1e5, 2000000.6, 2000000.6, 1e12]], [2, 0, 1, 1], [3, 20, 1, 1], True)


def test_the_last_digit_of_a_side_makes_no_clique():
    side = np.nextafter(2.13e10 - 42.6, 0)
    problem = minto.Problem([4, 3, 6, 3], [[-35.5, -7.1, 1.42e10, 7.1e9]], side, side, upper=1, integer=True)
    assert minto.solve(problem, "-p0", backend="highs").objective == 16


def test_the_last_digit_of_a_side_makes_no_implication_cut():
    rows = [[4.99999850000045, 0, 1e11, 0, 0], [60, 1e11, 4e10, -20, 20]]
    sides = [100000000009.99998, -59999999980], [100000000009.99998, inf]
    problem = minto.Problem([6, 6, -3, 8, -7], rows, *sides, [0, -20, 0, 0, -20], [3, 0, 1, 3, 0], True)
    assert minto.solve(problem, "-p0 -h").status == "optimal"


def test_parallel_rows_may_differ_in_the_last_digit_of_their_sides():
    row = np.array([2e4, -4e4, -6e11])
    assert_point_survives([3, 9, -5], [row, row / -6], [0, 1.5, 1], [1000, inf, 1], [False, False, True])


def test_a_small_row_does_not_hand_its_magnified_error_to_a_parallel_one():
    rows = [[1e11, 100 / 7, 100], [497000.00000000006, 7.1e-5, 4.97e-4]]
    off = "euclidean,single_locks,doubleton_equations,singleton_columns,dual_bounds,dominated_columns"
    assert_point_survives([1, -9, -1], rows, [2, 3, 1], [3, 20, 1], True, [False, True], disable=off)


def test_the_error_of_a_bound_follows_its_column_down_a_chain_of_rows():
    rows = [[0, 0.1420000426, -0.0355, 0.0497, 0.0213], [-4e-6, 0, 2e-6, 0, 20], [0, 2000000.6, 0, 3e4, 2e5]]
    upper, integer = [1, 10, inf, 20, 1], [True, False, False, True, True]
    assert_point_survives([-6, -5, 9, -4, -4], rows, [1, 0.1, 0.1, 1, 1], upper, integer)
    sides = np.array(rows) @ [1, 0.1, 0.1, 1, 1]
    x = minto.solve(minto.Problem(np.ones(5), rows, sides, sides, upper=upper, integer=integer)).x
    assert np.abs(rows @ x - sides).max() <= 1e-6


@pytest.mark.long(every=4)
@pytest.mark.parametrize("seeds", np.arange(1000).reshape(4, -1).tolist(), ids=range(4))
def test_rows_of_mixed_scales_are_not_called_infeasible(seeds):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        shape = rng.integers(1, 6), rng.integers(2, 7)
        integer = np.r_[True, rng.random(shape[1] - 1) < 0.6]
        rows = rng.choice([0, 0, 0, 1, -1, 3, -5, 0.3], shape)
        rows *= np.where(integer & (rng.random(shape) < 0.3), 10.0 ** rng.integers(4, 9, shape), 1)
        rows *= rng.choice([1, 1 / 3, 7.1, -0.02, 100 / 7], (shape[0], 1))
        x = np.where(integer, rng.integers(0, 2, shape[1]), rng.choice([0, 0.1, 1.37, 3], shape[1]))
        problem = minto.Problem(np.ones(shape[1]), rows, rows @ x, rows @ x, upper=10 - 9 * integer, integer=integer)
        assert minto.solve(problem).x is not None, seed


def test_exact_sides_and_harmless_ones_stay_as_they_are():
    rows, sides = [[0.3, 1e9], [1 / 3, 1], [0.3, 1e9]], [1e9 + 5.5, 0.1, 1e9 + 0.1]
    widened = with_doubtful_sides_widened(dense_model([0, 0], rows, sides, sides, integer=[False, True]))
    assert (widened.row_upper - widened.row_lower).tolist() == [0, 0, 4 * np.spacing(1e9)]
