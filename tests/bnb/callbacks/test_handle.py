"""The live LP: reading it, probing it, and changing it behind the engine's back."""

import math

import highspy
import numpy as np
import pytest
import swiglpk as glpk
from cylp.cy import CyClpSimplex

import minto
from examples.native_handle import SOLVE_WITHOUT
from tests.bnb.callbacks.harness import ITEMS, SIZE, assert_optimal, fractional, without_favourite


class Highs:
    def __init__(self, handle):
        assert isinstance(handle, highspy.Highs)
        self.handle = handle

    def read(self, column, row):
        solution = self.handle.getSolution()
        return solution.col_value[column], solution.row_dual[row]

    def count_basic(self):
        return len(self.handle.getBasicVariables()[1])

    def add_row(self):
        self.handle.addRow(-math.inf, 0, 1, np.array([0], np.int32), np.ones(1))

    def add_column(self):
        self.handle.addCol(-1, 0, 1, 0, np.zeros(0, np.int32), np.zeros(0))

    def delete_row(self):
        self.handle.deleteRows(1, np.array([0], np.int32))

    def change_bound(self):
        self.handle.changeColBounds(0, 0, 0.5)

    def change_side(self):
        self.handle.changeRowBounds(0, -math.inf, 1)

    def change_cost(self):
        self.handle.changeColCost(0, 7)


class Clp:
    def __init__(self, handle):
        assert isinstance(handle, CyClpSimplex)
        self.handle = handle

    def read(self, column, row):
        return self.handle.primalVariableSolution[column], self.handle.dualConstraintSolution[row]

    def count_basic(self):
        try:
            return len(self.handle.basicVariables)
        except RuntimeError:  # cylp says so itself where there is no factorisation
            return len(self.handle.getBasisStatus()[1])

    def add_row(self):
        self.handle.CLP_addConstraint(1, np.array([0], np.int32), np.ones(1), -math.inf, 0)

    def add_column(self):
        self.handle.CLP_addVariable(0, np.zeros(0, np.int32), np.zeros(0), 0, 1, -1)

    def delete_row(self):
        self.handle.CLP_deleteConstraints(np.array([0], np.int32))

    def change_bound(self):
        self.handle.setColumnUpper(0, 0.5)

    def change_side(self):
        self.handle.setRowUpper(0, 1)

    def change_cost(self):
        self.handle.setObjectiveCoefficient(0, 7)


class Glpk:
    def __init__(self, handle):
        self.handle = handle

    def read(self, column, row):
        return glpk.glp_get_col_prim(self.handle, column + 1), glpk.glp_get_row_dual(self.handle, row + 1)

    def count_basic(self):
        assert glpk.glp_bf_exists(self.handle)  # or the next line aborts
        return len({glpk.glp_get_bhead(self.handle, i + 1) for i in range(glpk.glp_get_num_rows(self.handle))})

    def add_row(self):
        glpk.glp_set_row_bnds(self.handle, glpk.glp_add_rows(self.handle, 1), glpk.GLP_FX, 1, 1)

    def add_column(self):
        glpk.glp_add_cols(self.handle, 1)

    def delete_row(self):
        rows = glpk.intArray(2)
        rows[1] = 1
        glpk.glp_del_rows(self.handle, 1, rows)

    def change_bound(self):
        glpk.glp_set_col_bnds(self.handle, 1, glpk.GLP_DB, 0, 0.5)

    def change_side(self):
        glpk.glp_set_row_bnds(self.handle, 1, glpk.GLP_UP, 0, 1)

    def change_cost(self):
        glpk.glp_set_obj_coef(self.handle, 1, 7)


CHANGES = ["add_row", "add_column", "delete_row", "change_bound", "change_side", "change_cost"]


def native(ctx):
    return {"highs": Highs, "clp": Clp, "glpk": Glpk}[ctx.lp.backend](ctx.lp.handle)


def relaxed(case, upper=1):
    problem = case.knapsack()
    problem.integer, problem.upper = False, upper
    return problem


def test_the_handle_holds_the_nodes_solution_at_the_places_that_ctx_names(case):
    reads = []

    def look(ctx):
        for i in range(len(ctx.formulation.constraints)):
            if (row := ctx.lp.row_of(i)) is not None:
                reads.append(native(ctx).read(ctx.lp.column_of(i % SIZE), row))
                assert reads[-1] == pytest.approx((ctx.lp.x[i % SIZE], case.sign * ctx.lp.duals[i]), abs=1e-7)

    result = case.plain(find_solutions=look, separate=without_favourite)
    usual = case.plain(find_solutions=lambda ctx: None, separate=without_favourite)
    assert (result.objective, result.stats.nodes) == (usual.objective, usual.stats.nodes)
    assert np.any(reads, axis=0).all()


@pytest.mark.parametrize("hook", ["enter_node", "propagate", "separate", "branch", "price"])
def test_the_basis_can_be_read_in_any_hook_and_in_a_probe(case, hook):
    counts, pricer = [], case.pricer()

    def read(ctx, *x):
        handle = native(ctx)
        counts.append(handle.count_basic() - ctx.lp.num_rows)
        if ctx.lp.num_columns and len(counts) < 10:
            with ctx.lp.probe() as trial:
                trial.add_row({0: 1}, "<=", -1)
                counts.append(handle.count_basic() - ctx.lp.num_rows)
                trial.solve()
                counts.append(handle.count_basic() - ctx.lp.num_rows)
            counts.append(handle.count_basic() - ctx.lp.num_rows)
        return pricer.price(ctx) if hook == "price" else None

    if hook == "price":
        assert_optimal(case.solve(case.master(), **pricer.all | {"price": read}), case.best_partition())
    else:
        assert_optimal(case.plain(**{hook: read}), case.optimum())
    assert set(counts) == {0}


def test_a_probe_gives_the_value_of_the_changed_lp_and_puts_all_back(case):
    expected = []

    def probe(ctx):
        j, before = fractional(ctx)[0], (ctx.lp.objective, ctx.lp.num_rows)
        changed = relaxed(case, np.arange(SIZE) != j)
        expected.append(minto.solve(changed).objective)
        changed.add_constraint((range(SIZE), 1), "<=", 3)
        with ctx.lp.probe() as trial:
            trial.set_bounds(j, upper=0)
            assert trial.solve() == minto.backends.LPStatus.OPTIMAL
            assert trial.objective == pytest.approx(expected[0]) and trial.x[j] == 0
            with ctx.lp.probe() as inner:
                inner.add_row((range(SIZE), 1), "<=", 3)
                inner.solve()
                assert inner.objective == pytest.approx(minto.solve(changed).objective)
                inner.add_row((range(SIZE), 1), ">=", 4)
                inner.solve()
                assert inner.infeasible and inner.objective == case.worst
            trial.solve()
            assert trial.objective == pytest.approx(expected[0])
        with ctx.lp.probe() as trial:
            trial.solve()
            assert (trial.objective, ctx.lp.num_rows) == pytest.approx(before)

    assert_optimal(case.plain(branch=lambda ctx: None if expected else probe(ctx)), case.optimum())
    assert expected


def test_a_native_probe_agrees_with_a_neutral_one_under_cuts_and_presolve(case):
    values = []

    def probe(ctx):
        for j in fractional(ctx)[:1] if len(values) < 4 else ():
            with ctx.lp.probe() as trial:
                trial.set_bounds(j, 0, 0)
                trial.solve()
                expected = trial.objective
            with ctx.lp.probe():
                values.append(case.sign * SOLVE_WITHOUT[case.backend](ctx.lp.handle, ctx.lp.column_of(j)))
            assert values[-1] == pytest.approx(expected)

    assert_optimal(case.solve(find_solutions=probe), case.optimum())
    assert values


@pytest.mark.parametrize("hook", ["enter_node", "separate"])
def test_native_changes_inside_a_probe_are_undone(case, hook):
    changes = list(CHANGES)

    def probe(ctx, *x):
        if changes:
            with ctx.lp.probe():
                getattr(native(ctx), changes.pop())()

    assert_optimal(case.plain(**{hook: probe}), case.optimum())
    assert not changes


def test_a_probe_is_undone_when_its_block_raises(case):
    def probe(ctx):
        with pytest.raises(ZeroDivisionError), ctx.lp.probe() as trial:
            trial.add_row((range(SIZE), 1), "<=", 0)
            trial.solve(1 // 0)

    assert_optimal(case.plain(branch=probe), case.optimum())


def test_a_pricer_can_probe_even_an_empty_or_infeasible_master(case):
    pricer = case.pricer()

    def price(ctx):
        with ctx.lp.probe() as trial:
            trial.solve()
            assert trial.infeasible == ctx.lp.infeasible and ctx.lp.num_rows == ITEMS
        return pricer.price(ctx)

    assert_optimal(case.solve(case.master(), **pricer.all | {"price": price}), case.best_partition())


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_behind_the_engines_back_is_an_error(case, change):
    with pytest.raises(minto.ApplicationError, match=r"^branch: .*behind"):
        case.plain(branch=lambda ctx: getattr(native(ctx), change)() and None)


def test_a_change_through_a_handle_kept_from_an_earlier_hook_is_an_error(case):
    kept = []
    with pytest.raises(minto.ApplicationError, match=r"^branch: .*behind"):
        case.plain(enter_node=lambda ctx: kept.append(native(ctx)), branch=lambda ctx: kept[0].add_row() and None)
