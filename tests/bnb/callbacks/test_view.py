"""Whatever presolve and the cuts do, ctx shows the user's own indices, values and signs."""

import math

import numpy as np
import pytest

import minto
from minto import Bound, Child, ConstraintClass, Row
from minto.backends import BasisStatus
from tests.bnb.callbacks.harness import CAPACITIES, COSTS, FAVOURITE, SIZE, WEIGHTS, assert_optimal, without_favourite


def cluttered(case):
    """The knapsack, and much for presolve to remove. The optimum stays the same."""
    problem = case.knapsack()
    fixed = problem.add_variable(case.sign * 4, lower=2, upper=2, name="fixed")
    copy = problem.add_variable(0, upper=5, name="copy")
    problem.offset = case.sign * -8
    problem.add_constraint({0: 1, 1: 1}, "<=", 9, name="redundant")
    problem.add_constraint({copy: 1, 2: -3}, "==", 0, name="doubleton")
    problem.add_constraint({copy: 2}, "<=", 8, name="singleton")
    problem.add_constraint({fixed: 1, **dict(enumerate(2 * WEIGHTS[0]))}, "<=", 2 * CAPACITIES[0] + 2, name="parallel")
    return problem


@pytest.mark.parametrize("flags", ["", "-p3", "-s"])
def test_every_lp_solution_is_optimal_for_the_formulation_that_ctx_shows(case, flags):
    problem, looks = cluttered(case), []

    def look(ctx):
        form, lp = ctx.formulation, ctx.lp
        matrix, x, duals, reduced = form.A.toarray(), lp.x, lp.duals, lp.reduced_costs
        looks.append(len(form.constraints))
        assert form.c.tolist() == problem.c.tolist()
        assert lp.objective == pytest.approx(problem.c @ x + problem.offset)
        assert reduced == pytest.approx(problem.c - matrix.T @ duals, abs=1e-7)
        activity = matrix @ x
        assert lp.slacks == pytest.approx(np.minimum(form.row_upper - activity, activity - form.row_lower))
        for prices, values, lower, upper in [
            (duals, activity, form.row_lower, form.row_upper),
            (reduced, x, form.lower, form.upper),
        ]:
            # Bounds may have been tightened since the solve, but never across x where its price is not 0.
            assert values[case.sign * prices > 1e-6] == pytest.approx(lower[case.sign * prices > 1e-6], abs=1e-6)
            assert values[case.sign * prices < -1e-6] == pytest.approx(upper[case.sign * prices < -1e-6], abs=1e-6)
        assert reduced[lp.basis.variables == BasisStatus.BASIC] == pytest.approx(0, abs=1e-6)
        assert duals[lp.basis.constraints == BasisStatus.BASIC] == pytest.approx(0, abs=1e-6)

    result = case.solve(problem, flags, find_solutions=look, complete=True)
    assert_optimal(result, case.optimum())
    assert len(looks) > 1
    assert (max(looks) > problem.num_constraints) == (flags != "-s")


def test_original_variables_and_constraints_keep_their_places_names_and_terms(case):
    problem, looks = cluttered(case), []

    def look(ctx):
        form, rows = ctx.formulation, problem.num_constraints
        looks.append(form.constraints["redundant"].status)
        assert [variable.name for variable in form.variables] == problem.variable_names
        assert [row.name for row in form.constraints[:rows]] == problem.constraint_names
        assert np.array_equal(form.A.toarray()[:rows], problem.A.toarray())
        assert np.array_equal(form.row_upper[:rows], problem.row_upper)
        assert (form.maximize, form.offset) == (problem.maximize, problem.offset)
        assert form.variables["fixed"].index == SIZE and form.variables["fixed"].cost == case.sign * 4
        assert ctx.lp.x[SIZE] == 2
        assert form.constraints["doubleton"].terms == {SIZE + 1: 1, 2: -3}
        assert form.variables["copy"].terms.items() >= {4: 1, 5: 2}.items()
        assert {row.origin for row in form.constraints[:rows]} == {"original"}
        assert {row.origin for row in form.constraints[rows:]} <= {"minto"}
        assert ctx.lp.row_of("redundant") is None and ctx.lp.row_of(1) is not None

    case.solve(problem, find_solutions=look)
    assert set(looks) == {"inactive"}


def test_arrays_are_read_only_and_never_change(case):
    kept = []

    def separate(ctx, x):
        form, lp = ctx.formulation, ctx.lp
        arrays = [x, lp.x, lp.duals, lp.reduced_costs, lp.slacks, *lp.basis, form.c, form.lower, form.upper]
        arrays += [form.integer, form.row_lower, form.row_upper, *([ctx.incumbent.x] if ctx.incumbent else [])]
        kept.extend((array, array.copy()) for array in arrays)
        form.A.data[:] = 0  # a copy

    assert_optimal(case.plain(separate=separate), case.optimum())
    assert len(kept) > 100
    assert all(not array.flags.writeable and np.array_equal(array, copy) for array, copy in kept)


def test_variables_and_constraints_describe_themselves(case):
    problem, seen = case.problem([]), {}
    y = problem.add_variable(case.sign * -1, upper=10, name="flow")
    x = problem.add_variable(case.sign * 3, upper=1, integer=True, name="open")
    z = problem.add_variable(0, upper=1, integer=True, name="other")
    problem.add_variable(0, lower=-2, upper=7, integer=True, name="count")
    problem.add_constraint({y: 2, x: -16}, "<=", 0, name="most")
    problem.add_constraint({y: 1, x: -2}, ">=", 0, name="least")
    problem.add_constraint({x: 1, z: 1}, "==", 1, name="one")

    def look(ctx):
        form = ctx.formulation
        seen["kinds"] = [variable.kind for variable in form.variables]
        seen["bounds"] = form.variables[y].variable_lower_bound, form.variables[y].variable_upper_bound
        seen["none"] = form.variables[x].variable_upper_bound, form.variables[x].data, form.variables.get("absent")
        seen["rows"] = [(row.constraint_class, row.sense, row.rhs, row.local) for row in form.constraints[:3]]

    case.solve(problem, enter_node=look)
    assert seen["kinds"] == ["continuous", "binary", "binary", "integer"]
    assert seen["bounds"] == ((x, 2), (x, 8))
    assert seen["none"] == (None, None, None)
    assert seen["rows"] == [
        (ConstraintClass.VARUB, "<=", 0, False),
        (ConstraintClass.VARLB, ">=", 0, False),
        (ConstraintClass.BINSUM1EQ, "==", 1, False),
    ]


def test_a_bound_tells_who_set_it(case):
    problem, origins = case.knapsack(), []
    heavy = problem.add_variable(-case.sign, upper=1, integer=True)
    problem.add_constraint({heavy: 2}, "<=", 1)

    def look(ctx):
        if ctx.node.data == "down":
            origins.extend(ctx.formulation.variables[j].upper_origin for j in (0, 1, heavy))
            origins.append(ctx.formulation.variables[0].lower_origin)

    def branch(ctx):
        return [Child([Bound(0, upper=0)], data="down"), Child([Bound(0, lower=1)])] if ctx.node.depth == 0 else None

    case.solve(problem, "-s -p1", enter_node=look, branch=branch, propagate=lambda ctx: [Bound(1, upper=0)])
    assert origins == ["branching", "application", "minto", "original"]


def test_a_generated_row_is_found_by_name_with_its_data_and_dual(case):
    seen = []

    def look(ctx):
        if row := ctx.formulation.constraints.get("veto"):
            seen.append((row.index >= 3, row.origin, row.data, row.terms, row.local, row.status))
            assert case.sign * ctx.lp.duals[row.index] < 0
            ctx.stop()

    case.plain(separate=without_favourite, find_solutions=look)
    assert seen == [(True, "application", "why", {FAVOURITE: 1}, False, "active")]


def test_nodes_are_numbered_from_the_root_and_their_bounds_only_worsen(case):
    nodes = []
    result = case.plain(enter_node=lambda ctx: nodes.append((ctx.node.number, ctx.node.depth, ctx.node.bound)))
    numbers, depths, bounds = zip(*nodes, strict=True)
    assert nodes[0] == (1, 0, -case.worst)
    assert len(set(numbers)) == len(nodes) == result.stats.nodes
    assert max(depths) == result.stats.max_depth
    assert bounds[1] == pytest.approx(result.stats.root_lp)
    assert all(case.no_better(bound, than=bounds[1]) for bound in bounds[1:])


def test_statistics_are_snapshots_that_follow_the_search(case):
    seen = []
    result = case.plain(separate=without_favourite, find_solutions=lambda ctx: seen.append((ctx.stats, ctx.bound)))
    stats, bounds = zip(*seen, strict=True)
    assert [each.lp_solves for each in stats[:2]] == [1, 2]
    assert stats[0].nodes == 1 < stats[-1].nodes <= result.stats.nodes
    assert "application" not in stats[0].cuts and result.stats.cuts["application"] == 1
    assert 0 < stats[0].seconds < stats[-1].seconds <= result.stats.seconds
    assert all(case.no_better(result.objective, than=bound) and math.isfinite(bound) for bound in bounds)


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_the_written_lp_has_the_nodes_value_and_the_users_names(case, tmp_path, suffix):
    path, values = tmp_path / f"node.{suffix}", []

    def write(ctx):
        if ctx.node.depth == 2 and not values:
            ctx.lp.write(path)
            values.append((ctx.lp.objective, ctx.lp.num_rows, ctx.lp.num_columns))

    case.solve(cluttered(case), "-s", separate=without_favourite, find_solutions=write)
    written = minto.read(path)
    written.integer = False
    assert (minto.solve(written).objective, written.num_constraints, written.num_variables) == pytest.approx(values[0])
    assert {"veto", "doubleton"} <= set(written.constraint_names) and "copy" in written.variable_names


def test_preprocess_changes_bounds_costs_and_rows_but_not_the_problem(case):
    def preprocess(ctx):
        form = ctx.formulation
        form.variables[FAVOURITE].upper = 0
        form.variables[5].cost = case.sign * -200
        form.constraints[0].rhs = 200
        form.constraints[1].delete()
        form.constraints[2].terms = {1: 1, 2: 1}
        form.constraints[2].upper = 1
        assert form.add_constraint({3: 1, 4: 1}, ">=", 1, name="added") == 3

    costs, upper = COSTS.copy(), np.ones(SIZE)
    costs[5], upper[FAVOURITE] = -200, 0
    expected = case.problem(costs, WEIGHTS[:1], row_upper=200, upper=upper, integer=True)
    expected.add_constraint({1: 1, 2: 1}, "<=", 1)
    expected.add_constraint({3: 1, 4: 1}, ">=", 1)
    problem = case.knapsack()
    assert_optimal(case.solve(problem, preprocess=preprocess), minto.solve(expected).objective)
    assert_optimal(case.solve(problem), case.optimum())


def test_the_log_says_what_was_left_out(case, capsys):
    def log(**members):
        case.solve(None, "-o1 -m0", **members)
        return "".join(line for line in capsys.readouterr().out.splitlines() if line.startswith("Left out"))

    assert log() == ""
    assert "dual reductions" in log(separate=without_favourite)
    assert "dual reductions" not in log(separate=lambda ctx, x: None, complete=True)
    assert "all columns are known" in log(price=lambda ctx: None)


@pytest.mark.parametrize("complete", [False, True])
def test_complete_brings_the_dual_reductions_back(case, complete):
    problem, uppers = case.knapsack(), []
    useless = problem.add_variable(case.sign, upper=1, integer=True)

    def separate(ctx, x):
        return [Row({useless: 1}, "<=", 1)] if x[useless] > 1 else []

    case.solve(
        problem,
        "-m1 -h",
        separate=separate,
        complete=complete,
        enter_node=lambda ctx: uppers.append(ctx.formulation.upper),
    )
    assert uppers[0][useless] == (0 if complete else 1)
