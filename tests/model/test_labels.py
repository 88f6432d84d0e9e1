"""pandas objects whose labels come in different orders."""

import numpy as np
import pytest

from minto import InputError, MintoWarning, Problem

pandas = pytest.importorskip("pandas")
PROFIT = pandas.Series({"tables": 10, "chairs": 1})
MOST = pandas.Series({"chairs": 100, "tables": 2})
WOOD = pandas.DataFrame({"chairs": [3], "tables": [4]}, ["wood"])


def by_name(problem, vector):
    return dict(zip(problem.variable_names, vector.tolist(), strict=True))


def test_series_are_aligned_with_each_other_beside_a_table_without_labels():
    assert Problem(PROFIT, pandas.DataFrame([[4, 3]]), upper=MOST).upper.tolist() == [2, 100]


@pytest.mark.parametrize("names", [PROFIT.index, MOST.index])
@pytest.mark.parametrize("matrix", [WOOD, None, [[1, 1]]])
@pytest.mark.parametrize("cost", [PROFIT, PROFIT.to_frame()])
def test_each_name_gets_the_entries_with_its_label(names, matrix, cost):
    problem = Problem(cost, matrix, upper=MOST, variable_names=iter(names))
    assert (by_name(problem, problem.c), by_name(problem, problem.upper)) == (PROFIT.to_dict(), MOST.to_dict())
    assert matrix is not WOOD or by_name(problem, problem.A.toarray()[0]) == {"chairs": 3, "tables": 4}


@pytest.mark.parametrize("labels", [["x1", "x0"], ["x1", "x2"]])
def test_an_assigned_series_is_not_aligned_with_names_that_were_made_up(labels):
    problem = Problem(pandas.Series([1, 2], labels))
    problem.upper = pandas.Series([3, 4], labels)
    assert problem.upper.tolist() == [3, 4]


def test_an_array_that_can_be_reindexed_but_has_no_axes_is_taken_by_position():
    class Labelled(np.ndarray):
        reindex = None

    assert Problem([1, 2], np.array([[3, 4]]).view(Labelled)).A.toarray().tolist() == [[3, 4]]


def test_a_shuffled_series_with_a_stray_label_is_refused():
    with pytest.raises(InputError, match=r"c has its labels in another order.*'chairs '.*did you mean 'chairs'"):
        Problem(PROFIT.rename({"chairs": "chairs "}), WOOD)
    assert Problem(MOST.rename({"chairs": "seats"}), WOOD).c.tolist() == [100, 2]


@pytest.mark.parametrize("labels", [["Tables", "Chairs"], ["table", "chair"]])
def test_labels_that_are_spelt_otherwise_and_shuffled_get_a_warning(labels, recwarn):
    Problem(pandas.Series([5, 4], labels[::-1]), variable_names=["chairs", "tables"])
    assert not recwarn
    with pytest.warns(MintoWarning, match="c is read by position.* looks like 'tables'"):
        Problem(pandas.Series([4, 5], labels), variable_names=["chairs", "tables"])
