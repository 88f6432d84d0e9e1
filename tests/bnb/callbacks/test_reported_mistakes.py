"""What goes wrong for the users of other frameworks must be impossible here, or loudly diagnosed."""

import math
import traceback

import numpy as np
import pytest

import minto
from minto import Bound, Child, Column, Row
from minto.bnb.callbacks.application import HOOKS
from tests.bnb.callbacks.harness import BEST, FAVOURITE, SIZE, assert_optimal, fractional, without_favourite

pytestmark = pytest.mark.any_backend

JUDGES = {"separate": without_favourite, "is_feasible": lambda ctx, x: x[FAVOURITE] == 0}


@pytest.mark.parametrize("judge", JUDGES)
def test_a_heuristics_solution_does_not_skip_the_lazy_check(case, judge):
    result = case.solve(find_solutions=lambda ctx: [BEST], **{judge: JUDGES[judge]})
    assert_optimal(result, case.optimum(lambda x: x[FAVOURITE] == 0))
    assert all(solution.x[FAVOURITE] == 0 for solution in result.solutions)


@pytest.mark.parametrize("judge", JUDGES)
def test_a_start_does_not_skip_the_lazy_check(case, judge):
    with pytest.warns(minto.MintoWarning, match="start"):
        result = case.solve(options={"start": BEST}, **{judge: JUDGES[judge]})
    assert_optimal(result, case.optimum(lambda x: x[FAVOURITE] == 0))


def test_presolve_fixes_nothing_that_a_lazy_row_needs(case):
    # Without the lazy row, x0 only costs, and x2 is a dearer copy of x1.
    problem = case.problem([1, -5, -4], [[0, 1, 1]], row_upper=1, upper=1, integer=True)
    rows = [Row({1: 1, 0: -1}, "<=", 0), Row({1: 1}, "<=", 0), Row({2: 1, 0: -1}, "<=", 0)]

    def separate(ctx, x):
        return [row for row in rows if sum(x[j] * a for j, a in row.terms.items()) > 1e-6]

    result = case.solve(problem, "-p3", separate=separate)
    assert_optimal(result, case.sign * -3)
    assert result.x.tolist() == [1, 0, 1]


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("limit", [7, 5e7])
def test_a_relaxation_that_lazy_rows_will_bound_is_not_unbounded(case, integer, limit):
    problem = case.problem([-1, -1], [[1, -1]], 0, 0, lower=-math.inf, integer=integer)
    result = case.solve(problem, separate=lambda ctx, x: [Row({0: 1}, "<=", limit)] if x[0] > limit + 1e-6 else [])
    assert_optimal(result, case.sign * -2 * limit)


def test_a_relaxation_that_no_lazy_row_bounds_is_unbounded(case):
    problem = case.problem([-1, -1], integer=True)
    result = case.solve(problem, separate=lambda ctx, x: [Row({0: 1}, "<=", 3)] if x[0] > 3 else [])
    assert result.status == "unbounded"


def test_a_row_that_was_handed_in_once_holds_for_good(case):
    rows = [Row({FAVOURITE: 1}, "<=", 0)]
    result = case.solve(
        None, "--cut-age-limit=1 --cut-pool-size=0", separate=lambda ctx, x: [rows.pop()] if rows else []
    )
    assert_optimal(result, case.optimum(lambda x: x[FAVOURITE] == 0))


@pytest.mark.parametrize("is_new_each_time", [False, True])
def test_a_row_that_is_not_violated_does_not_bring_the_point_back_forever(case, is_new_each_time):
    calls = []

    def separate(ctx, x):
        calls.append(x)
        assert len(calls) < 1000
        yield Row({0: 1}, "<=", 2 + is_new_each_time * len(calls))

    with pytest.warns(minto.MintoWarning, match="violates none"):
        assert_optimal(case.plain("-B0", separate=separate), case.optimum())


def test_a_row_violated_within_the_tolerance_does_not_bring_the_point_back_forever(case):
    problem = case.problem([-1], upper=1)
    with pytest.warns(minto.MintoWarning, match="violates none"):
        assert_optimal(case.solve(problem, separate=lambda ctx, x: [Row({0: 1}, "<=", 1 - 1e-9)]), -case.sign)


def test_a_pricer_sees_the_duals_of_rows_that_presolve_would_turn_into_bounds(case):
    seen = []
    problem = case.problem([3, 5], [[1, 0], [0, 2]], row_lower=[2, 6], integer=True)
    case.solve(problem, "-p3", price=lambda ctx: seen.append(ctx.lp.duals))
    assert seen[0] == pytest.approx(case.sign * np.array([3, 2.5]))


def test_a_pricer_sees_the_duals_of_rows_that_tightening_would_make_slack(case):
    seen = []
    problem = case.problem([-1, 0], [[2, 2]], row_upper=3, integer=True)
    case.solve(problem, "-p3", price=lambda ctx: seen.append((ctx.lp.duals, ctx.formulation.upper)))
    assert seen[0][0] == pytest.approx([case.sign * -0.5])
    assert np.isinf(seen[0][1]).all()


def test_duals_keep_the_users_sign_when_a_flag_maximises(backend):
    seen = []

    class Watch(minto.Application):
        def price(self, ctx):
            seen.append(ctx.lp.duals)

    minto.solve(minto.Problem([3], [[2]], row_upper=4), "-x", app=Watch(), backend=backend)
    assert seen[0] == pytest.approx([1.5])


def test_a_pricer_that_gives_the_same_column_forever_gets_it_once(case):
    result = case.solve(case.problem([5], [[1]], row_lower=2), price=lambda ctx: [Column(case.sign * 3, {0: 1})])
    assert_optimal(result, case.sign * 6)
    assert len(result.x) == 2


def test_a_pricer_that_insists_on_a_column_that_branching_bounded_ends_unproven(case):
    def price(ctx):
        if ctx.lp.infeasible or case.sign * ctx.lp.duals[0] * 2 > 3 + 1e-9:
            yield Column(case.sign * 3, {0: 2}, integer=True)

    with pytest.warns(minto.MintoWarning, match="insists") as said:
        result = case.solve(case.problem([2.5], [[1]], row_lower=3, integer=True), price=price)
    assert len(said) == 1
    assert result.status == "unproven"
    assert result.objective == case.sign * 5.5
    assert case.no_better(case.sign * 5, than=result.bound)  # a column of cost 2 could have been hidden


def test_the_bound_of_a_node_that_is_given_up_is_rounded_like_any_other(case):
    def price(ctx):
        if ctx.lp.infeasible or case.sign * ctx.lp.duals[0] * 2 > 3 + 1e-9:
            yield Column(case.sign * 3, {0: 2}, integer=True)

    with pytest.warns(minto.MintoWarning, match="insists"):
        result = case.solve(case.problem([4], [[1]], row_lower=3, integer=True), price=price, integral_objective=True)
    assert (result.status, result.objective, result.bound) == ("unproven", case.sign * 6, case.sign * 5)


def test_continuous_columns_are_blamed_if_branch_is_never_called(case):
    column = Column(case.sign, {0: 2})
    with pytest.warns(minto.MintoWarning, match="a Column needs integer=True"):
        case.solve(case.problem([5], [[1]], row_lower=1), price=lambda ctx: [column], branch=lambda ctx: None)


def test_a_solve_that_stops_before_its_first_column_does_not_blame_the_columns(case):
    def price(ctx):
        ctx.stop()
        yield Column(case.sign, {0: 2}, integer=True)

    result = case.solve(case.problem([5], [[1]], row_lower=1), price=price, branch=lambda ctx: None)
    assert result.status == "stopped" and result.x is not None and not result.warnings


def test_no_node_is_pruned_on_an_lp_value_that_was_not_priced_out(case):
    # The start is as good as the first LP, and only a column does better. Nor may the costs be taken as whole.
    problem = case.problem([5], [[1]], row_lower=1, integer=True)
    bounds = []
    result = case.solve(
        problem,
        options={"start": [1]},
        price=lambda ctx: [Column(case.sign * 4.75, {0: 1}, integer=True)],
        should_fathom=lambda ctx, bound: bounds.append(bound),
    )
    assert_optimal(result, case.sign * 4.75)
    assert all(case.no_better(result.objective, than=bound) for bound in bounds)


def test_the_bound_of_a_solve_that_is_stopped_while_pricing_is_not_the_lp_value(case):
    result = case.solve(case.problem([5], [[1]], row_lower=1), price=lambda ctx: ctx.stop())
    assert (result.status, result.bound) == ("stopped", -case.worst)


def test_an_infeasible_master_is_repaired_at_the_root(case):
    problem = case.problem([1], [[1]], row_lower=3, upper=1, integer=True)
    result = case.solve(problem, price=lambda ctx: [Column(case.sign * 10, {0: 1})] if ctx.lp.infeasible else [])
    assert_optimal(result, case.sign * 21)


def test_an_infeasible_master_is_repaired_in_the_tree(case):
    depths = []

    def price(ctx):
        if ctx.lp.infeasible and case.sign * ctx.lp.duals[0] > 0:
            depths.append(ctx.node.depth)
            yield Column(case.sign * 10, {0: 1})

    assert_optimal(case.solve(case.problem([1], [[2]], 3, 3, integer=True), price=price), case.sign * 11)
    assert depths == [1]


@pytest.mark.parametrize("cuts", [False, True])
def test_a_local_row_does_not_leak_into_a_siblings_subtree(case, cuts):
    sides = []

    def branch(ctx):
        if ctx.node.depth == 0:
            return [Child([Bound(FAVOURITE, upper=0)], data="barren"), Child([Bound(FAVOURITE, lower=1)], data="rich")]

    def separate(ctx, x):
        sides.append((ctx.node.decisions, "few" in ctx.formulation.constraints))
        if ctx.node.decisions == ("barren",) and x.sum() > 2.5 + 1e-6:
            yield Row((range(SIZE), 1), "<=", 2.5, local=True, name="few")

    def rank(ctx, node):
        return 1 if node.decisions == ("barren",) else 0

    def enter_node(ctx):  # a cut that rests on the local row would leak as well
        ctx.options.gomory_cuts = ctx.options.mir_cuts = cuts and ctx.node.data == "barren"

    result = case.plain("--cut-frequency=1", enter_node=enter_node, branch=branch, separate=separate, rank=rank)
    assert_optimal(result, case.optimum())
    assert {decisions for decisions, holds in sides if holds} == {("barren",)}
    assert (("rich",), False) in sides


def test_a_branching_decision_does_not_leak_into_a_siblings_subtree(case):
    visits = []

    def branch(ctx):
        for j in fractional(ctx)[:1]:
            yield Child([Bound(j, upper=0)], data=(j, 0))
            yield Child(rows=[Row({j: 1}, ">=", 1)], data=(j, 1))

    def enter_node(ctx):
        bounded = set(np.flatnonzero(ctx.formulation.upper == 0))
        forced = {next(iter(row.terms)) for row in ctx.formulation.constraints if row.origin == "branching"}
        visits.append(ctx.node.depth)
        assert {(j, 0) for j in bounded} | {(j, 1) for j in forced} == set(ctx.node.decisions)

    assert_optimal(case.plain(branch=branch, enter_node=enter_node), case.optimum())
    assert max(visits) > 3


class Mistake(Exception):
    pass


@pytest.mark.parametrize("hook", sorted(set(HOOKS) - {"interrupted"}))
def test_an_exception_in_a_hook_reaches_the_caller_as_itself(case, hook):
    mistake = Mistake()

    def fail(*arguments):
        raise mistake

    hooks = {"separate": without_favourite}
    if hook in ("stop_pricing", "drop_columns", "coefficient"):
        hooks["price"] = lambda ctx: [Column(case.sign, {0: 1})]
    if hook == "tailing_off":
        hooks["separate"] = lambda ctx, x: [Row((range(SIZE), 1), "<=", x.sum() - 0.01)]
    problem, options = None, {}
    if hook == "admits_column":
        problem, hooks = case.master(), case.pricer().all | {"propagate": lambda ctx: None}
    if hook == "solve_block":
        options = {"decompose": "dantzig_wolfe", "blocks": [[0]]}
    with pytest.raises(Mistake) as caught:
        case.solve(problem, "-s", options, **hooks | {hook: fail})
    assert caught.value is mistake
    assert traceback.extract_tb(mistake.__traceback__)[-1].name == "fail"


@pytest.mark.parametrize("kind", [minto.InputError, minto.BackendError, ValueError, StopIteration, SystemExit])
def test_no_kind_of_exception_is_taken_for_the_engines_own(case, kind):
    mistake = kind("mine")

    def separate(ctx, x):
        raise mistake

    with pytest.raises(kind) as caught:
        case.solve(separate=separate)
    assert caught.value is mistake


def test_an_exception_after_a_yield_or_over_a_heuristics_candidate_is_not_swallowed(case):
    def separate(ctx, x):
        yield from without_favourite(ctx, x)
        if not np.allclose(x, ctx.lp.x):
            raise minto.InputError("mine")

    with pytest.raises(minto.InputError, match=r"^mine$"):
        case.solve(separate=separate)
