"""Problems to write and read, and a way to compare them."""

from math import inf

import numpy as np
from hypothesis import strategies as st

from minto.model.problem import Problem

ARRAYS = ("c", "lower", "upper", "integer", "semicontinuous", "row_lower", "row_upper")
AWKWARD_NAMES = [
    *("a b", "a_b", "a\tb", "a\nb", " a", "x[1,2]", "x(1,2)", "a-b", "a+b", "a:b", "a<=b", "a\\b", "a/b", "a;b", "x^2"),
    *(
        "1",
        "2x",
        "1e5",
        "e1",
        "e",
        ".5",
        "-",
        "*",
        "*x",
        "$x",
        "#x",
        '"x"',
        "=obj=",
        "größe",
        "日本語",
        "ääää",
        "\u200b",
    ),
    *("inf", "inflow", "nan", "nancy", "free", "end", "st", "bin", "gen", "int", "min", "MAX", "bounds", "sos", "semi"),
    *("RHS", "RNG", "BND", "OBJ", "obj", "NAME", "ROWS", "BOUNDS", "ENDATA", "OBJSENSE", "MARKER", "'MARKER'"),
    *("y" * 300, "y" * 301, "ü" * 200),
]


def assert_same(actual, expected, names=True):
    for attribute in ARRAYS:
        np.testing.assert_array_equal(getattr(actual, attribute), getattr(expected, attribute), attribute)
    np.testing.assert_array_equal(actual.A.toarray(), expected.A.toarray())
    assert (actual.maximize, actual.offset) == (expected.maximize, expected.offset)
    if names:
        assert actual.variable_names == expected.variable_names
        assert actual.constraint_names == expected.constraint_names


def every_feature(ranges=True, semicontinuous=True, maximize=True, offset=1 / 7):
    """Each kind of bound on each kind of variable, and each kind of row, in numbers that need all 17 digits."""
    problem = Problem(maximize=maximize, offset=offset, name="every")
    bounds = [(0, inf), (0, 1), (-inf, inf), (-inf, 4), (-inf, -2), (-3, inf), (2, inf), (-5, -1), (3, 3), (0, 0)]
    for integer in (False, True):
        for lower, upper in bounds:
            problem.add_variable((problem.num_variables - 7) / 3, lower, upper, integer)
    if semicontinuous:
        problem.add_variable(1, 1 / 3, 9, semicontinuous=True)
        problem.add_variable(1, 2, 9, True, semicontinuous=True)
    rng = np.random.default_rng(1)
    for sense, rhs in (("<=", 1 / 3), (">=", -2 / 7), ("==", 0), ("<=", 0), ("==", 1e9 / 7), (">=", 0.25)):
        problem.add_constraint((range(problem.num_variables), rng.normal(size=problem.num_variables)), sense, rhs)
    if ranges:
        problem.row_upper[-1] = 8.5
    return problem


def with_awkward_names():
    size = len(AWKWARD_NAMES)
    numbers = np.arange(1.0, size + 1)
    matrix = np.eye(size) + 2 * np.eye(size, k=1)
    names = {"variable_names": AWKWARD_NAMES, "constraint_names": AWKWARD_NAMES}
    return Problem(numbers, matrix, numbers, inf, -numbers, 2 * numbers, numbers % 2, name="two\nlines", **names)


@st.composite
def problems(draw, ranges):
    number = st.floats(-1e19, 1e19) | st.integers(-2, 2)
    name = st.text(min_size=1, max_size=10) | st.sampled_from(AWKWARD_NAMES)
    problem = Problem(maximize=draw(st.booleans()), offset=draw(number), name=draw(name))
    for variable in draw(st.lists(name, min_size=1, max_size=5, unique=True)):
        lower, upper = draw(number | st.just(-inf)), draw(number | st.just(inf))
        semicontinuous = draw(st.booleans())
        problem.add_variable(draw(number), lower, upper, draw(st.booleans()), variable, semicontinuous=semicontinuous)
    for row in draw(st.lists(name, max_size=4, unique=True)):
        terms = draw(st.dictionaries(st.integers(0, problem.num_variables - 1), number))
        i = problem.add_constraint(terms, draw(st.sampled_from(["<=", ">=", "=="])), draw(number), row)
        shape = draw(st.sampled_from(["plain", "plain", "free", "ranged"]))
        if shape == "free":
            problem.row_lower[i], problem.row_upper[i] = -inf, inf
        elif shape == "ranged" and ranges:
            problem.row_lower[i], problem.row_upper[i] = sorted(draw(st.integers(-99, 99)) / 8 for _ in range(2))
    return problem


SHOP_MPS = """\
NAME          SHOP
ROWS
 N  PROFIT
 L  WOOD
 G  ORDERS
COLUMNS
    M1        'MARKER'                 'INTORG'
    CHAIR     PROFIT            -4.5   WOOD               2.0
    CHAIR     ORDERS             1.0
    M2        'MARKER'                 'INTEND'
    PLANK     PROFIT            0.25   WOOD              -1.0
RHS
    B         WOOD              12.5   ORDERS             2.0
BOUNDS
 UP LIM       CHAIR              9.0
ENDATA
"""


def shop(**changes):
    """The problem in SHOP_MPS."""
    arguments = {"row_lower": [-inf, 2], "row_upper": [12.5, inf], "upper": [9, inf], "integer": [True, False]}
    names = {"variable_names": ["CHAIR", "PLANK"], "constraint_names": ["WOOD", "ORDERS"]}
    return Problem([-4.5, 0.25], [[2, -1], [1, 0]], **(arguments | names | changes))
