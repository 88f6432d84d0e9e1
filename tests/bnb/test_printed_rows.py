"""Rows whose fractions were printed with nine digits leave an LP's integers slightly off."""

import numpy as np
import pytest

import minto
from ci.soak import cases
from ci.soak.instance import Instance
from tests.models import INF, table_of


def test_a_cut_that_is_nearly_a_sum_of_printed_rows_makes_no_bound(backend):
    """The optimum misses some rows by 1e-9. With a Gomory cut, duals of 1e8 make 0.9 of that."""
    rows = [  # the terms, the sides, and what the row is divided by
        ({3: -1, 9: -1, 14: 1, 18: -3}, -7, -7, 3),
        ({6: -1, 12: -1, 19: 2}, 4, 4, 1 / 7.1),
        ({1: 1, 11: -1, 14: 1, 20: -3}, -11, -9, 3),
        ({2: -1, 16: -1, 21: 3}, -13, -11, 7),
        ({5: 1, 6: 1, 20: -1, 22: 3}, 0, 0, 3),
        ({4: 1, 5: -1, 20: 1, 23: 3}, 3, 3, 3),
        ({0: 1, 5: -1, 7: 1, 8: 1, 20: 1, 22: 1, 24: 6}, 6, 6, 1 / 7.1),
        ({6: -1, 11: 1, 13: -1, 17: -1}, -INF, -2, 1),
        ({4: 1, 9: -1, 16: -1}, -INF, -5, 0.07),
        ({1: -1, 2: 1, 11: 1, 12: -1, 19: -1}, 2, INF, 1),
        ({8: 1, 9: -1}, -INF, -2, 1 / 7.1),
        ({13: 1, 14: -1}, 0, INF, 1),
        ({3: -1, 8: 1}, -INF, 3, 1),
        ({2: -1, 6: -1}, -INF, -4, 1),
        ({10: 1, 17: -1, 18: 1}, -INF, 6, 3),
        ({2: -1, 24: -1}, -INF, -1, 1),
        ({1: 1, 15: 1, 18: 1, 20: 1}, 6, 6, 3),
        ({2: 1, 7: -1, 15: -1, 20: -1}, -4, -4, 7),
    ]
    data = table_of(rows, 25)
    data = data[:, :-1] / data[:, -1:]
    costs = [-4, -5, 3, 4, 0, -1, 2, -4, -3, 2, -3, -1, 1, 5, -4, -2, 1, 4, -4, -4, 0, -1, -3, -3, -2]
    lower = np.array([-1, -1, 1, -3, 0, -4, 2, 0, 0, 2, 1, -2, -4, 0, 0, 1, 2, -3, 2, 1, 3, -3, 1, -2, -1])
    printed = np.isin(range(len(rows)), [0, 3, 4, 8, 17])
    instance = Instance(costs, data[:, :25], *data[:, 25:].T, lower, lower + 1, integer=True, printed=printed)
    options = {"backend": backend, "heuristics": False, "presolve": 0, "lp_method": "primal"}
    result = cases.solve(cases.Case(instance, options, "sifted"))
    assert result.status == "optimal" and result.objective == pytest.approx(-13)


def test_continuous_variables_follow_the_rounding_of_an_integer(backend):
    """The LP has x = 4.999999988, and the equation moves y 512 times as far."""
    rows, side = [[1, -1 / 512], [0.166666667, 0]], 5 - 1 / 512
    problem = minto.Problem([9, -3], rows, [side, -INF], [side, 0.833333333], upper=10, integer=[1, 0])
    result = minto.solve(problem, presolve=0, heuristics=False, backend=backend)
    assert (result.status, result.objective) == ("optimal", pytest.approx(42, abs=1e-6))
    assert result.bound <= result.objective


def test_continuous_variables_follow_the_rounding_of_a_point_from_strong_branching(backend):
    rows, side = [[1 / 256, 1, -1 / 512], [0, 1 / 6, 0]], 5 + 3 / 512
    flags = {"integer": [1, 1, 0], "lazy": [1, 0], "priced": [1, 1, 1], "printed": [0, 1]}
    instance = Instance([9, 9, -3], rows, [side, -INF], [side, 5 / 6], upper=10, **flags)
    result = cases.solve(cases.Case(instance, {"backend": backend}, "priced and lazy"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(60, abs=1e-6))


def test_fractional_integers_are_no_excuse_for_a_gap(backend):
    """Bin packing. A node's LP, solved afresh, has a fractional optimum. Rounded, that is 1.07e-6 worse."""
    rows = [  # the terms, the sides, and the row's scale
        (dict.fromkeys([5, 9, 15, 18, 24], 1), 1, 1, 100 / 7),
        (dict.fromkeys([7, 13, 14, 16, 20], 1), 1, 1, 7.1),
        ({3: 6, 11: 4, 13: 7, 21: -7, 24: 5}, -INF, 0, 1 / 7),
        (dict.fromkeys([4, 10, 11, 17, 22], 1), 1, 1, 1 / 3),
        ({0: 7, 6: -6, 15: -5, 20: -7, 22: -4}, 0, INF, 1 / 7),
        ({1: -7, 5: 5, 14: 7, 17: 4, 19: 6}, -INF, 0, 1 / 3),
        ({2: -7, 10: 4, 12: 6, 16: 7, 18: 5}, -INF, 0, 7.1),
        ({4: 4, 7: 7, 8: 6, 9: 5, 23: -7}, -INF, 0, 100),
        (dict.fromkeys([3, 6, 8, 12, 19], -1), -1, -1, 0.02),
    ]
    data = table_of(rows, 25)
    data = data[:, :-1] * data[:, -1:]
    costs = np.zeros(25)
    costs[[0, 1, 2, 21, 23]], costs[[5, 9, 15, 18, 24]] = -10 * np.pi, -np.pi
    flags = {"lazy": np.ones(9, bool), "printed": np.isin(range(9), [0, 2, 4])}
    instance = Instance(costs, data[:, :25], *data[:, 25:].T, upper=1, integer=True, maximize=True, **flags)
    options = {"backend": backend, "seed": 25, "row_management": False, "dual_proofs": False}
    result = cases.solve(cases.Case(instance, options, "lazy, after edits"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(-41 * np.pi))
    assert result.bound == pytest.approx(result.objective, abs=1e-6)
