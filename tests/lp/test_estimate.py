"""The first-order method: how close it comes, and that its bound holds wherever it stops."""

from dataclasses import replace

import numpy as np
import pytest

from minto.lp.estimate import LPEstimate
from minto.lp.node_solution import NodeSolution
from minto.model.checker import row_misses
from minto.model.limits import Limits
from minto.options import Options
from tests import cutting
from tests.models import dense_model, oracle
from tests.solving import random_model


def estimate_of(model):
    return LPEstimate(lambda: model, Limits(Options()))


def test_its_bound_never_passes_the_optimum():
    bounds = 0
    for seed in range(60):
        model = cutting.disguised(random_model(seed), np.random.default_rng(seed))
        status, optimum, _ = oracle(model, relax=True)
        estimate = estimate_of(model)
        for work in (1, 1e5, 1e6):
            estimate.refine(work)
            assert status != "unbounded" or estimate.bound == -np.inf
            assert status != "optimal" or estimate.bound <= optimum + 1e-7, f"seed {seed}"
        bounds += estimate.bound > -np.inf
    assert bounds > 30


@pytest.mark.parametrize("seed", range(3))
def test_it_comes_close_to_the_optimum(seed):
    model = replace(cutting.facility_location(np.random.default_rng(seed), 40), offset=100.0)
    estimate, node, optimum = estimate_of(model), NodeSolution(), oracle(model, relax=True)[1]
    estimate.refine(1e8)
    estimate.describe(node)
    assert estimate.is_accurate and row_misses(model, node.x).max() < 0.05
    assert (estimate.bound, model.objective(node.x)) == pytest.approx((optimum, optimum), rel=0.01)


def test_a_column_or_a_row_with_no_entries_does_no_harm():
    estimate = estimate_of(dense_model([-1, -2, -3], [[1, 1, 0], [0, 0, 0]], row_upper=1))
    estimate.make_fair()
    assert estimate.bound == pytest.approx(-5, rel=0.01)
