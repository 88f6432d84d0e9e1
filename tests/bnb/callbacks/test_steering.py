"""Options changed in mid-run, the bypasses, recursion and Ctrl-C."""

import signal

import numpy as np
import pytest

import minto
from minto import Bound, Child
from tests.bnb.callbacks.harness import FAVOURITE, POINTS, SIZE, assert_optimal, fractional, without_favourite


def setting(at_node, **settings):
    def enter_node(ctx):
        if ctx.stats.nodes == at_node:
            for name, value in settings.items():
                setattr(ctx.options, name, value)

    return enter_node


@pytest.mark.any_backend
def test_limits_can_be_set_in_mid_run(case):
    result = case.plain(enter_node=setting(3, node_limit=5))
    assert (result.status, result.stats.nodes) == ("node_limit", 5)
    result = case.plain(enter_node=setting(3, time_limit=0))
    assert (result.status, result.stats.nodes) == ("time_limit", 3)


@pytest.mark.any_backend
def test_a_cut_family_can_be_switched_on_and_off_in_mid_run(case):
    counts = {}

    def enter_node(ctx):
        counts[ctx.stats.nodes] = ctx.stats.cuts["knapsack_cover"]
        ctx.options.knapsack_cuts = ctx.stats.nodes in (2, 3)

    result = case.plain("--cut-frequency=1", enter_node=enter_node)
    assert_optimal(result, case.optimum())
    assert 0 == counts[2] < counts[4] == result.stats.cuts["knapsack_cover"]


@pytest.mark.any_backend
def test_heuristics_can_be_switched_on_in_mid_run(case):
    assert case.plain(enter_node=setting(2, heuristics=True, dive_frequency=1)).stats.heuristic_calls > 0
    assert case.plain(enter_node=setting(2, dive_frequency=1)).stats.heuristic_calls == 0


@pytest.mark.any_backend
@pytest.mark.parametrize("change", [{"node_selection": "depth_first"}, {"branching": "strong"}], ids=str)
def test_a_rule_changed_in_mid_run_changes_the_search_from_there_on(case, change):
    def visits(**settings):
        seen, enter_node = [], setting(4, **settings)
        result = case.plain(enter_node=lambda ctx: enter_node(ctx) or seen.append(ctx.formulation.upper.tolist()))
        assert_optimal(result, case.optimum())
        return seen

    usual, changed = visits(), visits(**change)
    assert usual[:4] == changed[:4] and usual != changed


@pytest.mark.long(every=2)
@pytest.mark.filterwarnings("ignore::minto.MintoWarning")  # a backend says which control it lacks
@pytest.mark.parametrize(
    "controls",
    [
        {"lp_method": "primal", "lp_primal_pricing": "devex", "lp_pricing_list": 5},
        {"lp_method": "barrier"},
        {"lp_method": "barrier_crossover"},
        {"lp_method": "network_dual", "lp_dual_pricing": "dantzig", "lp_refactor_frequency": 2},
        {"lp_presolve": True, "lp_perturbation": 1e-6, "lp_perturb_at_start": True},
    ],
    ids=lambda controls: str(next(iter(controls.values()))),
)
def test_lp_controls_changed_in_mid_run_keep_the_optimum(case, controls):
    change, change_back = setting(3, **controls), setting(12, lp_method="auto")
    assert_optimal(case.plain(enter_node=lambda ctx: change(ctx) or change_back(ctx)), case.optimum())


def test_an_lp_control_reaches_the_backend_in_mid_run(case):
    with pytest.warns(minto.MintoWarning, match="network") as said:
        case.plain(enter_node=setting(3, lp_method="network_primal"))
    assert len(said) == 1


@pytest.mark.any_backend
def test_a_bad_option_is_refused_where_it_is_set(case):
    with pytest.raises(minto.OptionError, match="node_limit"):
        case.plain(enter_node=setting(1, node_limt=5))


def test_bypassing_the_lp_branches_without_solving_it(case):
    solves = {}

    def enter_node(ctx):
        ctx.bypass.lp = ctx.node.depth < 2
        solves.setdefault(ctx.node.depth, ctx.stats.lp_solves)

    def branch(ctx):
        return [Child([Bound(ctx.node.depth, value, value)]) for value in (0, 1) if ctx.bypass.lp]

    assert_optimal(case.plain(enter_node=enter_node, branch=branch), case.optimum())
    assert solves[2] == 0 < solves[3]


@pytest.mark.any_backend
def test_bypassing_the_fathom_test_explores_nodes_that_the_bound_would_close(case):
    def enter_node(ctx):
        ctx.bypass.fathom = ctx.stats.nodes < 2 * usual

    usual = case.plain().stats.nodes
    result = case.plain(enter_node=enter_node)
    assert_optimal(result, case.optimum())
    assert result.stats.nodes >= 2 * usual


@pytest.mark.any_backend
@pytest.mark.parametrize("bypassed", [False, True])
def test_bypassing_the_integrality_test_lets_branch_see_an_integral_point(case, bypassed):
    seen = []

    def start(ctx):
        ctx.bypass.integral = bypassed

    problem = case.problem([-1], upper=3, integer=True)
    assert_optimal(
        case.solve(problem, "-s", start=start, branch=lambda ctx: seen.append(fractional(ctx))), -3 * case.sign
    )
    assert seen == ([[]] if bypassed else [])


@pytest.mark.any_backend
@pytest.mark.parametrize("step", ["lp", "fathom", "integral"])
def test_a_bypass_that_is_left_on_still_gives_the_right_answer(case, step):
    problem = case.problem([-5, -4, -3, -3], [[4, 3, 2, 2]], row_upper=6.5, upper=1, integer=True)
    result = case.solve(
        problem, "-s", start=lambda ctx: setattr(ctx.bypass, step, True), is_feasible=lambda ctx, x: x[0] == 0
    )
    assert_optimal(result, case.sign * -7)


@pytest.mark.any_backend
@pytest.mark.parametrize("inner_backend", ["highs", "clp", "glpk"])
def test_a_hook_can_solve_on_any_backend_without_disturbing_its_own_search(case, inner_backend):
    levels, inner = [], type(case)(inner_backend, -case.sign)

    def innermost(ctx):
        levels.append(ctx.level)

    def middle(ctx):
        levels.append(ctx.level)
        inner.solve(inner.problem([1]), start=innermost)

    def find_solutions(ctx):
        if ctx.stats.nodes == 2:
            assert_optimal(inner.plain(start=middle), inner.optimum())
            levels.append(ctx.level)

    result, usual = case.plain(find_solutions=find_solutions), case.plain(find_solutions=lambda ctx: None)
    assert levels == [1, 2, 0]
    assert_optimal(result, case.optimum())
    assert (result.stats.nodes, result.stats.lp_iterations) == (usual.stats.nodes, usual.stats.lp_iterations)


@pytest.mark.any_backend
def test_stopping_an_inner_solve_does_not_stop_the_outer_one(case):
    inner = []
    result = case.plain(start=lambda ctx: inner.append(case.plain(enter_node=lambda ctx: ctx.stop())))
    assert (inner[0].status, result.status) == ("stopped", "optimal")


@pytest.mark.any_backend
def test_an_exception_two_solves_down_reaches_the_caller_and_leaves_no_trace(case):
    with pytest.raises(ZeroDivisionError):
        case.plain(enter_node=lambda ctx: case.plain(separate=lambda ctx, x: 1 / 0))
    levels = []
    case.plain("-m1", start=lambda ctx: levels.append(ctx.level))
    assert levels == [0]


@pytest.fixture
def ctrl_c():
    """Presses it. A test runner in the background may have been started with the signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda *arguments: signal.raise_signal(signal.SIGINT)
    after = signal.signal(signal.SIGINT, before)
    assert after is signal.default_int_handler


@pytest.mark.any_backend
@pytest.mark.parametrize("how", ["once", "twice", "nested"])
def test_ctrl_c_reaches_interrupted_with_the_best_solution(case, ctrl_c, how):
    endings = []

    def enter_node(ctx):
        if ctx.stats.nodes == 3:
            if how == "nested":
                case.plain(separate=ctrl_c)
            else:
                ctrl_c()
            if how == "twice":
                ctrl_c()
            assert how == "once", "the hook must not go on with half an answer"

    result = case.plain(
        enter_node=enter_node,
        find_solutions=lambda ctx: [POINTS[9]],
        interrupted=lambda ctx, result: endings.append((result, ctx.incumbent.objective)),
        finish=lambda ctx, result: endings.append("finish"),
    )
    assert (result.status, result.stats.nodes) == ("interrupted", 3)
    assert endings == [(result, result.objective)]
    assert result.x.tolist() == POINTS[9].tolist()
    assert case.no_better(case.optimum(), than=result.bound) and np.isfinite(result.bound)


@pytest.mark.any_backend
def test_a_candidate_whose_check_was_interrupted_is_not_accepted(case, ctrl_c):
    def separate(ctx, x):
        return ctrl_c() if x[FAVOURITE] == 1 and not (x % 1).any() else without_favourite(ctx, x)

    result = case.plain(separate=separate, options={"start": np.eye(SIZE)[FAVOURITE]})
    assert (result.status, result.x) == ("interrupted", None)


@pytest.mark.any_backend
def test_an_exception_in_interrupted_reaches_the_caller(case, ctrl_c):
    with pytest.raises(ZeroDivisionError):
        case.plain(enter_node=ctrl_c, interrupted=lambda ctx, result: 1 / 0)
