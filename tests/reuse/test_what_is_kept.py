"""That a Solver keeps what is still valid, and nothing else."""

import copy
import gc
import itertools
import os
import pickle
import sys
import weakref
from types import ModuleType

import numpy as np
import pytest
from scipy.linalg import block_diag

import minto
from minto import backends
from minto.bnb.state.ledger import Ledger
from tests.bnb.callbacks.harness import application
from tests.models import fixed_charge_flow
from tests.solving import hard_knapsack, problem_of

LIMITS = {"pair": 1}


def knapsack():
    return problem_of(hard_knapsack(), maximize=True)


def items(count=6):
    return minto.Problem(np.arange(1.0, count + 1), upper=1, integer=True, maximize=True)


def pairs_above(limit, x):
    for pair in itertools.combinations(range(len(x)), 2):
        if x[list(pair)].sum() > limit + 1e-6:
            yield minto.Row(dict.fromkeys(pair, 1), "<=", limit, data=pair)


class Pairs(minto.Application):
    limit = 1

    def separate(self, ctx, x):
        return pairs_above(self.limit, x)


def test_an_optimum_that_no_edit_touches_needs_no_search():
    solver = minto.Solver(knapsack())
    first = solver.solve()
    solver.problem.upper[np.argmin(first.x)] = 0
    solver.problem.c[np.argmax(first.x)] += 5
    second = solver.solve()
    assert (second.status, second.objective, second.bound) == ("optimal", first.objective + 5, first.objective + 5)
    assert first.stats.lp_solves > 0 == second.stats.lp_solves


def test_a_solution_that_was_not_proven_is_not_taken_for_an_optimum():
    solver = minto.Solver(knapsack())
    optimum = minto.solve(solver.problem).objective
    assert solver.solve(absolute_gap=1e4, start=np.arange(22) < 5).objective < optimum
    assert solver.solve().objective == optimum


@pytest.mark.filterwarnings("ignore:no solution is as good")
def test_a_cutoff_holds_for_its_call_only():
    solver = minto.Solver(knapsack())
    optimum = solver.solve().objective
    assert solver.solve(cutoff=optimum + 1).status == "infeasible"
    assert solver.solve().objective == optimum


def test_the_solutions_are_there_before_the_first_node():
    solver = minto.Solver(knapsack())
    first = solver.solve()
    solver.problem.row_upper += 1
    second = solver.solve(node_limit=0)
    assert (second.status, second.objective) == ("node_limit", first.objective)
    assert "earlier_solve" in second.stats.solutions


def test_a_solution_that_an_edit_rules_out_is_repaired():
    solver = minto.Solver(knapsack(), pool_size=1)
    first = solver.solve()
    solver.problem.add_constraint(dict.fromkeys(np.flatnonzero(first.x)[:2].tolist(), 1), "<=", 1)
    second = solver.solve(gap=0.9)
    assert second.stats.solutions["repair"] == 1 and minto.check(solver.problem, second.x).feasible


def test_pseudocosts_spare_strong_branching():
    solver = minto.Solver(knapsack(), heuristics=False)
    solver.solve()
    solver.problem.c = solver.problem.c * np.linspace(0.99, 1.01, solver.problem.num_variables)
    again, fresh = solver.solve(node_limit=3), minto.solve(solver.problem, heuristics=False, node_limit=3)
    assert again.stats.lp_solves < fresh.stats.lp_solves


def transport(size=12):
    ones, each = np.ones(size), np.eye(size)
    matrix = np.vstack([np.kron(each, ones), np.kron(ones, each)])
    return minto.Problem(np.random.default_rng(0).uniform(1, 9, size * size), matrix, 3, 3, upper=2)


@pytest.mark.parametrize("keywords", [{}, {"pool_size": 3}], ids=["short cut", "ordinary solve"])
def test_an_lp_starts_from_its_last_basis(backend, keywords):
    solver = minto.Solver(transport(), backend=backend, **keywords)
    first = solver.solve()
    for _ in range(2):
        solver.problem.c[np.argmax(first.x)] += 0.001
        assert solver.solve().stats.lp_iterations <= 2 < first.stats.lp_iterations


def test_a_number_that_is_refused_leaves_a_warm_lp_usable():
    solver = minto.Solver(transport())
    optimum = [solver.solve().objective for _ in range(2)][-1]
    solver.problem.c *= 2
    solver.problem.upper[0] = np.nan
    with pytest.raises(minto.InputError, match=r"upper\[0\]"):
        solver.solve()
    solver.problem.upper[0] = 2
    assert solver.solve().objective == pytest.approx(2 * optimum)


@pytest.mark.parametrize("how", ["closed", "dropped"])
def test_the_backend_is_freed(monkeypatch, how):
    made, create = [], backends.create
    monkeypatch.setattr(backends, "create", lambda name: made.append(weakref.ref(lp := create(name))) or lp)
    solver = minto.Solver(transport())
    solver.solve(), solver.solve()
    gc.collect()
    assert sum(each() is not None for each in made) == 1
    solver = solver.close() if how == "closed" else None
    gc.collect()
    assert all(each() is None for each in made)


def test_a_closed_solver_says_so():
    with minto.Solver(items()) as solver:
        pass
    with pytest.raises(minto.MintoError, match="has been closed"):
        solver.solve()


def test_a_copy_of_a_solver_is_on_its_own():
    solver = minto.Solver(transport())
    optimum = [solver.solve().objective for _ in range(2)][-1]
    for twin in (copy.deepcopy(solver), pickle.loads(pickle.dumps(solver))):
        twin.problem.c *= 2
        assert (twin.solve().objective, solver.solve().objective) == pytest.approx((2 * optimum, optimum))


def test_a_result_is_not_changed_by_later_solves_nor_changes_them():
    solver = minto.Solver(knapsack())
    first = solver.solve()
    x = first.x.copy()
    first.x[:] = 0
    assert np.array_equal(solver.solve().x, x) and not first.x.any()


def test_a_file_is_read_once(tmp_path):
    minto.write(items(), path := tmp_path / "items.lp")
    solver = minto.Solver(path)
    path.unlink()
    solver.problem.upper[-1] = 0
    assert solver.solve().objective == 15


def test_lazy_rows_are_kept_and_listed():
    solver = minto.Solver(items(), app=Pairs())
    first = solver.solve()
    assert len(first.lazy_rows) == first.stats.cuts["application"] == 15
    assert [(row.terms, row.sense, row.rhs) for row in first.lazy_rows if row.data == (0, 1)] == [
        ({0: 1, 1: 1}, "<=", 1)
    ]
    solver.problem.c = solver.problem.c[::-1]
    second = solver.solve()
    assert (second.objective, len(second.lazy_rows), second.stats.cuts.get("application", 0)) == (6, 15, 0)


def by_attribute(monkeypatch):
    app = Pairs()
    return app, lambda: setattr(app, "limit", 2)


def by_class(monkeypatch):
    return Pairs(), lambda: monkeypatch.setattr(Pairs, "limit", 2)


def by_array_in_place(monkeypatch):
    app = Pairs()
    app.limit = np.array(1.0)
    return app, lambda: app.limit.fill(2)


def by_global(monkeypatch):
    class Global(minto.Application):
        def separate(self, ctx, x):
            return pairs_above(LIMITS["pair"], x)

    return Global(), lambda: monkeypatch.setitem(LIMITS, "pair", 2)


def by_closure(monkeypatch):
    limits = [1]

    class Closure(minto.Application):
        def separate(self, ctx, x):
            return pairs_above(limits[-1], x)

    return Closure(), lambda: limits.append(2)


def by_something_that_cannot_be_looked_into(monkeypatch):
    class Stream(Pairs):
        limits = (each for each in (1, 2))

        def start(self, ctx):
            Stream.separate = lambda self, ctx, x, limit=next(self.limits): pairs_above(limit, x)  # noqa: B008

    return Stream(), lambda: None


def reading(get):
    class Reading(minto.Application):
        def separate(self, ctx, x):
            return pairs_above(get(), x)

    return Reading()


def by_a_module_that_a_hook_imports(monkeypatch):
    def get():
        from some_settings import LIMIT

        return LIMIT

    monkeypatch.setitem(sys.modules, "some_settings", module := ModuleType("some_settings"))
    module.LIMIT = 1
    return reading(get), lambda: setattr(module, "LIMIT", 2)


def by_a_name_that_is_put_together(monkeypatch):
    module = ModuleType("some_settings")
    module.LIMIT = 1
    return reading(lambda: getattr(module, "limit".upper())), lambda: setattr(module, "LIMIT", 2)


def by_the_environment(monkeypatch):
    monkeypatch.setenv("PAIR_LIMIT", "1")
    return reading(lambda: int(os.environ["PAIR_LIMIT"])), lambda: monkeypatch.setenv("PAIR_LIMIT", "2")


def by_an_attribute_that_pickles_leave_out(monkeypatch):
    class Shy:
        def __getstate__(self):
            return {}

    shy = Shy()
    shy.limit = 1
    return reading(lambda: shy.limit), lambda: setattr(shy, "limit", 2)


def by_a_subproblem(monkeypatch):
    inner = minto.Solver(minto.Problem([1], upper=1, maximize=True))
    return reading(lambda: inner.solve().objective), lambda: inner.problem.upper.fill(2)


def by_the_application_of_a_subproblem(monkeypatch):
    inner = minto.Solver(minto.Problem([1, 1], upper=1, maximize=True), app=(app := Pairs()))
    return reading(lambda: inner.solve().objective), lambda: setattr(app, "limit", 2)


@pytest.mark.parametrize("way", [way for name, way in globals().items() if name.startswith("by_")])
def test_lazy_rows_go_when_their_data_changes(monkeypatch, way):
    app, loosen = way(monkeypatch)
    solver = minto.Solver(items(), app=app)
    assert solver.solve().objective == 6
    loosen()
    assert solver.solve().objective == 21


def test_lazy_rows_go_when_they_were_made_from_the_problem():
    class FromTheProblem(minto.Application):
        def separate(self, ctx, x):
            return pairs_above(ctx.formulation.constraints[0].rhs, x)

    problem = items()
    problem.add_constraint({0: 1}, "<=", 1)
    solver = minto.Solver(problem, app=FromTheProblem())
    assert solver.solve().objective == 6
    problem.row_upper[0] = 2
    assert solver.solve().objective == 21


def test_a_kept_solution_must_pass_the_application_of_this_call():
    solver = minto.Solver(items())
    assert [solver.solve(**given).objective for given in ({}, {"app": Pairs()}, {})] == [21, 6, 21]


def test_priced_columns_are_kept():
    class Patterns(minto.Application):
        def price(self, ctx):
            duals = ctx.lp.duals
            pair = np.argsort(duals)[-2:].tolist()
            if duals[pair].sum() > 1 + 1e-6:
                yield minto.Column(1, dict.fromkeys(pair, 1), data=tuple(pair))

    solver = minto.Solver(minto.Problem(np.ones(6), np.eye(6), row_lower=2), app=Patterns())
    first = solver.solve()
    solver.problem.row_lower = 4
    second = solver.solve()
    assert (first.objective, second.objective) == pytest.approx((6, 12))
    assert second.stats.lp_solves < first.stats.lp_solves
    assert [each.data for each in second.columns.values()] == [each.data for each in first.columns.values()]


def test_the_basis_is_kept_by_the_stated_rows_when_components_are_solved_apart():
    small, large = hard_knapsack(1, size=8, rows=2), hard_knapsack(2)
    blocks = block_diag(np.vstack([np.eye(8), small.matrix.dense()]), large.matrix.dense())  # 8 rows are redundant
    cost, sides = np.append(small.cost, large.cost), np.concatenate([np.ones(8), small.row_upper, large.row_upper])
    solver = minto.Solver(minto.Problem(cost, blocks, row_upper=sides, upper=1, integer=True))
    solver.solve()
    is_tight = solver._memory.basis.rows != backends.BasisStatus.BASIC
    assert not is_tight[:10].any() and is_tight[10:].any()


def heuristics_run_by(solver, monkeypatch):
    names = set()
    monkeypatch.setattr(Ledger, "charge_heuristic", lambda ledger, name, *_: names.add(name))
    solver.solve()
    return names - {"rounding", "repair", "one_opt", "continuous_part"}


def test_the_heuristics_rest_beside_an_earlier_optimum(monkeypatch):
    solver = minto.Solver(knapsack())
    assert heuristics_run_by(solver, monkeypatch)
    solver.problem.c *= np.linspace(0.99, 1.01, 22)
    assert not heuristics_run_by(solver, monkeypatch)


def test_the_heuristics_do_not_rest_after_a_large_edit(monkeypatch):
    solver = minto.Solver(knapsack())
    solver.problem.c *= np.where(solver.solve().x, 0.5, 1)
    assert heuristics_run_by(solver, monkeypatch)


def test_the_heuristics_do_not_rest_after_a_search_that_was_cut_short(monkeypatch):
    solver = minto.Solver(knapsack())
    solver.solve(node_limit=1)
    assert heuristics_run_by(solver, monkeypatch)


@pytest.mark.parametrize("rest, wake_up", [(10, False), (0.01, True)])
def test_the_heuristics_wake_up_when_a_search_outlasts_their_rest(monkeypatch, lavish, rest, wake_up):
    monkeypatch.setattr("minto.reuse.memory.REST_WORK", rest)
    solver = minto.Solver(knapsack())
    solver.solve()
    solver.problem.c *= np.linspace(0.99, 1.01, 22)
    assert bool(heuristics_run_by(solver, monkeypatch)) == wake_up


def test_an_earlier_solution_gets_the_best_continuous_part_for_the_new_sides():
    problem = problem_of(fixed_charge_flow(np.random.default_rng(0), 24))
    solver = minto.Solver(problem)
    first = solver.solve()
    problem.row_lower, problem.row_upper = 0.99 * problem.row_lower, 0.99 * problem.row_upper
    repaired = solver.solve(node_limit=1)
    assert "repair" in repaired.stats.solutions and repaired.objective < first.objective


def test_lazy_rows_stay_although_separate_edits_a_subproblem():
    class Benders(minto.Application):
        inner = minto.Solver(minto.Problem([1, 0], upper=1, maximize=True))

        def separate(self, ctx, x):
            self.inner.problem.upper[1] = x.sum()
            return pairs_above(self.inner.solve().objective, x)

    solver = minto.Solver(items(), app=Benders())
    assert solver.solve().stats.cuts["application"] == 15
    assert "application" not in solver.solve().stats.cuts


@pytest.mark.filterwarnings("ignore:.*violates none")
def test_lazy_rows_go_when_they_may_lean_on_notes_of_the_search():
    class NoWorse(minto.Application):
        def start(self, ctx):
            self.best = 0

        def separate(self, ctx, x):
            self.best = max(self.best, x.sum())
            yield minto.Row(dict.fromkeys(range(6), 1), ">=", self.best)

    solver = minto.Solver(items(), app=NoWorse())
    solver.solve()
    solver.problem.upper[0] = 0
    assert solver.solve().objective == 20


def test_lazy_rows_go_when_they_were_made_from_the_options():
    solver = minto.Solver(items(), app=application(separate=lambda ctx, x: pairs_above(ctx.options.seed, x)))
    assert [solver.solve(seed=seed).objective for seed in (1, 2)] == [6, 21]


def test_columns_go_when_they_were_made_from_the_lps_sides():
    class Patterns(minto.Application):
        def price(self, ctx):
            demand = round(ctx.lp.activities[0] - ctx.lp.slacks[0])
            return [minto.Column(1, {0: demand})] if demand * ctx.lp.duals[0] > 1 + 1e-6 else []

    solver = minto.Solver(minto.Problem([1], [[1]], row_lower=5), app=Patterns())
    solver.solve()
    solver.problem.row_lower[0] = 2
    assert solver.solve().objective == 1


def test_a_solution_is_not_kept_behind_the_back_of_a_hook():
    solver = minto.Solver(items())
    solver.solve()
    assert solver.solve(app=application(propagate=lambda ctx: [minto.Bound(5, upper=0)])).objective == 15
    assert solver.solve(app=application(enter_node=lambda ctx: ctx.prune())).status == "infeasible"
