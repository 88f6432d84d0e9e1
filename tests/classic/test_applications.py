"""A counterpart of each example in the manual's section 6."""

import signal
from pathlib import Path

import numpy as np
import pytest

import minto
from minto import classic as m
from tests.classic.problems import Cutting, Ordering, best_value, knapsack, most_fractional, packing_rows

pytestmark = pytest.mark.any_backend

BEST = best_value(knapsack())
either_sense = pytest.mark.parametrize("maximize", [True, False])


@either_sense
def test_info_opt_holds_the_optimum_in_the_problems_own_sense(run, maximize):
    problem = knapsack(maximize=maximize)
    run(problem)
    assert (m.info_opt.opt_stat, m.info_opt.opt_value) == ("optimal", best_value(problem))
    assert problem.c[m.info_opt.opt_ix] @ m.info_opt.opt_val == best_value(problem)
    assert m.info_opt.opt_nzcnt == len(m.info_opt.opt_ix) and "optimal" in Path("model.log").read_text().lower()


@pytest.mark.parametrize(("flags", "value"), [("-x", 13), ("", 2)])
def test_appl_mps_supplies_a_problem_that_has_no_file(backend, flags, value):
    def appl_mps(id):
        """2 a + 3 b + 5 c, with a + b + c <= 3 and a + c >= 1."""
        arrays = [2, 3, 5], [0, 0, 0], [m.INF, 1, 2], "CBI", "LG", [3, 1], [0, 2, 3, 5], [0, 1, 0, 0, 1], [1] * 5
        return m.NO, 3, 2, 5, *arrays, 0, None, ["a", "b", "c"], 0, None, ["", ""]

    result = m.minto("made", f"-o0 -L {backend} {flags}", {"appl_mps": appl_mps})
    assert m.info_opt.opt_value == value and list(result.variable_names) == ["a", "b", "c"]
    assert Path("made.log").exists()


def test_appl_mps_can_leave_it_to_the_file_or_give_a_problem(run):
    assert run(knapsack(), appl_mps=lambda id: m.YES).objective == BEST
    assert run(knapsack(), appl_mps=lambda id: (m.NO, knapsack(1))).objective == best_value(knapsack(1)) != BEST


@either_sense
def test_appl_init_and_appl_exit_frame_the_search(run, maximize):
    notes = []

    def appl_init(id):
        notes.append((id, m.inq_prob(), m.stat_evnds()))
        return m.CONTINUE

    def appl_exit(id, zopt, xopt):
        notes.append((zopt, knapsack().c @ xopt))

    run(knapsack(maximize=maximize), "", appl_init, appl_exit)
    assert notes == [(0, "sack", 0), (BEST, BEST)]


def test_stop_from_appl_init_ends_the_solve_before_any_node(run):
    ends = []
    result = run(knapsack(), appl_init=lambda id: m.STOP, appl_exit=lambda id, *end: ends.append(end))
    assert (result.status, result.stats.nodes, ends) == ("stopped", 0, [(-m.INF, None)])
    assert (m.info_opt.opt_value, m.info_opt.opt_nzcnt) == (-m.INF, 0)


def test_appl_preprocessing_deletes_redundant_rows(run):
    problem, statuses = knapsack(), []
    problem.add_constraint({0: 1, 1: 1}, "<=", 2)

    def appl_preprocessing(id):
        for i in range(3):
            m.inq_constr(i)
            most = 0
            for j, coefficient in zip(m.info_constr.constr_ind, m.info_constr.constr_coef, strict=True):
                m.inq_var(j, m.NO)
                most += coefficient * m.info_var.var_ub
            statuses.append(m.info_constr.constr_status)
            if most <= m.info_constr.constr_rhs:
                m.info_constr.constr_status = m.DELETE
                m.set_constr(i)

    assert run(problem, "-s", appl_preprocessing).objective == BEST
    assert statuses[:6] == [m.ACTIVE] * 5 + [m.DELETED]


@either_sense
def test_appl_preprocessing_changes_costs_bounds_and_coefficients(run, maximize):
    changed = knapsack()
    changed.c[0], changed.row_upper[0] = 500, 150
    changed.A[0, 2] = 1
    done = []

    def appl_preprocessing(id):
        if not done:
            m.inq_obj()
            m.info_obj.obj_coef[0] = 500
            m.set_obj()
            m.inq_constr(0)
            m.info_constr.constr_coef[2], m.info_constr.constr_rhs = 1, 150
            m.set_constr(0)
            m.inq_var(1, m.NO)
            m.info_var.var_lb = 1
            m.set_var(1)
        done.append(True)

    result = run(knapsack(maximize=maximize), "", appl_preprocessing)
    assert result.objective == best_value(changed, lambda x: x[1]) * (1 if maximize else -1)


def test_appl_preprocessing_at_a_node_bounds_its_subtree_and_can_declare_it_infeasible(run):
    def appl_preprocessing(id):
        if m.stat_evnds():
            m.inq_var(0)
            m.info_var.var_lb = 1
            m.set_var(0)
            m.inq_var(0)
            assert (m.info_var.var_lb, m.info_var.var_lb_info) == (1, m.MODIFIED_BY_APPL)

    result = run(knapsack(), "-s", appl_preprocessing)
    assert result.objective == best_value(knapsack(), lambda x: x[0]) < BEST
    for nodes in (0, 1):
        result = run(knapsack(), "-s", appl_preprocessing=lambda id, n=nodes: m.STOP * (m.stat_evnds() == n))
        assert (result.status, result.stats.nodes, result.stats.lp_solves) == ("infeasible", nodes, 0)


def test_appl_node_stops_once_the_gap_is_small(run):
    nodes = []

    def appl_node(id, depth, creation, zprimal, xprimal):
        nodes.append((depth, creation))
        assert zprimal == (-m.INF if xprimal is None else knapsack().c @ xprimal)
        return m.STOP if m.stat_gap() < 0.2 else m.CONTINUE

    result = run(knapsack(), "-s -E1", appl_node)
    assert result.status == "stopped" and 0 < result.gap < 0.2 and nodes[0] == (0, 1)
    assert len(nodes) < run(knapsack(), "-s -E1").stats.nodes


def add_pattern(choose):
    """It knows nothing of infeasible LPs."""
    gains = -1 - Cutting.PATTERNS @ [m.lp_pi(i) for i in range(4)]
    if gains.max() < m.EPS:
        return m.FAILURE
    pattern = Cutting.PATTERNS[choose(gains)]
    return m.SUCCESS, 4, 1, [m.CONTINUOUS], [-1], [0], [m.INF], [0, 4], range(4), pattern, [f"cut{pattern.tolist()}"]


def appl_variables(id, zlp, xlp, zprimal, xprimal, sdim, ldim):
    return add_pattern(np.argmax)


def price_timidly(*inputs):
    """The first pattern that helps, which later ones make useless."""
    return add_pattern(lambda gains: (gains >= m.EPS).argmax())


@pytest.fixture(scope="module")
def fewest_rolls():
    return pytest.approx(minto.solve(Cutting.master(Cutting.PATTERNS)).objective)


@pytest.mark.parametrize("start", [np.eye(4), np.eye(4)[:1]], ids=["feasible", "infeasible"])
def test_appl_variables_reaches_the_optimum_over_all_columns(run, start, fewest_rolls):
    asked = []
    result = run(
        Cutting.master(start), "-n1", appl_variables, appl_initlp=lambda id: asked.append(id) or (m.CONTINUE, m.TRUE)
    )
    assert result.objective == fewest_rolls and result.stats.columns_priced >= 3 and asked == [0]


def test_a_costly_column_repairs_an_infeasible_lp_under_the_usual_test(run):
    def appl_variables(id, zlp, xlp, zprimal, xprimal):
        assert (zlp == -m.INF) == (m.lp_vcnt() == 1)
        helps = -5000 - m.lp_pi(0) > m.EPS
        return (m.SUCCESS, 1, 1, "C", [-5000], [0], [m.INF], [0, 1], [0], [1]) if helps else m.FAILURE

    assert run(minto.Problem([1], [[1]], row_lower=3, upper=1), "", appl_variables).objective == 10001


def test_appl_delvariables_keeps_the_lp_small_and_spares_the_original_variables(run, fewest_rolls):
    gone = set()

    def appl_delvariables(id):
        m.inq_form()
        for j in range(m.info_form.form_vcnt):
            m.inq_var(j)
            if m.info_var.var_status == m.DELETED:
                gone.add(j)
                assert m.lp_vix(m.info_var.var_name) == m.DEACTIVATED
        poor = [j for j in range(m.lp_vcnt()) if m.lp_rc(j) < -0.01]
        return m.SUCCESS, len(poor), poor

    result = run(Cutting.master(np.eye(4)), "", appl_delvariables, appl_variables=price_timidly)
    assert result.objective == fewest_rolls and min(gone) >= 4
    assert result.stats.max_lp_columns < 4 + result.stats.columns_priced


def test_appl_terminatelp_ends_pricing_with_a_bound_or_declares_the_node_infeasible(run):
    master = Cutting.master(np.diag(20 // Cutting.WIDTHS))
    master.integer = True
    material = Cutting.WIDTHS @ Cutting.DEMANDS / 20
    result = run(master, "-s -m1", appl_variables, appl_terminatelp=lambda id, zlp, xlp: (m.YES, -material))
    assert result.stats.columns_priced == 0 and result.bound == pytest.approx(material)
    assert run(master, "-s", appl_variables, appl_terminatelp=lambda *_: (m.YES, -m.INF)).status == "infeasible"


@either_sense
def test_appl_primal_turns_a_fractional_point_into_a_solution(run, maximize):
    problem, found = knapsack(), []

    def appl_primal(id, zlp, xlp, intlp, zprimal, xprimal):
        if intlp:
            return m.FALSE
        x = np.zeros(10)
        for j in np.argsort(-xlp):
            x[j] = 1
            x[j] = (problem.A @ x <= problem.row_upper).all()
        found.append(problem.c @ x)
        return m.SUCCESS, found[-1], x, m.TRUE

    assert run(knapsack(maximize=maximize), "-s -m1").objective is None
    assert abs(run(knapsack(maximize=maximize), "-s -m1", appl_primal).objective) == max(found)


@either_sense
def test_appl_primal_can_give_a_value_without_a_vector(run, maximize):
    problem = knapsack(maximize=maximize)
    result = run(problem, "-s", appl_primal=lambda *_: (m.SUCCESS, BEST, None, m.FALSE))
    assert (m.info_opt.opt_value, m.info_opt.opt_nzcnt, result.x) == (best_value(problem), 0, None)


def test_appl_feasible_alone_completes_a_partial_formulation(run):
    ordering = Ordering(5)

    def appl_feasible(id, zlp, xlp):
        assert zlp == ordering.problem.c @ xlp
        return m.NO if ordering.violated(xlp) else m.YES

    assert run(ordering.problem, "", appl_feasible).objective == ordering.best < run(ordering.problem).objective


@either_sense
def test_appl_fathom_prunes_by_integral_costs_and_by_a_tolerance(run, maximize):
    problem = knapsack(maximize=maximize)
    plain = run(problem, "-s -E1")
    exact = run(problem, "-s -E1", appl_fathom=lambda id, zlp, z: m.SUCCESS if zlp < z + 1 - m.EPS else m.FAILURE)
    rough = run(problem, "-s -E1", appl_fathom=lambda id, zlp, z: m.SUCCESS if zlp < 1.05 * z else m.FAILURE)
    assert abs(exact.objective) == BEST <= 1.05 * abs(rough.objective)
    assert rough.stats.nodes < exact.stats.nodes < plain.stats.nodes


@either_sense
def test_appl_bounds_fixes_by_reduced_cost(run, maximize):
    problem, fixed = knapsack(maximize=maximize), []

    def appl_bounds(id, zlp, xlp, zprimal, xprimal, bdim):
        m.lp_base()
        vind = []
        for j, status in enumerate(m.info_base.base_vstat):
            m.inq_var(j, m.NO)
            if status != m.BASIC and m.info_var.var_lb < m.info_var.var_ub and zlp - abs(m.lp_rc(j)) < zprimal:
                vind.append(j)
        fixed.extend(vind)
        return m.SUCCESS, len(vind), vind, ["L" if xlp[j] > 0.5 else "U" for j in vind], xlp[vind]

    result = run(problem, "-s -E1 -e0", appl_bounds)
    assert fixed and abs(result.objective) == BEST and result.stats.nodes < run(problem, "-s -E1 -e0").stats.nodes


@pytest.mark.parametrize("flags", ["", "-s"])
def test_appl_constraints_alone_completes_a_partial_formulation(run, flags):
    ordering = Ordering()
    result = run(ordering.problem, flags, appl_constraints=lambda id, z, x, *_: packing_rows(ordering.violated(x), 2))
    assert result.objective == ordering.best < run(ordering.problem).objective


def test_appl_delconstraints_deletes_slack_rows_but_no_original_one(run):
    problem, sizes = knapsack(), []
    problem.add_constraint({0: 1}, "<=", 5)

    def appl_delconstraints(id):
        sizes.append(m.lp_ccnt())
        cind = [i for i in range(m.lp_ccnt()) if m.lp_slack(i) > 0.1]
        return m.SUCCESS, len(cind), cind

    flags = "-s --knapsack-cuts --cut-frequency=1"
    result = run(problem, flags, appl_delconstraints)
    watched = run(problem, flags, appl_delconstraints=lambda id: m.FAILURE)
    assert result.objective == BEST and min(sizes) == 3 and max(sizes) < watched.stats.max_lp_rows


def test_appl_terminatenode_decides_how_long_cutting_goes_on(run):
    def rounds_at_the_root(threshold):
        """Each row takes 0.1 off an LP value that starts at 9.5."""
        rounds = []

        def appl_constraints(id, zlp, xlp, zprimal, xprimal):
            rounds.append(zlp)
            return packing_rows([range(10)], zlp - 0.1) if zlp > 8.55 else m.FAILURE

        problem = minto.Problem(np.ones(10), np.ones(10), row_upper=9.55, upper=1, integer=True, maximize=True)
        result = run(problem, "-s -m1", appl_constraints, appl_terminatenode=lambda *_: (m.YES, threshold))
        return len(rounds), result.status

    assert rounds_at_the_root(0)[0] >= 11
    assert rounds_at_the_root(1) == (3, "node_limit")
    assert rounds_at_the_root(-m.INF) == (3, "infeasible")


def divide_by_bounds(id, depth, creation, zlp, xlp, zprimal, xprimal):
    j = most_fractional(xlp)
    return m.SUCCESS, 2, [1, 1], [j, j], "UL", [0, 1]


def divide_by_rows(id, depth, creation, zlp, xlp, zprimal, xprimal, bdim, sdim, ldim):
    m.inq_form()
    assert m.info_form.form_ccnt == 2 + depth
    m.inq_constr(1 + depth)
    assert not depth or (m.info_constr.constr_type, m.info_constr.constr_info) == (m.LOCAL, m.GENERATED_BY_BRANCHING)
    j = most_fractional(xlp)
    return m.SUCCESS, 2, [0, 0], [], [], [], 2, [1, 1], [0, 1, 2], [j, j], [1, 1], "LG", [0, 1], None


@pytest.mark.parametrize("divide", [divide_by_bounds, divide_by_rows])
def test_appl_divide_makes_every_node_but_the_root(run, divide):
    calls, created = [], []
    result = run(
        knapsack(),
        "-s",
        appl_divide=lambda *inputs: calls.append(1) or divide(*inputs[: divide.__code__.co_argcount]),
        appl_node=lambda id, depth, creation, *_: created.append(creation),
    )
    assert result.objective == BEST and len(calls) > 3 and len(calls) < max(created) <= 1 + 2 * len(calls)


def test_children_without_bounds_or_rows_are_enforced_when_their_nodes_are_entered(run):
    fixings, node = {1: {}}, []

    def appl_divide(id, depth, creation, zlp, xlp, zprimal, xprimal):
        for value in (0, 1):
            fixings[len(fixings) + 1] = fixings[creation] | {most_fractional(xlp): value}
        return m.SUCCESS, 2, [0, 0], [], [], []

    def appl_node(id, depth, creation, zprimal, xprimal):
        node.append(creation)

    def appl_preprocessing(id):
        for j, value in fixings[node[-1] if node else 1].items():
            m.info_var.var_lb = m.info_var.var_ub = value
            m.set_var(j)

    assert run(knapsack(), "-s", appl_divide, appl_node, appl_preprocessing).objective == BEST and len(node) > 5


def test_insufficient_brings_larger_sizes(run, monkeypatch):
    monkeypatch.setenv("MIOBDIM", "1")
    sizes = []

    def appl_divide(id, depth, creation, zlp, xlp, zprimal, xprimal, bdim, sdim, ldim):
        sizes.append(bdim)
        return m.INSUFFICIENT if bdim < 3 else divide_by_bounds(id, depth, creation, zlp, xlp, zprimal, xprimal)

    assert run(knapsack(), "-s", appl_divide).objective == BEST and sizes[:4] == [1, 2, 4, 4]


@either_sense
def test_appl_rank_dives_until_there_is_a_solution_and_then_takes_the_best_bound(run, maximize):
    bounds, entered, switch = {}, [], []

    def appl_node(id, depth, creation, zprimal, xprimal):
        entered.append((depth, creation))

    def appl_rank(id, depth, creation, zlp, zprimal):
        bounds[creation] = zlp
        if zprimal < (1 - m.EPS) * -m.INF:
            return m.SUCCESS, creation
        switch.append(len(entered))
        return m.SUCCESS if len(switch) > 1 else m.REORDER, zlp

    assert abs(run(knapsack(maximize=maximize), "-s", appl_node, appl_rank).objective) == BEST
    later = [bounds[creation] for _, creation in entered[switch[0] :]]
    assert [depth for depth, _ in entered[:4]] == [0, 1, 2, 3]
    assert len(later) > 3 and later == sorted(later, reverse=True)


def test_ctrl_c_reaches_appl_quit_with_the_best_solution(run):
    ends = []

    def appl_node(id, depth, creation, zprimal, xprimal):
        if xprimal is not None:
            signal.raise_signal(signal.SIGINT)

    def appl_quit(id, zopt, xopt):
        ends.append((zopt, knapsack().c @ xopt))

    result = run(knapsack(), "-s -E1", appl_node, appl_quit, appl_exit=lambda *_: ends.append("exit"))
    assert m.info_opt.opt_stat == "interrupted" and ends == [(result.objective, result.objective)]
