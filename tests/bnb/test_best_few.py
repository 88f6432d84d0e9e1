"""best=k, against enumeration."""

from dataclasses import replace

import numpy as np
import pytest

import minto
from tests.bnb.withholding import Lazy
from tests.models import general_integer, integer_points, knapsack, mixed, oracle, set_packing
from tests.solving import hard_knapsack, problem_of, random_flags


def assert_lists(result, model, values, count, sign=1):
    """`values` are those of all solutions that differ in the integer columns."""
    assert result.status == ("optimal" if len(values) else "infeasible")
    assert [sign * each.objective for each in result.solutions] == pytest.approx(sorted(values)[:count], abs=1e-5)
    assert len({tuple(each.x[model.integer]) for each in result.solutions}) == len(result.solutions)
    for each in result.solutions:
        checked = minto.check(problem_of(model), each.x)
        assert checked.feasible and checked.objective == pytest.approx(sign * each.objective)


def small(seed):
    rng = np.random.default_rng(seed)
    model = (knapsack, set_packing, general_integer)[seed % 3](rng, 10)
    if seed % 4 == 0:  # ties, which symmetry and dual reductions would break
        model = replace(model, cost=np.sign(model.cost) * (seed % 8 > 0))
    return rng, model, integer_points(model) @ model.cost + model.offset


@pytest.mark.long(every=3)
@pytest.mark.parametrize("seed", range(90))
def test_integer_models(backend, seed):
    rng, model, values = small(seed)
    count, flags = int(rng.choice([2, 5, 30, 200])), random_flags(rng) * (seed % 2)
    result = minto.solve(problem_of(model, seed % 5 == 0), flags, best=count, backend=backend)
    assert_lists(result, model, values, count, -1 if seed % 5 == 0 else 1)


@pytest.mark.any_backend
@pytest.mark.parametrize("seed", range(20))
def test_with_lazy_rows(backend, seed):
    rng, model, values = small(seed)
    app = Lazy(model, False, rng, row_share=0.6)
    assert_lists(minto.solve(app.problem(), app=app, best=7, backend=backend), model, values, 7)


@pytest.mark.any_backend
@pytest.mark.parametrize("seed", range(20))
def test_each_has_the_best_continuous_part(backend, seed):
    model = mixed(np.random.default_rng(seed), 6)
    ranges = [range(int(model.lower[j]), int(model.upper[j]) + 1) for j in np.flatnonzero(model.integer)]
    answers = []
    for place in np.ndindex(*map(len, ranges)):
        lower, upper = model.lower.copy(), model.upper.copy()
        lower[model.integer] = upper[model.integer] = [each[k] for each, k in zip(ranges, place, strict=True)]
        answers.append(oracle(replace(model, lower=lower, upper=upper), relax=True))
    result = minto.solve(problem_of(model), best=6, backend=backend)
    if any(status == "unbounded" for status, _, _ in answers):
        assert result.status == "unbounded"
    else:
        assert_lists(result, model, [value for status, value, _ in answers if status == "optimal"], 6)


@pytest.mark.parametrize("seed", range(12))
def test_with_sets_and_indicators(seed):
    rng, model, _ = small(3 * seed)
    problem, points, members = problem_of(model), integer_points(model), rng.choice(10, 6, replace=False).tolist()
    problem.add_sos(members[:4], kind=2)
    problem.add_indicator(members[4], {members[5]: 1}, "<=", 0)
    values = [model.objective(x) for x in points if minto.check(problem, x).feasible]
    assert_lists(minto.solve(problem, best=40), model, values, 40)


def test_a_cutoff_ends_the_list_and_keeps_its_ties():
    _, model, values = small(4)
    cutoff = np.unique(values)[1]
    assert_lists(minto.solve(problem_of(model), best=999, cutoff=cutoff), model, values[values <= cutoff], 999)


def test_a_solver_lists_them_after_it_has_proven_the_best():
    _, model, values = small(3)
    solver = minto.Solver(problem_of(model))
    solver.solve()
    assert_lists(solver.solve(best=9), model, values, 9)
    assert solver.solve().objective == values.min()


def test_a_list_that_a_limit_cuts_short_is_not_called_optimal():
    assert minto.solve(problem_of(hard_knapsack()), best=50, node_limit=5).status == "node_limit"


class Pricer(minto.Application):
    def price(self, ctx):
        return []


@pytest.mark.parametrize(
    "keywords, reason", [({"app": Pricer()}, "pricing"), ({"workers": 2}, "workers"), ({"resume": "a"}, "checkpoints")]
)
def test_what_cannot_list_them_is_refused(keywords, reason):
    with pytest.raises(minto.OptionError, match=f"best cannot be used with {reason}"):
        minto.solve(problem_of(hard_knapsack()), best=2, **keywords)
