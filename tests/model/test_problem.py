import copy
import inspect
import itertools
import pickle
import subprocess
import sys
from math import inf, nan

import numpy as np
import pytest
import scipy.sparse

import minto
from minto.errors import InputError
from minto.model.problem import Problem, from_model, to_model
from tests.formats.problems import assert_same
from tests.models import oracle

MATRIX = [[1, 0, 2], [0, 3, 0]]


def example(**changes):
    return Problem(**({"c": [1, 2, 3], "A": MATRIX, "row_lower": [1, -inf], "row_upper": [inf, 4]} | changes))


def test_building_up_gives_what_the_arrays_give():
    problem = Problem(maximize=True)
    assert [problem.add_variable(1), problem.add_variable(2, None, 5, True, "y")] == [0, 1]
    assert problem.add_constraint({1: 3}, "<=", 4, name="cap") == 0
    assert problem.add_variable(cost=3, upper=1e20) == 2
    assert problem.add_constraint(([2, 0], [2, 1]), "==", 1) == 1
    names = {"variable_names": [None, "y", None], "constraint_names": ["cap", "c1"]}
    expected = Problem(
        [1, 2, 3], MATRIX[::-1], [-inf, 1], [4, 1], [0, -inf, 0], [inf, 5, inf], [0, 1, 0], True, **names
    )
    assert_same(problem, expected)
    assert (problem.variable_index("y"), problem.constraint_index("c1")) == (1, 1)
    assert repr(problem) == "<Problem: maximize, 3 variables (1 integer), 2 constraints>"


@pytest.mark.parametrize(
    "matrix",
    [
        np.array(MATRIX, np.int8),
        np.asfortranarray(np.repeat(MATRIX, 2, axis=1))[:, ::2],
        scipy.sparse.csc_matrix(MATRIX),
        scipy.sparse.lil_array(MATRIX),
        scipy.sparse.coo_array(([2, 1, 1, 2, 0], ([1, 0, 1, 0, 1], [1, 0, 1, 2, 2])), (2, 3)),
        scipy.sparse.csr_array(([2, 1, 1, 2], [2, 0, 1, 1], [0, 2, 4]), (2, 3)),
    ],
)
def test_any_matrix_will_do(matrix):
    rows = to_model(example(A=matrix), False).matrix
    assert (rows.dense().tolist(), rows.nonzeros) == (MATRIX, 3)


def test_series_with_the_same_labels_in_another_order_are_aligned():
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame([[1, 2], [3, 4]], ["r", "s"], ["x", "y"])
    costs, sides = pandas.Series({"y": -2, "x": -1}), pandas.Series({"s": 20, "r": 10})
    problem = Problem(costs, table, row_upper=sides, integer=True, variable_names=table.columns)
    assert (problem.c.tolist(), problem.row_upper.tolist()) == ([-1, -2], [10, 20])
    assert Problem(costs, upper=pandas.Series({"x": 5, "y": 6})).upper.tolist() == [6, 5]
    assert minto.solve(problem, start=pandas.Series({"y": 1, "x": 2}), node_limit=0).x.tolist() == [2, 1]


def test_pandas_objects_are_taken_by_position_and_as_terms_by_label():
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame(MATRIX, ["r", "s"], ["x", "y", "z"]).convert_dtypes()
    problem = example(c=pandas.Series([1, 2, 3], [5, 1, 0]), A=table, variable_names=table.columns)
    assert_same(problem, example(variable_names=["x", "y", "z"]))
    problem.add_constraint(pandas.Series({2: 7.0}), "<=", 1)
    assert problem.A.toarray()[2].tolist() == [0, 0, 7]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"c": [1, nan, 3]}, r"c\[1\] is NaN"),
        ({"c": [1, 2, inf]}, r"c\[2\] is inf"),
        ({"c": [1, 2]}, "A has 3 columns, but c has 2"),
        ({"c": ["1", "2", "3"]}, "c must be"),
        ({"c": [1j, 2, 3]}, "c must be"),
        ({"A": [[1, 0, nan], [0, 3, 0]]}, r"A\[0, 2\] is NaN"),
        ({"A": scipy.sparse.csr_array([[1, 0, 0], [0, inf, 0]])}, r"A\[1, 1\] is inf"),
        ({"A": [[1, 0, 2], [0, 3]]}, "A must be a regular array"),
        ({"A": None}, "row_lower must be a scalar or have 0 entries"),
        ({"row_upper": [1, 2, 3]}, "row_upper must be a scalar or have 2 entries"),
        ({"lower": [0, inf, 0]}, r"lower\[1\] is inf"),
        ({"upper": [0, None, 0]}, r"upper\[1\] is NaN"),
        ({"integer": [0, 1, 2]}, r"integer\[2\] is 2"),
        ({"maximize": "no"}, "maximize must be"),
        ({"offset": nan}, "offset is NaN"),
        ({"name": 3}, "name must be"),
        ({"variable_names": "xyz"}, "variable_names must be a sequence"),
        ({"variable_names": ["x", "y", "x"]}, r"variable_names\[2\] is a duplicate"),
        ({"variable_names": ["x", "y", ""]}, r"variable_names\[2\] must be"),
        ({"constraint_names": ["r", 1]}, r"constraint_names\[1\] must be"),
        ({"constraint_names": ["r"]}, "constraint_names must have 2"),
    ],
)
def test_a_bad_argument_is_refused_by_name(changes, cause):
    with pytest.raises(InputError, match=cause):
        example(**changes)


def test_a_refused_addition_changes_nothing():
    problem = example(variable_names=["x", "y", "z"], constraint_names=["r", "s"])
    before = copy.copy(problem)
    for addition in (
        lambda: problem.add_variable(name="x"),
        lambda: problem.add_variable(upper=nan, name="new"),
        lambda: problem.add_constraint({0: 1}, "<=", 1, name="r"),
        lambda: problem.add_constraint({3: 1}, "<=", 1, name="new"),
    ):
        with pytest.raises(InputError):
            addition()
        assert_same(problem, before)


def test_default_names_give_way_to_given_ones():
    problem = Problem(np.zeros(2), variable_names=["x1", None])
    problem.add_variable()
    problem.add_variable(name="x2")
    assert problem.variable_names == ["x1", "x1_1", "x2_1", "x2"]
    assert [problem.variable_index(name) for name in problem.variable_names] == [0, 1, 2, 3]
    with pytest.raises(InputError, match="did you mean 'x2'"):
        problem.variable_index("X2")


def test_nothing_is_shared_with_the_arguments_or_the_model():
    cost, matrix = np.array([1.0, 2, 3]), scipy.sparse.csr_array(np.array(MATRIX, float))
    problem = example(c=cost, A=matrix)
    model = to_model(problem, False)
    for array in (cost, matrix.data, model.cost, model.matrix.value, model.lower, model.row_upper, model.integer):
        array[:] = 9
    assert_same(problem, example())


def test_changes_to_attributes_take_effect():
    problem = example()
    problem.upper[1] = 0
    problem.lower = -1e30
    problem.c *= 2
    problem.A[0, 2] = 5
    problem.add_variable(7)
    problem.A.data[0] = 6
    model = to_model(problem, False)
    assert (model.upper[1], model.lower[0], model.cost.tolist()) == (0, -inf, [2, 4, 6, 7])
    assert model.matrix.dense().tolist() == [[6, 0, 5, 0], [0, 3, 0, 0]]


def test_changes_that_cannot_take_effect_are_loud():
    problem = example()
    with pytest.raises(AttributeError):
        problem.maximise = True
    with pytest.raises(TypeError, match="rename"):
        problem.variable_names[0] = "y"
    with pytest.raises(InputError, match="shape"):
        problem.A = [[1, 2, 3]]
    problem.upper[2] = nan
    with pytest.raises(InputError, match=r"upper\[2\] is NaN"):
        to_model(problem, False)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda problem: pickle.loads(pickle.dumps(problem))])
def test_a_copy_is_equal_and_independent(duplicate):
    problem = example()
    assert problem.variable_names
    twin = duplicate(problem)
    assert_same(twin, problem)
    twin.c[0] = 9
    twin.add_constraint({0: 1}, "<=", 1)
    assert_same(problem, example())


def test_the_sign_turns_on_the_way_to_a_model_and_back():
    problem = example(maximize=True, offset=5)
    model = to_model(problem, True)
    assert (model.cost.tolist(), model.offset) == ([-1, -2, -3], -5)
    assert_same(from_model(model, problem.variable_names[:1], None, True), problem)


def test_scipy_is_not_imported_to_build_or_read_a_problem():
    code = "import sys, minto.formats, minto.model.problem as m; m.to_model(m.Problem([1], [[1]]), False)"
    subprocess.run([sys.executable, "-c", code + "; assert 'scipy' not in sys.modules"], check=True)


@pytest.mark.parametrize("seed", range(25))
def test_semicontinuous_variables_match_the_best_of_all_on_off_choices(seed):
    rng = np.random.default_rng(seed)
    lower = rng.integers(-6, 5, 3).astype(float)
    upper = lower + rng.integers(-1, 5, 3)
    matrix = np.vstack((rng.integers(-3, 4, (2, 3)), np.eye(3)))
    sides = np.append(rng.integers(-9, 0, 2), [-7.5] * 3), np.append(rng.integers(0, 9, 2), [7.5] * 3)
    lower[rng.random(3) < 0.2], upper[rng.random(3) < 0.2] = -inf, inf
    shared = (rng.integers(-5, 6, 3), matrix, *sides)
    integer = rng.random(3) < 0.4
    choices = [np.array(on) for on in itertools.product([False, True], repeat=3)]
    cases = [Problem(*shared, np.where(on, lower, 0), np.where(on, upper, 0), integer) for on in choices]
    optima = [value for status, value, _ in (oracle(to_model(case, False)) for case in cases) if status == "optimal"]
    result = minto.solve(Problem(*shared, lower, upper, integer, semicontinuous=True))
    assert (result.status, result.objective) == ("optimal", pytest.approx(min(optima), abs=1e-6))


@pytest.mark.parametrize(
    ("keyword", "hint"),
    [
        ("uper", "did you mean 'upper'"),
        ("maximise", "did you mean 'maximize'"),
        ("a", "did you mean 'A'"),
        ("lb", "did you mean 'lower'"),
        ("UB", "did you mean 'upper'"),
        ("integrality", "did you mean 'integer'"),
        ("b_ub", "did you mean 'row_upper'"),
        ("A_eq", "give all rows as 'A'"),
        ("minimize", "minimised unless"),
        ("time_limit", "minto.solve"),
        ("zzz", "'zzz'$"),
    ],
)
def test_an_unknown_keyword_is_a_type_error_with_a_hint(keyword, hint):
    with pytest.raises(TypeError, match=hint) as caught:
        example(**{keyword: 1})
    assert isinstance(caught.value, minto.MintoError) and repr(keyword) in str(caught.value)


class Plan(Problem):
    def __init__(self, *arguments, week, **keywords):
        super().__init__(*arguments, **keywords)
        self.week = week


def test_the_hints_leave_the_signature_and_subclasses_alone():
    names = list(inspect.signature(Problem).parameters)
    assert names[:2] == ["c", "A"] and names[-1] == "semicontinuous"
    plan = Plan([1, 2], upper=3, week=7)
    for twin in (pickle.loads(pickle.dumps(plan)), copy.copy(plan)):
        assert (type(twin), twin.week, twin.upper.tolist()) == (Plan, 7, [3, 3])
    with pytest.raises(TypeError, match="did you mean 'upper'"):
        Plan([1, 2], ub=3, week=7)
