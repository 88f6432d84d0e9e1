"""A mistake in what a hook does or gives is an ApplicationError that names the hook."""

from math import inf, nan

import pytest

import minto
from minto import Bound, Child, Column, Row
from tests.bnb.callbacks.harness import SIZE, assert_optimal, without_favourite

pytestmark = pytest.mark.any_backend

BAD_ANSWERS = [
    ("separate", [Row({SIZE: 1}, "<=", 0)], str(SIZE)),
    ("separate", [Row({-1: 1}, "<=", 0)], "-1"),
    ("separate", [Row({0.5: 1}, "<=", 0)], "ind"),
    ("separate", [Row({0: nan}, "<=", 0)], "(?i)nan"),
    ("separate", [Row({0: inf}, "<=", 0)], "inf"),
    ("separate", [Row({0: 1}, "<=", nan)], "rhs"),
    ("separate", [Row({0: 1}, "<", 0)], "sense"),
    ("separate", [Row(([0, 1], [1, 2, 3]), "<=", 0)], "2 indices"),
    ("separate", [Row({0: 1}, "<=", 0, name=7)], "name"),
    ("separate", [Bound(0, 1)], "expected Row"),
    ("separate", True, "list"),
    ("price", [Column(1, {3: 1})], "3"),
    ("price", [Column(nan, {0: 1})], "cost"),
    ("price", [Column(1, {0: nan})], "(?i)nan"),
    ("price", [Column(1, {0: 1}, lower=1)], "admit 0"),
    ("price", [Column(1, {0: 1}, name="x0")], "named"),
    ("propagate", [Bound(SIZE, 0)], str(SIZE)),
    ("propagate", [Bound(0, nan)], "lower"),
    ("tighten_bounds", [Bound(-1, upper=0)], "-1"),
    ("tighten_bounds", [(0, 1)], "expected Bound"),
    ("drop_rows", [0], "generated constraint"),
    ("drop_columns", [0], "priced variable"),
    ("is_feasible", None, "True or False"),
    ("find_solutions", [[0, 1]], str(SIZE)),
    ("find_solutions", [[nan] * SIZE], "(?i)nan"),
    ("find_solutions", [nan], "objective"),
    ("stop_pricing", nan, "number"),
    ("stop_pricing", True, "number"),
    ("rank", nan, "number"),
    ("rank", "high", "number"),
    ("branch", [Child([Bound(SIZE, 1)])], str(SIZE)),
    ("branch", [Child(rows=[Bound(0, 1)])], "expected Row"),
    ("branch", [Child(7)], "data="),
    ("branch", [Child(), Child()], "forever"),
    ("branch", [Child([Bound(0, upper=0)]), Child([Bound(0, lower=1)])], "forever"),
    ("branch", [Child(rows=[Row({0: 1}, "<=", 1)])], "forever"),
    ("branch", [Child(data="left"), Child(data="right")], "forever"),
]


@pytest.mark.parametrize(("hook", "answer", "cause"), BAD_ANSWERS, ids=lambda value: str(value)[:40])
def test_a_bad_answer_names_the_hook_and_the_cause(case, hook, answer, cause):
    hooks = {"price": lambda ctx: None} if hook in ("drop_columns", "stop_pricing") else {}
    with pytest.raises(minto.ApplicationError, match=cause) as caught:
        case.plain("-m2000", **hooks | {hook: lambda *arguments: answer})
    assert str(caught.value).startswith(f"{hook}: ")


def use_probe_late(ctx):
    with ctx.lp.probe() as trial:
        pass
    trial.solve()


def probing(use):
    def hook(ctx):
        with ctx.lp.probe() as trial:
            use(trial)

    return hook


def yielding(ctx):
    yield


BAD_DEEDS = [
    ("start", lambda ctx: ctx.node, "no node"),
    ("start", lambda ctx: ctx.prune(), "prune"),
    ("preprocess", lambda ctx: ctx.lp.x, "no LP"),
    ("preprocess", lambda ctx: setattr(ctx.formulation.variables[0], "cost", nan), "cost"),
    ("preprocess", lambda ctx: ctx.formulation.add_constraint({SIZE: 1}, "<=", 1), str(SIZE)),
    ("preprocess", lambda ctx: ctx.formulation.add_constraint({0: 1}, "<=", 1, name="c0"), "c0"),
    ("enter_node", lambda ctx: ctx.lp.x, "not been solved"),
    ("enter_node", lambda ctx: ctx.formulation.variables[SIZE], str(SIZE)),
    ("enter_node", lambda ctx: ctx.formulation.constraints["absent"], "absent"),
    ("enter_node", lambda ctx: setattr(ctx.formulation.variables[0], "upper", 0), "preprocess only"),
    ("enter_node", lambda ctx: ctx.formulation.constraints[0].delete(), "preprocess only"),
    ("enter_node", yielding, "must not yield"),
    ("branch", use_probe_late, "with"),
    ("branch", probing(lambda trial: trial.objective), "solve"),
    ("branch", probing(lambda trial: trial.set_bounds(SIZE, 0)), str(SIZE)),
    ("branch", probing(lambda trial: trial.set_bounds(0, nan)), "lower"),
    ("branch", probing(lambda trial: trial.add_row({0: nan}, "<=", 0)), "(?i)nan"),
]


@pytest.mark.parametrize(("hook", "deed", "cause"), BAD_DEEDS, ids=[f"{hook}-{cause}" for hook, _, cause in BAD_DEEDS])
def test_a_misuse_of_ctx_names_the_hook_and_the_cause(case, hook, deed, cause):
    with pytest.raises(minto.ApplicationError, match=cause) as caught:
        case.plain(**{hook: deed})
    assert str(caught.value).startswith(f"{hook}: ")


def test_a_coefficient_must_be_a_number(case):
    with pytest.raises(minto.ApplicationError, match=r"^coefficient: "):
        case.plain(
            separate=without_favourite, price=lambda ctx: [Column(case.sign, {0: 1})], coefficient=lambda *rest: nan
        )


def test_the_row_of_a_branch_cannot_be_dropped(case):
    with pytest.raises(minto.ApplicationError, match=r"^drop_rows: .*branch"):
        case.plain(
            branch=lambda ctx: [Child(rows=[Row({0: 1}, "==", value)]) for value in (0, 1)],
            drop_rows=lambda ctx: range(3, len(ctx.formulation.constraints)),
        )


@pytest.mark.parametrize(("flag", "named", "unnamed"), [("-n1", "column", "row"), ("-n2", "row", "column")])
def test_names_can_be_required_on_columns_or_on_rows(case, flag, named, unnamed):
    def solve(flag, name_on):
        def separate(ctx, x):
            return [Row({0: 1}, ">=", 1, name="r" if name_on == "row" else None)] if x[0] < 1 else []

        def price(ctx):
            return [Column(case.sign, {0: 1}, name="p" if name_on == "column" else None)]

        return case.solve(case.problem([5], [[1]], row_lower=3), flag, separate=separate, price=price)

    assert_optimal(solve(flag, named), case.sign * 7)
    with pytest.raises(minto.ApplicationError, match=f"name on each generated {named}"):
        solve(flag, unnamed)
    with pytest.raises(minto.ApplicationError, match=f"name on each generated {unnamed}"):
        solve("-n3", named)
