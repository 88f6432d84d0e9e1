import json
from math import inf

import minto
from minto.model.classes import FORMS


def test_everything_is_counted_once():
    problem = minto.Problem(
        c=[1, 0, -20, 3, 0],
        A=[[1, 0, 0, 0, 0], [-50, 0, 1, 0, 0], [0, 1, 0.5, 0, 0], [0, 1, 0, 1, 0], [0, 0, 0, 0, 1]],
        row_lower=[1, -inf, 2, 7, -inf],
        row_upper=[1, 0, 4, inf, inf],
        lower=[0, 0, -inf, 2, 4],
        upper=[1, inf, inf, 6, 4],
        integer=[1, 1, 0, 0, 0],
        semicontinuous=[0, 0, 0, 1, 0],
    )
    facts = minto.describe(problem)
    assert (facts.num_variables, facts.num_constraints, facts.num_nonzeros) == (5, 5, 8)
    assert facts.variables == {"binary": 1, "integer": 1, "continuous": 2, "semi-continuous": 1, "semi-integer": 0}
    assert facts.bounds == {"boxed": 2, "lower only": 1, "upper only": 0, "fixed": 1, "free": 1}
    assert facts.constraints == dict.fromkeys(["<=", ">=", "==", "ranged", "free"], 1)
    assert facts.ranges == {"matrix": (0.5, 50), "costs": (1, 20), "bounds": (1, 6), "right-hand sides": (1, 7)}
    assert facts.classes == {"NOBINUB": 3, "VARUB": 1, "BINSUM1EQ": 1} and not facts.warnings
    assert json.loads(json.dumps(facts.as_dict()))["ranges"]["matrix"] == [0.5, 50]
    assert "VARUB         1  a y <= a_k x_k" in str(facts)


def test_an_empty_problem_has_no_ranges():
    facts = minto.describe(minto.Problem())
    assert set(facts.ranges.values()) == {None} and "Variables    0 (none)" in str(facts)


def test_every_class_has_its_form():
    assert set(FORMS) == set(minto.ConstraintClass)
