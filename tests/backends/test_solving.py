"""Statuses, results, rays, limits and controls, alike on every backend."""

from concurrent.futures import ThreadPoolExecutor
from math import inf

import numpy as np
import pytest

from minto import backends
from minto.backends import LPControls, LPStatus, Method, SparseRows
from minto.backends.conventions import Care
from minto.errors import BackendError
from tests.lps import assert_proven, assert_tableau_is_right, load, load_random, load_small, sparse

every_method = pytest.mark.parametrize("method", list(Method))


@every_method
def test_every_method_finds_the_optimum_with_the_same_signs(lp, method):
    assert load_small(lp).solve(method) is LPStatus.OPTIMAL
    assert lp.objective() == pytest.approx(-11)
    assert lp.values() == pytest.approx([3, 1, 0], abs=1e-5)
    assert lp.activities() == pytest.approx([4, 6, 2], abs=1e-5)
    assert lp.duals() == pytest.approx([-2, 0, 0], abs=1e-5)
    assert lp.reduced_costs() == pytest.approx([-1, 0, 3], abs=1e-5)


def test_a_row_at_its_lower_bound_has_a_positive_dual(lp):
    assert load(lp, [2], [[4]], 1, inf).solve() is LPStatus.OPTIMAL
    assert lp.duals() == pytest.approx([0.5])


def test_results_outlive_edits_and_later_solves(lp):
    load_small(lp).solve()
    values = lp.values()
    lp.set_bound(0, 0, 1)
    lp.add_rows(sparse([1, 1, 0]), -inf, 2)
    assert lp.objective() == pytest.approx(-11) and lp.duals() == pytest.approx([-2, 0, 0])
    lp.solve()
    assert values == pytest.approx([3, 1, 0]) and lp.values() == pytest.approx([1, 1, 0])


def test_results_that_do_not_exist_are_errors(lp):
    with pytest.raises(BackendError, match="not been solved"):
        load_small(lp).values()
    lp.solve()
    for ray in (lp.farkas_ray, lp.primal_ray):
        with pytest.raises(BackendError, match="only after"):
            ray()


@every_method
@pytest.mark.parametrize("presolve", [False, True])
def test_infeasibility_comes_with_a_farkas_ray(lp, method, presolve):
    lp.configure(LPControls(presolve=presolve))
    load(lp, [1, 1], [[1, 1], [1, 2]], [4, -inf], [inf, 3])
    assert lp.solve(method) is LPStatus.INFEASIBLE
    assert_proven(lp, LPStatus.INFEASIBLE)
    assert lp.farkas_ray()[0] > 0 > lp.farkas_ray()[1]
    assert lp.objective() == lp.dual_bound() == inf
    assert lp.matches_handle()


@every_method
@pytest.mark.parametrize("presolve", [False, True])
@pytest.mark.parametrize("matrix", [[[30, 0]], [[30, 1]]], ids=["empty column", "full column"])
def test_unboundedness_comes_with_a_point_and_a_ray(lp, method, presolve, matrix):
    lp.configure(LPControls(presolve=presolve))
    assert load(lp, [1, -1], matrix, 1, inf).solve(method) is LPStatus.UNBOUNDED
    assert_proven(lp, LPStatus.UNBOUNDED)
    assert lp.objective() == lp.dual_bound() == -inf


@every_method
def test_an_infeasible_lp_with_a_falling_ray_is_not_unbounded(lp, method):
    load(lp, [-1, -1], [[1, -1], [-1, 1]], 1, inf)
    assert lp.solve(method) is LPStatus.INFEASIBLE
    assert_proven(lp, LPStatus.INFEASIBLE)


@pytest.mark.parametrize("method", [Method.PRIMAL, Method.DUAL])
def test_a_huge_bound_is_still_a_bound(lp, method):
    assert load(lp, [-1, 0], [[1, -1]], -inf, 0, upper=[inf, 1e15]).solve(method) is LPStatus.OPTIMAL
    assert lp.objective() == pytest.approx(-1e15)


def test_free_columns_do_not_drift_along_an_edge_that_costs_nothing(lp):
    for seed in range(150):
        rng = np.random.default_rng(seed)
        matrix = rng.choice([0, 0, 0, 0, 1, -1, 3, -3, 0.1, 7], (5, 10))
        sides, cost = matrix @ rng.integers(0, 4, 10), np.r_[np.zeros(6), rng.integers(-9, 10, 4)]
        bounds = np.repeat([-inf, 0], [4, 6]), np.repeat([inf, 5], [6, 4])
        assert load(lp, cost, matrix, sides, np.r_[sides[:3], inf, inf], *bounds).solve() is LPStatus.OPTIMAL
        assert np.abs(lp.values()).max() < 1e6, seed


def test_a_bound_from_1e20_on_is_none(lp):
    assert load(lp, [-1, 0], [[1, -1]], -1e30, 0, upper=1e20).solve() is LPStatus.UNBOUNDED


@pytest.mark.parametrize("excess", [1e-9, 1.0])
def test_crossed_bounds_are_infeasible_until_they_are_uncrossed(lp, excess):
    load_small(lp).solve()
    lp.set_bound(0, 3 + excess, 3)
    assert lp.solve() is LPStatus.INFEASIBLE and not lp.farkas_ray().any()
    assert_tableau_is_right(lp)
    lp.set_bound(0, 0, 3)
    lp.set_row_bounds([0], 4 + excess, 4)
    assert lp.solve() is LPStatus.INFEASIBLE
    lp.set_row_bounds([0], -inf, 4)
    assert lp.solve() is LPStatus.OPTIMAL and lp.objective() == pytest.approx(-11)


@pytest.mark.parametrize(
    ("cost", "row_lower", "row_upper", "expected"),
    [
        ([], [], [], LPStatus.OPTIMAL),
        ([], [-1], [0], LPStatus.OPTIMAL),
        ([], [1, -inf], [inf, -2], LPStatus.INFEASIBLE),
        ([2, 0], [], [], LPStatus.OPTIMAL),
        ([2, -1], [], [], LPStatus.UNBOUNDED),
        ([2, -1], [0], [1], LPStatus.UNBOUNDED),
        ([2, -1], [0, 1], [1, 1], LPStatus.INFEASIBLE),
    ],
)
def test_an_lp_without_entries_gets_its_status(lp, cost, row_lower, row_upper, expected):
    lp.load(cost, 1, inf, SparseRows.empty(len(row_lower), len(cost)), row_lower, row_upper)
    assert lp.solve() is expected
    assert_proven(lp, expected)
    assert lp.matches_handle()


@pytest.mark.parametrize("seed", range(3))
def test_farkas_rays_price_in_columns_from_none_at_all(lp, seed):
    rng = np.random.default_rng(seed)
    pool = np.vstack((rng.random((60, 12)) < 0.3, np.eye(12)))
    lp.load([], [], [], SparseRows.empty(12, 0), 1, 1)
    while (status := lp.solve()) is LPStatus.INFEASIBLE:
        assert_proven(lp, status)
        gains = pool @ lp.farkas_ray()
        assert gains.max() > 1e-7
        lp.add_columns(rng.uniform(1, 9), 0, inf, sparse(pool[gains.argmax()]))
    assert status is LPStatus.OPTIMAL


@pytest.mark.parametrize("method", [Method.PRIMAL, Method.DUAL])
def test_an_iteration_limit_counts_from_the_call_and_leaves_a_valid_bound(lp, new_lp, method):
    reference = load_random(new_lp())
    reference.solve()
    load_random(lp)
    for limit in (0, 3, 3):
        assert lp.solve(method, iteration_limit=limit) is LPStatus.ITERATION_LIMIT
        assert lp.iterations == limit
        assert -inf < lp.dual_bound() <= reference.objective()
    assert lp.solve(method) is LPStatus.OPTIMAL


def test_strong_branching_bounds_lie_between_parent_and_child(lp):
    load_random(lp).solve()
    parent, basis, x = lp.objective(), lp.get_basis(), lp.values()
    for j in np.flatnonzero(basis[:45] == 1)[:8]:
        lp.set_bound(j, 0, x[j] / 4)
        lp.solve(iteration_limit=1)
        bound = lp.dual_bound()
        lp.solve()
        assert parent - 1e-3 <= bound <= lp.objective() + 1e-7
        lp.set_bound(j, 0, 5)
        lp.set_basis(basis)
    assert lp.solve() is LPStatus.OPTIMAL and lp.iterations == 0


@pytest.mark.parametrize("method", [Method.PRIMAL, Method.DUAL])
@pytest.mark.parametrize("shortfall", [1e-3, 20.0])
def test_an_objective_limit_is_reported_only_when_it_is_reached(lp, method, shortfall):
    load_random(lp).solve()
    optimum = lp.objective()
    assert load_random(lp).solve(method, objective_limit=optimum - shortfall) is LPStatus.OBJECTIVE_LIMIT
    assert optimum - shortfall - 1e-9 <= lp.dual_bound() == lp.objective() <= optimum + 1e-7
    assert load_random(lp).solve(method, objective_limit=optimum + 1e-5) is LPStatus.OPTIMAL


@every_method
def test_a_time_limit_stops_one_solve_and_not_the_next(lp, method):
    assert load_random(lp).solve(method, time_limit=0) is LPStatus.TIME_LIMIT
    assert lp.solve(method) is LPStatus.OPTIMAL


def test_a_time_limit_counts_from_the_call(lp):
    """Many solves together outlast a limit that is ample for each."""
    statuses = [load_random(lp).solve(time_limit=0.02) for _ in range(40)]
    assert LPStatus.OPTIMAL in statuses[-10:]


@pytest.mark.parametrize("method", [Method.PRIMAL, Method.DUAL])
@pytest.mark.parametrize(
    "controls",
    [
        LPControls(presolve=True),
        *(LPControls(primal_pricing=rule, dual_pricing=rule) for rule in ("dantzig", "devex", "steepest_edge")),
        LPControls(pricing_list=5),
        LPControls(perturbation=0.0),
        LPControls(perturbation=1e-4, perturb_at_start=True),
        LPControls(refactor_frequency=1),
        LPControls(refactor_frequency=10**12),
    ],
)
def test_controls_keep_the_optimum(lp, method, controls):
    load_random(lp).solve()
    lp.configure(controls)
    assert_proven(lp, load_random(lp).solve(method))


def test_pricing_changes_the_path_or_warns(new_lp):
    paths, warned = set(), []
    for rule in ("dantzig", "steepest_edge"):
        lp = load_random(new_lp(), num_rows=60, num_columns=90)
        lp.warn = warned.append
        lp.configure(LPControls(dual_pricing=rule))
        lp.solve()
        paths.add(lp.iterations)
    assert len(paths) == 2 or warned


def test_what_a_backend_lacks_warns_once_and_names_the_stand_in(lp):
    warned = []
    load_small(lp).warn = warned.append
    for _ in range(2):
        lp.configure(LPControls(pricing_list=10))
        lp.solve(Method.NETWORK_PRIMAL)
    assert len(warned) == 2
    assert "pricing list" in warned[0] and "using the primal simplex" in warned[1]


def test_many_short_solves_on_a_small_factorisation_stay_right(lp):
    lp.configure(LPControls(refactor_frequency=4))
    load_random(lp, num_rows=12, num_columns=20)
    rng = np.random.default_rng(0)
    for _ in range(60):
        lp.set_bounds(np.arange(20), 0, np.where(rng.random(20) < 0.15, 1.0, 5.0))
        lp.solve(iteration_limit=2)
        assert_proven(lp, lp.solve())


@pytest.mark.parametrize("frequency", [10, 45, None])
def test_rounds_of_cuts_leave_the_heap_intact(lp, frequency):
    load_random(lp).configure(LPControls(refactor_frequency=frequency))
    rng = np.random.default_rng(0)
    for _ in range(12):
        assert lp.solve() is LPStatus.OPTIMAL
        cuts = rng.uniform(-1, 1, (4, 45))
        lp.delete_rows(30 + np.flatnonzero(lp.get_basis()[75:] == 1))
        lp.add_rows(sparse(cuts), -inf, cuts @ lp.values() - 0.01)


def test_solvers_in_separate_threads_do_not_disturb_each_other(new_lp):
    def optimum(seed):
        lp = load_random(new_lp(), seed)
        lp.solve()
        return lp.objective()

    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(optimum, range(12))) == list(map(optimum, range(12)))


@pytest.mark.parametrize("method", [Method.DUAL, Method.PRIMAL])
def test_glpks_primal_simplex_is_never_left_to_the_ratio_test_that_aborts(method):
    import swiglpk

    lp = backends.create("glpk")
    for care in Care:
        lp._take_care(care)
        lp._ask(method, 100, np.inf)
        takes_long_steps = lp._settings.r_test == swiglpk.GLP_RT_FLIP
        assert takes_long_steps == (lp._settings.meth == swiglpk.GLP_DUAL)
    lp.close()
