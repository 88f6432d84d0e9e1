"""The manual's section 5 and Appendix A."""

import copy

import numpy as np
import pytest

import minto
from minto import classic as m
from tests.classic.problems import Ordering, best_value, knapsack, packing_rows


def depot():
    """min 3 open + 2 ship - spare, with a variable upper and lower bound on ship."""
    problem = minto.Problem(name="depot")
    problem.add_variable(3, 0, 1, True, "open")
    problem.add_variable(2, name="ship")
    problem.add_variable(-1, 0, 7, True, "spare")
    problem.add_variable(0, 4, 4, name="fixed")
    problem.add_constraint({1: 1, 0: -10}, "<=", 0, "capacity")
    problem.add_constraint({1: 1, 0: -2}, ">=", 0, "minimum")
    problem.add_constraint({1: 2, 2: -1, 3: 1}, "==", 5, "balance")
    return problem


def test_a_walk_over_the_whole_formulation_sees_the_problem_as_a_maximisation(run):
    seen = {}

    def appl_init(id):
        m.inq_form()
        m.inq_obj()
        seen.update(name=m.inq_prob(), size=(m.info_form.form_vcnt, m.info_form.form_ccnt), obj=copy.copy(m.info_obj))
        for j in range(m.info_form.form_vcnt):
            m.inq_var(j, m.YES)
            seen[m.info_var.var_name] = copy.copy(m.info_var)
        for i in range(m.info_form.form_ccnt):
            m.inq_constr(i)
            seen[m.info_constr.constr_name] = copy.copy(m.info_constr)

    run(depot(), "", appl_init)
    assert (seen["name"], seen["size"]) == ("depot", (4, 3))
    assert seen["obj"] == m.INFO_OBJ(3, [0, 1, 2], [-3, -2, 1])
    assert seen["ship"] == m.INFO_VAR(
        "ship", m.CONTINUOUS, -2, 3, [0, 1, 2], [1, 1, 2], m.ACTIVE, 0, m.INF, m.VLB(0, 2), m.VUB(0, 10)
    )
    assert [seen[name].var_class for name in ("open", "spare")] == [m.BINARY, m.INTEGER]
    assert (seen["fixed"].var_lb, seen["fixed"].var_ub, seen["fixed"].var_vub) == (4, 4, None)
    rows = [seen[name] for name in ("capacity", "minimum", "balance")]
    assert [(row.constr_sense, row.constr_rhs, row.constr_class) for row in rows] == [
        ("L", 0, m.VARUB),
        ("G", 0, m.VARLB),
        ("E", 5, m.NOBINARYEQ),
    ]
    assert (rows[2].constr_nz, rows[2].constr_ind, rows[2].constr_coef) == (3, [1, 2, 3], [2, -1, 1])
    assert {(row.constr_status, row.constr_type, row.constr_info) for row in rows} == {(m.ACTIVE, m.GLOBAL, m.ORIGINAL)}


def test_the_variables_fixed_at_a_node_are_those_that_branching_has_fixed(run):
    counts = []

    def appl_node(id, depth, creation, zprimal, xprimal):
        origins = []
        for j in range(10):
            m.inq_var(j, m.NO)
            if m.info_var.var_lb > m.info_var.var_ub - m.EPS:
                origins.append({m.info_var.var_lb_info, m.info_var.var_ub_info})
        counts.append((depth, origins.count({m.ORIGINAL, m.MODIFIED_BY_BRANCHING})))

    run(knapsack(), "-s -e0", appl_node)
    assert len(counts) > 5 and all(depth == fixed for depth, fixed in counts)


@pytest.mark.parametrize("kind", [m.GLOBAL, m.LOCAL])
def test_generated_rows_are_found_by_name_with_their_type_and_slack(run, kind):
    ordering, given, checked = Ordering(), {}, []

    def appl_constraints(id, zlp, xlp, zprimal, xprimal):
        cycles = ordering.violated(xlp)
        given.update((str(cycle), cycle) for cycle in cycles)
        return packing_rows(cycles, 2, kind, [str(cycle) for cycle in cycles])

    def appl_bounds(id, zlp, xlp, zprimal, xprimal):
        for name, cycle in given.items():
            if m.lp_cix(name) >= 0:
                m.inq_cons(m.minto_cix(name))
                assert (m.info_constr.constr_type, m.info_constr.constr_info) == (kind, m.GENERATED_BY_APPL)
                assert m.lp_slack(m.lp_cix(name)) == pytest.approx(2 - xlp[cycle].sum())
                checked.append(name)
        assert m.lp_cix("none") == m.minto_cix("none") == m.lp_vix("none") == m.minto_vix("none") == m.ERROR
        return m.FAILURE

    def appl_init(id):
        m.bypass_integral(m.ON)

    result = run(ordering.problem, "-s -n2", appl_init, appl_constraints, appl_bounds)
    assert checked and result.objective == ordering.best


@pytest.mark.parametrize("maximize", [True, False])
def test_duals_reduced_costs_and_basis_are_those_of_the_maximisation(run, maximize):
    problem, values, calls = knapsack(maximize=maximize), knapsack().c, []

    def appl_bounds(id, zlp, xlp, zprimal, xprimal):
        duals = np.array([m.lp_pi(i) for i in range(m.lp_ccnt())])
        costs = np.array([m.lp_rc(j) for j in range(m.lp_vcnt())])
        m.lp_base()
        status = np.array(m.info_base.base_vstat)
        assert zlp == pytest.approx(values @ xlp) and duals.min() >= -1e-9 and duals.max() > 0
        assert costs == pytest.approx(values - problem.A.T @ duals)
        assert (xlp[status == m.ATUPPER] == 1).all() and (xlp[status == m.ATLOWER] == 0).all()
        assert (status == m.BASIC).sum() + m.info_base.base_cstat.count(m.CBASIC) == 2
        assert m.lp_pi(2) == m.lp_slack(m.INACTIVE) == m.lp_rc(-1) == m.INF
        calls.append(zlp)
        return m.FAILURE

    run(problem, "-s -m1", appl_bounds)
    assert calls


def test_a_row_that_presolve_took_out_is_inactive_and_has_no_active_index(run):
    problem = minto.Problem(knapsack().c, upper=1, integer=True, maximize=True)
    problem.add_constraint(dict.fromkeys(range(10), 1), "<=", 99, "idle")
    for i, weights in enumerate(knapsack().A.toarray()):
        problem.add_constraint((range(10), weights), "<=", knapsack().row_upper[i], f"weight{i}")
    seen = []

    def appl_node(id, depth, creation, zprimal, xprimal):
        m.inq_constr(0)
        seen.append((m.info_constr.constr_status, m.lp_cix("idle"), m.minto_cix("weight1"), m.lp_cix("weight1")))
        return m.STOP

    run(problem, "", appl_node)
    assert seen == [(m.INACTIVE, m.INACTIVE, 2, 1)]


def test_the_statistics_at_the_end_are_those_of_the_result(run):
    seen = {}

    def appl_exit(id, zopt, xopt):
        seen.update((name[5:], getattr(m, name)()) for name in m.__all__ if name.startswith("stat_"))

    result = run(knapsack(), "-s --knapsack-cuts", appl_exit)
    stats, cuts = result.stats, result.stats.cuts
    assert result.objective == best_value(knapsack()) and cuts["knapsack_cover"] > 0 and seen.pop("time") > 0
    assert seen == {
        "evnds": stats.nodes,
        "maxnds": stats.max_open_nodes,
        "avnds": stats.average_open_nodes,
        "depth": stats.max_depth,
        "lpcnt": stats.lp_solves,
        "gap": 0,
        "maxlprows": stats.max_lp_rows,
        "maxlpcols": 10,
        "cliquecnt": 0,
        "implicationcnt": 0,
        "knapcovcnt": cuts["knapsack_cover"],
        "gubcovcnt": 0,
        "sknapcovcnt": cuts["surrogate_knapsack"],
        "flowcovcnt": 0,
    }


def test_original_rows_are_active_at_the_exit_of_a_search_that_no_function_watched(run):
    seen = []

    def appl_exit(id, zopt, xopt):
        m.inq_constr(0)
        seen.append(m.info_constr.constr_status)

    run(knapsack(), "-s", appl_exit)
    assert seen == [m.ACTIVE]
