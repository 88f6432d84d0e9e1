import dataclasses
import json
import math

import numpy as np
import pyscipopt
import pytest

import minto
from minto.analysis import feasibility
from minto.model.problem import to_model
from tests import instances
from tests.models import INF, dense_model, oracle
from tests.solving import problem_of, random_model


def members(explanation):
    """Each single side, bound and integrality condition, as the model's array and a place in it."""
    sides = {"lower": ["lower"], "upper": ["upper"], "both": ["lower", "upper"]}
    found = [(f"row_{side}", each.index) for each in explanation.constraints for side in sides[each.side]]
    found += [(side, each.index) for each in explanation.bounds for side in sides[each.side]]
    return found + [("integer", each.index) for each in explanation.integrality]


def is_feasible(model, kept):
    """By SCIP, which copes with integers that have no bounds."""
    kept, scip = set(kept), pyscipopt.Model()
    scip.hideOutput()
    scip.setParam("limits/nodes", 20_000)

    def given(name, index):
        return getattr(model, name)[index] if (name, index) in kept else None

    kinds = ["I" if given("integer", j) else "C" for j in range(model.num_columns)]
    x = [scip.addVar(vtype=kind, lb=given("lower", j), ub=given("upper", j)) for j, kind in enumerate(kinds)]
    for name, i in sorted(kept):
        if name.startswith("row"):
            total = pyscipopt.quicksum(a * x[j] for j, a in zip(*model.matrix.row(i), strict=True))
            scip.addCons(total >= given(name, i) if name == "row_lower" else total <= given(name, i))
    scip.optimize()
    assert scip.getStatus() in ("optimal", "infeasible")
    return scip.getStatus() == "optimal"


def has_a_point(model, name, index, folder):
    """Whether an LP can be met without one of its sides or bounds, in exact arithmetic."""
    loosened = getattr(model, name).copy()
    loosened[index] = -INF if name.endswith("lower") else INF
    return not is_exactly_infeasible(problem_of(dataclasses.replace(model, **{name: loosened})), folder)


def assert_irreducible(model, explanation):
    assert (explanation.status, explanation.irreducible, explanation.stopped_by) == ("infeasible", True, None)
    conflict = members(explanation)
    assert not is_feasible(model, conflict)
    for member in conflict:
        assert is_feasible(model, [other for other in conflict if other != member]), member


def is_exactly_infeasible(problem, folder):
    """By GLPK's simplex method in rational arithmetic: some of Netlib's conflicts are too narrow for HiGHS."""
    import swiglpk as glpk

    minto.write(problem, folder / "conflict.mps")
    lp = glpk.glp_create_prob()
    assert glpk.glp_read_mps(lp, glpk.GLP_MPS_FILE, None, str(folder / "conflict.mps")) == 0
    glpk.glp_simplex(lp, None)
    assert glpk.glp_exact(lp, None) == 0
    status = glpk.glp_get_status(lp)
    glpk.glp_delete_prob(lp)
    return status == glpk.GLP_NOFEAS


def beyond_reach(model, relax):
    """The model, with a row that asks for better than its optimum; None if it has none."""
    status, value, _ = oracle(model, relax)
    if status != "optimal":
        return None
    rows = np.vstack([model.matrix.dense(), model.cost])
    sides = [*model.row_lower, -INF], [*model.row_upper, value - model.offset - 0.05]
    return dense_model(model.cost, rows, *sides, model.lower, model.upper, model.integer)


@pytest.mark.long
def test_conflicts_of_random_lps_are_irreducible(backend):
    models = [model for seed in range(20) if (model := beyond_reach(random_model(seed, (6, 12)), relax=True))]
    assert len(models) > 12
    for model in models:
        explanation = minto.explain(problem_of(model), backend=backend)
        assert_irreducible(model, explanation)
        assert not explanation.integrality


@pytest.mark.long
def test_conflicts_that_only_integrality_makes_are_irreducible():
    checked = 0
    for seed in range(25):
        model = beyond_reach(random_model(seed, (5, 8)), relax=False)
        if model is not None and oracle(model, relax=True)[0] == "optimal":
            explanation = minto.explain(problem_of(model), backend=("clp", "highs", "glpk")[seed % 3])
            assert_irreducible(model, explanation)
            assert explanation.integrality
            checked += 1
    assert checked > 8


@pytest.mark.long(every=4)
@pytest.mark.parametrize("row", instances.listed("lp", optimum="infeasible"))
def test_conflicts_of_the_infeasible_netlib_lps_are_irreducible(row, tmp_path):
    problem = minto.read(instances.mps_path("lp", row["name"]))
    explanation = minto.explain(problem)
    assert explanation.irreducible
    part = to_model(explanation.problem, False)
    sides = ("row_lower", "row_upper", "lower", "upper")
    conflict = [(name, k) for name in sides for k in np.flatnonzero(np.isfinite(getattr(part, name)))]
    assert len(conflict) == len(members(explanation)) and is_exactly_infeasible(explanation.problem, tmp_path)
    assert all(has_a_point(part, *member, tmp_path) for member in conflict)


def test_the_farkas_ray_spares_an_lp_for_each_innocent_row(monkeypatch):
    size, questions, judge = 300, [], feasibility.LPTest.test
    monkeypatch.setattr(feasibility.LPTest, "test", lambda *given: questions.append(1) or judge(*given))
    rows = np.eye(size) + np.eye(size, k=1)
    explanation = minto.explain(minto.Problem(np.ones(size), rows, [1] * 200 + [3] + [1] * 99, upper=1))
    assert [each.text for each in explanation.constraints] == ["x200 + x201 >= 3"]
    assert len(questions) < 12


def parity():
    problem = minto.Problem([1, 1, 1], upper=9, integer=True, variable_names=["a", "b", "spare"])
    problem.add_constraint({0: 1, 2: 1}, "<=", 5, name="innocent")
    problem.add_constraint({0: 2, 1: -2}, "==", 1, name="odd")
    return problem


def test_the_answer_names_the_conditions_as_text_html_and_data():
    explanation = minto.explain(parity())
    assert repr(explanation) == "<Explanation: an irreducible conflict of 1 constraint, 2 integrality conditions>"
    for text in (str(explanation), explanation._repr_html_()):
        assert "2 a - 2 b = 1" in text and "Integer: a, b" in text and "innocent" not in text
    assert json.loads(json.dumps(explanation.as_dict()))["constraints"][0]["side"] == "both"
    assert explanation.problem.variable_names == ["a", "b"]
    assert minto.solve(explanation.problem).status == "infeasible"


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (dense_model([1, 1], [[1, 1]], lower=[0, 3], upper=2), [("lower", 1), ("upper", 1)]),
        (dense_model([1], [], lower=0.2, upper=0.8), [("lower", 0), ("upper", 0), ("integer", 0)]),
        (dense_model([1], [[1], [1]], [0, 2], [1, 1]), [("row_lower", 1), ("row_upper", 1)]),
        (dense_model([1], [[1], [0]], [0, 2], [1, 3]), [("row_lower", 1)]),
        (dense_model([1], [[0]], 2, 1), [("row_lower", 0)]),
    ],
)
def test_a_row_or_a_variable_may_conflict_with_itself(model, expected):
    explanation = minto.explain(problem_of(model))
    assert explanation.irreducible and members(explanation) == expected


@pytest.mark.parametrize("upper", [8, math.inf])
def test_the_gap_of_a_semi_continuous_variable_can_be_the_cause(upper):
    rows = [[1, 0], [1, 0], [0, 1], [1, 1]]
    problem = minto.Problem([1, 1], rows, [1, -INF, 1, 0], [INF, 3, 9, 20], 5, upper, semicontinuous=True)
    explanation = minto.explain(problem)
    assert explanation.irreducible and [each.name for each in explanation.constraints] == ["c0", "c1"]
    assert [(each.name, each.side) for each in explanation.bounds] == [("x0", "semi-continuous")]


@pytest.mark.parametrize("problem", [minto.Problem(), minto.Problem([-1], [[1]], 1.5, integer=True)])
def test_a_feasible_problem_has_no_conflict_even_if_it_is_unbounded(problem):
    explanation = minto.explain(problem)
    assert (explanation.status, explanation.problem, explanation.stopped_by) == ("feasible", None, None)


def test_with_no_time_the_answer_is_unknown():
    explanation = minto.explain(parity(), time_limit=0)
    assert (explanation.status, explanation.stopped_by) == ("unknown", "time_limit")
    assert "The time limit was reached" in str(explanation)


@pytest.mark.parametrize("reason", ["time_limit", "interrupted"])
def test_stopped_midway_it_gives_a_true_conflict_and_says_that_it_may_be_reducible(monkeypatch, reason):
    judge = feasibility.SearchTest.test

    def judge_then_stop(self, chosen):
        verdict = judge(self, chosen)
        self._outer.options.time_limit = 0 if reason == "time_limit" else math.inf
        self._outer.limits.interrupted = reason == "interrupted"
        return verdict

    monkeypatch.setattr(feasibility.SearchTest, "test", judge_then_stop)
    explanation = minto.explain(parity())
    assert (explanation.status, explanation.irreducible, explanation.stopped_by) == ("infeasible", False, reason)
    assert not is_feasible(to_model(parity(), False), members(explanation))
    assert "may not be irreducible" in str(explanation)


def test_a_search_that_cannot_end_leaves_its_bound_in_and_says_so():
    # a is even and odd, which no branching shows once the bounds are gone.
    rows = [[1, -2, 0], [1, 0, -2]]
    explanation = minto.explain(minto.Problem([0] * 3, rows, [0, 1], [0, 1], upper=4, integer=True), "-s -m50")
    assert (explanation.status, explanation.irreducible, explanation.stopped_by) == ("infeasible", False, "unproven")
    assert explanation.bounds


def test_an_application_is_refused_as_its_rows_would_be_missed():
    with pytest.raises(minto.OptionError, match="app cannot be used"):
        minto.explain(parity(), app=minto.Application())
