"""Reaching a cap or a budget costs time, or gives `unproven` with a reason. It never changes an answer."""

import itertools

import numpy as np
import pytest

import minto
from minto import Column, Problem, Row
from tests.bnb.callbacks.harness import application
from tests.models import oracle
from tests.solving import assert_agrees, problem_of, random_model


def paths(count):
    """Each costs 3 and carries one unit, which only a lazy row says."""

    def price(ctx):
        reduced = np.full(count, 3 - ctx.lp.duals[0])
        for row in ctx.formulation.constraints[1:]:
            reduced[row.data] -= ctx.lp.duals[row.index]
        if reduced.min() < -1e-6:
            yield Column(3, {0: 1}, data=int(reduced.argmin()))

    def separate(ctx, x):
        for j in np.flatnonzero(x[1:] > 1 + 1e-6) + 1:
            yield Row({j: 1}, "<=", 1, data=ctx.formulation.variables[j].data)

    return application(price=price, separate=separate, coefficient=lambda ctx, row, path: float(row.data == path.data))


def test_columns_that_differ_only_in_generated_rows_are_all_kept(monkeypatch):
    monkeypatch.setattr("minto.bnb.pricing.generation.MOST_IDLE_ROUNDS", 3)
    result = minto.solve(Problem([10], [[1]], 110, 110), app=paths(120))
    assert (result.status, result.objective) == ("optimal", pytest.approx(330))


@pytest.mark.parametrize("at_once", [False, True])
def test_bounded_columns_that_differ_only_in_name_are_all_kept(backend, at_once):
    def price(ctx):
        known = len(ctx.formulation.variables) - 1
        if ctx.lp.duals[0] > 3 + 1e-6:
            return [Column(3, {0: 1}, upper=1, name=f"truck{k}") for k in range(known, 200 if at_once else known + 1)]

    result = minto.solve(Problem([10], [[1]], 150.5, 150.5), app=application(price=price), backend=backend)
    assert (result.status, result.objective) == ("optimal", pytest.approx(451.5))


def test_a_pricer_that_goes_round_in_circles_ends_unproven_and_is_told_why(monkeypatch):
    monkeypatch.setattr("minto.bnb.pricing.generation.MOST_IDLE_ROUNDS", 20)
    numbers = itertools.count()
    app = application(price=lambda ctx: Column(3, {0: 1}, upper=1, data=next(numbers)))
    with pytest.warns(minto.MintoWarning, match="look-alikes of one column"):
        result = minto.solve(Problem([10], [[1]], 2, 2), app=app)
    assert (result.status, result.objective) == ("unproven", pytest.approx(6)) and result.bound <= 6


CAPS = """
    bnb.components.NODE_LIMIT bnb.components.WORK bnb.components.MOST_COMPONENTS bnb.node.evaluator.MOST_RESTARTS
    branching.rules.MOST_DEDUCTIONS bnb.node.cutting.MOST_ROUNDS bnb.node.cutting.MOST_TREE_ROUNDS
    lp.active_rows.POOL_SIZE lp.active_rows.MOST_RETURNING branching.strong.ITERATION_LIMIT
    heuristics.neighbourhoods.base.NODE_LIMIT heuristics.diving.MOST_REVERSALS heuristics.schedule.FIRST_PASSES
    bnb.state.search_space.LONGEST_NOGOOD heuristics.learning_search.NOGOODS structure.orbits.MOST_PERMUTATIONS
    structure.objective_step.MOST_DISTINCT_FRACTIONS
""".split()


@pytest.mark.long(every=2)
@pytest.mark.parametrize("size", [0, 1])
def test_the_answers_stand_when_every_cap_is_reached_at_once(monkeypatch, size):
    for cap in CAPS:
        monkeypatch.setattr(f"minto.{cap}", size)
    for seed in range(24):
        model = random_model(seed)
        assert_agrees(minto.solve(problem_of(model), "-p1"), model, oracle(model))


def test_look_alikes_that_mend_an_infeasible_master_are_progress(monkeypatch):
    monkeypatch.setattr("minto.bnb.pricing.generation.MOST_IDLE_ROUNDS", 5)

    def price(ctx):
        if ctx.lp.infeasible:
            yield Column(3, {0: 1}, upper=1, data=len(ctx.formulation.variables))

    result = minto.solve(Problem([], np.zeros((1, 0)), 30), app=application(price=price))
    assert (result.status, result.objective) == ("optimal", pytest.approx(90))


def test_the_bound_of_a_semi_continuous_variable_is_found_down_a_long_chain():
    rows = np.eye(12) - np.eye(12, k=1)
    problem = Problem([-1] + [0] * 11, rows, row_upper=[0] * 11 + [9], lower=[2] + [0] * 11)
    problem.semicontinuous[0] = True
    assert minto.solve(problem).objective == pytest.approx(-9)
