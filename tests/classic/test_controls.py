"""The manual's sections 7 to 11."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import swiglpk

import minto
from minto import classic as m
from minto.classic import mintolp
from minto.classic.session import session_for
from tests.classic.problems import best_value, knapsack, packing_rows

BEST = best_value(knapsack())


def test_ctrl_knapcov_turns_covers_on_and_off(run):
    def covers(flags, indicator):
        return run(knapsack(), flags, appl_init=lambda id: m.ctrl_knapcov(indicator)).stats.cuts["knapsack_cover"]

    assert covers("-s", m.ON) > 0 == covers("-s --knapsack-cuts", m.OFF)


@pytest.mark.long(every=4)
@pytest.mark.filterwarnings("ignore::minto.MintoWarning")  # of controls that a backend lacks
@pytest.mark.parametrize(
    ("control", "arguments", "option", "value"),
    [
        (m.ctrl_clique, [m.ON], "clique_cuts", True),
        (m.ctrl_implication, [m.ON], "implication_cuts", True),
        (m.ctrl_gubcov, [m.ON], "gub_cuts", True),
        (m.ctrl_flowcov, [m.ON], "flow_cuts", True),
        (m.ctrl_lpmethod, [m.PRIMAL], "lp_method", "primal"),
        (m.ctrl_lpmethod, [m.BARRIERCROSS], "lp_method", "barrier_crossover"),
        (m.ctrl_lpmethod, [m.BARRIER], "lp_method", "barrier"),
        (m.ctrl_lpmethod, [m.HYBNETWORKDUAL], "lp_method", "network_dual"),
        (m.ctrl_lppresolve, [m.PRESOLVE], "lp_presolve", True),
        (m.ctrl_lppricing, [m.DUAL, m.STANDARD_DUAL], "lp_dual_pricing", "dantzig"),
        (m.ctrl_lppricing, [m.STEEPEST_EDGE], "lp_primal_pricing", "steepest_edge"),
        (m.ctrl_lppricinglist, [20], "lp_pricing_list", 20),
        (m.ctrl_lpperturbconst, [1e-6], "lp_perturbation", 1e-6),
        (m.ctrl_lpperturbmethod, [m.BEGINNING], "lp_perturb_at_start", True),
        (m.ctrl_lprefactorfreq, [5], "lp_refactor_frequency", 5),
    ],
)
def test_a_control_sets_its_option_in_mid_search_and_the_answer_stands(run, control, arguments, option, value):
    problem, seen = knapsack(size=6), []

    def appl_node(id, depth, creation, zprimal, xprimal):
        seen.append(getattr(session_for("test").call.ctx.options, option))
        control(*arguments)

    assert run(problem, "-s", appl_node).objective == best_value(problem) and seen[0] != value == seen[1]


def test_ctrl_output_starts_the_log(run, capsys):
    run(knapsack(), "-s")
    assert capsys.readouterr().out == ""
    run(knapsack(), "-s", appl_init=lambda id: m.ctrl_output(2))
    assert str(int(BEST)) in capsys.readouterr().out


def test_bypass_lp_lets_a_node_be_set_up_before_its_lp_is_solved(run):
    seen = []

    def appl_bounds(id, zlp, xlp, zprimal, xprimal):
        seen.append((m.stat_lpcnt(), xlp.any()))
        m.bypass_lp(m.OFF)
        return m.SUCCESS, 1, [0], "L", [1]

    result = run(knapsack(), "-s", appl_bounds, appl_init=lambda id: m.bypass_lp(m.ON))
    assert seen[:2] == [(0, False), (1, True)] and result.objective == best_value(knapsack(), lambda x: x[0])


def test_bypass_fathom_keeps_nodes_that_the_bound_would_close(run):
    problem = knapsack(size=7)
    result = run(problem, "-s", appl_init=lambda id: m.bypass_fathom(m.ON))
    assert result.objective == best_value(problem) and result.stats.nodes > run(problem, "-s").stats.nodes


@pytest.mark.parametrize(("indicator", "expected"), [(m.ON, {m.TRUE, m.FALSE}), (m.OFF, {m.FALSE})])
def test_bypass_integral_shows_integral_points_to_appl_primal(run, indicator, expected):
    seen = set()

    def appl_primal(id, zlp, xlp, intlp, zprimal, xprimal):
        seen.add(intlp)
        return m.FAILURE

    assert run(knapsack(), "-s", appl_primal, appl_init=lambda id: m.bypass_integral(indicator)).objective == BEST
    assert seen == expected


def test_wrt_prob_writes_the_lp_of_the_node(run):
    values = []

    def appl_bounds(id, zlp, xlp, zprimal, xprimal):
        m.wrt_prob("active.mps")
        values.append(zlp)
        return m.FAILURE

    run(knapsack(), "-s -m4", appl_bounds)
    written = minto.read("active.mps")
    written.integer = False
    assert values[0] > values[-1] == pytest.approx(minto.solve(written).objective)


def test_a_recursive_call_separates_covers_and_leaves_the_callers_records_alone(run, backend):
    outer, point, ids = knapsack(size=7), [], []
    weights, capacity = outer.A.toarray()[0], outer.row_upper[0]

    def appl_mps(id):
        return (m.NO, minto.Problem(1 - point[-1], weights, capacity + 1, upper=1, integer=True)) if id else m.YES

    def appl_init(id):
        ids.append(id)
        m.inq_var(3 * id)

    def appl_constraints(id, zlp, xlp, zprimal, xprimal):
        if id > 0 or m.stat_evnds() > 1:
            return m.CONTINUE
        point.append(xlp)
        m.minto("separation", f"-s -o0 -L {backend}")
        assert m.info_var.var_name == "x0" and m.inq_prob() == "sack"
        cover = m.info_opt.opt_ix
        return packing_rows([cover], len(cover) - 1) if m.info_opt.opt_value < 1 - 1e-3 else m.FAILURE

    result = run(outer, "-s", appl_mps, appl_init, appl_constraints)
    assert m.info_opt.opt_value == best_value(outer) and result.stats.root_bound < result.stats.root_lp
    assert ids == [0] + [1] * len(point) and Path("separation.log").exists()


def test_a_recursive_call_of_the_same_name_spares_the_callers_log(run):
    run(knapsack(), "", appl_init=lambda id: m.minto("model", "-o0 -m0") and None if id == 0 else None)
    log = Path("model.log").read_text()
    assert log.startswith("MINTO on") and log.count("MINTO on") == 1 and "\0" not in log


def test_threads_have_their_own_records_and_ids(backend):
    barrier = threading.Barrier(2, timeout=60)

    def solve(size):
        def appl_init(id):
            m.inq_form()
            barrier.wait()
            assert (id, m.info_form.form_vcnt) == (0, size)

        application = {"appl_init": appl_init, "appl_mps": lambda id: (m.NO, knapsack(size=size))}
        m.minto(f"size{size}", f"-o0 -L {backend}", application)
        barrier.wait()
        return m.info_opt.opt_value

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(solve, (6, 8))) == [best_value(knapsack(size=size)) for size in (6, 8)]


def test_mintolp_is_the_live_lp_though_it_was_imported_before_the_solve(run, backend):
    size_of = {
        "highs": lambda lp: (lp.getNumCol(), lp.getNumRow()),
        "clp": lambda lp: (lp.nVariables, lp.nConstraints),
        "glpk": lambda lp: (swiglpk.glp_get_num_cols(lp), swiglpk.glp_get_num_rows(lp)),
    }[backend]
    sizes, count = set(), itertools.count(1)

    def appl_node(id, depth, creation, zprimal, xprimal, ecnt, gap):
        assert size_of(mintolp) == size_of(mintolp()) == (m.lp_vcnt(), m.lp_ccnt())
        assert (ecnt, gap) == (next(count), m.stat_gap())
        sizes.add(size_of(mintolp))

    assert run(knapsack(), "-s --knapsack-cuts --cut-frequency=1", appl_node).objective == BEST
    assert (10, 2) in sizes and np.max(list(sizes), axis=0)[1] > 2
