"""Seeded random problems under random flags, against HiGHS's MIP solver and against enumeration."""

import numpy as np
import pytest

import minto
from tests.models import general_integer, integer_points, knapsack, oracle, set_packing
from tests.solving import assert_agrees, hard_knapsack, problem_of, random_flags, random_model


def check_random_problem(seed, backend):
    rng = np.random.default_rng([seed, 1])
    model = random_model(seed) if seed % 11 else hard_knapsack(seed, 14)
    expected, maximize = oracle(model), bool(rng.integers(2))
    debug = expected[2] if rng.random() < 0.5 else None
    result = minto.solve(problem_of(model, maximize), random_flags(rng), backend=backend, debug_solution=debug)
    assert_agrees(result, model, expected, maximize)


@pytest.mark.long(every=7)
@pytest.mark.parametrize("batch", range(6))
def test_the_answer_is_the_oracles_under_any_flags(backend, batch):
    for seed in range(40 * batch, 40 * batch + 40):
        check_random_problem(seed, backend)


@pytest.mark.long(every=4)
@pytest.mark.parametrize("structure", [knapsack, set_packing, general_integer])
def test_the_optimum_is_the_best_enumerated_point(backend, structure):
    for seed in range(15):
        rng = np.random.default_rng(seed)
        model = structure(rng, 11)
        values = integer_points(model) @ model.cost + model.offset
        expected = ("optimal", values.min(), None) if len(values) else ("infeasible", None, None)
        assert_agrees(minto.solve(problem_of(model), random_flags(rng), backend=backend), model, expected)


@pytest.mark.long
@pytest.mark.parametrize("nodes", [0, 1, 2, 5, 17])
def test_the_bound_is_valid_when_the_search_is_cut_short(backend, nodes):
    for seed in range(6):
        model = hard_knapsack(seed)
        optimum = oracle(model)[1]
        flags = random_flags(np.random.default_rng(seed))
        result = minto.solve(problem_of(model), flags, backend=backend, node_limit=nodes)
        assert result.stats.nodes <= nodes
        assert result.bound <= optimum + 1e-6
        assert result.objective is None or result.objective >= optimum - 1e-6
        assert result.status == "node_limit" or result.objective == pytest.approx(optimum)
