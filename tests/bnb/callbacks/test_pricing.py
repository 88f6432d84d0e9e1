"""Column generation, at the root and in the tree."""

import numpy as np
import pytest

import minto
from minto import Column, Row
from tests.bnb.callbacks.harness import ITEMS, SUBSETS, assert_optimal


def chosen(result):
    return [result.columns[j].data for j in np.flatnonzero(result.x)]


def test_an_empty_master_is_priced_up_to_the_full_lp(case):
    pricer, calls = case.pricer(integer=False), []

    def price(ctx):
        calls.append((ctx.lp.infeasible, ctx.lp.num_columns))
        if ctx.lp.infeasible:
            ray = case.sign * ctx.lp.duals
            assert ray.sum() > 1e-9 and (ctx.formulation.A.T @ ray <= 1e-9).all()
            assert ctx.lp.reduced_costs == pytest.approx(-ctx.formulation.A.T @ ctx.lp.duals)
        return pricer.price(ctx)

    result = case.solve(case.master(), price=price)
    assert_optimal(result, case.partition_lp())
    assert calls[0] == (True, 0) and calls[-1] == (False, result.stats.columns_priced)
    assert result.duals.sum() == pytest.approx(result.objective)


def test_a_master_that_no_column_repairs_is_infeasible(case):
    assert case.solve(case.master(), price=lambda ctx: [Column(0, {0: 1})]).status == "infeasible"


def test_a_column_can_make_the_problem_unbounded(case):
    problem = case.problem([1], [[1]], row_lower=1)
    assert case.solve(problem, price=lambda ctx: [Column(-case.sign, {0: 1})]).status == "unbounded"


@pytest.mark.parametrize("flags", ["", "-s", "-E1 -a"])
def test_branch_and_price_adds_columns_in_the_tree(case, flags):
    pricer, depths = case.pricer(), []

    def price(ctx):
        for column in pricer.price(ctx):
            depths.append(ctx.node.depth)
            yield column

    result = case.solve(case.master(), flags, **pricer.all | {"price": price})
    assert_optimal(result, case.best_partition())
    assert sorted(sum(chosen(result), ())) == list(range(ITEMS))
    assert result.stats.root_lp == pytest.approx(case.partition_lp())
    assert max(depths) > 0


def test_priced_variables_follow_in_order_with_their_names_and_data(case):
    columns = [Column(case.sign * cost, {0: 1}, upper=1, name=f"p{cost}", data=[cost]) for cost in (3, 2)]
    seen = []

    def price(ctx):
        seen[:] = [(v.name, v.data, v.generated, v.cost, v.terms) for v in ctx.formulation.variables]
        return columns[len(seen) - 1 :][:1]

    result = case.solve(case.problem([9], [[1]], row_lower=3), price=price)
    assert seen[1:] == [("p3", [3], True, case.sign * 3, {0: 1}), ("p2", [2], True, case.sign * 2, {0: 1})]
    assert_optimal(result, case.sign * 14)
    assert result["p2"] == 1 and result.columns == {1: columns[0], 2: columns[1]}


def test_bounded_columns_that_differ_only_in_their_data_are_different_variables(case):
    def price(ctx):
        return [Column(case.sign, {0: 1}, upper=1, data=twin) for twin in "ab"]

    result = case.solve(case.problem([9], [[1]], row_lower=2), price=price)
    assert_optimal(result, case.sign * 2)


@pytest.mark.parametrize("told_by", ["coefficient", "terms"])
def test_columns_and_generated_rows_meet(case, told_by):
    """The lazy row allows only one subset of two items or more; most of those are priced after it."""

    def entry(row, subset):
        return float(len(subset) > 1)

    pricer = case.pricer(entry)

    def separate(ctx, x):
        terms = {v.index: entry(None, v.data) for v in ctx.formulation.variables}
        if x @ list(terms.values()) > 1 + 1e-6:
            yield Row(terms, "<=", 1, name="one")

    def price(ctx):
        for column in pricer.price(ctx):
            terms = dict.fromkeys(column.data, 1)
            terms |= {row.index: entry(row, column.data) for row in ctx.formulation.constraints[ITEMS:]}
            yield Column(column.cost, terms, integer=True, data=column.data)

    hooks = {"price": price} if told_by == "terms" else {"coefficient": lambda ctx, row, v: entry(row, v.data)}
    result = case.solve(case.master(), separate=separate, **pricer.all | hooks)
    assert_optimal(result, case.best_partition(lambda subsets: sum(len(each) > 1 for each in subsets) <= 1))


def test_coefficient_fills_a_branching_row_with_columns_priced_in_another_subtree(case):
    asked = []

    def entry(row, subset):
        return float(set(row.data) <= set(subset))

    def coefficient(ctx, row, variable):
        asked.append(row.origin)
        return entry(row, variable.data)

    pricer = case.pricer(entry)

    def branch(ctx):
        for child in pricer.all["branch"](ctx) or ():
            *pair, together = child.data
            terms = {v.index: 1 for v in ctx.formulation.variables if set(pair) <= set(v.data)}
            yield minto.Child(rows=[Row(terms, "==", int(together), data=tuple(pair))])

    result = case.solve(case.master(), price=pricer.price, branch=branch, coefficient=coefficient)
    assert_optimal(result, case.best_partition())
    assert set(asked) == {"branching"}


def test_dropped_columns_leave_the_lp_keep_their_indices_and_can_return(case):
    histories = {}

    def drop_columns(ctx):
        for variable in ctx.formulation.variables:
            histories.setdefault((variable.index, variable.data), []).append(variable.status[0])
            assert variable.status == "deleted" or ctx.lp.column_of(variable.index) is not None
        narrower.append(ctx.lp.num_columns < len(ctx.formulation.variables))
        return np.flatnonzero(ctx.lp.x == 0)

    narrower = []
    result = case.solve(case.master(), drop_columns=drop_columns, **case.pricer().all)
    assert_optimal(result, case.best_partition())
    assert any(narrower)
    assert any("da" in "".join(history) for history in histories.values())
    assert len(histories) == len({data for _, data in histories}) <= len(SUBSETS)


def test_the_bound_from_stop_pricing_stands_in_for_the_lp_value(case):
    claimed = case.partition_lp() - case.sign * 2

    def stop_pricing(ctx):
        assert not ctx.lp.infeasible
        return claimed if ctx.node.depth == 0 and abs(ctx.lp.x - ctx.lp.x.round()).max() > 1e-6 else None

    hooks = case.pricer().all | {"stop_pricing": stop_pricing}
    assert case.solve(case.master(), "-m1", **hooks).bound == pytest.approx(claimed)
    assert_optimal(case.solve(case.master(), **hooks), case.best_partition())


def test_stopping_the_pricing_at_once_everywhere_loses_no_optimum(case):
    result = case.solve(case.master(), stop_pricing=lambda ctx: 0, **case.pricer().all)
    assert_optimal(result, case.best_partition())


def test_a_solution_found_before_the_last_columns_came_is_as_long_as_the_others(case):
    problem = case.problem([5], [[1]], row_lower=1, integer=True)
    result = case.solve(
        problem,
        price=lambda ctx: [Column(case.sign * 3, {0: 2}, integer=True)],
        options={"start": [1], "node_limit": 1},
    )
    assert [1, 0] in [solution.x.tolist() for solution in result.solutions]
