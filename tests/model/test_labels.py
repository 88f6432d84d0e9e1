"""pandas objects whose labels come in different orders."""

import pytest

from minto import InputError, Problem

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


def test_an_assigned_series_is_aligned_with_the_names():
    problem = Problem(A=WOOD, variable_names=WOOD.columns)
    problem.c = PROFIT
    assert problem.c.tolist() == [1, 10]


def test_a_shuffled_series_with_a_stray_label_is_refused():
    with pytest.raises(InputError, match=r"c has its labels in another order.*'chairs '.*did you mean 'chairs'"):
        Problem(PROFIT.rename({"chairs": "chairs "}), WOOD)
    assert Problem(MOST.rename({"chairs": "seats"}), WOOD).c.tolist() == [100, 2]
