"""Everything that a user sets either takes effect or says that it cannot."""

import numpy as np
import pytest

import minto
from minto import Column, Problem
from minto.bnb import driver
from minto.bnb.state.features import Feature
from minto.options import TABLE, Settable
from tests.bnb.callbacks.harness import application
from tests.solving import hard_knapsack, problem_of

KNAPSACK = problem_of(hard_knapsack())
# For each option that a hook cannot always set, a value that is not the default.
CHANGES = {
    Settable.NEVER: {
        **dict.fromkeys(("report", "app", "start", "priorities", "debug_solution", "scheduler", "resume"), "other"),
        "maximize": True,
        "backend": "glpk",
        "workers": 2,
        "best": 2,
        "decompose": "benders",
        "blocks": [[0]],
        "fixed_duals": True,
        "executor": application(submit=print),
    },
    Settable.BEFORE_THE_SEARCH: {
        **dict.fromkeys(("components", "symmetry", "propagation", "objective_rounding", "sifting"), False),
        "first_order": False,
        "presolve": 0,
        "cutoff": -1e6,
        "seed": 7,
        "disable": "rens",
        "node_storage": "1",
    },
}


def setting(hook, name, value):
    return application(**{hook: lambda ctx, *_: setattr(ctx.options, name, value)})


@pytest.mark.parametrize("name", [name for name, entry in TABLE.items() if entry.settable is not Settable.ALWAYS])
def test_an_option_that_comes_too_late_is_refused(name):
    settable = TABLE[name].settable
    hook = "start" if settable is Settable.NEVER else "enter_node"
    with pytest.raises(minto.OptionError, match=f"{hook}: it is too late to set {name}"):
        minto.solve(KNAPSACK, backend="clp", app=setting(hook, name, CHANGES[settable][name]))


def test_the_sense_that_counts_is_the_problems_and_no_change_is_no_error():
    problem = problem_of(hard_knapsack(), maximize=True)
    with pytest.raises(minto.OptionError):
        minto.solve(problem, app=setting("start", "maximize", False))
    for name, value in (("maximize", True), ("presolve", 2), ("backend", "highs")):
        assert minto.solve(problem, backend="highs", node_limit=1, app=setting("enter_node", name, value)).stats.nodes


def test_a_checkpoint_cannot_be_begun_by_a_hook_and_a_wrong_name_is_refused(tmp_path):
    with pytest.raises(minto.OptionError, match="too late"):
        minto.solve(KNAPSACK, app=setting("start", "checkpoint", tmp_path / "a.ckpt"))
    with pytest.raises(minto.OptionError, match="is none of"):
        minto.solve(KNAPSACK, app=setting("start", "disable", "renz"))


@pytest.mark.long(every=3)
@pytest.mark.filterwarnings("ignore::minto.MintoWarning")
@pytest.mark.parametrize("hook", ["start", "preprocess"])
@pytest.mark.parametrize(
    ("name", "value"), [("propagation", False), ("cutoff", -1e6), ("presolve", 0), ("pool_size", 1)]
)
def test_an_option_set_before_the_search_is_as_good_as_a_keyword(hook, name, value):
    def outcome(**keywords):
        result = minto.solve(KNAPSACK, **keywords)
        return result.status, result.stats.lp_iterations, len(result.solutions)

    assert outcome(app=setting(hook, name, value)) == outcome(**{name: value}) != outcome()


def test_so_is_a_seed(monkeypatch):
    seeds, solve = [], driver.Driver.optimise

    def record(run):
        if run.is_sub_mip:
            seeds[-1].add(run.options.seed)

    monkeypatch.setattr(driver.Driver, "optimise", lambda self, *rest: record(self.run) or solve(self, *rest))
    for keywords in ({}, {"seed": 7}, {"app": setting("start", "seed", 7)}):
        seeds.append(set())
        minto.solve(KNAPSACK, **keywords)
    assert seeds[0] != seeds[1] == seeds[2]


def test_a_cut_family_that_is_turned_on_below_the_root_is_used():
    def enter_node(ctx):
        ctx.options.knapsack_cuts = ctx.node.depth > 0

    assert minto.solve(KNAPSACK, "-s", app=application(enter_node=enter_node)).stats.cuts["knapsack_cover"] > 0


def covering(**hooks):
    def price(ctx):
        for pair in [0, 1], [1, 2], [0, 2]:
            if ctx.lp.duals[pair].sum() > (0 if ctx.lp.infeasible else 1) + 1e-6:
                yield Column(1, (pair, 1))

    return application(price=price, **hooks)


NO_COLUMNS = Problem([], np.zeros((3, 0)), row_lower=1)


@pytest.mark.parametrize(
    ("problem", "app", "warning"),
    [
        (NO_COLUMNS, covering(branch=lambda ctx: None), "integer=True"),
        (Problem([9], np.ones((3, 1)), 1, integer=True), covering(branch=lambda ctx: None), "integer=True"),
        (Problem([1], [[2]], 1), application(branch=lambda ctx: None), "no variable is integer"),
        (KNAPSACK, application(stop_pricing=lambda ctx: None), "stop_pricing has no effect"),
        (NO_COLUMNS, covering(enter_node=lambda ctx: setattr(ctx.options, "gomory_cuts", True)), "gomory_cuts=True"),
        (KNAPSACK, setting("enter_node", "restarts", True), "restarts=True has no effect"),
        (KNAPSACK, setting("enter_node", "checkpoint_every", 1), "checkpoint is off"),
        (KNAPSACK, setting("enter_node", "system_functions", False), "too late for presolve"),
        (KNAPSACK, setting("finish", "gap", 0.5), "once the solve has ended"),
    ],
)
def test_what_can_have_no_effect_is_warned_of(problem, app, warning):
    with pytest.warns(minto.MintoWarning, match=warning):
        minto.solve(problem, app=app)


def test_an_option_whose_need_a_hook_met_for_a_while_is_not_warned_of():
    app = application(enter_node=lambda ctx: setattr(ctx.options, "heuristics", ctx.stats.nodes == 2))
    assert not minto.solve(KNAPSACK, "-h -m5 --dive-frequency 1", app=app).warnings


def test_a_branch_hook_that_merely_was_not_needed_is_not_warned_of():
    assert not minto.solve(Problem([1], [[1]], 1, integer=True), app=application(branch=lambda ctx: None)).warnings


@pytest.mark.parametrize(
    ("flags", "app", "warning"),
    [
        ("-s --symmetry", None, "symmetry=True has no effect: presolve is off"),
        ("-h --dive-frequency 5", None, "dive_frequency=5 has no effect"),
        ("-h --dive-frequency 5", application(enter_node=lambda ctx: None), "heuristics is off"),
        ("-s --cut-frequency 2", None, "all cuts are off"),
        ("--checkpoint-every 5", None, "checkpoint is off"),
        ("-p3", application(price=lambda ctx: None), "presolve=3 has no effect"),
        ("-e5", application(price=lambda ctx: None), "branching=5 has no effect"),
    ],
)
def test_a_flag_that_can_have_no_effect_is_warned_of(flags, app, warning):
    with pytest.warns(minto.MintoWarning, match=warning):
        minto.solve(KNAPSACK, flags, node_limit=1, app=app)
    assert not minto.solve(KNAPSACK, node_limit=1, app=app).warnings


@pytest.mark.parametrize(
    "hooks", [{}, {"new_solution": lambda *_: None}, {"rank": lambda *_: None}, {"price": lambda ctx: None}]
)
def test_the_log_names_just_what_the_engine_leaves_out(hooks, capsys, monkeypatch):
    used = set()
    monkeypatch.setattr(driver, "with_components_solved", lambda *_: used.add(Feature.COMPONENTS))
    ring = minto.Problem([-1] * 5, np.eye(5) + np.roll(np.eye(5), 1, axis=1), row_upper=1, upper=1, integer=True)
    minto.solve(ring, "-o1 -m1 -s -p1 --components --symmetry", app=application(**hooks))
    lines = capsys.readouterr().out.splitlines()
    used |= {Feature.SYMMETRY for line in lines if line.startswith("Symmetry")}
    said = " ".join(line for line in lines if line.startswith("Left out"))
    assert used == {each for each in (Feature.COMPONENTS, Feature.SYMMETRY) if each not in said}
    assert bool(used) == (hooks.keys() <= {"new_solution"})
