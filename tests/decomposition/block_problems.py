"""Problems with blocks, and the check of a decomposed solve against HiGHS on the whole."""

from dataclasses import replace

import numpy as np

import minto
from ci.soak import block_models
from minto.model.problem import to_model
from tests.models import oracle
from tests.solving import assert_agrees


def random_problem(seed, continuous_share=None, least_strictness=0):
    """With its blocks. Every second one is a maximisation."""
    rng = np.random.default_rng(seed)
    instance, blocks = block_models.with_its_blocks(rng, int(rng.integers(8, 26)), continuous_share, least_strictness)
    return replace(instance, maximize=seed % 2 == 1, offset=float(seed % 3)).problem(), blocks


def bins(sizes, capacity, count, demands=1, is_covering=False):
    problem = minto.Problem()
    used = [problem.add_variable(1, upper=1, integer=True) for _ in range(count)]
    x = np.array([[problem.add_variable(0, upper=np.max(demands), integer=True) for _ in sizes] for _ in used])
    for places, demand in zip(x.T, np.broadcast_to(demands, len(sizes)), strict=True):
        problem.add_constraint((places, 1), ">=" if is_covering else "==", demand)
    for y, inside in zip(used, x, strict=True):
        problem.add_constraint(([*inside, y], [*sizes, -capacity]), "<=", 0)
    return problem


def assert_as_whole(result, problem):
    model = to_model(problem, problem.maximize)
    assert_agrees(result, model, oracle(model), problem.maximize)
