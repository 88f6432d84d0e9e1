"""Assignment, vehicle routing and facility location, each against a plain model of the same problem."""

from itertools import pairwise, permutations, product

import numpy as np
import pytest

import minto
from benchmarks import assignment_peers
from examples import assignment, facility_location, vehicle_routing
from tests.instances import FOLDER, listed, needs_instances

pytestmark = pytest.mark.any_backend


def test_the_knapsack_is_the_cheapest_within_its_bounds():
    rng, corners = np.random.default_rng(0), np.array(list(product([0.0, 1.0], repeat=7)))
    for _ in range(100):
        costs, weights, capacity = rng.normal(size=7), rng.integers(1, 9, 7), rng.integers(5, 25)
        lower, upper = np.sort(rng.random((2, 7)) < [[0.2], [0.8]], axis=0).astype(float)
        fitting = corners[(corners @ weights <= capacity) & ((lower <= corners) & (corners <= upper)).all(axis=1)]
        x = assignment.knapsack(costs, weights, capacity, lower, upper)
        assert x is None if len(fitting) == 0 else np.array_equal(x, fitting[(fitting @ costs).argmin()])


def test_all_three_ways_to_assign_agree_with_the_compact_model(backend):
    for seed in range(2):
        costs, weights, capacities = instance = assignment.random_instance(4, 18, seed)
        matrix = np.vstack((np.tile(np.eye(18), 4), np.kron(np.eye(4), np.ones(18)) * weights.ravel()))
        compact = minto.Problem(costs.ravel(), matrix, [1] * 18 + [0] * 4, [1] * 18 + [*capacities], 0, 1, True)
        optimum = minto.solve(compact).objective
        assert assignment.solve(instance, backend=backend).objective == optimum
        assert assignment_peers.with_plain_hooks(instance, backend=backend).objective == optimum
        assert assignment_peers.run("pyscipopt", instance, 60)["objective"] == pytest.approx(optimum)


@needs_instances
@pytest.mark.parametrize(("name", "optimum"), [("gap8-0", 797), ("gap10-1", 638)])
def test_published_assignments_are_reached(name, optimum, backend):
    result = assignment.solve(assignment.read_instance(FOLDER / "gap" / f"{name}.txt"), backend=backend)
    assert (result.status, result.objective) == ("optimal", optimum)


def is_drivable(instance, route):
    time = 0
    for here, there in pairwise(route):
        time = max(time + instance.service[here] + instance.distances[here, there], instance.earliest[there])
        if time > instance.latest[there]:
            return False
    return instance.demands[list(route)].sum() <= instance.capacity


def assert_routes(instance, result, optimum):
    routes = [result.columns[j].data for j in np.flatnonzero(result.x)]
    assert (result.status, result.objective) == ("optimal", optimum)
    assert sorted(stop for route in routes for stop in route[1:-1]) == list(range(1, len(instance.demands)))
    assert all(is_drivable(instance, route) for route in routes)


def test_the_routes_are_the_best_of_all_there_are(backend):
    nodes = 0
    for seed in range(6):
        instance = vehicle_routing.random_instance(9, seed)._replace(capacity=45)
        orders = (order for size in range(1, 6) for order in permutations(range(1, 10), size))
        light = [(0, *order, 0) for order in orders if instance.demands[list(order)].sum() <= 45]
        assert np.sort(instance.demands)[1:7].sum() > 45
        routes = [route for route in light if is_drivable(instance, route)]
        costs = [sum(instance.distances[arc] for arc in pairwise(route)) for route in routes]
        visits = np.array([[stop in route for route in routes] for stop in range(1, 10)], float)
        result = vehicle_routing.solve(instance, backend=backend, heuristics=False)
        assert_routes(instance, result, minto.solve(minto.Problem(costs, visits, 1, 1, integer=True)).objective)
        nodes += result.stats.nodes
    assert nodes > 6


@pytest.mark.long(every=3)
@pytest.mark.parametrize("row", listed("vrptw", customers="25"))
def test_solomons_optima_are_reached(row):
    instance = vehicle_routing.read_instance(FOLDER / "vrptw" / f"{row['name']}.txt", 25)
    assert_routes(instance, vehicle_routing.solve(instance), round(10 * float(row["optimum"])))


def test_the_sites_are_those_of_the_whole_model(backend):
    instance = facility_location.random_instance(6, 8, 5)
    result, whole = facility_location.solve(instance, backend=backend), minto.solve(facility_location.model(instance))
    assert (result.status, result.objective) == ("optimal", pytest.approx(whole.objective, abs=1e-5))
    assert np.array_equal(result.x[:6], whole.x[:6])
