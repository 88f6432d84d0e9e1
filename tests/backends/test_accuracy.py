"""What is certified does not depend on where zero is, and an answer that is nearly right is not given up on."""

import time
from fractions import Fraction
from itertools import permutations
from math import inf

import numpy as np
import pytest

from minto import backends
from minto.backends import LPStatus, Method, auxiliary
from minto.backends.glpk import GlpkSolver
from minto.backends.program import Certifier
from minto.model import numerics
from tests.lps import assert_proven, load, load_small


def exact_lp(seed):
    """Cost, matrix and sides that stay exact under a shift of 1e9. Each column lies in [0, 6]."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(4, 20), rng.integers(4, 25)
    matrix = 1.0 * rng.integers(-9, 10, (m, n)) * (rng.random((m, n)) < 0.5)
    middle = matrix @ rng.integers(0, 6, n) + (rng.random(m) < 0.1) * rng.integers(-20, 20, m) / 64
    kind = rng.integers(0, 4, m)
    sides = np.choose(kind, [-inf, middle - 1, middle, middle - 2]), np.choose(kind, [middle + 1, inf, middle, inf])
    return rng.integers(-9, 10, n) / rng.choice([1, 2**16]), matrix, *sides


@pytest.mark.parametrize("is_free", [False, True])
@pytest.mark.parametrize("shift", [1e9, -1e9])
def test_a_shift_changes_neither_status_nor_bound(lp, shift, is_free):
    for seed in range(15):
        cost, matrix, lower, upper = exact_lp(seed)
        status, optimum = load(lp, cost, matrix, lower, upper, upper=6).solve(), lp.objective()
        origin = np.full(len(cost), shift)
        lower, upper, bounds = lower + matrix @ origin, upper + matrix @ origin, (origin, origin + 6)
        if is_free:
            matrix, lower, upper = np.r_[matrix, np.eye(len(cost))], np.r_[lower, origin], np.r_[upper, origin + 6]
            bounds = -inf, inf
        assert load(lp, cost, matrix, lower, upper, *bounds).solve() is status, seed
        if status is LPStatus.OPTIMAL:
            excess = float(Fraction(lp.dual_bound()) - Fraction(cost @ origin)) - optimum
            terms = np.abs(cost * origin).sum()
            assert -1e-6 - numerics.sum_error(terms) <= excess <= 5e-7 + numerics.last_digits(terms), seed


@pytest.mark.parametrize("is_held_by_a_row", [False, True])
def test_a_penalty_hides_no_gain(lp, is_held_by_a_row):
    for seed in range(25):
        cost, matrix, lower, upper = exact_lp(seed)
        if load(lp, cost, matrix, lower, upper, upper=6).solve() is not LPStatus.OPTIMAL:
            continue
        optimum, n = lp.objective(), len(cost)
        matrix = np.block([[matrix, np.zeros((len(matrix), 1))], [np.zeros(n), 3]])
        sides = np.r_[lower, 3e7 * is_held_by_a_row], np.r_[upper, inf]
        bounds = np.r_[np.zeros(n), 1e7 * (not is_held_by_a_row)], np.r_[np.full(n, 6), inf]
        assert load(lp, np.r_[cost, 1e6], matrix, *sides, *bounds).solve() is LPStatus.OPTIMAL
        assert cost @ lp.values()[:n] == pytest.approx(optimum, abs=2e-6), seed


def test_timestamps_that_clash_by_a_hundredth_are_infeasible(lp):
    now = 1.7e9
    load(lp, [0, 0], [[-1, 1], [0, 1]], [60, -inf], [inf, now + 59.99], lower=now)
    assert lp.solve() is LPStatus.INFEASIBLE


def test_large_sides_do_not_hide_that_a_branch_is_infeasible(lp):
    sides = [256097135646, 255504975766]
    assert load(lp, [3, 1], [[84, 75], [83, 76]], sides, sides).solve() is LPStatus.OPTIMAL
    x = lp.values()[0]
    for bounds in (0, np.floor(x)), (np.ceil(x), inf):
        lp.set_bound(0, *bounds)
        assert lp.solve() is LPStatus.INFEASIBLE


def test_an_objective_limit_is_not_reached_by_a_share_of_its_size(lp):
    honest = load(lp, [1e6, 1], [[1, 0], [0, 1]], [1e7, 1], inf)._run
    lp._run = lambda *limits: (LPStatus.OBJECTIVE_LIMIT, honest(*limits)[1]) if lp.retries == 0 else honest(*limits)
    assert lp.solve(objective_limit=1e13 + 2) is LPStatus.OPTIMAL


def test_large_terms_that_cancel_cost_the_bound_no_digit():
    lp = load(backends.create("glpk"), [1e8, 0.1, -1e8], [[1, 0, -1]], 0, 0, lower=[0, 1, 1e9 + 1], upper=2e9)
    answer = Certifier(lp._lp)
    answer.values[:], answer.duals[:] = [1e9 + 1, 1, 1e9 + 1], 1e8
    assert answer.is_optimal() and answer.objective == 0.1 and answer.bound == pytest.approx(0.1, abs=1e-9)


def test_a_column_that_sums_up_a_large_objective_costs_the_bound_nothing(lp):
    rng = np.random.default_rng(0)
    costs, covers = rng.uniform(1e7, 9e7, 200), 1.0 * (rng.random((30, 200)) < 0.1)
    matrix = np.block([[1, -costs], [np.zeros((30, 1)), covers]])
    load(lp, np.eye(1, 201)[0], matrix, [0] + [1] * 30, [0] + [inf] * 30, [-inf] + [0] * 200, [inf] + [1] * 200)
    assert lp.solve() is LPStatus.OPTIMAL and 0 <= lp.objective() - lp.dual_bound() < 1e-3


def test_a_point_that_has_lost_digits_is_refined(lp):
    honest = load(lp, [1, 1], [[1, -1]], 60, inf, lower=1.7e9)._read_solution

    def read(values, duals):
        honest(values, duals)
        values[0] -= 30

    lp._read_solution = read
    assert lp.solve() is LPStatus.OPTIMAL and list(lp.values() - 1.7e9) == [60, 0]


class ShortOfProof(GlpkSolver):
    """Its duals are always a little off, in a refinement too."""

    def _read_solution(self, values, duals):
        super()._read_solution(values, duals)
        duals *= 0.0 if self._is_auxiliary else 1 + 1e-5


def test_a_bound_that_stays_a_little_short_is_reported_without_a_cold_start():
    lp = load(ShortOfProof(), [1e6, 2e6], [[1, 1]], 5, inf, upper=9)
    assert lp.solve() is LPStatus.OPTIMAL and lp.retries <= 3
    assert lp._answer.is_loose and lp.objective() - 100 < lp.dual_bound() < lp.objective() == 5e6


def test_a_time_limit_in_mid_retry_keeps_the_bound(monkeypatch):
    lp = load_small(backends.create("glpk"))
    answers = iter([([0, 0, 0], [-2, 0, 0]), ([0, 0, 0], [np.nan] * 3)])

    def read(values, duals):
        values[:], duals[:] = next(answers)
        if lp.retries:
            monkeypatch.setattr("minto.backends.base.perf_counter", lambda: time.perf_counter() + 1e6)

    lp._read_solution = read
    assert lp.solve(time_limit=1e5) is LPStatus.TIME_LIMIT and lp.dual_bound() == pytest.approx(-11)


def test_noise_beside_a_ray_is_pruned(lp):
    load(lp, [-1, 0, 0, 0], [[1, -1, 0, 0], [0, 0, 1e3, -1], [0, 0, 0, 1]], [0, 0, -inf], [0, 0, 5])
    assert list(auxiliary.pruned(lp._lp, np.array([1, 1, 1e-12, 1e-9]))) == [1, 1, 0, 0]


@pytest.mark.parametrize("method", [Method.PRIMAL, Method.DUAL])
def test_a_ray_with_a_tiny_cost_is_found_beside_huge_ones(lp, method):
    load(lp, [1e10, -1e10, -1e-4], [[1, -1, 0], [0, 1, -1]], [0, -inf], [inf, 5])
    assert lp.solve(method) is LPStatus.UNBOUNDED
    assert_proven(lp, LPStatus.UNBOUNDED)


def test_huge_duals_make_no_bound_of_rows_that_are_missed_in_their_ninth_digit(backend):
    """The only point, (41, 0, 3, -2, 3, -1), misses the rows with fractions by 1e-9."""
    third, seventh = 0.333333333, 0.142857143
    rows = [
        ([1, 0, 0, 0, 0, 0], 41, 41),
        ([0, 0, 0, -1, 1, 0], 5, 5),
        ([1, -64, 0, 0, 0, 0], -inf, 62),
        ([0, 0, 0, 0, -1, 1], -inf, -4),
        ([0, 0, -third, third, 0, 0], -1.666666667, -1.666666667),
        ([0, -seventh, seventh, 0, 0, -seventh], 0.571428571, inf),
        ([0, -seventh, seventh, 0, 0, -seventh], -inf, 0.571428571),
    ]
    cost, bounds = [0.018, 0.15, 0.15, 0.15, 0.15, 0.449], ([-2, -1, 2, -3, 2, -1], [inf, 0, 3, -2, 3, 0])
    for order in permutations(rows[2:]):
        matrix, lower, upper = map(np.array, zip(*rows[:2], *order, strict=True))
        for limit in (inf, 1.6):
            lp = load(backends.create(backend), cost, matrix, lower, upper, *bounds)
            assert lp.solve(objective_limit=limit) is LPStatus.OPTIMAL
            assert lp.dual_bound() == pytest.approx(0.889, abs=1e-3)


@pytest.mark.parametrize("method", [Method.DUAL, Method.PRIMAL])
def test_a_tiny_reduced_cost_counts_where_the_values_are_large(lp, method):
    """From the basis in which x1 is 3, x2 gains 2.5e-9 a unit, and can rise by 131,072."""
    load(lp, [0, 0, 1e-3, 0], [[0, -131072, 0, 3], [0, 0, 3, 3]], [0, 393216], [0, 393216], 0, [1, inf, inf, inf])
    assert lp.solve(method) is LPStatus.OPTIMAL and lp.values()[1] == pytest.approx(3)
    lp.set_costs(np.arange(4, dtype=np.int32), np.array([-0.002, 1e-3 / 9, 0, 0]))
    assert lp.solve(method) is LPStatus.OPTIMAL
    assert lp.dual_bound() == pytest.approx(-0.002, abs=1e-6)


@pytest.mark.parametrize("ratio", [2.0**17, 2.0**20, 2.0**24])
@pytest.mark.parametrize("method", [Method.DUAL, Method.PRIMAL])
def test_a_tiny_reduced_cost_counts_where_a_row_lets_its_column_go_far(lp, method, ratio):
    """From the origin, x0 gains 1e-3 / ratio a unit, and can rise by that ratio."""
    load(lp, [1, 0], [[1, -ratio], [0, 1]], [0, -inf], [0, 1], [0, -inf], inf)
    assert lp.solve(method) is LPStatus.OPTIMAL and not lp.values().any()
    lp.set_costs(np.arange(2, dtype=np.int32), np.array([0, -1e-3]))
    assert lp.solve(method) is LPStatus.OPTIMAL
    assert lp.dual_bound() == pytest.approx(-1e-3, abs=1e-6)
