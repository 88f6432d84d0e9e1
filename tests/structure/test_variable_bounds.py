import numpy as np
import pytest

from minto.structure.structure import Structure
from minto.structure.variable_bounds import VariableBounds
from tests import cutting, models
from tests.models import INF, dense_model


def bounds_of(rows, row_lower, row_upper, lower=0, upper=(10, 1, 1), integer=(False, True, True)):
    return VariableBounds(Structure.bare(dense_model([0, 0, 0], rows, row_lower, row_upper, lower, upper, integer)))


def entries(bounds):
    return list(zip(bounds.column, bounds.binary, bounds.at_zero, bounds.at_one, strict=True))


@pytest.mark.parametrize(("row", "sides"), [([2, -8, 0], (-INF, 0)), ([-1, 4, 0], (0, INF))])
def test_a_two_term_row_gives_a_variable_upper_bound_whichever_way_it_is_written(row, sides):
    bounds = bounds_of([row], *sides)
    assert (bounds.upper.of(0), bounds.lower.of(0), bounds.upper.of(1)) == ((1, 4.0), None, None)


def test_an_equation_gives_both_bounds():
    bounds = bounds_of([[1, 0, -3]], 0, 0)
    assert bounds.upper.of(0) == bounds.lower.of(0) == (2, 3.0)


def test_a_bound_with_a_constant_is_listed_but_is_not_of_the_plain_form():
    bounds = bounds_of([[1, 5, 0]], -INF, 7)
    assert entries(bounds.upper) == [(0, 1, 7, 2)]
    assert bounds.upper.of(0) is None


def test_a_big_m_is_cut_back_to_the_simple_bound():
    assert bounds_of([[1, -1000, 0]], -INF, 0).upper.of(0) == (1, 10.0)


def test_a_fixed_column_counts_as_a_constant_and_an_unfixed_one_spoils_the_row():
    assert bounds_of([[1, -4, 2]], -INF, 2, lower=[0, 0, 1]).upper.of(0) == (1, 4.0)
    assert entries(bounds_of([[1, -4, 2]], -INF, 2).upper) == []


@pytest.mark.parametrize(("upper", "expected"), [(6, [(0, 1, 0, 6)]), (INF, [])])
def test_an_implication_gives_a_bound_if_the_column_is_also_bounded_without_it(upper, expected):
    structure = Structure.bare(dense_model([0, 0], [], upper=[upper, 1], integer=[False, True]))
    structure.implications.add(2, 0, True, 0.0)
    assert entries(VariableBounds(structure).upper) == expected


def test_every_feasible_point_satisfies_every_bound():
    checked = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        model = cutting.disguised(models.general_integer(rng, 8), rng)
        points, bounds = models.integer_points(model), VariableBounds(cutting.with_tables(model))
        for sign, side in [(1, bounds.upper), (-1, bounds.lower)]:
            for column, binary, at_zero, at_one in entries(side):
                assert (sign * (points[:, column] - np.where(points[:, binary], at_one, at_zero)) <= 1e-9).all()
                checked += 1
    assert checked > 30


def test_an_integer_keeps_the_value_that_a_rounded_coefficient_was_meant_to_admit():
    assert bounds_of([[0.00666667, -0.06, 0]], -INF, 0, integer=True).upper.of(0) == (1, 9.0)
