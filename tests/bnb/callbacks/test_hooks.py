"""Each hook is called when it should be, and has its effect on the search."""

from itertools import groupby

import numpy as np
import pytest

import minto
from minto import Bound, Child, Row
from tests.bnb.callbacks.harness import (
    BEST,
    COSTS,
    FAVOURITE,
    POINTS,
    SIZE,
    assert_optimal,
    fractional,
    without_favourite,
)

pytestmark = pytest.mark.any_backend


def shaving(ctx, x):
    """A `separate` whose rows never end and gain little: each lowers the LP's gain by 0.01."""
    if ctx.node.depth == 0 and ctx.stats.lp_solves < 20:
        yield Row((range(SIZE), COSTS), ">=", COSTS @ x + 0.01)


def test_an_application_that_overrides_nothing_gives_the_same_search(case):
    def trace(result):
        return result.x.tolist(), result.stats.nodes, result.stats.lp_iterations, result.stats.cuts

    assert trace(case.solve()) == trace(minto.solve(case.knapsack(), backend=case.backend))


def test_the_hooks_run_in_the_order_of_the_node_loop(case):
    order = ["start", "preprocess", "enter_node", "propagate", "drop_columns", "stop_pricing", "price"]
    order += ["should_fathom", "find_solutions", "tighten_bounds", "drop_rows", "separate", "branch", "rank"]
    calls = []
    hooks = {name: lambda *arguments, name=name: calls.append(name) for name in [*order, "finish", "interrupted"]}
    case.plain("-m1", **hooks)
    assert [name for name, _ in groupby(calls)] == [*order, "finish"]


def test_finish_gets_the_result_and_new_solution_each_improvement(case):
    finished, improvements = [], []

    def new_solution(ctx, x, objective):
        assert objective == ctx.incumbent.objective == case.sign * COSTS @ x
        improvements.append(case.sign * objective)

    result = case.solve(new_solution=new_solution, finish=lambda ctx, result: finished.append(result))
    assert finished == [result]
    assert improvements == sorted(set(improvements), reverse=True)
    assert case.sign * improvements[-1] == result.objective == case.optimum()


def test_every_solution_was_shown_to_separate_and_to_is_feasible(case):
    separated, judged = [], []
    result = case.solve(
        options={"start": np.zeros(SIZE)},
        separate=lambda ctx, x: separated.append(x.tolist()),
        is_feasible=lambda ctx, x: judged.append(x.tolist()) is None,
    )
    assert len(result.stats.solutions) > 1
    assert all(each.x.tolist() in separated and each.x.tolist() in judged for each in result.solutions)


def test_a_point_that_is_refused_without_a_row_is_branched_away(case):
    def allowed(x):
        return not any(np.array_equal(x, point) for point in POINTS[:4])

    assert_optimal(case.solve(is_feasible=lambda ctx, x: allowed(x)), case.optimum(allowed))


def test_refusing_every_point_makes_a_problem_infeasible(case):
    result = case.solve(case.problem([1, -1], upper=2, integer=True), is_feasible=lambda ctx, x: False)
    assert (result.status, result.x) == ("infeasible", None)


def test_a_refused_point_that_no_branching_can_remove_ends_unproven(case):
    with pytest.warns(minto.MintoWarning, match="is_feasible"):
        result = case.solve(case.problem([1], upper=2), is_feasible=lambda ctx, x: x[0] >= 1)
    assert (result.status, result.bound) == ("unproven", 0)


def test_the_application_may_branch_a_refused_point_away_on_a_continuous_variable(case):
    result = case.solve(
        case.problem([1], lower=-0.5, upper=2),
        is_feasible=lambda ctx, x: abs(x[0]) >= 1,
        branch=lambda ctx: [Child([Bound(0, upper=-1)]), Child([Bound(0, lower=1)])],
    )
    assert_optimal(result, case.sign)


@pytest.mark.parametrize("hook", ["propagate", "tighten_bounds"])
def test_bounds_hold_in_the_subtree_and_nowhere_else(case, hook):
    seen = set()

    def branch(ctx):
        if ctx.node.depth == 0:
            return [Child([Bound(FAVOURITE, upper=0)], data="in"), Child([Bound(FAVOURITE, lower=1)], data="out")]

    def look(ctx):
        if ctx.node.depth == 2:
            seen.add((*ctx.node.decisions, ctx.formulation.variables[spare].upper))

    problem = case.knapsack()
    spare = problem.add_variable(0, upper=9)
    hooks = {hook: lambda ctx: [Bound(spare, upper=4), Bound(spare, upper=20)] if ctx.node.data == "in" else None}
    case.solve(problem, "-s", branch=branch, enter_node=look, rank=lambda ctx, node: -node.depth, **hooks)
    assert seen == {("in", 4), ("out", 9)}


def test_propagate_restricts_the_problem_and_crossed_bounds_close_the_node(case):
    result = case.solve(propagate=lambda ctx: [Bound(FAVOURITE, upper=0)])
    assert_optimal(result, case.optimum(lambda x: x[FAVOURITE] == 0))
    assert case.solve(propagate=lambda ctx: [Bound(0, lower=2)]).status == "infeasible"


@pytest.mark.parametrize("form", [list, np.array, lambda x: dict(enumerate(x))], ids=["list", "array", "dict"])
def test_a_found_solution_becomes_the_incumbent(case, form):
    result = case.plain("-m1", find_solutions=lambda ctx: [form(BEST.tolist())])
    assert (result.objective, result.stats.solutions) == (case.optimum(), {"application": 1})


def test_a_found_point_that_breaks_a_row_is_named_and_not_used(case):
    with pytest.warns(minto.MintoWarning, match=r"find_solutions.*c\d"):
        assert_optimal(case.plain(find_solutions=lambda ctx: [np.ones(SIZE)]), case.optimum())


def test_a_bare_value_that_nothing_beats_is_the_result(case):
    result = case.plain(find_solutions=lambda ctx: [case.optimum()])
    assert_optimal(result, case.optimum())
    assert result.x is None


def test_a_bare_value_gives_way_to_a_better_solution(case):
    result = case.plain(find_solutions=lambda ctx: [case.optimum() + case.sign])
    assert_optimal(result, case.optimum())
    assert case.sign * COSTS @ result.x == result.objective


def test_should_fathom_gives_up_nodes_that_the_bound_would_keep(case):
    def is_close(ctx, bound):
        assert bound == ctx.node.bound
        return ctx.incumbent is not None and abs(bound - ctx.incumbent.objective) < 30

    hooks = {"find_solutions": lambda ctx: [POINTS[3]]}
    result = case.plain(should_fathom=is_close, **hooks)
    assert result.status == "optimal" and abs(result.objective - case.optimum()) < 30
    assert result.stats.nodes < case.plain(**hooks).stats.nodes


def test_tailing_off_sets_the_threshold_at_which_cutting_ends(case):
    changes = []
    impatient = case.plain("-m1", separate=shaving, tailing_off=lambda ctx, change: changes.append(change) or 0.04)
    patient = case.plain("-m1", separate=shaving, tailing_off=lambda ctx, change: 0.02)
    assert changes == [pytest.approx(0.03)]
    assert (impatient.stats.cuts["application"], patient.stats.cuts["application"]) == (3, 19)


def test_tailing_off_never_skips_the_gate(case):
    def separate(ctx, x):
        return [Row({0: 1}, "<=", round(x[0]) - 1)] if x[0] > 10 else []

    problem = case.problem([-1], upper=30, integer=True)
    assert_optimal(case.solve(problem, separate=separate, tailing_off=lambda ctx, change: 1e9), case.sign * -10)


def test_a_global_row_found_in_the_tree_holds_in_every_subtree(case):
    given, depths = [], []

    def separate(ctx, x):
        if ctx.node.depth == 2 and not given:
            given.append(ctx.node.number)
            yield Row({FAVOURITE: 1}, "<=", 0, name="veto")

    def look(ctx):
        if given:
            depths.append(ctx.node.depth)
            assert "veto" in ctx.formulation.constraints

    result = case.plain(separate=separate, enter_node=look)
    assert_optimal(result, case.optimum(lambda x: x[FAVOURITE] == 0))
    assert min(depths) <= 2


def test_a_row_that_is_given_twice_is_there_once(case):
    result = case.plain(separate=lambda ctx, x: 2 * list(without_favourite(ctx, x)))
    assert result.stats.cuts["application"] == 1


def test_a_dropped_row_is_gone_and_no_longer_binds(case):
    rows, dropped = [Row({FAVOURITE: 1}, "<=", 0, name="veto")], []

    def drop_rows(ctx):
        if row := ctx.formulation.constraints.get("veto"):
            dropped.append(row)
            yield row.index

    result = case.plain(separate=lambda ctx, x: [rows.pop()] if rows else [], drop_rows=drop_rows)
    assert [row.status for row in dropped] == ["deleted"]
    assert_optimal(result, case.optimum())


def test_dropping_every_lazy_row_at_every_turn_still_ends_right(case):
    result = case.plain(separate=without_favourite, drop_rows=lambda ctx: range(3, len(ctx.formulation.constraints)))
    assert_optimal(result, case.optimum(lambda x: x[FAVOURITE] == 0))
    assert result.stats.cuts["application"] > 1


def by_bounds(ctx):
    for j in fractional(ctx)[:1]:
        k = (j + 1) % SIZE
        yield Child([Bound(j, upper=0)], data="first")
        yield Child([Bound(j, lower=1), Bound(k, upper=0)], data="second")
        yield Child([Bound(j, lower=1), Bound(k, lower=1)], data="third")


def by_rows(ctx):
    if ctx.node.depth == 0:
        return [Child(rows=[Row((range(SIZE), 1), "==", count)], data=count) for count in range(SIZE + 1)]


def by_data(ctx):
    return [Child(data=(j, value)) for j in fractional(ctx)[:1] for value in (0, 1)]


@pytest.mark.parametrize(("branch", "width"), [(by_bounds, 3), (by_rows, SIZE + 1), (by_data, 2)])
def test_children_by_bounds_rows_or_data_keep_the_optimum(case, branch, width):
    children = []

    def propagate(ctx):
        return [Bound(j, value, value) for j, value in ctx.node.decisions] if branch is by_data else None

    def rank(ctx, node):
        if node.depth == 1:
            children.append(node.data)
            assert node.decisions == (node.data,)

    assert_optimal(case.plain(branch=branch, propagate=propagate, rank=rank), case.optimum())
    assert len(set(children)) == width
    assert_optimal(case.solve(None, "-h", branch=branch, propagate=propagate), case.optimum())


@pytest.mark.parametrize("direction", [1, -1])
def test_the_open_node_of_highest_rank_comes_next(case, direction):
    waiting = set()

    def rank(ctx, node):
        waiting.add(node.number)
        return direction * node.number

    def enter_node(ctx):
        if ctx.incumbent is None and waiting:
            assert ctx.node.number == max(waiting, key=lambda number: direction * number)
            waiting.remove(ctx.node.number)

    assert_optimal(case.plain(rank=rank, enter_node=enter_node), case.optimum())


def test_rerank_reorders_the_nodes_that_are_waiting(case):
    visited = []

    def enter_node(ctx):
        if ctx.node.depth == 1:
            visited.append(ctx.node.data)
            if len(visited) == 2:
                ctx.rerank()
            ctx.prune()

    case.plain(branch=by_rows, enter_node=enter_node, rank=lambda ctx, node: node.data * (1 if visited else -1))
    assert visited == [0, 1, *range(SIZE, 1, -1)]


@pytest.mark.parametrize("hook", ["enter_node", "propagate", "find_solutions", "tighten_bounds", "separate"])
def test_prune_gives_up_the_subtree(case, hook):
    def branch(ctx):
        if ctx.node.depth == 0:
            return [Child([Bound(FAVOURITE, upper=0)]), Child([Bound(FAVOURITE, lower=1)], data="doomed")]

    result = case.plain(branch=branch, **{hook: lambda ctx, *x: ctx.prune() if ctx.node.decisions else None})
    assert_optimal(result, case.optimum(lambda x: x[FAVOURITE] == 0))


def test_prune_in_preprocess_declares_the_problem_infeasible(case):
    assert case.solve(preprocess=lambda ctx: ctx.prune()).status == "infeasible"


@pytest.mark.parametrize("hook", ["start", "enter_node", "separate", "branch", "rank", "new_solution"])
def test_stop_ends_the_solve_with_a_valid_bound(case, hook):
    finished = []
    result = case.plain(finish=lambda ctx, result: finished.append(result), **{hook: lambda ctx, *rest: ctx.stop()})
    assert result.status == "stopped" and finished == [result]
    assert case.no_better(case.optimum(), than=result.bound)
    assert (result.x is not None) == (hook == "new_solution")


def test_a_solution_that_comes_with_a_stop_is_kept(case):
    result = case.plain(find_solutions=lambda ctx: ctx.stop() or [POINTS[5]], separate=lambda ctx, x: None)
    assert result.status == "stopped" and result.x.tolist() == POINTS[5].tolist()


def test_a_misspelt_hook_is_pointed_out(case):
    with pytest.warns(minto.MintoWarning, match="seperate.*separate"):
        case.plain(seperate=without_favourite)


def test_each_hook_is_charged_its_calls_its_finds_and_the_time_in_its_generator(case, monkeypatch):
    clock, ledgers = [0.0], []
    monkeypatch.setattr("minto.bnb.callbacks.hooks.perf_counter", lambda: clock[0])

    def propagate(ctx):
        ledgers.append(ctx._run.ledger)
        yield Bound(0, upper=1)
        clock[0] += 1
        yield Bound(1, upper=1)

    result = case.plain(propagate=propagate, enter_node=lambda ctx: None)
    charged, calls = ledgers[0].hooks, len(ledgers)
    assert (charged["propagate"].calls, charged["propagate"].found, charged["propagate"].seconds) == (
        calls,
        2 * calls,
        calls,
    )
    assert (charged["enter_node"].calls, charged["enter_node"].seconds) == (result.stats.nodes, 0)
