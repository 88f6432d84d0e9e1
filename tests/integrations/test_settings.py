"""Whatever a library lets its user set takes effect, or says that it cannot."""

import inspect
from dataclasses import replace

import numpy as np
import pulp
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.factory import SolverFactory as SecondFactory
from pyomo.repn.plugins.lp_writer import LPWriter

import minto
from minto.options import DEFAULTS
from tests.integrations.libraries import KNAPSACK, InCvxpy, InPulp, InPyomo, InScipy

pytestmark = pytest.mark.filterwarnings("error::minto.MintoWarning")


class InSecondInterface(InPyomo):
    def solve(self, **keywords):
        return SecondFactory("minto").solve(self.model, **keywords)


every_library = pytest.mark.parametrize("library", [InPulp, InPyomo, InSecondInterface, InCvxpy, InScipy])
both_interfaces = pytest.mark.parametrize("library", [InPyomo, InSecondInterface])


def options_of(stated, **keywords):
    seen = []

    class Peek(minto.Application):
        def start(self, ctx):
            seen.append(ctx.options)

    stated.solve(app=Peek(), **keywords)
    return seen[0]


@every_library
@pytest.mark.parametrize("spelling", ["absolute_gap", "gapAbs", "abs_gap", "mip_abs_gap"])
def test_the_absolute_gap_arrives_under_each_name(library, spelling):
    assert options_of(library(KNAPSACK), **{spelling: 2.5}).absolute_gap == 2.5


def test_scipys_options_take_the_absolute_gap_with_the_warning_that_scipy_gives():
    with pytest.warns(RuntimeWarning, match="mip_abs_gap"):
        assert options_of(InScipy(KNAPSACK), options={"mip_abs_gap": 3}).absolute_gap == 3


@every_library
def test_presolve_and_cuts_are_switches_that_yield_to_single_options(library):
    off = options_of(library(KNAPSACK), presolve=False, cuts=False, mir_cuts=True)
    assert off.presolve == 0 and [name for name in DEFAULTS if name.endswith("_cuts") and getattr(off, name)] == [
        "mir_cuts"
    ]
    on = options_of(library(KNAPSACK), presolve=True, cuts=True, options="-s -k")
    assert (on.presolve, on.gomory_cuts, on.knapsack_cuts, on.heuristics) == (DEFAULTS["presolve"], True, False, False)
    with pytest.raises(minto.OptionError, match="cuts must be"):
        library(KNAPSACK).solve(cuts="on")


@pytest.mark.parametrize(
    ("library", "name", "value"),
    [
        *((library, "threads", 4) for library in (InPulp, InPyomo, InSecondInterface, InCvxpy, InScipy)),
        (InPulp, "keepFiles", True),
        (InPulp, "path", "cbc"),
        (InPulp, "strong", 5),
        (InPyomo, "keepfiles", True),
        (InPyomo, "solnfile", "a.sol"),
        (InPyomo, "executable", "cbc"),
        (InPyomo, "select", 1),
        (InSecondInterface, "working_dir", "."),
    ],
)
def test_what_can_have_no_effect_says_so(library, name, value):
    with pytest.warns(minto.MintoWarning, match=f"{name} has no effect"):
        library(KNAPSACK).solve(**{name: value})


def test_every_argument_of_pulps_default_solver_is_taken():
    parameters = inspect.signature(pulp.COIN_CMD).parameters.values()
    defaults = {each.name: each.default for each in parameters if each.default is not each.empty and each.name != "msg"}
    assert InPulp(KNAPSACK).solve(**defaults).x == [1, 0, 1]
    options = options_of(InPulp(KNAPSACK), timeLimit=30, timeMode="cpu", strong=0)
    assert (options.cpu_limit, options.time_limit, options.branching) == (30, np.inf, 3)
    with pytest.raises(minto.OptionError, match="timeMode"):
        InPulp(KNAPSACK).solve(timeMode="wall")


def test_every_argument_of_pyomos_writer_is_taken():
    arguments = LPWriter.CONFIG.value() | {"skip_trivial_constraints": True}
    assert InPyomo(KNAPSACK).solve(**arguments).x == [1, 0, 1]
    assert options_of(InPyomo(KNAPSACK), io_options={"file_determinism": 20}, solver_options={"seed": 3}).seed == 3


def test_pyomo_gets_its_timings(capsys):
    InPyomo(KNAPSACK).solve(report_timing=True)
    assert "seconds required for solver" in capsys.readouterr().out
    timer = HierarchicalTimer()
    assert InSecondInterface(KNAPSACK).solve(timer=timer).timing_info.timer is timer
    assert timer.get_num_calls("optimize") == 1


def exported(block, name, pairs):
    block.add_component(name, pyo.Suffix(direction=pyo.Suffix.EXPORT))
    block.component(name).update(pairs)


@both_interfaces
def test_suffixes_are_read_on_every_active_block(library):
    stated = library(KNAPSACK)
    part = stated.model.part = pyo.Block()
    exported(part, "priority", [(stated.x[0], 1), (stated.x[1], 2)])
    exported(stated.model, "priority", [(stated.x[1], 5)])
    assert options_of(stated).priorities == {0: 1, 1: 5}
    exported(part, "direction", [(stated.x[0], 1)])
    with pytest.warns(minto.MintoWarning, match=r"suffix 'part\.direction' has no effect"):
        stated.solve()
    exported(part, "sosno", [(x, -1) for x in stated.x])
    part.direction.deactivate()
    with pytest.raises(minto.InputError, match=r"SOS 'sosno -1': the suffix ref gives .* no weight"):
        stated.solve()
    part.deactivate()
    assert options_of(stated).priorities == {1: 5}


def test_a_kernel_models_sos_suffix_holds():
    model = pmo.block()
    model.x, model.y = pmo.variable(lb=0, ub=2), pmo.variable(lb=0, ub=3)
    model.cost = pmo.objective(-model.x - model.y)
    model.sosno = pmo.suffix(direction=pmo.suffix.EXPORT)
    model.sosno[model.x] = model.sosno[model.y] = 1
    pyo.SolverFactory("minto").solve(model)
    assert (model.x.value, model.y.value) == (0, 3)


@both_interfaces
def test_an_imported_suffix_is_filled_or_warned_of(library):
    stated = library(KNAPSACK)
    stated.model.slack, stated.model.iis = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    stated.model.few = pyo.Constraint(expr=sum(stated.x) <= 5)
    with pytest.warns(minto.MintoWarning, match="suffix 'iis' has no effect"):
        stated.solve()
    assert stated.model.slack[stated.model.few] == 3


def test_the_argument_suffixes_asks_for_duals_too():
    model = InPyomo(replace(KNAPSACK, integer=np.zeros(3, bool))).model
    del model.dual
    results = pyo.SolverFactory("minto").solve(model, suffixes=["dual"], load_solutions=False)
    assert list(results.solution(0).constraint.values()) == [{"Dual": pytest.approx(-1.25)}]


def test_fixed_duals_are_handed_on():
    one_is_continuous = replace(KNAPSACK, integer=np.array([True, False, True]), row_upper=np.array([7.0]))
    for stated in (InPulp(one_is_continuous), InPyomo(one_is_continuous), InSecondInterface(one_is_continuous)):
        stated.solve(fixed_duals=True)
        assert stated.duals() == ([(0, pytest.approx(-4 / 3))], pytest.approx([1 / 3, 0, -1 / 3]))
    stated = InCvxpy(one_is_continuous)
    stated.solve(fixed_duals=True)
    assert stated.rows[0].dual_value == pytest.approx(4 / 3)
