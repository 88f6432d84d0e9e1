import numpy as np
import pytest

import minto
from tests.reuse.test_series import assert_duals_prove_it
from tests.solving import problem_of, random_model


@pytest.mark.any_backend
@pytest.mark.parametrize("seed", range(30))
def test_they_prove_the_solution_optimal_for_its_integers(backend, seed):
    problem = problem_of(random_model(seed), seed % 2 == 1)
    result = minto.solve(problem, fixed_duals=True, backend=backend)
    if result.x is None:
        assert result.duals is None and result.reduced_costs is None
        return
    problem.lower[problem.integer] = problem.upper[problem.integer] = result.x[problem.integer]
    assert_duals_prove_it(problem, result)
    assert not (np.abs(result.reduced_costs[result.reduced_costs != 0]) < 1e-12).any()


def two_plants():
    """A cheap one that makes at most 6 if it is on, and a dear one. The demand is 10."""
    rows = [[1, 1, 0], [1, 0, -6]], [10, -np.inf], [np.inf, 0]
    return minto.Problem([2, 5, 4], *rows, upper=[9, 9, 1], integer=[False, False, True])


def test_the_price_of_demand_is_the_cost_of_the_last_plant():
    result = minto.solve(two_plants(), fixed_duals=True)
    assert (list(result.duals), list(result.reduced_costs)) == ([5, -3], [0, 0, -14])
    assert minto.solve(two_plants()).duals is None


def test_lazy_rows_hold_in_the_lp():
    class Cap(minto.Application):
        def separate(self, ctx, x):
            if x[0] > 5 + 1e-6:
                yield minto.Row({0: 1}, "<=", 5)

    assert list(minto.solve(two_plants(), app=Cap(), fixed_duals=True).duals) == [5, 0]


def test_a_search_that_a_limit_stops_has_them_too():
    result = minto.solve(two_plants(), start=[6, 4, 1], node_limit=0, fixed_duals=True)
    assert (result.status, list(result.duals)) == ("node_limit", [5, -3])


def test_there_are_none_if_the_lp_lacks_a_lazy_row_that_it_needs():
    class Cap(minto.Application):
        def separate(self, ctx, x):
            return [minto.Row({0: 1}, "<=", 5)] if x[0] > 5 + 1e-6 else []

    with pytest.warns(minto.MintoWarning, match="before it had all the lazy rows"):
        result = minto.solve(two_plants(), app=Cap(), start=[5, 5, 1], gap=0.9, fixed_duals=True)
    assert result.x is not None and result.duals is None
