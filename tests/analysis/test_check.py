import numpy as np
import pytest

import minto
from minto.model.checker import worst_violation
from tests.models import oracle
from tests.solving import problem_of, random_model

PROBLEM = minto.Problem(
    [3, 2, 0], [[1, 1, 1], [1, 3, 0]], row_upper=[4.5, 6], upper=[3, 9, 9], integer=[1, 0, 0], maximize=True, offset=1
)


@pytest.mark.parametrize("given", [[3, 1, 0], {"x0": 3, 1: 1}, minto.solve(PROBLEM)])
def test_a_solution_comes_in_any_form(given):
    check = minto.check(PROBLEM, given)
    assert check and check.violations == [] and repr(check) == "<Check: feasible, objective 12>"


def test_violations_are_listed_worst_first_with_their_limits():
    check = minto.check(PROBLEM, {"x0": 3.25, "x1": -2, "x2": 8})
    assert not check
    assert [(each.kind, each.name, each.value, each.limit, each.amount) for each in check.violations] == [
        ("bound", "x1", -2, 0, 2),
        ("constraint", "c0", 9.25, 4.5, 4.75 / 8),
        ("bound", "x0", 3.25, 3, 0.25),
        ("integrality", "x0", 3.25, 3, 0.25),
    ]


def test_a_scaled_violation_is_called_so_and_stands_beside_the_plain_one():
    text = str(minto.check(PROBLEM, {"x0": 3.25, "x1": -2, "x2": 8}))
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert "Largest violation constraint 0.594 (scaled), bound 2, integrality 0.25" in lines
    assert lines[4:7] == [
        "Violated name value must be violation scaled",
        "bound x1 -2 >= 0 2",
        "constraint c0 9.25 <= 4.5 4.75 0.594",
    ]
    assert lines[-1].startswith("Scaled: divided by the row's largest term")


@pytest.mark.parametrize("point", [[3, 1, 0], [0, -1, 0]])
def test_scaling_is_not_mentioned_if_no_row_is_missed(point):
    assert "scaled" not in str(minto.check(PROBLEM, point)).lower()


def test_it_judges_as_the_solver_does():
    verdicts = []
    for seed in range(60):
        model, rng = random_model(seed, (5, 8)), np.random.default_rng(seed)
        if (x := oracle(model)[2]) is not None:
            x = x + rng.normal(size=len(x)) * 10.0 ** rng.integers(-8, -4)
            verdicts.append(minto.check(problem_of(model), x).feasible)
            assert verdicts[-1] == (worst_violation(model, x) is None)
    assert 10 < sum(verdicts) < len(verdicts) - 10


def test_a_semi_continuous_variable_may_be_zero_but_not_in_its_gap():
    problem = minto.Problem([1], lower=5, upper=8, semicontinuous=True)
    assert [bool(minto.check(problem, [value])) for value in (0, 1, 4, 5, 9)] == [True, False, False, True, False]


def test_a_wrong_stated_objective_and_missing_values_are_pointed_out(tmp_path):
    (tmp_path / "a.sol").write_text("=obj= 99\nx0 3\n")
    text = str(minto.check(PROBLEM, tmp_path / "a.sol"))
    assert "10, but the file says 99" in text and "2 variables with no value" in text


def test_a_long_list_is_cut_short_only_in_print():
    check = minto.check(minto.Problem(np.ones(50)), -np.ones(50))
    assert len(check.violations) == 50 and str(check).endswith("... and 30 more")
