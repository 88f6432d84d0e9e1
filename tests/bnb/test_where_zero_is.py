"""Moving the origin, or adding a constant to the objective, changes no answer while the data is exact in doubles."""

from itertools import combinations, permutations
from math import inf

import numpy as np
import pytest

import minto
from minto.bnb.node import gate
from minto.bnb.node.fresh_lp import FreshSolution, solve_afresh
from minto.bnb.state.original import Original
from minto.bnb.state.run import new_run
from minto.model.checker import missed_rows
from minto.model.exact import exact_dot
from minto.model.problem import from_model, to_model
from minto.options import Options
from minto.propagation.domain import Domain
from minto.propagation.reduced_costs import tighten_by_reduced_costs
from minto.structure.structure import Structure
from tests.bnb.callbacks.harness import application
from tests.models import dense_model, general_integer, integer_points, knapsack

NOW, BIG = 1_700_000_000, 2e9
LENGTH, RELEASE = np.array([3120, 2460, 900]), np.array([1800, 960, 2000])
ways = pytest.mark.parametrize(
    ("flags", "app"), [("", None), ("-s", None), ("", application(enter_node=lambda ctx: None))]
)


def least_waiting():
    def waiting(order):
        end = total = 0
        for job in order:
            start = max(end, RELEASE[job])
            end, total = start + LENGTH[job], total + start - RELEASE[job]
        return total

    return min(map(waiting, permutations(range(3))))


def jobs(integer=False, lazily=False):
    """Start times in Unix seconds, whose release dates are rows. Also gives the rows that keep the jobs apart."""
    problem = minto.Problem(np.ones(3), np.eye(3), NOW + RELEASE, integer=integer, offset=-(NOW + RELEASE).sum())
    rows = []
    for i, j in combinations(range(3), 2):
        i_is_first = problem.add_variable(upper=1, integer=True)
        rows += [({j: 1, i: -1, i_is_first: -BIG}, LENGTH[i] - BIG), ({i: 1, j: -1, i_is_first: BIG}, LENGTH[j])]
    for terms, side in () if lazily else rows:
        problem.add_constraint(terms, ">=", side)
    return problem, rows


OVERLAPPING = [*(NOW + RELEASE), 0, 1, 1]


@ways
@pytest.mark.parametrize("integer", [False, True])
def test_jobs_timed_in_unix_seconds_do_not_overlap(backend, flags, app, integer):
    problem, _ = jobs(integer)
    result = minto.solve(problem, flags, backend=backend, app=app)
    assert (result.status, result.objective, result.bound) == (
        "optimal",
        *[pytest.approx(least_waiting(), abs=1e-4)] * 2,
    )
    assert all(not missed_rows(to_model(problem, False), each.x) for each in result.solutions)


def test_nor_do_they_when_the_rows_are_lazy(backend):
    problem, rows = jobs(lazily=True)

    def separate(ctx, x):
        for terms, side in rows:
            if sum(a * x[j] for j, a in terms.items()) < side - 1e-3:
                yield minto.Row(terms, ">=", side)

    result = minto.solve(problem, backend=backend, app=application(separate=separate))
    assert (result.status, result.objective) == ("optimal", pytest.approx(least_waiting(), abs=1e-4))


@pytest.mark.filterwarnings("ignore::minto.MintoWarning")
@pytest.mark.parametrize("integer", [False, True])
def test_a_point_from_outside_that_overlaps_is_not_taken_as_it_is(integer):
    problem, _ = jobs(integer)
    for keywords in ({"app": application(find_solutions=lambda ctx: [OVERLAPPING])}, {"start": OVERLAPPING}):
        result = minto.solve(problem, "-s", **keywords)
        assert result.objective == pytest.approx(least_waiting(), abs=1e-4)
    assert "start" in result.stats.solutions or any("'c5' by 2.92e+03" in each for each in result.warnings)


def test_check_does_not_excuse_an_overlap_by_the_size_of_a_whole_number():
    check = minto.check(jobs()[0], OVERLAPPING)
    assert not check and [each.amount for each in check.violations[:2]] == [1620, 1420]
    assert minto.check(minto.Problem([1], [[3]], 1e7), [3333333.3])


def test_a_start_with_digits_missing_is_refined():
    problem = minto.Problem([1, 1], [[3, 1e7]], 2e7, 2e7, upper=[inf, 1], integer=[False, True])
    result = minto.solve(problem, start=[3333333.3, 1], node_limit=0)
    assert result.x.tolist() == [pytest.approx(1e7 / 3, abs=1e-6), 1]


def test_a_solution_that_cannot_be_refined_comes_with_the_row_and_the_amount(monkeypatch):
    monkeypatch.setattr(gate, "solve_afresh", lambda *_: FreshSolution(-inf))
    monkeypatch.setattr("minto.presolve.driver.Presolved.postsolve", lambda self, x: x + np.array([0.25, 0]))
    problem = minto.Problem([0, 1], [[1, 1]], 1e7, 1e7, upper=[inf, 1], integer=[0, 1], constraint_names=["demand"])
    with pytest.warns(minto.MintoWarning, match="could not be refined.*'demand' by 0.25"):
        assert minto.solve(problem, "-s").x is not None


def with_penalty(model, held_by):
    problem = from_model(model)
    if held_by == "constant":
        problem.offset += 1e13
    else:
        penalty = problem.add_variable(cost=1e6, lower=1e7 * (held_by == "bound"))
        if held_by == "row":
            problem.add_constraint({penalty: 1}, ">=", 1e7)
    return problem


@pytest.mark.long(every=2)
@ways
@pytest.mark.parametrize("held_by", ["constant", "bound", "row"])
def test_a_penalty_that_cannot_be_avoided_hides_no_gain(backend, flags, app, held_by):
    for seed in range(3):
        model = knapsack(np.random.default_rng(seed), 12)
        best = (integer_points(model) @ model.cost).min() + model.offset
        result = minto.solve(with_penalty(model, held_by), flags, backend=backend, app=app)
        assert (result.status, result.objective - 1e13, result.bound - 1e13) == ("optimal", best, best)


@pytest.mark.filterwarnings("ignore::minto.MintoWarning")
def test_nor_does_it_widen_a_cutoff_or_a_vouched_value():
    model = knapsack(np.random.default_rng(0), 12)
    problem, best = with_penalty(model, "bound"), (integer_points(model) @ model.cost).min() + model.offset + 1e13
    assert [minto.solve(problem, cutoff=best - gain).status for gain in (0, 1)] == ["optimal", "infeasible"]
    assert minto.solve(problem, "-s -E1", app=application(find_solutions=lambda ctx: best)).objective == best


@ways
def test_integers_shifted_by_1e9_keep_their_optimum(backend, flags, app):
    for seed in range(4):
        model = general_integer(np.random.default_rng(seed), 8)
        problem, shift = from_model(model), np.full(model.num_columns, 1e9)
        problem.lower, problem.upper = model.lower + shift, model.upper + shift
        moved = model.matrix.dot(shift)
        problem.row_lower, problem.row_upper = model.row_lower + moved, model.row_upper + moved
        result = minto.solve(problem, flags, backend=backend, app=app)
        assert result.status == "optimal"
        assert model.cost @ (result.x - shift) == pytest.approx((integer_points(model) @ model.cost).min())


def test_solutions_far_from_zero_are_told_apart():
    problem = minto.Problem([1, 0], [[1, 1]], 2e9 + 3, lower=1e9, upper=1e9 + 3, integer=True)
    found = [[1e9 + k, 1e9 + 3] for k in (1, 3, 2)]
    app = application(find_solutions=lambda ctx: found, start=lambda ctx: setattr(ctx.bypass, "integral", True))
    values = [each.objective - 1e9 for each in minto.solve(problem, "-s", app=app).solutions]
    assert values == [0, 1, 2, 3]


def test_an_exact_sum_keeps_the_digits_of_its_small_terms():
    weights, values = np.array([1e6, 0.25, -1e6, 1 + 2.0**-30]), np.array([1e11, 1.0, 1e11, 1 - 2.0**-30])
    assert exact_dot(weights, values, -1.25) == -(2.0**-60)
    assert exact_dot(np.array([1e305]), np.array([1.0])) == 1e305


def plants(seed, penalty):
    """Too few of them may open, so ten units of the demand are short whatever is done. Every fifth is an LP."""
    rng = np.random.default_rng(seed)
    count, markets = int(rng.integers(2, 5)), int(rng.integers(1, 4))
    capacity, fixed, freight = (
        rng.integers(10, 60, count),
        rng.integers(5, 90, count),
        rng.integers(1, 9, (count, markets)),
    )
    most = int(rng.integers(1, count + 1))
    demand = rng.multinomial(np.sort(capacity)[-most:].sum() + 10, np.ones(markets) / markets)
    problem = minto.Problem(fixed, np.ones((1, count)), row_upper=most, upper=1, integer=seed % 5 > 0)
    flow = np.array([[problem.add_variable(cost=cost) for cost in costs] for costs in freight])
    for j in range(markets):
        terms = ([*flow[:, j], problem.add_variable(cost=penalty)], 1)
        problem.add_constraint(terms, "==" if seed % 2 else ">=", demand[j])
    for i in range(count):
        problem.add_constraint({**dict.fromkeys(flow[i].tolist(), 1), i: -capacity[i]}, "<=", 0)
    return problem


@pytest.mark.long(every=2)
@pytest.mark.parametrize("flags", ["", "-p0"])
def test_a_penalty_that_reaches_the_duals_hides_no_cost(backend, flags):
    for seed in (41, 50, 77, 97, 278, 590, *range(12)):
        rest = minto.solve(plants(seed, 1e4)).objective - 1e5
        result = minto.solve(plants(seed, 1e12), flags, backend=backend)
        assert result.status == "optimal"
        assert (result.objective - 1e13, result.bound - 1e13) == pytest.approx((rest, rest), abs=0.01)


def test_a_propagated_bound_gives_a_penalty_nothing_to_gain(backend):
    rows = [[1, 1, 1, 0, 0], [1, 0, 0, -30, 0], [0, 1, 0, 0, -40]]
    problem = minto.Problem(
        [2, 3, 1e12, 5, 7], rows, [80, -inf, -inf], [inf, 0, 0], 0, [inf] * 3 + [1, 1], [0, 0, 0, 1, 1]
    )
    assert minto.solve(problem, backend=backend).objective - 1e13 == 192


def test_a_ray_is_seen_among_large_costs_that_cancel(backend):
    problem = minto.Problem([1e13, 1e13 - 1, -1e13], [[1, 1, -1]], 1)
    assert minto.solve(problem, backend=backend).status == "unbounded"


@pytest.mark.long(every=2)
@pytest.mark.parametrize("origin", [0, NOW])
@pytest.mark.parametrize("unit", [60, 0.7])
def test_the_least_makespan_is_proven_beside_a_big_m(backend, origin, unit):
    """The cutoff leaves the makespan a sliver, which the rounding errors of the big Ms must not keep open."""
    for seed in range(4):
        length, release = np.random.default_rng(seed).integers(1, 60, (2, 3)) * unit
        problem = minto.Problem([0, 0, 0, 1], np.c_[-np.eye(3), np.ones(3)], length, lower=[*(origin + release), 0])
        for i, j in combinations(range(3), 2):
            i_is_first = problem.add_variable(upper=1, integer=True)
            problem.add_constraint({j: 1, i: -1, i_is_first: -BIG}, ">=", length[i] - BIG)
            problem.add_constraint({i: 1, j: -1, i_is_first: BIG}, ">=", length[j])
        end = 0
        for job in release.argsort():
            end = max(end, release[job]) + length[job]
        result = minto.solve(problem, backend=backend)
        assert (result.status, result.objective - origin) == ("optimal", pytest.approx(end, abs=1e-4))


def test_an_overlap_is_no_debug_solution_and_fails_the_check_with_fractions_too():
    with pytest.raises(minto.InputError, match="debug solution is not feasible"):
        minto.solve(minto.Problem([1, 0], [[1, -1]], 1500), debug_solution=[NOW, NOW])
    assert not minto.check(minto.Problem([1, 0], [[1, -1]], 1500), [NOW + 0.5, NOW + 0.5])


def test_an_integer_just_outside_its_bound_is_not_branched_on_for_ever(backend):
    rows, x = np.array([[73, 75, 87], [96, 51, 57], [90, 96, 62]]), np.array([1935494355, 3607075741, 2269979346])
    problem = minto.Problem([2, 4, 2], rows, rows @ x, rows @ x, integer=True)
    result = minto.solve(problem, "-s -m200", backend=backend)
    assert (result.status, result.x.tolist()) == ("optimal", x.tolist())


def test_a_far_fixed_column_costs_a_small_one_in_its_row_no_digit():
    model = dense_model([0, 0, 1], [[1, 1000, 1]], 1e12 + 2, lower=[0.03, 1e9, 0], upper=[0.03, 1e9, 9], integer=False)
    run = new_run(Original(model), Options(), "clp")
    assert solve_afresh(run, model, model.lower, model.upper).bound == pytest.approx(1.97, abs=1e-12)


def test_the_last_digits_of_a_penalty_fix_no_column():
    domain, columns = Domain(Structure.bare(dense_model([0.005], [[1]]))), np.zeros(1, np.int32)
    assert tighten_by_reduced_costs(domain, columns, np.zeros(1), np.array([0.005]), 1e13, 1e13 + 2.0**-8) == 0
    assert tighten_by_reduced_costs(domain, columns, np.zeros(1), np.array([0.005]), 0.0, 2.0**-8) == 1
