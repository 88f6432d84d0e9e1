"""Models that write a third as 0.333333333, so that their best points hold a row only to within the tolerance."""

import numpy as np
import pytest

from minto.model.debug_solution import DebugSolution
from minto.presolve.driver import PresolveSettings, presolve
from tests.models import INF, dense_model


def assert_survives(model, x, **settings):
    x = np.array(x, float)
    presolved = presolve(model, PresolveSettings(**settings), debug=DebugSolution(x, model.objective(x)))
    assert model.objective(presolved.postsolve(presolved.debug.x)) == pytest.approx(model.objective(x))


@pytest.mark.parametrize("digits", [7, 8, 9, 10, 11, 12])
@pytest.mark.parametrize("parts", [3, 6, 7])
@pytest.mark.parametrize("tied_by", ["equations", "a cycle"])
def test_what_is_left_of_an_average_of_equal_columns_is_no_condition(digits, parts, tied_by):
    """y is the average of some binaries that all equal it. Equations are substituted, and a cycle is probed."""
    ties = np.eye(parts + 1) - np.roll(np.eye(parts + 1), 1, axis=1)
    average = [*[round(1 / parts, digits)] * parts, -1]
    lower = [0] + [0 if tied_by == "equations" else -INF] * (parts + 1)
    model = dense_model([-1] * (parts + 1), [average, *ties], lower, 0)
    assert_survives(model, np.ones(parts + 1), disabled=frozenset({"euclidean"}), dual_reductions=False)
