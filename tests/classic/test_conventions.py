"""Names, signatures, mistakes, the command and the example."""

import itertools
import json
import re
import runpy
from pathlib import Path

import pytest

import minto
from minto import classic as m
from minto.bnb.callbacks.application import overridden_hooks
from minto.classic.adapter import ClassicAdapter
from minto.classic.session import Session
from minto.classic.signatures import SIGNATURES
from minto.cli import main
from minto.options import Options
from tests.classic.problems import best_value, knapsack, packing_rows

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "linear_ordering_classic.py"
MANUAL = """
minto mintolp mintoenv inq_form inq_var inq_obj inq_constr inq_cons inq_prob set_var set_obj set_constr wrt_prob
lp_vcnt lp_ccnt lp_slack lp_pi lp_rc lp_base lp_vix lp_cix minto_vix minto_cix bypass_lp bypass_fathom bypass_integral
stat_evnds stat_maxnds stat_avnds stat_depth stat_lpcnt stat_gap stat_maxlprows stat_maxlpcols stat_cliquecnt
stat_implicationcnt stat_knapcovcnt stat_gubcovcnt stat_sknapcovcnt stat_flowcovcnt stat_time
ctrl_clique ctrl_implication ctrl_knapcov ctrl_gubcov ctrl_flowcov ctrl_output ctrl_lpmethod ctrl_lppresolve
ctrl_lppricing ctrl_lppricinglist ctrl_lpperturbconst ctrl_lpperturbmethod ctrl_lprefactorfreq
info_form info_var info_obj info_constr info_base info_opt INFO_FORM INFO_VAR INFO_OBJ INFO_CONSTR INFO_BASE INFO_OPT
VLB VUB EPS INF TRUE FALSE YES NO ON OFF SUCCESS FAILURE INSUFFICIENT REORDER CONTINUE STOP ERROR
ACTIVE INACTIVE DEACTIVATED DELETE DELETED CONTINUOUS INTEGER BINARY LOCAL GLOBAL ORIGINAL
MODIFIED_BY_MINTO MODIFIED_BY_BRANCHING MODIFIED_BY_APPL GENERATED_BY_MINTO GENERATED_BY_BRANCHING GENERATED_BY_APPL
MIXUB MIXEQ NOBINUB NOBINEQ NOBINARYUB NOBINARYEQ ALLBINUB ALLBINEQ ALLBINARYUB ALLBINARYEQ SUMVARUB SUMVAREQ
VARUB VAREQ VARLB BINSUMVARUB BINSUMVAREQ BINSUM1VARUB BINSUM1VAREQ BINSUM1UB BINSUM1EQ
BASIC ATLOWER ATUPPER NONBASIC CBASIC CNONBASIC PRIMAL DUAL BARRIER BARRIERCROSS HYBNETWORKPRIMAL HYBNETWORKDUAL
PRESOLVE NOPRESOLVE REDUCED_COST NORM_REDUCE_COST HYBRID_REDUCE_COST STEEPEST_EDGE STEEPEST_EDGE_SLACK_NORMS
REDUCED_COST_DEVEX DEVEX FULL AUTO STANDARD_DUAL STEEPEST_EDGE_SLACK STEEPEST_EDGE_NORMS BEGINNING AUTOMATIC
""".split()
FIELDS = {
    "form": "vcnt ccnt",
    "var": "name class obj nz ind coef status lb ub vlb vub lb_info ub_info",
    "obj": "nz ind coef",
    "constr": "name class nz ind coef sense rhs status type info",
    "base": "vstat cstat",
    "opt": "stat value nzcnt ix val",
}
FUNCTIONS = """mps init initlp preprocessing node variables delvariables terminatelp primal feasible fathom bounds
constraints delconstraints terminatenode divide rank exit quit""".split()


def solve(flags="-s", **functions):
    return m.minto("sack", f"-o0 {flags}", {"appl_mps": lambda id: (m.NO, knapsack()), **functions})


def test_a_star_import_gives_every_name_of_the_manual_and_no_other():
    names = {}
    exec("from minto.classic import *", names)
    assert names.keys() - {"__builtins__"} == set(MANUAL)
    assert list(SIGNATURES) == [f"appl_{name}" for name in FUNCTIONS]


@pytest.mark.parametrize("record", FIELDS)
def test_a_record_has_the_manuals_fields_and_takes_no_other(record):
    live = getattr(m, f"info_{record}")
    assert {name for name in dir(live) if name[0] != "_"} == {f"{record}_{name}" for name in FIELDS[record].split()}
    with pytest.raises(AttributeError):
        live.misspelt = 1


def test_the_docs_give_every_function_record_and_signature():
    page = (ROOT / "docs" / "classic.md").read_text(encoding="utf-8")
    assert {name for name in MANUAL if name.islower()} <= set(re.findall(r"\w+", page))
    for name, signature in SIGNATURES.items():
        assert signature.describe(name) in " ".join(page.split())


def test_only_the_hooks_that_a_module_needs_are_overridden():
    def hooks(*names):
        return overridden_hooks(
            ClassicAdapter(Session("", Options(), dict.fromkeys(names, lambda *_: 0))).application()
        )

    assert hooks("appl_mps") == set()
    assert hooks("appl_constraints", "appl_exit") == {"separate", "finish"}
    assert hooks("appl_preprocessing") == {"preprocess", "propagate"}


def test_a_module_without_search_functions_gives_the_search_of_a_plain_solve():
    classic, plain = solve("", appl_init=lambda id: m.CONTINUE).stats, minto.solve(knapsack()).stats
    assert (classic.nodes, classic.lp_iterations, classic.cuts) == (plain.nodes, plain.lp_iterations, plain.cuts)


@pytest.mark.parametrize("complete", [True, False])
def test_complete_brings_the_dual_reductions_back(complete):
    solve("", appl_constraints=lambda *_: m.FAILURE, complete=complete)
    assert ("dual reductions" in Path("sack.log").read_text()) != complete


def test_arrays_may_be_longer_than_their_counts():
    def appl_constraints(id, zlp, xlp, zprimal, xprimal, sdim, ldim):
        cfirst, cind, ccoef = [0] * sdim, [0] * ldim, [0.0] * ldim
        cfirst[1], cind[0], ccoef[0] = 1, 0, 1.0
        return m.SUCCESS * (xlp[0] < 1 - m.EPS), 1, 1, cfirst, cind, ccoef, "G" * sdim, [1] * sdim, [m.GLOBAL] * sdim

    assert solve(appl_constraints=appl_constraints).objective == best_value(knapsack(), lambda x: x[0])


def returning(*answer):
    return lambda *_: answer


@pytest.mark.parametrize(
    ("name", "function", "message"),
    [
        ("appl_fathom", lambda id, zlp: 0, r"takes \(id, zlp\).*Expected appl_fathom\(id, zlp, zprimal\)"),
        ("appl_rank", lambda id, depth, creation, zlp, zprimal, rank: 0, "return the outputs"),
        ("appl_init", 7, "not a function"),
        ("appl_init", lambda id: m.SUCCESS, "not one of its return codes.*CONTINUE or STOP"),
        ("appl_init", lambda id: (yield), "not yield"),
        ("appl_feasible", lambda *_: None, "None is not one of its return codes"),
        ("appl_bounds", lambda *_: m.SUCCESS, r"0 outputs.*\(SUCCESS, vcnt, vind, vtype, vvalue\)"),
        ("appl_bounds", returning(m.SUCCESS, 2, [0], "LL", [1, 1]), "vind has 1 entries, where 2"),
        ("appl_bounds", returning(m.SUCCESS, 1, [0], "X", [1]), "vtype holds 'X'"),
        ("appl_bounds", returning(m.SUCCESS, 1, [10], "L", [1]), "10 is not the index of a variable"),
        ("appl_bounds", returning(m.SUCCESS, 1, [0], "L", [float("nan")]), "vvalue must be a number"),
        ("appl_bounds", returning(m.SUCCESS, 1, 0, "L", [1]), "vind must be a sequence"),
        ("appl_constraints", returning(m.SUCCESS, 1, 1, [0, 0], [0], [1], "L", [0], [m.LOCAL]), "rise from 0 to nzcnt"),
        ("appl_delconstraints", returning(m.SUCCESS, 1, [2]), "cind holds 2"),
        ("appl_divide", lambda *_: m.INSUFFICIENT, "whatever the sizes"),
        ("appl_divide", returning(m.SUCCESS, 2, [0, 0], [], [], []), "repeat forever"),
        ("appl_primal", returning(m.SUCCESS, 1, 5.0, m.TRUE), "xpnew must be a sequence"),
        ("appl_mps", returning(m.NO, 1, 1, 1, [1], [0], [1], "B", "L", [1], [0, 1], [1], [1]), "vind holds 1"),
        ("appl_init", lambda id: m.inq_var(-1, m.NO), "inq_var takes an index from 0 to 9"),
        ("appl_node", lambda *_: m.set_var(0), "only in appl_preprocessing"),
        ("appl_node", lambda *_: m.lp_pi(0), "has not been solved"),
    ],
)
def test_a_mistake_is_an_error_that_names_the_function(name, function, message):
    with pytest.raises(minto.ApplicationError, match=f"^{name}: .*{message}"):
        solve(**{name: function})


@pytest.mark.parametrize("control", [m.ctrl_clique, m.ctrl_output, m.ctrl_lpmethod, m.ctrl_lppricing, m.bypass_lp])
def test_a_control_refuses_a_value_that_it_does_not_take(control):
    with pytest.raises(minto.ApplicationError, match=f"{control.__name__}.*not 9"):
        solve(appl_init=lambda id: control(9))


def test_names_mode_requires_names():
    with pytest.raises(minto.ApplicationError, match="appl_constraints: -n2 requires a name"):
        solve("-s -n2", appl_constraints=lambda *_: packing_rows([[0]], 0))


def test_a_change_that_a_node_cannot_take_is_a_warning():
    def appl_preprocessing(id):
        m.inq_obj()
        m.info_obj.obj_coef[0] += m.stat_evnds()
        m.set_obj()

    with pytest.warns(minto.MintoWarning, match="set_obj is ignored at a node") as caught:
        assert solve(appl_preprocessing=appl_preprocessing).objective == best_value(knapsack())
    assert len(caught) == 1


def test_a_misspelt_function_is_a_warning():
    with pytest.warns(minto.MintoWarning, match="appl_constraint is not in the manual.*appl_constraints"):
        solve(appl_constraint=lambda *_: m.FAILURE)


def test_an_exception_reaches_the_caller_and_the_log_and_ends_the_session():
    with pytest.raises(ZeroDivisionError):
        solve(appl_node=lambda *_: 1 / 0)
    assert "ZeroDivisionError" in Path("sack.log").read_text()
    for function in (m.inq_form, m.mintolp):
        with pytest.raises(minto.ApplicationError, match="only inside an appl_"):
            function()


def test_an_application_object_of_the_other_interface_is_not_ignored():
    class Stops(minto.Application):
        def start(self, ctx):
            ctx.stop()

    minto.write(knapsack(), "sack.mps")
    assert m.minto("sack", "-o0", Stops()).status == "stopped"


@pytest.fixture(scope="module")
def example():
    module = runpy.run_path(str(EXAMPLE))
    weights = dict(zip(module["PAIRS"], module["WEIGHTS"], strict=True))

    def weight_of(order):
        return sum(map(weights.get, itertools.combinations(order, 2)))

    return module["main"], weight_of, max(map(weight_of, itertools.permutations(range(module["N"]))))


def test_the_example_finds_the_best_order(example, backend):
    run_example, weight_of, best = example
    assert weight_of(run_example(backend)) == m.info_opt.opt_value == best


def test_the_command_runs_a_classic_module_that_supplies_its_own_problem(example, backend, capsys):
    assert main(["--app", str(EXAMPLE), "--json", "-x", "-L", backend, "--solution", "best.sol", "nofile"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["objective"], printed["backend"]) == (example[2], backend)
    assert Path("nofile.log").exists() and Path("best.sol").exists()


def test_the_command_refuses_a_module_without_any_function(capsys):
    Path("empty.py").write_text("")
    assert main(["--app", "empty.py", "name"]) == 2 and "empty.py:CLASS" in capsys.readouterr().err
