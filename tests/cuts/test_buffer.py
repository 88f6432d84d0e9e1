import numpy as np
import pytest

from minto.cuts.buffer import CutBuffer
from minto.cuts.separation_lp import SeparationLP
from minto.structure.structure import Structure
from tests import cutting, models
from tests.models import INF, dense_model


def cleaned(coefficients, rhs, x, lower=0, upper=1, integer=True):
    """The coefficients and then the right side, or None if the cut is refused."""
    model = dense_model(np.zeros(len(x)), [], lower=lower, upper=upper, integer=integer)
    relaxation = SeparationLP(Structure.bare(model), len(x))
    relaxation.load(cutting.loaded(model), np.array(x, float), model.lower, model.upper, np.zeros(0, bool), 0)
    buffer = CutBuffer(relaxation)
    for column, coefficient in enumerate(coefficients):
        buffer.cut.add(column, coefficient)
    buffer.cut.rhs = rhs
    if not buffer.submit():
        return None
    rows, sides = buffer.take()
    return [*rows.dense()[0], sides[0]]


def test_a_cut_on_integers_is_scaled_to_whole_numbers_and_rounded():
    assert cleaned([1 / 3, 0.5], 1.1, [2, 1], upper=9) == [2, 3, 6]


def test_a_cut_with_a_continuous_column_is_not_rounded():
    assert cleaned([1, 1], 1.5, [1, 1], upper=9, integer=[True, False]) == [1, 1, 1.5]


def test_a_coefficient_beyond_what_the_cut_can_be_violated_by_is_tightened():
    assert cleaned([1, -50], 0, [2, 0.01], upper=[2, 1], integer=[False, True]) == [1, -2, 0]


def test_a_fixed_column_moves_to_the_right_side():
    assert cleaned([1, 2], 7.5, [2, 3], [0, 3], [9, 3], False) == [1, 0, 1.5]


def test_what_rounding_leaves_of_a_zero_side_is_not_magnified():
    """0.1 x + 0.1 y ≥ 0.1 says nothing about x once y is fixed at 1, and no more if y's term has been moved over."""
    tenth = 0.45 - 0.35000000000000003
    assert tenth < 0.1
    assert cleaned([-tenth, -tenth], -0.1, [0, 1], [0, 1], 1) is None
    assert cleaned([-tenth], tenth - 0.1, [0]) is None


@pytest.mark.parametrize("far", [10**6, 10**7, 10**8, 10**9])
def test_a_far_fixed_column_costs_a_cut_no_point(far):
    for coefficient in np.arange(1, 100) / 70:
        rhs = np.nextafter(coefficient * far + 0.003, 0)
        small, _, side = cleaned([0.001, coefficient], rhs, [9, far], [0, far], [9, far])
        assert 3 * small <= side < 4 * small


def test_a_tiny_coefficient_is_traded_for_its_bound():
    assert cleaned([1, -1e-8], 1, [2, 5], upper=10, integer=False) == pytest.approx([1, 0, 1 + 1e-7], abs=1e-12)


def test_a_tiny_coefficient_without_that_bound_grows_instead():
    first, second, rhs = cleaned([1, -1e-8], 1, [2, 0], upper=INF, integer=False)
    assert (second / first, rhs / first) == pytest.approx((-1e-6, 1))


def test_a_tiny_coefficient_on_a_free_column_loses_the_cut():
    assert cleaned([1, 1e-8], 1, [2, 0], -INF, INF, False) is None


def test_a_cut_that_the_point_satisfies_is_refused():
    assert cleaned([1, 1], 1, [0.5, 0.5]) is None
    assert cleaned([-1, -1], 0, [0.5, 0.5]) is None


def test_cleaning_loses_no_integer_point():
    checked = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        row = rng.integers(-9, 10, 4) / rng.choice([1, 3, 7]) * rng.choice([1, 1, 1, 1e-8, 1 + 1e-10], 4)
        lower = rng.integers(-2, 2, 4)
        upper = lower + rng.integers(0, 4, 4)
        corner = np.where(row > 0, upper, lower)
        rhs = row @ corner - rng.integers(1, 20) / 3
        if (cut := cleaned(row, rhs, corner, lower, upper)) is not None:
            points = models.integer_points(dense_model(row, [row], -INF, rhs, lower, upper))
            assert (points @ cut[:-1] <= cut[-1] + 1e-8 * np.abs(cut[:-1]).max()).all(), seed
            checked += 1
    assert checked > 200
