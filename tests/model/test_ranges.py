import warnings
from math import inf

import pytest

import minto


def big_m(size, **more):
    names = {"variable_names": ["flow", "open"], "constraint_names": ["link", "demand"]}
    rows = [[1, -size], [1, 0]]
    return minto.Problem([1, 5], rows, [-inf, 2], [0, inf], integer=[0, 1], **names, **more)


def test_an_ordinary_big_m_is_not_warned_of():
    assert minto.solve(big_m(1e7)).warnings == []


def test_a_wide_range_is_in_the_log_and_the_result_but_is_no_python_warning(capsys):
    with warnings.catch_warnings(action="error"):
        (warning,) = minto.solve(big_m(1e9)).warnings
    assert "from 1 ('flow' in 'link') to 1e+09 ('open' in 'link')" in warning
    minto.solve(big_m(1e9), output=1)
    assert f"Warning: {warning}" in capsys.readouterr().out


def test_an_extreme_range_is_a_python_warning_too():
    with pytest.warns(minto.MintoWarning, match="coefficients range"):
        minto.solve(big_m(1e16), node_limit=0)


def test_huge_bounds_are_warned_of_but_not_those_that_count_as_infinite():
    assert "the bounds reach 1e+12" in minto.describe(big_m(10, upper=1e12)).warnings[0]
    assert minto.describe(big_m(10, upper=1e30)).warnings == []
