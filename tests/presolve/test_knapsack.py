import numpy as np
import pytest

import minto
from minto.presolve.knapsack import solve_knapsack
from tests.models import INF, dense_model, integer_points
from tests.solving import problem_of


@pytest.mark.parametrize("seed", range(20))
def test_it_agrees_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    for _ in range(20):
        size, lower = 6, rng.choice([0, 0, 0, -1, 2], 6)
        cost, weight = (rng.integers(-4, 10, size) / rng.choice([1, 1, 7]) for _ in range(2))
        side, sign = weight @ lower + rng.integers(0, 20), rng.choice([-1, 1])
        sides = (-INF, side) if sign > 0 else (-side, INF)
        model = dense_model(-cost, [sign * weight], *sides, lower, lower + rng.integers(0, 3, size))
        points, x = integer_points(model), solve_knapsack(model)
        assert (points == x).all(1).any() and model.cost @ x == pytest.approx((points @ model.cost).min())


def test_a_knapsack_needs_no_lp():
    problem = minto.Problem([5, 4, 3], [[4, 3, 2]], row_upper=6, integer=True, maximize=True)
    quick, ordinary = minto.solve(problem), minto.solve(problem, disable="knapsack")
    assert (quick.status, quick.objective, quick.bound, quick.stats.lp_solves) == ("optimal", 9, 9, 0)
    assert ordinary.objective == 9 and "knapsack" not in ordinary.stats.solutions


@pytest.mark.parametrize(
    "model, status",
    [
        (dense_model([-1, -1], [[1, 0]], row_upper=3, upper=INF), "unbounded"),
        (dense_model([-1, -1], [[1, -1]], row_upper=3, upper=INF), "unbounded"),
        (dense_model([1, 1], [[2, 3]], row_lower=6), "infeasible"),
        (dense_model([1, 1], [[2, 3]], 4, 4), "infeasible"),
        (dense_model([1, 1], [[2, 3]], row_upper=9, lower=[0.2, 0], upper=[0.8, 1]), "infeasible"),
    ],
)
def test_one_without_an_optimum_is_left_to_the_search(model, status):
    assert solve_knapsack(model) is None and minto.solve(problem_of(model)).status == status


def test_one_that_takes_long_is_left_to_the_search():
    weight = 2 * np.random.default_rng(0).integers(100, 200, 60)
    model = dense_model(-weight, [weight], row_upper=weight.sum() // 4 * 2 + 1)
    assert solve_knapsack(model) is None
    assert minto.solve(problem_of(model)).objective == 1 - model.row_upper[0]
