"""Proximal duals solve their quadratic program, have a true objective value, and save rounds."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize

import minto
from examples import bin_packing
from minto import backends
from minto.bnb.pricing.proximal_step import ProximalStep
from minto.model.sparse import SparseRows

pytestmark = pytest.mark.any_backend


def random_lp(seed, backend):
    """Rows of each sense around a point within the bounds."""
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-2, 4, (5, 9)).astype(float)
    lower, upper = rng.integers(-1, 2, 9).astype(float), rng.integers(2, 4, 9).astype(float)
    activity = matrix @ rng.uniform(lower, upper)
    below, above = np.array([(0, 0), (math.inf, 0), (0, math.inf), (1, 2), (1, math.inf)]).T
    rows = SparseRows.from_triplets(*matrix.nonzero(), matrix[matrix != 0], *matrix.shape)
    lp = backends.create(backend)
    lp.load(rng.integers(-5, 9, 9), lower, upper, rows, activity - below, activity + above)
    return lp, rng


@pytest.mark.parametrize("seed", range(10))
def test_the_duals_are_the_best_near_the_centre_and_their_objective_is_a_bound(seed, backend):
    lp, rng = random_lp(seed, backend)
    lp.solve()
    step, centre, steps, x = ProximalStep(lp, 9), rng.normal(size=5), rng.uniform(0.1, 1, 5), np.zeros(9)
    assert step.objective(lp.duals()) == pytest.approx(lp.objective())
    for _ in range(200):
        duals = step.duals(centre, steps, x)
        assert -math.inf < step.objective(duals) <= lp.objective() + 1e-9

    def loss(y):
        return min(((y - centre) ** 2 / steps).sum() / 2 - step.objective(y), 1e9)

    assert loss(duals) <= minimize(loss, duals, method="Nelder-Mead").fun + 1e-6


@pytest.mark.parametrize(("num_stated", "objective"), [(1, -math.inf), (0, 3 * 2 + (1 - 3) * 1)])
def test_only_a_priced_column_may_be_left_to_gain_without_end(num_stated, objective, backend):
    lp = backends.create(backend)
    lp.load([1], [1], [math.inf], SparseRows.from_triplets([0], [0], [1], 1, 1), [2], [math.inf])
    assert ProximalStep(lp, num_stated).objective(np.array([3.0])) == objective


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("seed", range(12))
def test_the_usual_bound_holds_beside_stated_columns_and_rows_of_each_sense(seed, sign, backend):
    rng = np.random.default_rng(seed)
    hidden, costs = rng.integers(0, 3, (7, 80)).astype(float), rng.integers(1, 30, 80).astype(float)
    hidden[-1] = 1  # at most 6 of them
    stated = np.hstack((np.eye(7)[:, :4], rng.integers(-1, 2, (7, 3)) * (np.arange(7) < 6)[:, None]))
    sides = [3, 4, 2, 3, -np.inf, -9, -np.inf], [3, np.inf, 5, np.inf, 9, 7, 6]
    stated_costs, upper = [40] * 4 + [-2, 3, 9], [np.inf] * 4 + [2, 2, np.inf]
    whole = minto.Problem([*stated_costs, *costs], np.hstack((stated, hidden)), *sides, 0, upper + [np.inf] * 80)
    optimum, bounds = minto.solve(whole).objective + 5, []

    class Pricing(minto.Application):
        dual_smoothing = "auto"

        def price(self, ctx):
            reduced = costs - sign * ctx.lp.duals @ hidden
            bounds.append(sign * ctx.lp.objective + 6 * min(reduced.min(), 0))
            ctx.report_bound(sign * bounds[-1])
            best = np.argsort(reduced)[:2]
            return [minto.Column(sign * costs[j], dict(enumerate(hidden[:, j]))) for j in best if reduced[j] < -1e-7]

    master = minto.Problem(sign * np.array(stated_costs), stated, *sides, 0, upper, maximize=sign < 0, offset=5 * sign)
    assert sign * minto.solve(master, app=Pricing(), backend=backend).objective == pytest.approx(optimum)
    assert np.isfinite(bounds).all() and max(bounds) <= optimum + 1e-7


def test_they_save_rounds_and_more_lps_than_that(backend, monkeypatch):
    def counts():
        instances = (bin_packing.random_instance(100, seed) for seed in range(3))
        roots = [bin_packing.solve(each, backend=backend, node_limit=1, heuristics=False).stats for each in instances]
        return np.sum([(root.pricing_rounds, root.lp_solves) for root in roots], axis=0)

    proximal = counts()
    monkeypatch.setattr("minto.bnb.pricing.smoothing.PROXIMAL_STEPS", 0)
    assert (proximal < [0.75, 0.4] * counts()).all()


def test_a_master_without_rows_is_priced(backend):
    class One(minto.Application):
        dual_smoothing = "auto"

        def price(self, ctx):
            return [] if ctx.formulation.variables else [minto.Column(-1, {}, upper=5)]

    assert minto.solve(minto.Problem(), app=One(), backend=backend).objective == -5
