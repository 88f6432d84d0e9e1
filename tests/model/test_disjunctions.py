"""Stating constraints that are not rows, and what `describe`, `check` and `explain` say of them."""

import copy
import pickle
from math import inf, nan

import pytest

import minto
from minto import InputError, Problem


@pytest.fixture
def problem():
    return Problem([1, 1, 1, 0], upper=[9, 9, inf, 1], integer=[0, 1, 0, 1], variable_names=["a", "b", "c", "z"])


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("add_sos", ([0, 1, 0],), "SOS 'it': the member 'a' is repeated"),
        ("add_sos", ([0, 1, 2], 2, [1, 4, 4]), "SOS 'it': the weight 4 is repeated, on 'b' and 'c'"),
        ("add_sos", ([0, 1], 3), "SOS 'it': kind must be 1 or 2, not 3"),
        ("add_sos", ([0, 7],), "SOS 'it': variables has the index 7, but the indices run from 0 to 3"),
        ("add_sos", (["a", "b"],), "SOS 'it': the indices in variables must be a sequence of integers"),
        ("add_sos", ({0, 1, 2}, 2), "SOS 'it': the variables must be in order"),
        ("add_sos", ([0, 1], 1, [1]), "SOS 'it': there are 2 variables, but 1 weights"),
        ("add_sos", ([0, 1], 1, [1, nan]), r"SOS 'it': weights\[1\] is NaN"),
        ("add_indicator", (0, {1: 1}, "<=", 1), "indicator 'it': the switch 'a' is not binary: it is continuous"),
        ("add_indicator", (1, {0: 1}, "<=", 1), "indicator 'it': the switch 'b' is not binary: its bounds are 0 and 9"),
        ("add_indicator", (-1, {0: 1}, "<=", 1), "indicator 'it': switch is -1, but the indices run"),
        ("add_indicator", (3, {0: 1}, "<=", 1, 2), "indicator 'it': when must be 0 or 1, not 2"),
        ("add_indicator", (3, {0: 1}, "<", 1), "indicator 'it': sense must be"),
        (
            "add_piecewise",
            (0, 2, [0, 2, 1], [0, 1, 2]),
            "piecewise 'it': the breakpoints are out of order.* 1 follows 2",
        ),
        ("add_piecewise", (0, 2, [0, 1, 1], [0, 1, 2]), "piecewise 'it': .*for a jump, use indicator rows"),
        ("add_piecewise", (0, 2, [0, 1], [0, 1, 2]), "piecewise 'it': there are 2 breakpoints, but 3 values"),
        ("add_piecewise", (0, 2, [0], [0]), "piecewise 'it': it needs at least two breakpoints"),
        ("add_piecewise", (0, 2, [0, inf], [0, 1]), r"piecewise 'it': breakpoints\[1\] is inf"),
        ("add_piecewise", (0, 2, [0, 1e-30], [0, 1]), "piecewise 'it': the segment from 0 to 1e-30 is too long or too"),
        ("add_piecewise", (0, 0, [0, 1], [0, 1]), "piecewise 'it': x and y must be different"),
        ("add_piecewise", ("a", 2, [0, 1], [0, 1]), "piecewise 'it': x must be the index of a variable"),
    ],
)
def test_bad_input_is_named_and_leaves_the_problem_as_it_was(problem, method, arguments, message):
    with pytest.raises(InputError, match=message):
        getattr(problem, method)(*arguments, name="it")
    assert minto.describe(problem).other_constraints == {}


def test_a_switch_that_is_no_longer_binary_is_named(problem):
    problem.add_indicator(3, {0: 1}, ">=", 1, name="it")
    problem.upper[3] = 2
    with pytest.raises(InputError, match="indicator 'it': the switch 'z' is not binary"):
        minto.solve(problem)


def test_the_weights_give_the_order_and_a_copy_is_its_own():
    problem = Problem([-2, -1, -2], upper=1)
    other = copy.copy(problem)
    problem.add_sos([0, 1, 2], 2)
    other.add_sos([0, 1, 2], 2, weights=[1, 7, 2.5])
    assert [minto.solve(each).objective for each in (problem, pickle.loads(pickle.dumps(other)))] == [-3, -4]


@pytest.fixture
def stated(problem):
    problem.add_sos([0, 1], name="either")
    problem.add_indicator(3, {0: 2, 1: 1}, ">=", 4, name="<when>")
    problem.add_piecewise(0, 2, [0, 2, 6], [1, 5, 7], name="curve")
    return problem


def test_they_are_counted_and_shown(stated, capsys):
    minto.solve(stated, output=1)
    for text in (str(minto.describe(stated)), repr(stated), capsys.readouterr().out):
        assert "1 SOS1, 1 indicator, 1 piecewise" in text
    assert "&lt;when&gt;" in stated._repr_html_() and "z = 1 -&gt; 2 a + b &gt;= 4" in stated._repr_html_()


def test_check_names_each_that_is_violated(stated):
    assert minto.check(stated, [2, 0, 5, 1]) and minto.check(stated, [0, 1, 1, 0])
    found = minto.check(stated, [0.5, 1, 9, 1])
    assert sorted((each.index, each.kind, each.name, each.value, each.limit) for each in found.violations) == [
        (0, "sos", "either", 0.5, 0),
        (1, "indicator", "<when>", 2, 4),
        (2, "piecewise", "curve", 9, 2),
    ]
    assert [(each.value, each.limit) for each in minto.check(stated, [8, 0, 8, 0]).violations] == [(8, 6)]


def test_explain_names_those_in_the_conflict_and_no_others(stated, backend, tmp_path):
    stated.add_constraint({3: 1}, ">=", 1, name="on")
    stated.add_constraint({2: 1}, "<=", 4, name="cheap")
    stated.add_constraint({1: 1}, "<=", 3, name="few")
    stated.add_indicator(3, {2: 1}, "<=", 6, name="innocent")
    found = minto.explain(stated, backend=backend)
    assert found.irreducible and not found.integrality
    assert {each.name: each.text for each in found.constraints} == {
        "on": "z >= 1",
        "cheap": "c <= 4",
        "few": "b <= 3",
        "either": "nonzero at most one of a, b",
        "<when>": "z = 1 -> 2 a + b >= 4",
        "curve": "c = f(a) through (0, 1), (2, 5), (6, 7)",
    }
    minto.write(found.problem, tmp_path / "conflict.lp")
    assert minto.solve(tmp_path / "conflict.lp").status == "infeasible"
