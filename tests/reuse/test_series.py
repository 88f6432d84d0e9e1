"""After any series of edits, a Solver gives the answer of a fresh solve."""

import copy

import numpy as np
import pytest

import minto
from tests.bnb.withholding import Lazy, PricedAndLazy
from tests.reuse import edits
from tests.solving import problem_of, random_model

STEPS = 8


def assert_same_answer(again, fresh, problem, story):
    assert again.status == fresh.status, story
    assert again.objective == pytest.approx(fresh.objective, abs=1e-5), story
    assert again.bound == pytest.approx(fresh.bound, abs=1e-5), story
    for solution in again.solutions if len(again.columns) == 0 else ():
        checked = minto.check(problem, solution.x)
        assert checked.feasible and checked.objective == pytest.approx(solution.objective), story


def series(solver, rng, kinds):
    """Each solve's result and the edits before it. An edit that leaves no optimum is taken back with a copy."""
    story = []
    for _ in range(STEPS):
        before = copy.copy(solver.problem)
        story += edits.edit(solver.problem, rng, kinds)
        result = solver.solve()
        yield result, story
        if result.x is None:
            solver.problem = before


@pytest.mark.long(every=3)
@pytest.mark.parametrize("seed", range(60))
def test_a_mip(backend, seed):
    rng = np.random.default_rng(seed)
    with minto.Solver(problem_of(random_model(seed, (6, 14)), seed % 2 == 1), backend=backend) as solver:
        for again, story in series(solver, rng, edits.ALL):
            assert_same_answer(again, minto.solve(solver.problem, backend=backend), solver.problem, story)


@pytest.mark.long(every=2)
@pytest.mark.parametrize("seed", range(60))
def test_an_lp_with_its_duals(backend, seed):
    rng, problem = np.random.default_rng(seed), problem_of(random_model(seed), seed % 2 == 1)
    problem.integer = False
    with minto.Solver(problem, backend=backend) as solver:
        for again, story in series(solver, rng, edits.OF_AN_LP):
            assert_same_answer(again, minto.solve(solver.problem, backend=backend), solver.problem, story)
            if again.x is not None:
                assert_duals_prove_it(copy.copy(solver.problem), again)


def assert_duals_prove_it(problem, result):
    sign = -1 if problem.maximize else 1
    assert result.reduced_costs == pytest.approx(problem.c - result.duals @ problem.A, abs=1e-6)
    rows = result.duals, problem.A @ result.x, problem.row_lower, problem.row_upper
    for prices, values, lower, upper in (rows, (result.reduced_costs, result.x, problem.lower, problem.upper)):
        assert (values - lower)[sign * prices > 1e-6] == pytest.approx(0, abs=1e-6)
        assert (values - upper)[sign * prices < -1e-6] == pytest.approx(0, abs=1e-6)


@pytest.mark.long(every=3)
@pytest.mark.parametrize("seed", range(45))
def test_with_lazy_rows_whose_data_may_change_too(backend, seed):
    rng, model = np.random.default_rng(seed), random_model(seed, (6, 14))
    app = Lazy(model, seed % 2 == 1, rng=np.random.default_rng(seed), row_share=0.6)
    with minto.Solver(app.problem(), backend=backend, app=app) as solver:
        for step in range(STEPS):
            story = edits.edit(solver.problem, rng, edits.OF_NUMBERS) if len(app.rows) else []
            if step % 3 == 2:
                model.row_upper[app.lazy_rows] += 1
            assert_same_answer(solver.solve(), minto.solve(solver.problem, app=app), solver.problem, story)


@pytest.mark.long(every=3)
@pytest.mark.parametrize("seed", range(45))
def test_with_priced_columns(backend, seed):
    """This pricer offers no column twice, so it is told which of them the solve starts with."""

    class Pricer(PricedAndLazy):
        def price(self, ctx):
            self.columns[num_stated:] = [each.data for each in ctx.formulation.variables[num_stated:]]
            self.waiting = [j for j in hidden if j not in self.columns]
            return self.improving_columns(ctx)

        def separate(self, ctx, x):
            self.columns[num_stated:] = [each.data for each in ctx.formulation.variables[num_stated:]]
            return self.violated_rows(x)

    rng, model = np.random.default_rng(seed), random_model(seed, (6, 14))
    app = Pricer(model, False, np.random.default_rng(seed), row_share=0.3 * (seed % 2), column_share=0.5)
    num_stated, hidden, problem, whole = len(app.columns), list(app.waiting), app.problem(), problem_of(model)
    with minto.Solver(problem, backend=backend, app=app) as solver:
        for _ in range(STEPS):
            if len(app.rows) and rng.random() < 0.7:
                edits.new_sides(problem, rng)
            whole.row_lower[app.rows], whole.row_upper[app.rows] = problem.row_lower, problem.row_upper
            again, fresh = solver.solve(), minto.solve(whole)
            assert (again.status, again.objective) == (fresh.status, pytest.approx(fresh.objective, abs=1e-5))
