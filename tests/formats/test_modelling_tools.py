"""The files that PuLP and Pyomo write are read as the model that was stated."""

from math import inf

import numpy as np
import pytest

import minto
from tests.formats.problems import every_feature

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore::DeprecationWarning")
both_senses = pytest.mark.parametrize("maximize", [False, True])


def finite(bound):
    return None if abs(bound) == inf else float(bound)


def linear(coefficients, variables):
    return sum(float(a) * x for a, x in zip(coefficients, variables, strict=True))


def half_spaces(problem, order):
    """Each finite side as (a, b) of a x ≥ b, in a fixed order: writers split ranges, and turn and reorder rows."""
    rows = problem.A.toarray()[:, order]
    sides = np.vstack([np.c_[rows, problem.row_lower], np.c_[-rows, -problem.row_upper]])
    sides = sides[np.isfinite(sides[:, -1])]
    return sides[np.argsort(sides @ np.arange(1, sides.shape[1] + 1))]


def assert_same_model(actual, expected, names):
    """Pyomo states the constant as the cost of one more variable, which is fixed at 1."""
    order = [actual.variable_index(name) for name in names]
    added = np.setdiff1d(np.arange(actual.num_variables), order)
    assert actual.maximize == expected.maximize
    assert actual.offset + actual.c[added].sum() == pytest.approx(expected.offset)
    for name in ("c", "lower", "upper", "integer"):
        np.testing.assert_allclose(getattr(actual, name)[order], getattr(expected, name), rtol=1e-11, err_msg=name)
    sides = half_spaces(actual, order)
    np.testing.assert_allclose(sides[sides[:, :-1].any(1)], half_spaces(expected, slice(None)), rtol=1e-11)


@both_senses
@pytest.mark.parametrize("style", ["lp", "mps", "mps with OBJSENSE"])
def test_we_read_what_pulp_writes(tmp_path, style, maximize):
    pulp = pytest.importorskip("pulp")
    problem = every_feature(ranges=False, semicontinuous=False, maximize=maximize, offset=0)
    model = pulp.LpProblem("every", pulp.LpMaximize if maximize else pulp.LpMinimize)
    new_variable = getattr(model, "add_variable", pulp.LpVariable)
    x = [
        new_variable(f"route_({j},'a.b')", finite(lower), finite(upper), "Integer" if integer else "Continuous")
        for j, (lower, upper, integer) in enumerate(zip(problem.lower, problem.upper, problem.integer, strict=True))
    ]
    model += linear(problem.c, x)
    for row, lower, upper in zip(problem.A.toarray(), problem.row_lower, problem.row_upper, strict=True):
        total = linear(row, x)
        model += total == lower if lower == upper else total <= upper if lower == -inf else total >= lower
    path = tmp_path / "theirs"
    if style == "lp":
        model.writeLP(str(path))
    else:
        model.writeMPS(str(path), with_objsense=style != "mps")
    assert_same_model(minto.read(path), problem, [variable.name for variable in x])


@both_senses
@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("symbolic", [False, True])
def test_we_read_what_pyomo_writes(tmp_path, suffix, symbolic, maximize):
    pyomo = pytest.importorskip("pyomo.environ")
    problem = every_feature(semicontinuous=False, maximize=maximize)
    model = pyomo.ConcreteModel("every feature")
    model.x = pyomo.Var(range(problem.num_variables), ["a b"])
    x = list(model.x.values())
    for variable, lower, upper, integer in zip(x, problem.lower, problem.upper, problem.integer, strict=True):
        variable.domain = pyomo.Reals if not integer else pyomo.Binary if (lower, upper) == (0, 1) else pyomo.Integers
        variable.bounds = finite(lower), finite(upper)
    sense = pyomo.maximize if maximize else pyomo.minimize
    model.value = pyomo.Objective(expr=linear(problem.c, x) + problem.offset, sense=sense)
    model.rows = pyomo.ConstraintList()
    for row, lower, upper in zip(problem.A.toarray(), problem.row_lower, problem.row_upper, strict=True):
        model.rows.add((finite(lower), linear(row, x), finite(upper)))
    path, key = model.write(str(tmp_path / f"theirs.{suffix}"), io_options={"symbolic_solver_labels": symbolic})
    names = [model.solutions.symbol_map[key].byObject[id(variable)] for variable in x]
    read = minto.read(path, pytest.fail)
    assert_same_model(read, problem, names)
    read.c, read.offset = np.array([name not in names for name in read.variable_names], float), 0
    read.row_lower[read.A[:, read.c == 0].count_nonzero(axis=1) > 0] = -inf
    assert minto.solve(read).objective == 1  # the variable that carries the constant


@pytest.mark.parametrize("upper", [1, 9])
@pytest.mark.parametrize("name", ["Bin", "Gen", "Int", "Integer", "Semi", "Bound", "Bounds", "End"])
def test_an_integer_in_a_pulp_list_may_be_named_like_a_header(tmp_path, name, upper):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("p", pulp.LpMaximize)
    add = getattr(model, "add_variable", pulp.LpVariable)
    x, y, z = add(name, 0, upper, "Integer"), add("y", 0, 9, "Integer"), add("z", 0, 1, "Integer")
    model += x + y + z
    model += 2 * x + 2 * y + 2 * z <= 7
    model.writeLP(str(tmp_path / "p.lp"))
    problem = minto.read(tmp_path / "p.lp", print)  # the true Bounds and End get a remark
    assert problem.integer.all() and problem.upper.tolist() == [upper, 9, 1] and not problem.semicontinuous.any()
