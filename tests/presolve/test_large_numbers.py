"""Models whose numbers are large and exact. Where zero is must not matter, and a difference of 1 must."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import minto
from minto.model.debug_solution import DebugSolution
from minto.presolve.driver import PresolveSettings, presolve
from minto.presolve.reductions.dual_bounds import apply_dual_bounds
from minto.presolve.workspace import Workspace
from tests.models import INF, dense_model, integer_points
from tests.presolve.planted import planted
from tests.presolve.promises import random_settings

NOW = 1_700_000_000


def in_eighths(model):
    matrix, lower, upper = (np.round(8 * each) / 8 for each in (model.matrix.dense(), model.row_lower, model.row_upper))
    return dense_model(model.cost, matrix, lower, upper, model.lower, model.upper, model.integer)


def shifted(model, shift, bounds_as_rows=False):
    matrix, moved = model.matrix.dense(), model.matrix.dot(shift)
    sides, bounds = [model.row_lower + moved, model.row_upper + moved], [model.lower + shift, model.upper + shift]
    if bounds_as_rows:
        matrix = np.vstack((matrix, np.eye(len(shift))))
        sides, bounds = np.hstack((sides, bounds)), [-INF, INF]
    return dense_model(model.cost, matrix, *sides, *bounds, model.integer, model.offset - model.cost @ shift)


@pytest.mark.long
@pytest.mark.parametrize("size", [1e9, 1e11])
def test_shifted_models_keep_their_optimum_and_gain_no_point(size):
    moved = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        model = in_eighths(planted(rng, pure=True))
        points, shift = integer_points(model), size * rng.choice([-1, 0, 1, 1], model.num_columns)
        best = min(points, key=model.objective, default=None)
        debug = None if best is None else DebugSolution(best + shift, model.objective(best))
        settings = replace(random_settings(rng), level=2)
        presolved = presolve(shifted(model, shift, seed % 3 == 0), settings, debug=debug)
        if presolved.infeasible:
            assert best is None
            continue
        reduced = presolved.structure.model
        origin = np.clip(0, reduced.lower, reduced.upper)
        left = integer_points(shifted(reduced, -origin)) + origin if reduced.num_columns else np.zeros((1, 0))
        restored = [tuple(presolved.postsolve(x) - shift) for x in left]
        assert set(restored) <= set(map(tuple, points)), seed
        assert best is None or min(np.array(restored) @ model.cost) == best @ model.cost, seed
        moved += "origins moved" in presolved.counts
    assert moved > 30


@pytest.mark.parametrize("lower", [NOW, 0, -INF])
def test_timestamps_become_small_numbers_and_come_back(lower):
    rows = [[1, 0, 0], [-1, 1, 50], [1, 1, -7]]
    model = dense_model([2, 3, 40], rows, [NOW, 30.5, -INF], [INF, INF, 2 * NOW + 99], [lower, lower, 0], [INF, INF, 1])
    presolved = presolve(model, PresolveSettings(dual_reductions=False))
    reduced, x = presolved.structure.model, np.array([NOW + 3, NOW + 40, 1.0])
    assert np.abs(np.r_[reduced.lower, reduced.upper]).max() < 200
    assert presolved.postsolve(presolved.reduce(x)).tolist() == x.tolist()
    assert reduced.objective(presolved.reduce(x)) == model.objective(x)


def test_integers_of_two_values_far_from_zero_become_binaries():
    model = shifted(dense_model([-3, -4, -5], [[2, 3, 4]], -INF, 6), np.full(3, 1e9))
    assert presolve(model, PresolveSettings(1, dual_reductions=False)).structure.model.binary().tolist() == [True] * 3


def test_an_origin_stays_if_moving_it_would_round_a_side():
    model = dense_model([1, 1], [[0.1, 1]], NOW / 10 + 3, INF, [NOW + 1, 0], [NOW + 50, 9], False)
    assert "origins moved" not in presolve(model, PresolveSettings(dual_reductions=False)).counts


def test_the_offset_keeps_a_small_term_between_huge_ones():
    model = dense_model([1e8, 1, -1e8], [], lower=[1e9, 1, 1e9], upper=[1e9, 1, 1e9], offset=0.25)
    assert presolve(model, PresolveSettings()).structure.model.offset == 1.25


@pytest.mark.parametrize("big", [1e13, 1e15])
def test_a_side_that_a_huge_fixed_term_nearly_cancels_is_not_zero(big):
    model = dense_model([0, -1, -1], [[1, 2, 3]], -INF, big + 5, [big, 0, 0], [big, 9, 9], False)
    assert presolve(model, PresolveSettings(dual_reductions=False)).structure.model.row_upper.tolist() == [5]


@pytest.mark.parametrize("rows", [[[1, 1]], [[1, 1], [2, 2]], [[1, 1], [1, 0]]])
@pytest.mark.parametrize("integer", [True, False])
@pytest.mark.parametrize("extra", [(0, 1), (1, 0)])
def test_costs_of_1e13_that_differ_by_one_are_not_the_same(rows, integer, extra):
    sides = [3, -INF][: len(rows)], [3, 9][: len(rows)]
    presolved = presolve(dense_model(1e13 + np.array(extra), rows, *sides, 0, INF, integer), PresolveSettings())
    assert presolved.postsolve(np.zeros(0)) @ extra == 0


def test_parallel_rows_with_huge_sides_that_differ_by_one_are_infeasible():
    model = dense_model([1, 1], [[1, -1], [2, -2]], [2e13 + 1, -INF], [INF, 4e13], -INF, INF, False)
    assert presolve(model, PresolveSettings(dual_reductions=False)).infeasible


def test_a_huge_side_that_its_divisor_does_not_divide_is_infeasible():
    assert presolve(dense_model([1] * 3, [[6, 9, 15]], 3e13 + 1, 3e13 + 1, -INF, INF), PresolveSettings()).infeasible


@pytest.mark.parametrize("lower", [0, -INF])
@pytest.mark.parametrize("rows", [[[84, 75], [83, 76]], [[97, -89], [53, 61]], [[1001, 999], [1000, 997]]])
def test_two_integer_equations_with_huge_sides_are_settled(rows, lower):
    x = np.array([1_234_567_891, 2_031_912_453])
    for miss in range(4):
        sides = np.array(rows) @ x + [0, miss]
        (a, b), (c, d), (e, f) = *rows, sides.tolist()
        exact = Fraction(e * d - b * f, a * d - b * c), Fraction(a * f - e * c, a * d - b * c)
        result = minto.solve(minto.Problem([3, 1], rows, sides, sides, lower=lower, integer=True))
        if all(value.denominator == 1 for value in exact):
            assert (result.status, tuple(result.x)) == ("optimal", exact)
        else:
            assert result.status == "infeasible"


@pytest.mark.parametrize("size", [3, 4, 6])
@pytest.mark.parametrize("seed", range(4))
def test_larger_systems_of_integer_equations_with_huge_sides_are_settled(size, seed):
    rng = np.random.default_rng(seed)
    rows, x = rng.integers(50, 100, (size, size)), rng.integers(10**9, 2 * 10**9, size)
    sides, miss = rows @ x, np.eye(size)[0]
    step = np.linalg.solve(rows, miss)
    assert np.abs(step - step.round()).max() > 1e-3
    met, missed = (
        minto.solve(minto.Problem(np.ones(size), rows, each, each, integer=True), node_limit=100)
        for each in (sides, sides + miss)
    )
    assert (met.x.tolist(), missed.status) == (x.tolist(), "infeasible")


def test_columns_that_equations_leave_a_choice_keep_their_origin():
    model = dense_model([1, 2, 3], [[2, 3, 5], [7, 4, 3]], [2e9, 7e9], [2e9, 7e9], -INF, INF)
    assert "origins moved" not in presolve(model, PresolveSettings(dual_reductions=False)).counts


def test_a_dual_is_not_bounded_by_zero_where_huge_costs_leave_it_room():
    """x0 costs 5 once x1 has earned the rest back, so x2 at 3 is the cheaper way to meet the second row."""
    model = dense_model([1e13 + 5, -1e7, 3], [[1e6, -1, 0], [1, 0, 1]], [0, 1], INF, 0, [INF, INF, 1], False)
    w = Workspace(model, True, False, None)
    apply_dual_bounds(w, 0)
    assert w.upper[2] == 1
