"""What the engine does for every pricer: bounds, smoothing, the pool, barring, heuristics and trials."""

import math
from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import minto
from examples import assignment, bin_packing
from minto.bnb.pricing.pool import ColumnPool
from tests.bnb.callbacks.harness import ITEMS, SUBSETS, Case, application, assert_optimal

pytestmark = pytest.mark.any_backend


@pytest.fixture(params=[1, -1], ids=["min", "max"])
def case(request, backend):
    return Case(backend, request.param)


def admits(ctx, column, decision):
    i, j, together = decision
    return (i in column.data) == (j in column.data) if together else not (i in column.data and j in column.data)


class Partition(minto.Application):
    """Set partitioning over listed subsets, two columns a round, with Ryan-Foster branching and a Lagrangian bound."""

    admits_column = staticmethod(admits)

    def __init__(self, seed, size=10, sign=1, reports=True):
        rng = np.random.default_rng(seed)
        self.subsets = [each for count in (1, 2, 3, 4) for each in combinations(range(size), count)]
        self.subsets = [each for each in self.subsets if len(each) == 1 or rng.random() < 0.4]
        self.matrix = np.array([[item in each for each in self.subsets] for item in range(size)], float)
        self.costs = np.array([rng.integers(8, 14) + 3 * len(each) for each in self.subsets], float)
        self.size, self.sign, self.reports, self.calls = size, sign, reports, 0

    def price(self, ctx):
        self.calls += 1
        reduced = self.costs * (not ctx.lp.infeasible) - self.sign * ctx.lp.duals @ self.matrix
        for i, j, together in ctx.node.decisions:
            reduced[(self.matrix[i] != self.matrix[j]) if together else (self.matrix[i] * self.matrix[j] > 0)] = np.inf
        if self.reports:  # also while the LP is infeasible, as a first program would
            ctx.report_bound(ctx.lp.objective + self.sign * self.size * min(reduced.min(), 0))
        return [self.column(j) for j in np.argsort(reduced)[:2] if reduced[j] < -1e-7]

    def column(self, j):
        return minto.Column(self.sign * self.costs[j], (self.subsets[j], 1), integer=True, data=self.subsets[j])

    def pairs(self, ctx):
        holds = np.array([[item in each.data for each in ctx.formulation.variables] for item in range(self.size)])
        shared = np.triu(holds * ctx.lp.x @ holds.T, 1)
        return np.argwhere((shared > 1e-6) & (shared < 1 - 1e-6)).tolist()

    def branch(self, ctx):
        return [minto.Child(data=(*pair, together)) for pair in self.pairs(ctx)[:1] for together in (True, False)]

    def solve(self, **options):
        return minto.solve(
            minto.Problem([], np.zeros((self.size, 0)), 1, 1, maximize=self.sign < 0), app=self, **options
        )

    def optimum(self, integer=True):
        return self.sign * minto.solve(minto.Problem(self.costs, self.matrix, 1, 1, integer=integer)).objective


@pytest.mark.parametrize("smoothing", [0, 0.8, "auto"])
@pytest.mark.parametrize("is_integral", [False, True])
def test_every_mix_of_the_toolkit_reaches_the_optimum(case, smoothing, is_integral, monkeypatch):
    monkeypatch.setattr("minto.bnb.pricing.pool.ROOM", -40)  # which leaves ten
    monkeypatch.setattr("minto.bnb.pricing.pool.LEAST_AGE", 1)
    nodes = 0
    for seed in range(6):
        app = Partition(seed, sign=case.sign)
        app.dual_smoothing, app.integral_objective = smoothing, is_integral
        assert_optimal(result := app.solve(backend=case.backend, heuristics=seed % 2 == 0), app.optimum())
        nodes += result.stats.nodes
    assert nodes > 6


@pytest.mark.parametrize("smoothing", [0.8, "auto"])
def test_the_usual_bound_holds_under_smoothed_duals(case, smoothing):
    class Checked(Partition):
        dual_smoothing = smoothing

        def price(self, ctx):
            assert ctx.lp.infeasible or ctx.lp.objective == pytest.approx(ctx.lp.duals.sum())
            return super().price(ctx)

    app = Checked(0, sign=case.sign)
    assert app.solve(backend=case.backend, node_limit=1, heuristics=False).bound == pytest.approx(app.optimum(False))


def test_a_smoothed_objective_counts_the_columns_that_branching_has_forced_in(backend):
    class Checked(Partition):
        dual_smoothing, integral_objective = "auto", True

        def price(self, ctx):
            lower = ctx.formulation.lower
            if lower.any() and not ctx.lp.infeasible:
                excesses.append(ctx.lp.objective - ctx.lp.duals.sum() - ctx.lp.reduced_costs @ lower)
            return super().price(ctx)

        def branch(self, ctx):
            j = int((ctx.lp.x % 1).argmax())
            return [minto.Child([minto.Bound(j, lower=1)])] if ctx.lp.x[j] % 1 > 1e-6 else []

    excesses = []
    for seed in range(12):
        Checked(seed, 14).solve(backend=backend, heuristics=False, node_limit=4)
    assert len(excesses) > 20 and max(excesses) < 1e-7


@pytest.mark.parametrize("smoothing", ["auto", 0.5])
@pytest.mark.parametrize(
    ("matrix", "costs", "demands", "optimum"),
    [
        (
            [[0, 1, 2, 2, 2, 1, 1], [0, 2, 2, 1, 2, 0, 2], [2, 0, 2, 1, 1, 1, 0]],
            [5, 21, 8, 8, 15, 3, 28],
            [2, 3, 4],
            19,
        ),
        ([[0, 0, 1, 2, 1, 1, 0, 1, 1], [1, 0, 1, 2, 0, 1, 0, 2, 0]], [2, 18, 5, 14, 1, 8, 3, 19, 14], [2, 3], 15),
    ],
)
def test_a_pricer_that_repeats_some_columns_may_still_skip_those_at_their_bound(
    matrix, costs, demands, optimum, smoothing, backend
):
    class Skipping(minto.Application):
        dual_smoothing = smoothing

        def price(self, ctx):
            reduced = np.array(costs) * (not ctx.lp.infeasible) - ctx.lp.duals @ matrix
            for variable, value in zip(ctx.formulation.variables, ctx.lp.x, strict=False):
                if ctx.lp.infeasible or value > variable.upper - 1e-9:
                    reduced[variable.data] = 0
            j = int(reduced.argmin())
            ctx.report_bound(ctx.lp.objective + len(costs) * min(reduced[j], 0))
            if reduced[j] < -1e-6:
                yield minto.Column(costs[j], dict(enumerate(np.array(matrix)[:, j])), upper=1, integer=True, data=j)

    result = minto.solve(minto.Problem([], np.zeros((len(demands), 0)), demands), app=Skipping(), backend=backend)
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize(("reports", "is_integral"), [(True, False), (False, True), (True, True)])
def test_the_pricing_ends_once_a_bound_shows_that_it_can_gain_nothing(case, reports, is_integral):
    def price(ctx):
        """Each column is a little better than the last, down to 10.25."""
        if reports:
            ctx.report_bound(case.sign * 10.25)
        cost = 12 - 0.25 * len(ctx.formulation.variables)
        return minto.Column(case.sign * 4 * cost, {0: 4}, integer=True) if cost >= 10.25 else None

    master = case.problem([], np.zeros((1, 0)), row_lower=1)
    result = case.solve(master, "-h -m1", price=price, integral_objective=is_integral)
    assert result.bound == case.sign * (11 if is_integral else 10.25)
    assert result.stats.pricing_rounds == {(True, False): 8, (False, True): 9, (True, True): 5}[reports, is_integral]


@pytest.mark.long
def test_smoothing_that_adapts_saves_rounds_on_a_degenerate_master(backend, monkeypatch):
    def rounds():
        instance = assignment.random_instance(3, 75)
        return assignment.solve(instance, backend=backend, node_limit=1, heuristics=False).stats.pricing_rounds

    smoothed = rounds()
    monkeypatch.setattr("minto.decomposition.dantzig_wolfe.pricer.BlockPricer.smoothing", lambda pricer: 0.0)
    assert smoothed < 0.8 * rounds()


def test_an_integral_objective_is_rounded_without_pricing_too(case):
    problem = case.problem([0, 0, 1], [[2, 2, 0], [1, 1, -1]], [3, -np.inf], [np.inf, 0], integer=[True, True, False])
    result = case.solve(problem, "-s -m1 --objective-rounding", integral_objective=True)
    assert result.bound == 2 * case.sign


def test_a_value_that_is_not_whole_belies_an_integral_objective(case):
    with pytest.warns(minto.MintoWarning, match="integral_objective is True, but a solution has the value"):
        case.solve(case.problem([0.5], [[1]], 1, integer=True), integral_objective=True, start=lambda ctx: None)


@pytest.mark.parametrize(
    ("hook", "value", "message"), [("branch", 1, "in price only"), ("price", math.nan, "takes a number")]
)
def test_a_bound_in_the_wrong_place_or_form_is_an_error(case, hook, value, message):
    with pytest.raises(minto.ApplicationError, match=message):
        case.solve(case.master(), **case.pricer().all | {hook: lambda ctx: ctx.report_bound(value)})


def test_a_bound_from_smoothed_duals_is_not_taken_if_it_may_overlook_a_known_column(case):
    class EachOnce(Partition):
        dual_smoothing = 0.8

        def price(self, ctx):
            known = {each.data for each in ctx.formulation.variables}
            reduced = self.costs * (not ctx.lp.infeasible) - self.sign * ctx.lp.duals @ self.matrix
            new = [j for j in np.argsort(reduced) if reduced[j] < -1e-7 and self.subsets[j] not in known]
            ctx.report_bound(ctx.lp.objective + self.sign * self.size * reduced[new].min(initial=0))
            return [self.column(j) for j in new]

    for app in (EachOnce(seed, sign=case.sign) for seed in range(5)):
        assert app.solve(backend=case.backend, node_limit=1, heuristics=False).bound == pytest.approx(
            app.optimum(False)
        )


def test_the_pool_keeps_the_lp_small_and_never_loses_a_column(backend, monkeypatch):
    class EachOnce(Partition):
        def price(self, ctx):
            known = {each.data for each in ctx.formulation.variables}
            assert all(each.status == "active" for each in ctx.formulation.variables)
            reduced = self.costs * (not ctx.lp.infeasible) - ctx.lp.duals @ self.matrix
            return [self.column(j) for j in np.flatnonzero(reduced < -1e-7) if self.subsets[j] not in known][:3]

    monkeypatch.setattr("minto.bnb.pricing.pool.ROOM", -50)
    app = EachOnce(0, 14)
    result = app.solve(backend=backend, node_limit=1, heuristics=False)
    assert result.stats.root_lp == pytest.approx(app.optimum(False))
    assert result.stats.max_lp_columns < 0.6 * result.stats.columns_priced


def test_a_huge_lp_value_that_stands_still_is_no_progress_to_the_pool(backend, monkeypatch):
    """It would send the same columns out and call them back for ever."""
    retire, leaving = ColumnPool.retire_idle, []

    def at_one_value(pool, lp):
        leaving.append(retire(pool, replace(lp, objective=1e13)))
        return leaving[-1]

    monkeypatch.setattr(ColumnPool, "retire_idle", at_one_value)
    monkeypatch.setattr("minto.bnb.pricing.pool.ROOM", -60)
    monkeypatch.setattr("minto.bnb.pricing.pool.LEAST_AGE", 1)
    Partition(0, 14).solve(backend=backend, node_limit=1, heuristics=False)
    assert sum(len(columns) > 0 for columns in leaving) == 1 < len(leaving)


def test_a_hook_that_asks_for_places_in_the_lp_finds_every_column_there(backend, monkeypatch):
    class Looking(Partition):
        def branch(self, ctx):
            self.is_thinned = ctx.lp.num_columns < len(ctx.lp.x)
            assert sorted(ctx.lp.column_of(j) for j in range(len(ctx.lp.x))) == list(range(len(ctx.lp.x)))
            ctx.stop()

    monkeypatch.setattr("minto.bnb.pricing.pool.ROOM", -60)
    apps = [Looking(seed, 14) for seed in range(3)]
    assert any(app.solve(backend=backend).status == "stopped" and app.is_thinned for app in apps)


def test_admits_column_is_asked_once_for_each_pair(backend):
    asked = Counter()

    class Counting(Partition):
        def admits_column(self, ctx, column, decision):
            asked[self, column.index, decision] += 1
            return admits(ctx, column, decision)

    for app in (Counting(seed, 12) for seed in range(4)):
        assert_optimal(app.solve(backend=backend, heuristics=False), app.optimum())
    assert len(asked) > 100 and set(asked.values()) == {1}


def test_a_decision_need_not_be_hashable(case):
    def branch(ctx):
        return [minto.Child(data=list(child.data)) for child in case.pricer().all["branch"](ctx) or ()]

    result = case.solve(case.master(), "-h", price=case.pricer().price, branch=branch, admits_column=admits)
    assert_optimal(result, case.best_partition())
    assert result.stats.nodes > 1


def test_admits_column_must_answer_yes_or_no(case):
    with pytest.raises(minto.ApplicationError, match="admits_column: it must return True or False, not None"):
        case.solve(
            case.master(), "-h", **case.pricer().all | {"propagate": lambda ctx: None, "admits_column": lambda *_: None}
        )


def test_the_restricted_master_finds_solutions_among_the_columns(backend, monkeypatch):
    monkeypatch.setattr("minto.bnb.node.priced_heuristics.FIRST_SUB_MIP_AT", 0)
    results = [
        Partition(seed, 12).solve(backend=backend, node_limit=1, disable="priced_dive,rounding") for seed in range(5)
    ]
    assert any("restricted_master" in each.stats.solutions for each in results)


def test_a_bound_that_a_pricer_keeps_for_its_node_is_not_spoilt_by_a_dive(case):
    class Keeping(Partition):
        def price(self, ctx):
            columns = super().price(ctx)
            if not columns and not ctx.lp.infeasible:
                self.bounds[ctx.node.number] = ctx.lp.objective
            return columns

        def stop_pricing(self, ctx):
            return self.bounds.get(ctx.node.number)

    for seed in range(5):
        app = Keeping(seed, 12, case.sign, reports=False)
        app.bounds = {}
        assert_optimal(app.solve(backend=case.backend, dive_frequency=1), app.optimum())


def test_an_application_that_counts_on_enter_node_sees_no_dive(case, capsys):
    entered = []
    result = case.solve(case.master(), "-o1", enter_node=entered.append, **case.pricer().all)
    assert len(entered) == result.stats.nodes > 1
    assert "dives that price: enter_node" in capsys.readouterr().out


def test_a_program_that_takes_each_node_for_a_child_of_its_own_sees_no_other(case):
    def price(ctx):
        assert ctx.node.depth == 0 or ctx.node.data is not None
        return case.pricer().price(ctx)

    assert_optimal(case.solve(case.master(), **case.pricer().all | {"price": price}), case.best_partition())


def test_strong_branching_takes_the_candidate_that_moves_the_bound(case):
    def branch(ctx):
        if ctx.node.depth == 0:
            for j, name in ((0, "idle"), (1, "telling"), (0, "idle too")):
                yield [
                    minto.Child([minto.Bound(j, upper=0)], data=name),
                    minto.Child([minto.Bound(j, lower=1)], data=name),
                ]
        taken.update(ctx.node.decisions)

    taken, matrix = set(), [[2, 0, 1, 0, 0, 0], [0, 2, 0, 1, -1, 0], [0, 0, 0, 0, 0, 2]]
    problem = case.problem([0, 0, 0.01, 5, 5, 1], matrix, 1, [np.inf, 1, np.inf], 0, 1, [1, 1, 0, 0, 0, 1])
    assert_optimal(case.solve(problem, "-s", branch=branch), 6 * case.sign)
    assert taken == {"telling"}


def test_strong_branching_with_pricing_reaches_the_optimum(case):
    class Choosing(Partition):
        def branch(self, ctx):
            return [[minto.Child(data=(*pair, together)) for together in (True, False)] for pair in self.pairs(ctx)[:4]]

    for app in (Choosing(seed, 12, case.sign) for seed in range(4)):
        assert_optimal(app.solve(backend=case.backend), app.optimum())


def test_children_and_lists_of_them_do_not_mix(case):
    child = minto.Child([minto.Bound(0, upper=0)])
    with pytest.raises(minto.ApplicationError, match="either children, or lists"):
        case.plain(branch=lambda ctx: [child, [child]])


def test_a_probe_that_prices_gives_the_value_over_all_columns(case):
    seen = []

    class Probing(Partition):
        def branch(self, ctx):
            j, before = int((ctx.lp.x % 1).argmax()), ctx.lp.objective
            if ctx.node.depth == 0:
                with ctx.lp.probe() as trial:
                    trial.set_bounds(j, lower=1)
                    trial.solve(price=True)
                    lower = np.zeros(len(self.subsets))
                    lower[self.subsets.index(ctx.formulation.variables[j].data)] = 1
                    full = minto.solve(minto.Problem(self.costs, self.matrix, 1, 1, lower))
                    seen.append((trial.objective, self.sign * full.objective))
                assert ctx.lp.objective == before
            return super().branch(ctx)

    for app in (Probing(seed, 12, case.sign) for seed in range(4)):
        assert_optimal(app.solve(backend=case.backend), app.optimum())
    assert seen and all(ours == pytest.approx(full) for ours, full in seen)


def test_a_probe_cannot_price_without_a_pricer(case):
    def branch(ctx):
        with ctx.lp.probe() as trial:
            trial.solve(price=True)

    with pytest.raises(minto.ApplicationError, match="needs an application that overrides price"):
        case.plain(branch=branch)


@pytest.mark.parametrize("how", ["complete", "zeros", "neither"])
def test_coefficient_is_not_asked_of_what_a_row_has_told(case, how):
    asked, existing = [], []

    def entry(row, subset):
        return float(len(subset) > 1)

    def separate(ctx, x):
        terms = {each.index: entry(None, each.data) for each in ctx.formulation.variables}
        if sum(value * x[j] for j, value in terms.items()) > 1 + 1e-6:
            existing.extend(terms)
            listed = terms if how == "zeros" else {j: value for j, value in terms.items() if value}
            yield minto.Row(listed, "<=", 1, complete=how == "complete")

    def coefficient(ctx, row, column):
        asked.append(column.index)
        return entry(row, column.data)

    hooks = case.pricer(entry).all | {"separate": separate, "coefficient": coefficient}
    result = case.solve(case.master(), options={"start": singles(case)}, **hooks)
    assert_optimal(result, case.best_partition(lambda subsets: sum(len(each) > 1 for each in subsets) <= 1))
    assert set(asked).isdisjoint(existing[:ITEMS]) == (how != "neither")


def singles(case):
    return [
        (minto.Column(case.sign * SUBSETS[item,], {item: 1}, integer=True, data=(item,)), 1) for item in range(ITEMS)
    ]


@pytest.mark.parametrize("form", [list, dict])
def test_a_start_may_be_made_of_columns(case, form):
    def price(ctx):
        assert not ctx.lp.infeasible
        ctx.stop()

    result = case.solve(case.master(), options={"start": form(singles(case))}, price=price)
    assert result.objective == case.sign * sum(SUBSETS[item,] for item in range(ITEMS))
    assert [result.columns[j].data for j in np.flatnonzero(result.x)] == [(item,) for item in range(ITEMS)]


@pytest.mark.parametrize("limit", ["time_limit", "node_limit"])
def test_a_start_of_columns_outlasts_a_limit_before_the_root(case, limit):
    result = case.solve(case.master(), options={"start": singles(case), limit: 0}, **case.pricer().all)
    assert (result.status, result.objective) == (limit, case.sign * sum(SUBSETS[item,] for item in range(ITEMS)))


def test_an_earlier_result_is_a_start(case):
    first = case.solve(case.master(), **case.pricer().all)
    again = case.solve(case.master(), options={"start": first}, **case.pricer().all)
    assert_optimal(again, first.objective)
    assert again.stats.solutions == {"start": 1}


def test_a_start_of_columns_is_checked(case):
    with pytest.warns(minto.MintoWarning, match="start solution is not used: it violates constraint"):
        result = case.solve(case.master(), options={"start": singles(case)[1:]}, **case.pricer().all)
    assert_optimal(result, case.best_partition())
    with pytest.raises(minto.InputError, match="only if the application overrides price"):
        minto.solve(case.master(), start=singles(case))
    with pytest.raises(minto.InputError, match="start: expected a pair"):
        case.solve(case.master(), options={"start": [*singles(case), 3]}, **case.pricer().all)


@pytest.mark.parametrize("is_bare", [False, True])
def test_a_solution_may_bring_new_columns(case, is_bare):
    def find_solutions(ctx):
        everything = [(minto.Column(case.sign * 38, (range(ITEMS), 1), integer=True, data=tuple(range(ITEMS))), 1)]
        return everything if is_bare else [singles(case), everything]

    result = case.solve(case.master(), "-h", find_solutions=find_solutions, **case.pricer().all)
    assert_optimal(result, 38 * case.sign)
    assert "application" in result.stats.solutions


def test_a_limit_during_the_roots_pricing_leaves_a_solution_and_a_bound(backend):
    class Hurried(bin_packing.BinPacking):
        def price(self, ctx):
            if ctx.stats.pricing_rounds == 10:
                ctx.options.time_limit = 0
            return super().price(ctx)

    instance = bin_packing.random_instance(80)
    result = minto.solve(minto.Problem([], np.zeros((80, 0)), 1), app=Hurried(instance), backend=backend)
    assert (result.status, result.stats.root_lp) == ("time_limit", None)
    assert instance.sizes.sum() / 150 <= result.bound <= bin_packing.solve(instance).objective <= result.objective


def test_an_lp_that_is_stopped_gives_its_last_point(case):
    def price(ctx):
        if not ctx.lp.infeasible:
            seen.append(ctx.lp.objective)
            ctx.stop()
        return case.pricer(integer=False).price(ctx)

    seen = []
    assert case.solve(case.master(), price=price).objective == pytest.approx(seen[0])


def test_the_log_shows_rounds_and_the_statistics_each_hooks_time(capsys):
    result = bin_packing.solve(bin_packing.random_instance(60), output=2)
    printed = capsys.readouterr().out
    assert "pricing round 1: LP infeasible" in printed and "pricing round 10: LP " in printed
    assert "Hooks      price" in printed
    assert 0 < result.stats.hook_seconds["price"] < result.stats.seconds


def test_admits_column_without_a_pricer_is_warned_of():
    with pytest.warns(minto.MintoWarning, match="admits_column has no effect"):
        minto.solve(minto.Problem([1]), app=application(admits_column=admits))
