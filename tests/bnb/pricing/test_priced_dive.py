"""The dive that prices: its residual master, its retries, and that it leaves the search as it was."""

from contextlib import nullcontext

import numpy as np
import pytest

import minto
from examples import bin_packing
from tests.bnb.callbacks.harness import assert_optimal
from tests.bnb.pricing.test_toolkit import Partition


def roots(instances, backend, **options):
    return [bin_packing.solve(each, backend=backend, node_limit=1, **options) for each in instances]


@pytest.mark.any_backend
def test_it_packs_bins_that_the_roots_columns_cannot(backend):
    instances = [bin_packing.random_instance(80, seed) for seed in range(3)]
    dived, without = roots(instances, backend), roots(instances, backend, disable="priced_dive")
    assert all(each.objective <= each.bound + 1 for each in dived)
    assert any("priced_dive" in each.stats.solutions for each in dived)
    assert sum(each.objective for each in without) > sum(each.objective for each in dived)


def test_easing_the_covered_rows_saves_iterations(monkeypatch):
    def iterations():
        return sum(each.stats.lp_iterations for each in roots(instances, "clp"))

    instances = [bin_packing.random_instance(150, seed) for seed in range(3)]
    eased = iterations()
    monkeypatch.setattr("minto.bnb.pricing.residual.Residual.in_force", lambda residual: nullcontext())
    assert eased < 0.9 * iterations()


def test_retrying_a_step_that_costs_a_bin_finds_more_optima(monkeypatch):
    def bins():
        return sum(each.objective for each in roots(instances, "clp"))

    instances = [bin_packing.Instance(np.random.default_rng(seed).integers(25, 50, 45), 100) for seed in range(20)]
    retried = bins()
    monkeypatch.setattr("minto.bnb.node.priced_dive.RETRIES", 0)
    assert retried < bins()


@pytest.mark.any_backend
def test_a_pricer_that_knows_nothing_of_it_is_kept_from_the_filled_rows(backend):
    class Watching(Partition):
        def price(self, ctx):
            columns = super().price(ctx)
            fixed = [each.data for each in ctx.formulation.variables if each.lower > 0]
            filled = {item for subset in fixed for item in subset}
            overlaps.extend(len(filled.intersection(column.data)) for column in columns if filled)
            return columns

    overlaps = []
    for seed in range(6):
        assert Watching(seed, 14, reports=False).solve(backend=backend, node_limit=1).x is not None
    assert len(overlaps) > 5 and not any(overlaps)


@pytest.mark.parametrize("seed", range(15))
def test_columns_with_negative_entries_cost_it_no_answer(seed, backend):
    """They come last, so that the dive takes rows for covered or filled which are not."""
    rng = np.random.default_rng(seed)
    matrix = (rng.random((6, 30)) < 0.35) * 1.0
    matrix[:, :6], matrix[:, 24:] = np.eye(6), rng.integers(-1, 2, (6, 6))
    costs, sides = rng.integers(3, 10, 30) + 6.0 * (np.arange(30) < 6), (1, [1, 1, 1, np.inf, np.inf, np.inf])

    class Pricing(minto.Application):
        def price(self, ctx):
            reduced = costs * (not ctx.lp.infeasible) - ctx.lp.duals @ matrix
            known = {each.data for each in ctx.formulation.variables}
            new = [j for j in np.flatnonzero(reduced < -1e-7).tolist() if j not in known]
            return [minto.Column(costs[j], dict(enumerate(matrix[:, j])), 0, 2, True, data=j) for j in new[:2]]

    result = minto.solve(minto.Problem([], np.zeros((6, 0)), *sides), app=Pricing(), backend=backend, dive_frequency=1)
    assert_optimal(result, minto.solve(minto.Problem(costs, matrix, *sides, 0, 2, True)).objective)
