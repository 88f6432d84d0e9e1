"""The quick way in for columns and bounds takes just what the careful way would, and smoothing changes no answer."""

import math

import numpy as np
import pytest

import minto
from examples import bin_packing
from minto import Bound, Column
from minto.bnb.callbacks.intake import plain_changes, plain_column
from tests.bnb.callbacks.harness import assert_optimal

pytestmark = pytest.mark.any_backend


@pytest.mark.parametrize("terms", [{2: 5, 0: 3.0}, ([2, 0], [5, 3]), ((0, 2), (3, 5))])
def test_a_plain_column_has_its_entries_in_the_order_of_the_rows(terms):
    column = plain_column(Column(4, terms, upper=1, integer=True), -1.0, 3)
    assert (column.cost, column.rows, column.values, column.upper, column.integer) == (-4, (0, 2), (3, 5), 1, True)


@pytest.mark.parametrize(
    "change",
    [
        *({"terms": (rows, 1)} for rows in ([0, 0], [3], [-1], [True], [0.0])),
        *({"terms": ([0, 1], values)} for values in ([1], [1, math.nan], [1, 0], [1, "1"], 1e20, 10**400, None)),
        {"terms": ([], "1")},
        {"cost": math.inf},
        {"cost": "1"},
        {"lower": -1},
        {"upper": 2.5},
        {"upper": math.nan},
        {"integer": 2},
        {"name": ""},
    ],
)
def test_any_other_column_is_left_to_the_careful_way(change):
    assert plain_column(Column(**{"cost": 1, "terms": {0: 1}} | change), 1.0, 3) is None


def test_only_a_flawless_bound_on_one_side_is_plain():
    assert plain_changes(Bound(np.int64(2), upper=0), 3) == [(2, True, 0.0)]
    assert plain_changes(Bound(1, lower=0.5), 3) == [(1, False, 0.5)]
    for bound in Bound(3, 0), Bound(-1, 0), Bound(True, 0), Bound(0, math.nan), Bound(0, 0, 1), Bound(0), Bound(0, "1"):
        assert plain_changes(bound, 3) is None


def test_a_column_given_as_lists_and_as_arrays_is_one_variable(case):
    def price(ctx):
        yield Column(case.sign, ([5, 4, 3, 2, 1, 0], 1))
        yield Column(case.sign, (np.array([3, 4, 5, 0, 1, 2]), np.ones(6)))

    assert len(case.solve(case.master(), price=price).columns) == 1


@pytest.mark.parametrize("weight", [0.5, 0.99])
def test_smoothed_duals_lead_to_the_same_optimum(case, weight):
    assert_optimal(case.solve(case.master(), dual_smoothing=weight, **case.pricer().all), case.best_partition())
    relaxed = case.solve(case.master(), dual_smoothing=weight, price=case.pricer(integer=False).price)
    assert_optimal(relaxed, case.partition_lp())


def test_smoothing_saves_pricing_rounds(backend, monkeypatch):
    def rounds():
        roots = (bin_packing.solve(each, backend=backend, node_limit=1, heuristics=False) for each in instances)
        return sum(root.stats.pricing_rounds for root in roots)

    instances = [bin_packing.random_instance(100, seed) for seed in range(3)]
    smoothed = rounds()
    monkeypatch.setattr(bin_packing.BinPacking, "dual_smoothing", 0)
    assert smoothed < 0.85 * rounds()


@pytest.mark.parametrize("weight", [1, -0.1, math.nan, "half"])
def test_a_bad_smoothing_weight_is_refused(case, weight):
    with pytest.raises(minto.ApplicationError, match="dual_smoothing"):
        case.solve(case.master(), dual_smoothing=weight, **case.pricer().all)
