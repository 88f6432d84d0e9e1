"""Edits, bases, tableau rows and bad input, alike on every backend."""

from math import inf, nan

import numpy as np
import pytest

from minto import backends
from minto.backends import BasisStatus, LPControls, LPStatus, Method, SparseRows
from minto.errors import BackendError
from tests.lps import assert_proven, assert_tableau_is_right, load, load_random, load_small, sparse

LOWER, BASIC, UPPER, FREE = BasisStatus


def test_trailing_empty_rows_and_columns_are_kept(lp):
    load(lp, [1, 1], [[1, 0], [0, 0]], [1, 0], 2)
    assert lp.native_shape() == (2, 2) and lp.matches_handle()


def test_strided_read_only_and_narrow_arrays_are_taken_and_copied(lp):
    load_small(lp)
    upper = np.array([1, 99, 2, 99], np.float32)[::2]
    columns = np.array([0, 1], np.int32)
    columns.flags.writeable = False
    lp.set_bounds(columns, np.zeros(4)[::2], upper)
    lp.set_costs(np.array([2, 7, 1], np.uint8)[::2], upper)
    upper[:] = 50
    assert list(lp.upper) == [1, 2, inf] and list(lp.cost) == [-3, 2, 1] and lp.matches_handle()


def test_the_last_of_repeated_changes_holds(lp):
    load_small(lp).set_bounds([1, 0, 1], [0, 0, 1], [7, 2, 1])
    lp.set_costs([2, 2], [5, 6])
    lp.set_row_bounds([0, 0], -inf, [1, 8])
    assert lp.solve() is LPStatus.OPTIMAL and lp.values() == pytest.approx([2, 1, 0])
    assert lp.matches_handle()


def test_empty_edits_change_nothing(lp):
    load_small(lp).solve()
    lp.add_rows(SparseRows.empty(0, 3), [], [])
    lp.add_columns([], [], [], SparseRows.empty(0, 3))
    lp.delete_rows([])
    lp.delete_columns([])
    lp.set_bounds([], [], [])
    lp.set_row_bounds([], [], [])
    lp.set_costs([], [])
    assert lp.solve() is LPStatus.OPTIMAL and lp.iterations == 0


def test_a_negligible_coefficient_is_dropped_and_a_small_or_large_one_kept(lp):
    load(lp, [0, 0, 0], [[1e-13, 1e-10, 1e16]], 0, 1)
    assert lp.rows.nonzeros == 2 and lp.matches_handle()


def test_edits_that_leave_the_optimum_alone_cost_no_iterations(lp):
    load_random(lp).solve()
    optimum, basis = lp.objective(), lp.get_basis()
    idle = np.flatnonzero(basis[:45] == LOWER)[::-1]
    lp.add_rows(sparse(np.ones((2, 45))), -inf, [1000, 2000])
    lp.add_columns([1e4], 0, inf, sparse(np.ones(32)))
    lp.delete_rows(np.flatnonzero(basis[45:] == BASIC)[::-1])
    lp.delete_columns(idle)
    assert lp.solve() is LPStatus.OPTIMAL and lp.iterations == 0
    assert lp.objective() == pytest.approx(optimum)


def test_deleting_keeps_the_order_of_the_rest(lp):
    load(lp, [1, 2, 3, 4], np.arange(1, 17).reshape(4, 4), [1, 2, 3, 4], inf)
    lp.delete_rows([3, 0, 3])
    lp.delete_columns([2, 0])
    assert lp.rows.dense().tolist() == [[6, 8], [10, 12]] and lp.matches_handle()
    assert_proven(lp, lp.solve())


@pytest.mark.parametrize("what", ["tight row", "basic column"])
def test_deleting_part_of_the_basis_stays_warm(lp, what):
    load_random(lp, num_rows=60, num_columns=90).solve()
    cold, basis = lp.iterations, lp.get_basis()
    if what == "tight row":
        gone = 90 + np.argmax(basis[90:] != BASIC)
        lp.delete_rows([gone - 90])
    else:
        gone = np.argmax(basis == BASIC)
        lp.delete_columns([gone])
    assert (lp.get_basis() != np.delete(basis, gone)).sum() == 1
    assert_proven(lp, lp.solve())
    assert lp.iterations < cold


def test_a_rows_status_describes_its_activity(lp):
    load(lp, [-1, 1, -1, 0], [[1, 0, 0, 0], [0, 1, 0, 0], [1, 1, 1, 0]], [1, 1, 0], [2, 2, 9], [0, 0, 0, -inf], inf)
    lp.set_bound(2, 0, 1)
    lp.solve()
    assert list(lp.get_basis()) == [BASIC, BASIC, UPPER, FREE, UPPER, LOWER, BASIC]


def test_an_optimal_basis_starts_another_solver_at_the_optimum(lp, new_lp):
    load_random(lp).solve()
    other = load_random(new_lp())
    other.set_basis(lp.get_basis())
    assert list(other.get_basis()) == list(lp.get_basis())
    assert other.solve() is LPStatus.OPTIMAL and other.iterations == 0


@pytest.mark.parametrize(
    "basis", [[BASIC] * 7, [UPPER] * 7, [1, 1, 0, 0, 0, 0, 1], [0, 0, 1, 1, 0, 1, 0], [9, -3, 1], [1] * 20, []]
)
def test_a_bad_basis_is_repaired(lp, basis):
    """Columns 0 and 1 are parallel, and column 3 is empty."""
    load(lp, [-1, -3, 1, 1], [[1, 2, 1, 0], [2, 4, 0, 0], [0, 0, 1, 0]], -inf, [4, 6, 1])
    lp.set_basis(basis)
    assert_tableau_is_right(lp)
    lp.set_basis(basis)
    assert lp.solve() is LPStatus.OPTIMAL and lp.objective() == pytest.approx(-4.5)


@pytest.mark.parametrize("method", [Method.PRIMAL, Method.DUAL, Method.BARRIER_CROSSOVER])
@pytest.mark.parametrize("presolve", [False, True])
def test_tableau_rows_match_a_dense_inverse(lp, method, presolve):
    lp.configure(LPControls(presolve=presolve))
    load_random(lp, num_rows=12, num_columns=16).solve(method)
    assert_tableau_is_right(lp)


def test_tableau_rows_need_no_solve_first(lp):
    assert_tableau_is_right(load_random(lp, num_rows=12, num_columns=16))
    lp.solve()
    basis = lp.get_basis()
    lp.add_rows(sparse(np.full(16, 1000.0)), -inf, 9000)
    assert_tableau_is_right(lp)
    lp.solve(iteration_limit=1)
    assert_tableau_is_right(lp)
    lp.set_basis(basis)
    assert_tableau_is_right(lp)
    assert list(lp.get_basis()) == [*basis, BASIC]


def test_the_barrier_leaves_a_basis_only_by_crossover(lp):
    load_random(lp).solve(Method.BARRIER)
    assert lp.has_basis == (Method.BARRIER not in lp.methods)
    if not lp.has_basis:
        with pytest.raises(BackendError, match="no basis"):
            lp.basic_variables()
    assert lp.solve(Method.BARRIER_CROSSOVER) is LPStatus.OPTIMAL and lp.has_basis
    assert lp.solve() is LPStatus.OPTIMAL and lp.iterations == 0


def raw_row(index, value):
    return SparseRows(np.array([0, len(index)], np.int32), np.array(index, np.int32), np.array(value, float), 3)


BAD_CALLS = {
    "NaN cost": lambda lp: lp.set_costs([0], [nan]),
    "infinite cost": lambda lp: lp.add_columns([inf], 0, 1, raw_row([0], [1])),
    "NaN bound": lambda lp: lp.set_bound(0, nan, 1),
    "NaN among bounds": lambda lp: lp.set_bounds(np.array([0, 1], np.int32), np.ones(2), np.array([1, nan])),
    "NaN row bound": lambda lp: lp.set_row_bounds([0], 0, nan),
    "lower bound of infinity": lambda lp: lp.set_bound(0, inf, inf),
    "NaN coefficient": lambda lp: lp.add_rows(raw_row([0], [nan]), 0, 1),
    "infinite coefficient": lambda lp: lp.add_rows(raw_row([0], [inf]), 0, 1),
    "repeated index": lambda lp: lp.add_rows(raw_row([1, 1], [1, 1]), 0, 1),
    "index just too large": lambda lp: lp.add_rows(raw_row([3], [1]), 0, 1),
    "negative index": lambda lp: lp.add_columns([0], 0, 1, raw_row([-1], [1])),
    "fewer values than indices": lambda lp: lp.add_rows(raw_row([0, 1], [1]), 0, 1),
    "column out of range": lambda lp: lp.set_bound(3, 0, 1),
    "index that wraps around": lambda lp: lp.set_bounds([2**32], 0, 1),
    "fractional index": lambda lp: lp.delete_columns([0.5]),
    "row out of range": lambda lp: lp.delete_rows([0, 3]),
    "lengths that differ": lambda lp: lp.set_bounds(np.array([0, 1], np.int32), np.ones(3), np.ones(2)),
    "no bounds at all": lambda lp: lp.set_bounds(np.array([0], np.int32), None, None),
    "text for a number": lambda lp: lp.set_costs([0], ["cheap"]),
    "bad load": lambda lp: lp.load([1, 2], 0, 1, raw_row([0], [1]), 0, 1),
    "tableau row out of range": lambda lp: lp.inverse_row(3),
    "negative iteration limit": lambda lp: lp.solve(iteration_limit=-1),
    "NaN time limit": lambda lp: lp.solve(time_limit=nan),
    "NaN objective limit": lambda lp: lp.solve(objective_limit=nan),
    "unknown method": lambda lp: lp.solve("ellipsoid"),
    "unknown pricing": lambda lp: lp.configure(LPControls(dual_pricing="best")),
    "no refactorisation": lambda lp: lp.configure(LPControls(refactor_frequency=0)),
}


@pytest.mark.parametrize("mistake", BAD_CALLS)
def test_bad_input_is_an_error_and_changes_nothing(lp, mistake):
    load_small(lp)
    with pytest.raises(BackendError):
        BAD_CALLS[mistake](lp)
    assert lp.matches_handle()
    assert lp.solve() is LPStatus.OPTIMAL and lp.objective() == pytest.approx(-11)


def test_extreme_limits_are_taken(lp):
    assert load_small(lp).solve(iteration_limit=10**30, time_limit=1e300, objective_limit=1e300) is LPStatus.OPTIMAL
    assert load_small(lp).solve(objective_limit=-inf) is LPStatus.OBJECTIVE_LIMIT
    assert load_random(lp).solve(time_limit=-1) is LPStatus.TIME_LIMIT


def test_a_closed_solver_keeps_its_results_and_refuses_work(lp):
    load_small(lp).solve()
    lp.close()
    assert lp.values() == pytest.approx([3, 1, 0])
    for call in (lp.solve, lp.get_basis, lp.basic_variables, lp.native_shape, lambda: lp.handle):
        with pytest.raises(BackendError, match="closed"):
            call()


@pytest.mark.long(every=3)
@pytest.mark.parametrize("seed", range(8))
def test_every_status_along_a_random_series_of_edits_is_proven(lp, seed):
    rng = np.random.default_rng(seed)

    def bounds(count, width):
        lower = rng.integers(-width, 2, count).astype(float)
        upper = lower + rng.integers(0, 2 * width, count)
        return np.where(rng.random(count) < 0.15, -inf, lower), np.where(rng.random(count) < 0.25, inf, upper)

    def vectors(count, length):
        return sparse(rng.integers(-5, 6, (count, length)) * (rng.random((count, length)) < 0.5))

    def some(limit):
        return rng.permutation(limit)[:2]

    edits = [
        lambda m, n: lp.add_rows(vectors(2, n), *bounds(2, 20)),
        lambda m, n: lp.add_columns(rng.integers(-4, 6, 2), *bounds(2, 4), vectors(2, m)),
        lambda m, n: lp.delete_rows(some(m)),
        lambda m, n: lp.delete_columns(some(n)),
        lambda m, n: lp.set_bounds(some(n), *bounds(min(n, 2), 4)),
        lambda m, n: lp.set_row_bounds(some(m), *bounds(min(m, 2), 20)),
        lambda m, n: lp.set_costs(some(n), rng.integers(-4, 6, min(n, 2))),
        lambda m, n: lp.set_basis(rng.integers(0, 4, m + n)),
    ]
    lp.load(rng.integers(-4, 6, 8), *bounds(8, 4), vectors(6, 8), *bounds(6, 20))
    for _ in range(40):
        edits[rng.integers(len(edits))](lp.num_rows, lp.num_columns)
        assert_proven(lp, lp.solve(rng.choice([Method.DUAL, Method.DUAL, Method.PRIMAL])))
        assert lp.matches_handle()


def test_a_barrier_that_has_looped_once_is_not_waited_for_again(monkeypatch):
    lp, runs, warnings = backends.create("clp"), [], []
    monkeypatch.setattr("minto.backends.clp.BARRIER_SECONDS", 0.0)
    monkeypatch.setattr("minto.backends.clp.BARRIER_SLOWNESS", 0.0)
    monkeypatch.setattr("minto.backends.clp.run_isolated", lambda *arguments: runs.append(arguments))
    load_random(lp).warn = warnings.append
    assert [lp.solve(Method.BARRIER) for _ in range(3)] == [LPStatus.OPTIMAL] * 3
    assert len(runs) == len(warnings) == 1 and "does not end" in warnings[0]
