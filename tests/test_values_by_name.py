"""An earlier Result, or a Series, meets a problem whose variables have moved."""

from dataclasses import replace

import numpy as np
import pytest

import minto
from minto.starts import given_values, priorities

NAN = np.nan


def problem_named(names):
    return minto.Problem(np.ones(len(names)), upper=9, integer=True, variable_names=names)


def result_named(names):
    """Its values are 1, 2, 3, ..."""
    problem = problem_named(names)
    problem.lower = np.arange(1, len(names) + 1)
    return minto.solve(problem)


@pytest.mark.parametrize(
    ("earlier", "now", "values"),
    [
        (["a", "b", "c"], ["b", "c", "a"], [2, 3, 1]),
        (["a", "b", "c"], ["b", "c", "d"], [2, 3, NAN]),
        (["a", "b", "c"], ["a", "b", "d"], [1, 2, NAN]),
        (["a", "b"], ["c", "b", "a"], [NAN, 2, 1]),
        (["a", "b", "c"], ["c"], [3]),
        (["x1", "x2", "x3"], ["x2", "x3", "x4"], [2, 3, NAN]),
        ([None, None], ["x1", "x0"], [2, 1]),
        (["a", "b", None], ["b", "a", "c"], [2, 1, 3]),
        (["a", None], ["a", None, "b"], [1, 2, NAN]),
        (["a", "y[1]"], ["a", "y(1)"], [1, 2]),
        (["a", "b"], ["p", "q"], [1, 2]),
        (["a", "b"], [None, None], [1, 2]),
        ([None, None, None], ["x1", "x2", "x3"], [1, 2, 3]),
        (["x1", "x2", "x3"], [None, None, None], [1, 2, 3]),
    ],
)
def test_a_result_goes_by_name_where_names_are_shared_and_else_by_position(earlier, now, values):
    np.testing.assert_array_equal(given_values(result_named(earlier), problem_named(now), "start"), values)


def test_a_result_with_other_names_and_another_size_is_refused():
    with pytest.raises(minto.InputError, match="have 3 entries"):
        minto.solve(problem_named(["p", "q", "r"]), start=result_named(["a", "b"]))


def test_every_argument_that_takes_a_result_reads_it_by_name():
    earlier, problem = result_named(["a", "b", "c"]), problem_named(["c", "a", "b"])
    problem.add_constraint({0: 1, 1: -1}, ">=", 2)
    assert minto.solve(problem, "-s", start=earlier, time_limit=0).x.tolist() == [3, 1, 2]
    assert minto.check(problem, earlier)
    assert priorities(earlier, problem).tolist() == [3, 1, 2]
    problem.lower = [3, 1, 2]
    assert minto.solve(problem, debug_solution=earlier).objective == 6


def test_a_priced_column_in_use_is_left_out_of_a_start_but_not_of_a_check():
    earlier, problem = replace(result_named(["a", None]), columns={1: minto.Column(1, {})}), problem_named(["a"])
    assert given_values(earlier, problem, "start").tolist() == [1]
    with pytest.raises(minto.InputError, match="priced column 'x1'"):
        minto.check(problem, earlier)


def test_a_series_is_not_read_by_position_against_its_labels():
    pandas = pytest.importorskip("pandas")
    series = pandas.Series({"a": 1, "b": 2})
    assert given_values(series, problem_named(["p", "q"]), "start").tolist() == [1, 2]
    with pytest.raises(minto.InputError, match="no variable is named 'a'"):
        given_values(series, problem_named(["b", "c"]), "start")
