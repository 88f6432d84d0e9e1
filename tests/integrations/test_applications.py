"""Applications that speak of PuLP's and Pyomo's own variables."""

import math
import pickle
import runpy
import sys
from itertools import pairwise, permutations

import cloudpickle
import numpy as np
import pulp
import pytest

import minto
from examples import tsp_pulp, tsp_pyomo
from tests.integrations.libraries import KNAPSACK, InPulp, InPyomo
from tests.models import dense_model, integer_points, knapsack


@pytest.fixture(params=[InPulp, InPyomo], ids=lambda library: library.__name__)
def library(request):
    return request.param


def app(**hooks):
    return type("App", (minto.Application,), {name: staticmethod(hook) for name, hook in hooks.items()})()


@pytest.mark.parametrize("example", [tsp_pulp, tsp_pyomo], ids=lambda example: example.__name__)
def test_the_lazy_salesman_finds_the_shortest_tour(example, backend):
    rng = np.random.default_rng(0)
    points = [tuple(rng.uniform(0, 10, 2) + 100 * (k % 2)) for k in range(7)]  # two clusters, which invite subtours
    lengths = (
        sum(math.dist(*leg) for leg in pairwise([points[0], *rest, points[0]])) for rest in permutations(points[1:])
    )
    result, tour = example.solve(points, backend=backend)
    assert sum(math.dist(points[i], points[j]) for i, j in tour) == pytest.approx(min(lengths))
    assert result.status == "optimal" and len(list(example.parts(7, tour))) == 1


@pytest.mark.parametrize("example", [tsp_pulp, tsp_pyomo], ids=lambda example: example.__name__)
def test_the_example_runs_as_a_script(example, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [example.__file__])
    runpy.run_path(example.__file__, run_name="__main__")
    assert "status='optimal', objective=4490.48" in capsys.readouterr().out


ROWS = {
    "comparison": lambda a, c: a + c <= 1,
    "turned around": lambda a, c: 1 - a >= c,
    "variable twice": lambda a, c: a + 2 * c + a <= 2,
    "tuple": lambda a, c: (a + c <= 1, "not_both") if isinstance(a, pulp.LpVariable) else (None, a + c, 1),
    "row of an expression": lambda a, c: minto.Row(a + c + 3, "<=", 4, name="not_both"),
    "row of lists": lambda a, c: minto.Row(([a, c], 1), "<=", 1),
    "row of pairs": lambda a, c: minto.Row([(a, 1), (c, 1)], "<=", 1),
    "row of indices": lambda a, c: minto.Row({0: 1, 2: 1}, "<=", 1),
}


@pytest.mark.parametrize("wrap", [lambda row: row, lambda row: [True, np.True_, row], lambda row: iter([row])])
@pytest.mark.parametrize("form", ROWS)
def test_a_lazy_row_can_be_written_in_any_of_these_ways(library, form, wrap):
    stated = library(KNAPSACK)
    a, _, c = stated.x
    lazy = app(separate=lambda ctx, x: wrap(ROWS[form](a, c)) if x[a] + x[c] > 1.001 else None)
    assert stated.solve(app=lazy).x == [0, 1, 1]


def test_withheld_rows_give_the_optimum_of_the_whole_model(library, backend):
    for seed in range(4):
        model = knapsack(np.random.default_rng(seed), 8)
        matrix = model.matrix.dense()
        stated = library(dense_model(model.cost, matrix[3:], row_upper=model.row_upper[3:]), sign=(-1) ** seed)
        withheld = [(stated.dot(row), float(rhs)) for row, rhs in zip(matrix[:3], model.row_upper, strict=False)]
        lazy = app(separate=lambda ctx, x, rows=withheld: (row <= rhs for row, rhs in rows if x[row] > rhs + 1e-4))
        assert model.cost @ stated.solve(app=lazy, backend=backend).x == (integer_points(model) @ model.cost).min()


def test_a_lazy_equation_holds_on_both_sides(library):
    for total, expected in ((1, [1, 0, 0]), (2, [1, 0, 1])):
        stated = library(KNAPSACK, sign=1)
        count = sum(stated.x)
        lazy = app(separate=lambda ctx, x, count=count, total=total: count == total if x[count] != total else None)
        assert stated.solve(app=lazy).x == expected


def test_in_a_hook_the_variables_hold_the_point_at_hand(library):
    stated, seen = library(KNAPSACK), set()

    def check(hook, point):
        held = [each.value() if library is InPulp else each.value for each in stated.x]
        assert held == [point[each] for each in stated.x] == list(point) == list(point[stated.x])
        assert point[dict(zip("abc", stated.x, strict=True))] == dict(zip("abc", held, strict=True))
        assert point[np.fromiter(stated.x, object).reshape(1, 3)].tolist() == [held]
        seen.add(hook)

    watcher = app(
        separate=lambda ctx, x: check("separate", x),
        branch=lambda ctx: check("branch", ctx.lp.x),
        new_solution=lambda ctx, x, objective: check("new_solution", ctx.incumbent.x),
        finish=lambda ctx, result: check("finish", result.x),
    )
    result = stated.solve(app=watcher, options="-s").result
    assert seen == {"separate", "branch", "new_solution", "finish"}
    assert result[stated.x[2]] == result.solutions[0].x[stated.x[2]] == 1


def test_what_is_computed_from_x_does_not_pass_for_it(library):
    stated = library(KNAPSACK)
    x = stated.solve().result.x
    assert type(x > 0.5) is type(x[1:]) is type(pickle.loads(pickle.dumps(x))) is np.ndarray and x.sum() == 2


def test_an_exception_in_a_hook_arrives_as_itself_and_leaves_the_values_alone(library):
    stated = library(KNAPSACK)
    stated.solve()
    with pytest.raises(ZeroDivisionError):
        stated.solve(app=app(branch=lambda ctx: 1 / 0), options="-s")
    assert [each.value() if library is InPulp else each.value for each in stated.x] == [1, 0, 1]


def test_a_variable_may_appear_in_lazy_rows_only(library):
    stated = library(KNAPSACK)
    a, b, c = stated.x
    half = stated.variable("half", 0, 5, integer=True)

    def separate(ctx, x):
        if abs(x[2 * a + 2 * b + c] - 2 * x[half]) > 1e-4:
            yield 2 * a + 2 * b + c == 2 * half

    for _ in range(2):  # the second time it has a value
        assert stated.solve(app=app(separate=separate)).x == [1, 0, 0]
        assert (half.value() if library is InPulp else half.value) == 1


@pytest.mark.parametrize("hook", ["propagate", "tighten_bounds"])
@pytest.mark.parametrize("bound", [lambda a: minto.Bound(a, upper=0), lambda a: a <= 0, lambda a: 1 - 2 * a >= 0.5])
def test_a_bound_is_a_bound_or_a_comparison(library, hook, bound):
    stated = library(KNAPSACK)
    assert stated.solve(app=app(**{hook: lambda ctx: bound(stated.x[0])}), options="-s").x == [0, 1, 1]


def test_children_are_comparisons_or_hold_them(library):
    stated, decisions = library(KNAPSACK), set()
    a, b, c = stated.x

    def branch(ctx):
        if ctx.node.depth == 0:
            yield a <= 0
            yield minto.Child([a >= 1, b + c <= 1], data="rest")

    def enter_node(ctx):
        if ctx.node.depth == 1:
            lower, upper = ctx.formulation.lower[a], ctx.formulation.variables[a].upper
            decisions.add((ctx.node.data, lower, upper, len(ctx.formulation.constraints)))

    answer = stated.solve(
        app=app(branch=branch, enter_node=enter_node, start=lambda ctx: setattr(ctx.bypass, "fathom", True)),
        options="-s",
    )
    assert answer.x == [1, 0, 1]
    assert decisions == {(None, 0, 0, 1), ("rest", 1, 1, 2)}


@pytest.mark.parametrize("wrap", [lambda one: one, lambda one: [one], lambda one: iter([one])])
def test_a_solution_is_given_by_variable_and_need_not_name_the_fixed_ones(library, wrap):
    stated = library(dense_model([-5, -4, -3, 1], [[4, 3, 2, 1]], row_upper=8, lower=[0, 0, 0, 2], upper=[1, 1, 1, 2]))
    pairs = [(stated.x[1], 1)]
    finder = app(find_solutions=lambda ctx: wrap(dict(pairs) if library is InPulp else pairs))
    assert stated.solve(app=finder, options="-s -e0 -m1").x == [0, 1, 0, 2]


def test_duals_probes_and_edits_take_the_librarys_objects(library):
    stated, seen = library(KNAPSACK), {}
    (a, b, c), row = stated.x, stated.rows[0][1]

    def branch(ctx):
        if ctx.node.depth == 0:
            seen.update(
                dual=ctx.lp.duals[row], reduced=ctx.lp.reduced_costs[c], rhs=ctx.formulation.constraints[row].rhs
            )
            seen.update(places=(ctx.lp.column_of(c), ctx.lp.row_of(row)))
            with ctx.lp.probe() as trial:
                trial.set_bounds(c, upper=0)
                trial.add_row(a + b <= 1)
                trial.solve()
                seen.update(trial=(trial.objective, trial.x[a]))

    def preprocess(ctx):
        ctx.formulation.add_constraint(a + c <= 1.5, name="few")

    assert stated.solve(app=app(branch=branch, preprocess=preprocess), options="-s").x == [0, 1, 1]
    expected = {"dual": pytest.approx(-1.25), "reduced": pytest.approx(-0.5), "rhs": 6}
    assert seen == {**expected, "places": (2, 0), "trial": (-5, 1)}


def test_settings_of_the_class_reach_the_engine(library, monkeypatch):
    solve, seen = minto.Solver.solve, []
    monkeypatch.setattr(minto.Solver, "solve", lambda *given, app, **rest: seen.append(app) or solve(*given, **rest))
    library(KNAPSACK).solve(app=type("Smooth", (minto.Application,), {"dual_smoothing": 0.5}))
    assert (seen[0].dual_smoothing, seen[0].complete) == (0.5, False)


def test_a_priced_column_is_written_over_the_librarys_constraints(library):
    stated = library(dense_model([10], [[1]], row_lower=2, upper=9, integer=False))
    row = stated.rows[0][1]
    pricer = app(price=lambda ctx: [minto.Column(3, {row: 1})] if 3 - ctx.lp.duals[row] < -1e-6 else [])
    answer = stated.solve(app=pricer)
    assert (answer.x, answer.result.objective, list(answer.result.x)) == ([0], 6, [0, 2])


def test_mistakes_name_the_hook(library):
    stated = library(KNAPSACK)
    stranger = library(dense_model([1] * 4, [[1] * 4], row_upper=1))
    stranger.solve()
    a, b, _ = stated.x
    for hook, given, message in [
        ("separate", stranger.x[3] <= 0, "separate: variable .* is not in the model"),
        ("separate", a + b, "separate: expected Row"),
        ("separate", [False], "separate: expected Row"),
        ("propagate", a + b <= 1, "propagate: a bound is on one variable"),
    ]:
        with pytest.raises(minto.ApplicationError, match=message):
            stated.solve(app=app(**{hook: lambda *arguments, given=given: given}))


def test_a_misspelt_hook_is_still_pointed_out(library):
    with pytest.warns(minto.MintoWarning, match="App.seperate is no hook"):
        library(KNAPSACK).solve(app=app(seperate=lambda ctx, x: None))


def test_the_safeguards_go_by_the_users_own_hooks(library, capsys):
    library(KNAPSACK).solve(app=app(finish=lambda ctx, result: None), output=1)
    assert "Left out" not in capsys.readouterr().out
    lazy = app(separate=lambda ctx, x: None)
    library(KNAPSACK).solve(app=lazy, output=1)
    assert "dual reductions" in capsys.readouterr().out
    library(KNAPSACK).solve(app=type("Cuts", (type(lazy),), {"complete": True}), output=1)
    assert "dual reductions" not in capsys.readouterr().out


class Withheld(minto.Application):
    def __init__(self, rows, watched_row):
        self.rows = rows
        self.watched_row = watched_row

    def separate(self, ctx, x):
        assert ctx.formulation.constraints[self.watched_row].index == 0
        return [row <= rhs for row, rhs in self.rows if x[row] > rhs + 1e-4]


def withholding(library, size):
    model = knapsack(np.random.default_rng(3), size)
    matrix = model.matrix.dense()
    stated = library(dense_model(model.cost, matrix[1:], row_upper=model.row_upper[1:]))
    whole = library(model).solve().result.objective
    assert stated.solve().result.objective < whole
    return stated, Withheld([(stated.dot(matrix[0]), float(model.row_upper[0]))], stated.rows[0][1]), whole


def through_a_pickle(monkeypatch):
    solve = minto.Solver.solve

    def with_a_copy(*given, app, **rest):
        return solve(*given, app=pickle.loads(cloudpickle.dumps(app)), **rest)

    monkeypatch.setattr(minto.Solver, "solve", with_a_copy)


def test_the_application_survives_a_pickle(library, monkeypatch):
    stated, lazy, optimum = withholding(library, 12)
    through_a_pickle(monkeypatch)
    assert stated.solve(app=lazy).result.objective == optimum


SHARED = []


class ReadsAGlobal(minto.Application):
    def is_feasible(self, ctx, x):
        return x[SHARED[0]] < 0.5


def test_variables_that_a_worker_would_not_share_are_refused(library, monkeypatch):
    stated = library(KNAPSACK)
    monkeypatch.setitem(globals(), "SHARED", stated.x)
    assert stated.solve(app=ReadsAGlobal()).x == [0, 1, 1]
    through_a_pickle(monkeypatch)
    with pytest.raises(pickle.PickleError, match="ReadsAGlobal gets at variable"):
        stated.solve(app=ReadsAGlobal())
