import math

import numpy as np

from minto.lp.rows import APPLICATION, BRANCHING, GeneratedRow, RowPool, is_cut


def at_most(column, bound, *family):
    return GeneratedRow(np.array([column], np.int32), np.ones(1), -math.inf, bound, *family)


def test_the_pool_gives_the_violated_rows_furthest_first_while_rows_come_and_go():
    pool, rows, x = RowPool(), [at_most(k % 3, float(k)) for k in range(100)], np.array([95.5, 200.0, 0.0])
    for row in rows:
        pool.add(row)
    for row in rows[:90]:
        pool.remove(row)
    assert pool.violated(x) == [rows[k] for k in (91, 94, 97, 90, 93)]
    pool.shrink_to(4)
    assert pool.violated(x) == [rows[97]]


def test_the_pool_sees_the_entries_of_priced_columns_once_it_is_refreshed():
    pool, row, x = RowPool(), at_most(0, 1.0), np.array([1.0, 1.0, 5.0])
    pool.add(row)
    row.extend({1: 2.0, 2: 0.0})
    pool.refresh()
    assert row.index.tolist() == [0, 1] and pool.violated(x) == [row]


def test_only_a_cut_familys_rows_may_be_forgotten():
    assert is_cut(at_most(0, 1.0, "gomory"))
    assert not any(map(is_cut, [at_most(0, 1.0), at_most(0, 1.0, APPLICATION), at_most(0, 1.0, BRANCHING)]))
