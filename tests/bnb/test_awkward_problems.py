"""Problems and applications at the edge of the tolerances, and of what the hooks promise."""

import numpy as np
import pytest

import minto
from ci.soak import cases
from ci.soak.instance import Instance
from minto import Application, Bound, Child, Column, Problem, Row
from minto.backends.glpk import GlpkSolver
from minto.backends.program import Certifier, Program
from minto.bnb.components import with_components_solved
from minto.heuristics.base import SubMIPOutcome
from minto.presolve.driver import PresolveSettings, presolve
from tests.bnb.callbacks.harness import application
from tests.bnb.test_shortcuts import side_by_side
from tests.models import INF, dense_model, integer_points, table_of
from tests.solving import hard_knapsack, problem_of


def certifier_of(model):
    return Certifier(Program(model.cost, model.lower, model.upper, model.matrix, model.row_lower, model.row_upper))


def demand_of(amount):
    problem = Problem()
    problem.add_constraint({}, ">=", amount)
    return problem


def test_a_component_solved_to_the_checkers_tolerance_does_not_make_the_rest_infeasible():
    model = side_by_side([dense_model([1, 1], [[1e6, 1e6]], 1e6, 1e6, integer=False), hard_knapsack()])
    nearly = SubMIPOutcome(np.array([0.5, 0.5 + 1e-9]), True, 0)
    fixed = with_components_solved(model, lambda *_: nearly, None)
    assert fixed.lower[0] == 0.5
    assert not presolve(fixed, PresolveSettings()).infeasible


def test_the_tolerances_of_many_components_do_not_add_up():
    parts = [hard_knapsack(seed, 10, 2) for seed in range(30)]
    problem = problem_of(side_by_side(parts))
    problem.c = 1e-7 * problem.c
    problem.add_constraint({problem.add_variable(cost=1, upper=1): 1}, ">=", 0)  # so that the costs are not magnified
    expected = 1e-7 * sum((integer_points(part) @ part.cost).min() for part in parts)
    assert minto.solve(problem, "-h").objective == pytest.approx(expected, abs=1.2e-6)


@pytest.mark.parametrize("maximize", [False, True])
def test_tiny_costs_count(backend, maximize):
    sign = -1 if maximize else 1
    problem = Problem([-1e-8 * sign, 0], [[1, 1]], row_upper=1e9, maximize=maximize, offset=2)
    result = minto.solve(problem, backend=backend)
    assert (result.objective, result.bound, result.stats.root_lp) == pytest.approx([2 - 10 * sign] * 3)
    assert result.duals == pytest.approx([-1e-8 * sign], abs=1e-15)
    assert minto.solve(Problem([-1e-8]), backend=backend).status == "unbounded"


def test_a_tiny_cost_counts_beside_a_large_one(backend):
    problem = Problem([-5e-8, 1], [[1, -1], [1, 1]], row_upper=[5e5, 9e5])
    assert minto.solve(problem, backend=backend).objective == pytest.approx(-0.025)


def test_a_large_offset_does_not_excuse_a_repaired_point(backend):
    rows = [[-1e7, 1, 0], [0, 1, 1]]
    problem = Problem([0.2, 0, 0.9], rows, [-INF, 1], [0, INF], upper=[1, INF, INF], integer=[1, 0, 0], offset=1e9)
    assert minto.solve(problem, "-s", backend=backend).objective == pytest.approx(1e9 + 0.2, abs=1e-6)


def test_a_start_outlasts_a_limit_that_comes_before_the_root_is_priced_out():
    class Watching(Application):
        def price(self, ctx):
            assert ctx.incumbent.objective == 7
            ctx.stop()

    result = minto.solve(Problem([7], [[1]], row_lower=1, integer=True), app=Watching(), start=[1])
    assert (result.status, result.objective) == ("stopped", 7)


def test_a_backends_ray_is_joined_by_every_row_that_cannot_be_met(backend):
    rays = []

    class Singletons(Application):
        def price(self, ctx):
            if ctx.lp.infeasible:
                rays.append(ctx.lp.duals)
                yield Column(1, {int(ctx.lp.duals.argmax()): 1})

    assert minto.solve(Problem(A=np.zeros((4, 0)), row_lower=1), app=Singletons(), backend=backend).objective == 4
    assert [np.count_nonzero(ray) for ray in rays] == [4, 3, 2, 1]


def test_a_reduced_cost_within_the_backends_tolerance_does_not_prove_an_optimum():
    model = dense_model([1, -1 - 1e-7], [[1, -1]], 0, 0, upper=1e9)
    certifier = certifier_of(model)
    certifier.duals[0] = 1.0
    assert not certifier.is_optimal()


def test_noise_in_an_integer_value_times_a_large_cost_does_not_leave_a_node_unsettled(monkeypatch):
    class Noisy(GlpkSolver):
        def _read_solution(self, values, duals):
            super()._read_solution(values, duals)
            values -= 1e-11

    monkeypatch.setattr(minto.backends, "create", lambda name: Noisy())
    problem = Problem([1e7, 1], [[1, 1]], row_lower=2.5, lower=[2, 0], upper=[2, 9], integer=[True, False])
    assert minto.solve(problem, "-s").status == "optimal"


def test_noise_in_a_direction_does_not_prove_an_lp_unbounded():
    model = dense_model([-1, 0], [[0.01, 0]], row_upper=5, upper=INF)
    certifier = certifier_of(model)
    assert not certifier.proves_unbounded(np.array([1e-20, 1.0]))


def test_a_pure_lp_has_duals_even_if_its_start_is_optimal(backend):
    result = minto.solve(Problem([1, 2], [[1, 1]], row_lower=1), backend=backend, start=[1, 0])
    assert (result.duals, result.reduced_costs) == (pytest.approx([1]), pytest.approx([0, 1]))


def test_a_bare_value_shows_a_problem_with_an_unbounded_lp_to_be_unbounded():
    class Vouching(Application):
        def find_solutions(self, ctx):
            yield -5.0

    problem = Problem([-1, 0, 0, 0], [[0, 3, 5, 7]], 11, 11, integer=True)
    assert minto.solve(problem, "-s", app=Vouching()).status == "unbounded"


def test_tighten_bounds_can_bound_an_unbounded_lp(backend):
    class Capping(Application):
        def tighten_bounds(self, ctx):
            yield Bound(0, upper=5)

    assert minto.solve(Problem([-1], integer=True), app=Capping(), backend=backend).objective == -5


def test_a_lazy_row_far_out_is_found(backend):
    class Distant(Application):
        def separate(self, ctx, x):
            if x[0] > 5.001e12:
                yield Row({0: 1}, "<=", 5e12)

    assert minto.solve(Problem([-1]), app=Distant(), backend=backend).objective == pytest.approx(-5e12)


def test_a_column_whose_own_bound_holds_the_lp_is_not_taken_for_a_ray(backend):
    class Textbook(Application):
        def price(self, ctx):
            if (0 if ctx.lp.infeasible else -1) - ctx.lp.duals[0] < -1e-6:
                yield Column(-1, {0: 1}, upper=1)

    with pytest.warns(minto.MintoWarning, match="at its own bound"):
        result = minto.solve(demand_of(0.5), app=Textbook(), backend=backend)
    assert (result.status, result.objective) == ("unproven", -1)


@pytest.mark.parametrize("way", [1, -1])
def test_an_insisting_pricer_is_noticed_whichever_way_its_columns_go(way):
    class BestOnly(Application):
        def price(self, ctx):
            dual, weight = ctx.lp.duals[0], 0 if ctx.lp.infeasible else 1
            cost, entry = min([(2, 2), (1.1, 1)], key=lambda column: weight * column[0] - dual * column[1])
            if weight * cost - dual * entry < -1e-6:
                yield Column(way * cost, {0: way * entry}, min(0, way * INF), max(0, way * INF), integer=True)

    with pytest.warns(minto.MintoWarning, match="that branching has bounded"):
        result = minto.solve(demand_of(3), app=BestOnly())
    assert result.status == "unproven" and result.bound <= 3.1


def test_columns_that_differ_only_in_data_are_two_if_branching_tells_them_apart():
    class Routes(Application):
        def price(self, ctx):
            if (0 if ctx.lp.infeasible else 1) - ctx.lp.duals[0] < -1e-6:
                yield Column(1, {0: 2}, integer=True, data="b" if "a" in ctx.node.decisions else "a")

        def propagate(self, ctx):
            return [Bound(each.index, upper=0) for each in ctx.formulation.variables if each.data in ctx.node.decisions]

        def is_feasible(self, ctx, x):
            return not any(each.data == "a" and x[each.index] for each in ctx.formulation.variables)

        def branch(self, ctx):
            return [Child(data="a")]

    result = minto.solve(demand_of(2), app=Routes())
    assert (result.status, result.x.tolist(), result.columns[1].data) == ("optimal", [0, 1], "b")


def test_a_branch_whose_rows_cut_nothing_off_is_an_error():
    class Idle(Application):
        def branch(self, ctx):
            yield Child(rows=[Row({0: 1}, "<=", 100 + ctx.node.depth)])

    with pytest.raises(minto.ApplicationError, match="repeat forever"):
        minto.solve(problem_of(hard_knapsack()), "-s", app=Idle())


def test_the_gap_of_a_box_that_does_not_reach_the_cutoff_overflows_nothing():
    class OneLazyRow(Application):
        def separate(self, ctx, x):
            if 100 * x[2] - 1e-4 * x[1] < 9545.47:
                yield Row({1: -1e-4, 2: 100}, ">=", 9545.475)

    problem = Problem([1, 0.07, 0.1], [[-100, 0, 7]], -INF, 4879.5, -INF, [INF, INF, 102], [True, False, True])
    assert minto.solve(problem, cutoff=-10278641.2, app=OneLazyRow()).status == "unbounded"


def test_a_tie_with_the_cutoff_survives_a_constant_that_cancels_the_rest():
    for cents in range(20):
        problem = Problem([3.6e6, 0.01], lower=[-30_000, cents], upper=[0, 99], integer=True, offset=1.08e11 + 0.043)
        assert minto.solve(problem, cutoff=0.043 + cents / 100).status == "optimal"


def test_a_fractional_bound_on_an_integer_is_rounded_in_a_priced_lp(backend):
    problem = Problem([-1], [[1]], row_upper=9, upper=2.5, integer=True)
    result = minto.solve(problem, "-s", backend=backend, app=application(price=lambda ctx: []), node_limit=10)
    assert (result.status, result.objective) == ("optimal", -2)


def test_points_that_miss_the_cutoff_prove_no_unboundedness_before_the_application_has_seen_them(backend):
    def separate(ctx, x):
        if x[0] < 1e10:  # nearby, the application knows that there is no solution
            yield Row({1: 1}, ">=", 2)

    problem = Problem([-1, 0], upper=[INF, 1], integer=[False, True])
    assert (
        minto.solve(problem, backend=backend, cutoff=-1e10, app=application(separate=separate)).status == "infeasible"
    )


def test_is_feasible_is_asked_beyond_the_last_box(backend):
    problem = Problem([-1], integer=True)
    with pytest.warns(minto.MintoWarning, match="refuses only points beyond"):
        result = minto.solve(problem, backend=backend, app=application(is_feasible=lambda ctx, x: x[0] <= 2e9))
    assert (result.status, result.objective, result.bound) == ("unproven", -1e9, -INF)
    assert minto.solve(problem, backend=backend, app=application(is_feasible=lambda ctx, x: True)).status == "unbounded"


@pytest.mark.filterwarnings("ignore::minto.MintoWarning")
@pytest.mark.parametrize("flags", ["-s", "-E0"])
def test_branching_that_races_along_a_ray_ends_in_no_optimum(flags, backend):
    """The solutions lie far apart on a line. Each branching leads to a larger box, and at 1e18 the LPs go wrong."""
    rows = np.array([[-2000, -14, 0, -14, 0], [7, 0, 1000, 1, -1000], [0, 1, 100, 100, 100], [0.01, 1, -1, 1000, 0]])
    sides = rows @ [2.1089530131677927, -499, 511, 2, 500]

    def separate(ctx, x):
        for row, side in zip(rows, sides, strict=True):
            if abs(row @ x - side) > 1e-6 + 1e-12 * np.abs(row * x).max():
                yield Row(dict(enumerate(row)), "<=" if row @ x > side else ">=", side)

    problem = Problem([0, 1, 0.5, -1, -2], lower=[-2, -INF, -2, -INF, -INF], integer=[False, True, True, True, True])
    result = minto.solve(problem, flags, backend=backend, app=application(separate=separate), node_limit=100)
    assert result.status != "optimal" and result.bound == -INF


def test_columns_that_only_is_feasible_tells_apart_are_both_kept():
    def price(ctx):
        if (known := len(ctx.formulation.variables)) < 2:
            yield Column(1, {0: 1}, integer=True, data=["red", "blue"][known])

    app = application(price=price, is_feasible=lambda ctx, x: x[0] == 0)
    problem = Problem()
    problem.add_constraint({}, "==", 1)
    assert minto.solve(problem, app=app, node_limit=50).x.tolist() == [0, 1]


def test_huge_duals_make_no_bound_of_the_last_digits_of_the_data():
    certifier = certifier_of(dense_model([1, 1], [[1 / 3, -11 / 3]], row_upper=-400, lower=[-100, 0], upper=[0, 100]))
    certifier.values[:], certifier.duals[0] = (-100, 100), -2.5e16
    certifier.price()
    assert certifier.bound <= 0


def test_a_ninth_digit_makes_no_lp_infeasible(backend):
    model = dense_model([-1], [[0.408163265]], 0.816326531, 0.816326531, upper=2)
    assert not certifier_of(model).proves_infeasible(np.ones(1))
    assert minto.solve(problem_of(model), "-s", backend=backend).objective == -2


@pytest.mark.filterwarnings("ignore::minto.MintoWarning")
def test_a_point_that_misses_the_cutoff_by_its_lps_error_settles_nothing():
    rows = [[530, 11, 0, 0, 53], [420, 0, -4, 20, 45], [0, 31, 56, 44, 26]]
    columns = {"upper": [0.1, 1, 1, 1, 1], "integer": [0, 1, 0, 1, 1], "priced": [1, 1, 0, 0, 1]}
    far = {"shift": [0, 0, 0, 1e9, 1e9], "recentred": True, "offset": 439}
    instance = Instance([410, 24, 28, 31, 43], rows, row_upper=[13, 19, 124], maximize=True, **columns, **far)
    optimum = 439 + 410 / 265 + 24 + 28 * 0.875 + 31
    result = cases.solve(cases.Case(instance, {"backend": "highs", "cutoff": optimum}, "priced"))
    assert result.status == "optimal" and result.objective == pytest.approx(optimum, abs=1e-4)


def test_the_tiny_multiplier_of_a_huge_row_is_no_noise():
    """As a Benders cut of a block that pays a penalty. The only points have 2e10 or more in the last column."""
    model = dense_model([0, 0], [[1, 0], [6e11, 1]], [-INF, 6.2e11], [1, INF], upper=INF)
    assert not certifier_of(model).proves_infeasible(np.array([-1, 1 / 6e11]))


@pytest.mark.parametrize("first_side", [0, INF])
def test_noise_in_a_ray_makes_no_proof_of_a_far_side(first_side):
    model = dense_model([0, 0], [[1, 0], [0, 2000]], [-INF, 2e11], [first_side, INF], lower=[0, -INF], upper=INF)
    assert not certifier_of(model).proves_infeasible(np.array([-1.0, 2e-18]))


@pytest.mark.filterwarnings("ignore::minto.MintoWarning")
def test_no_node_is_made_beyond_the_reach_of_a_farkas_proof(backend):
    """Each branching leads to a larger box. At 1e12, the LP that holds the ray passes for infeasible."""
    rows = np.array([[2, -1, 1, -2, 0], [0, 0, 0, 2, 0], [-4, 2, -2, 0, -1], [-8, 4, -4, -1, -6]])
    rows = rows * np.array([[1e-6], [0.01], [1000], [0.0355]])
    sides = rows @ [0, -3, 0, -1, -1]
    columns = {"lower": [-INF, -INF, 0, -5, -1], "upper": [INF, INF, INF, 0, 0], "integer": [1, 1, 1, 0, 1]}
    instance = Instance([3e4, -1e4, 1e4, 0, -2e4], rows, sides, sides, lazy=True, **columns)
    result = cases.solve(cases.Case(instance, {"backend": backend, "node_limit": 100}, "lazy"))
    assert result.status != "optimal" and result.bound == -INF


def test_a_flow_cover_that_a_fixing_has_made_redundant_cuts_nothing_off(backend):
    """Unit commitment. Rounding left -3e-17 of a cut's side, and tightening made -1 of that."""
    rows = [
        ({0: -0.06, 11: 1}, 0, INF),
        ({2: -1, 5: -1, 7: 1}, 0, 0),
        ({2: 1, 7: -1, 9: 1}, -INF, 0),
        ({0: -0.42, 11: 1}, -INF, 0),
        ({11: 1, 12: -1}, -INF, 0.16),
        ({5: 1, 9: -1}, 0, 0),
        ({3: 100, 8: 100, 11: 1}, 0.45, 0.45),
        ({3: 100, 5: -0.1}, 0, INF),
        ({0: -1, 4: 1, 6: -1}, 0, 0),
        ({4: -0.42, 12: 1}, -INF, 0),
        ({1: 1, 10: 100, 12: 1}, 0.3, 0.3),
        ({1: 1, 7: -0.55}, -INF, 0),
        ({3: 100, 5: -0.55}, -INF, 0),
    ]
    data = table_of(rows, 13)
    costs = np.array([42, 65, 365, 6500, 42, 157, 52, 157, 1e8, 365, 1e8, 33, 33]) / 3
    is_binary = np.isin(range(13), [0, 2, 4, 5, 6, 7, 9])
    model = dense_model(costs, data[:, :13], *data[:, 13:].T, upper=np.where(is_binary, 1, INF), integer=is_binary)
    assert minto.solve(problem_of(model), backend=backend, seed=85).objective == pytest.approx(727.75 / 3)


@pytest.mark.parametrize("is_integer", [False, True])
def test_huge_duals_that_are_real_still_end_in_a_proof(backend, is_integer):
    rows = [[1, -1e-4, 0, 0], [0, 1, -1e-4, 0], [1, 0, 0, 1]]
    columns = {"lower": [1, 0, 0, 0], "upper": [1, INF, INF, 9], "integer": [0, 0, 0, is_integer]}
    model = dense_model([0, 0, 1, 0.5], rows, [-INF, -INF, 1.5], [1 - 2**-14, 0, INF], **columns)
    result = minto.solve(problem_of(model), presolve=0, backend=backend)
    assert result.status == "optimal"
    assert result.bound == pytest.approx(1e8 * 2**-14 + (0.5 if is_integer else 0.25), abs=1e-6)
