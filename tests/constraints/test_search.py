"""What makes disjunctions fast, and what the rest of the solver shows of them."""

from math import inf

import numpy as np
import pytest

import minto
from benchmarks import generated
from minto import Problem
from minto.bnb.driver import Driver
from minto.bnb.state.original import Original
from minto.bnb.state.run import new_run
from minto.model.problem import to_model
from minto.options import Options
from minto.presolve.driver import PresolveSettings, presolve
from minto.propagation.conflicts import LearningDomain
from minto.structure.structure import Structure

PLAIN = "-h -p0 --no-mir-cuts --no-gomory-cuts"


def extended(problem):
    return Driver(new_run(Original(to_model(problem, False)), Options(), "clp")).extension.model


def reduced(problem):
    return presolve(extended(problem), PresolveSettings())


def either_way(upper):
    """x0 + 3 ≤ x1 if x2, and x1 + 4 ≤ x0 if not."""
    problem = Problem([1, 1, 0], upper=[upper, upper, 1], integer=[False, False, True])
    problem.add_indicator(2, {1: 1, 0: -1}, ">=", 3)
    problem.add_indicator(2, {0: 1, 1: -1}, ">=", 4, when=0)
    return problem


def convex_costs(through_a_total):
    """Three supplies meet a demand. Their costs are in the objective, or add up to a variable that is."""
    problem = Problem([0] * 3 + [not through_a_total] * 3 + [1])
    for j in range(3):
        problem.add_piecewise(j, 3 + j, [0, 2, 5, 9], np.cumsum([0, 2 + j, 9 + j, 30]))
    problem.add_constraint(([0, 1, 2], 1), ">=", 12.5)
    if through_a_total:
        problem.add_constraint({3: 1, 4: 1, 5: 1, 6: -1}, "==", 0)
    return problem


@pytest.mark.parametrize("through_a_total", [False, True])
def test_a_convex_function_that_is_minimised_needs_no_branching(backend, through_a_total):
    result = minto.solve(convex_costs(through_a_total), PLAIN, backend=backend)
    assert (result.objective, result.stats.nodes) == (pytest.approx(9 + 9 + 10 + 0.5 * 11 / 3), 1)
    assert extended(convex_costs(through_a_total)).integer.any() == through_a_total


def test_a_relaxed_function_still_has_its_value_where_nothing_pulls_at_it(backend):
    problem = Problem([0, 0], lower=[3, -inf], upper=[3, inf])
    problem.add_piecewise(0, 1, [0, 2, 5, 9], [4, 0, 3, 30])
    assert list(minto.solve(problem, backend=backend).x) == pytest.approx([3, 1])


def test_a_small_m_makes_a_row_and_no_other_is_invented():
    small, none, huge = (presolve(extended(either_way(upper)), PresolveSettings(0)) for upper in (20, inf, 1e9))
    assert not small.structure.model.switched and np.abs(small.structure.model.matrix.value).max() == 24
    for model in (none.structure.model, huge.structure.model):
        assert len(model.switched) == 2 and np.abs(model.matrix.value).max() == 1


def test_bounds_that_only_the_rows_give_make_rows_too():
    problem = either_way(inf)
    problem.add_constraint({0: 1, 1: 1}, "<=", 50)
    assert reduced(problem).counts["switched bounds made rows"] == 2


def test_so_do_the_bounds_that_a_solution_gives(capsys):
    minto.solve(generated.build("endless-5x4-1"), output=2)
    lines = {line.split()[0]: line for line in capsys.readouterr().out.splitlines() if line}
    assert "80 switched bounds" in lines["Presolved"] and "switched" not in lines["Restart"]


def test_presolve_removes_what_is_settled():
    problem = either_way(inf)
    problem.lower[2] = 1
    problem.add_sos([0, 1])
    presolved = reduced(problem)
    assert presolved.structure.model.num_columns == 0
    assert list(presolved.postsolve(np.zeros(0))[:3]) == [0, 3, 1]


def test_presolve_keeps_them_through_substitutions(backend):
    problem = Problem([0, 0, -1, -1, 1, 0, 0], lower=[0, 0, -inf, -inf, 0, -inf, -inf], upper=[1, 1] + [inf] * 5)
    problem.integer[:2] = True
    problem.add_constraint({0: 1, 1: 1}, "==", 1)
    for j in (2, 3):
        problem.add_constraint({j: 2, j + 3: 1}, "==", 6)
    problem.add_constraint({2: 1, 3: 1, 4: -2}, "<=", 100)
    for switch, column, limit in ((0, 2, 4), (1, 2, 7), (0, 3, 9), (1, 3, 1)):
        problem.add_indicator(switch, {column: 1}, "<=", limit)
        problem.add_indicator(switch, {column + 3: 1}, ">=", 8 - 2 * limit)
    counts = presolve(extended(problem), PresolveSettings(1)).counts
    assert counts["doubleton equations"] == 3
    assert minto.solve(problem, "-p1", backend=backend).objective == pytest.approx(-11)


def test_a_switch_imposes_its_bound_a_bound_turns_a_switch_and_a_conflict_names_the_switches():
    problem = Problem([0] * 5, upper=[inf, inf, 1, 1, 1], integer=[False, False, True, True, True])
    problem.add_indicator(2, {0: 1}, ">=", 5)
    problem.add_indicator(3, {1: 1, 0: -1}, ">=", 1)
    problem.add_indicator(4, {1: 1}, "<=", 5.5)
    domain = LearningDomain(Structure.bare(extended(problem)), 10, 10)
    assert domain.propagate()
    domain.note_root()
    assert domain.fix(2, 1) and domain.propagate() and domain.lower[0] == 5
    assert domain.fix(3, 1) and domain.propagate() and domain.upper[4] == 0


def test_a_set_that_the_lp_point_satisfies_is_not_branched_on(backend):
    for upper in (10, inf):
        problem = Problem([3, 2, 1, 4, 5], [[1] * 5], row_lower=2.5, upper=upper)
        problem.add_sos(range(5))
        problem.add_sos(range(5), kind=2)
        result = minto.solve(problem, PLAIN, backend=backend)
        assert (result.objective, result.stats.nodes, result.stats.lp_solves) == (2.5, 1, 1)


@pytest.mark.parametrize("total", [2.0, 2e5, 2e9])
def test_a_set_of_kind_2_holds_whatever_its_members_add_up_to(total, backend):
    problem = Problem([-1, 0, 0, -1], [[1] * 4], total, total, upper=total / 2)
    problem.add_sos(range(4), kind=2)
    for flags in ("", PLAIN):
        result = minto.solve(problem, flags, backend=backend)
        assert (result.status, result.objective) == ("optimal", pytest.approx(-total / 2, rel=1e-9))


def test_the_lp_of_a_convex_combination_is_its_hull():
    problem = generated.build("sets-3x3x4-1")
    as_functions = generated.transportation(np.random.default_rng([1, 3, 3, 4]), 3, 3, 4)
    one, other = (minto.solve(each, "-s", node_limit=1).stats.root_lp for each in (problem, as_functions))
    assert one == pytest.approx(other) and not reduced(problem).structure.model.switched


@pytest.mark.parametrize("name", ["transport-5x5x4-0", "sets-5x5x4-1", "jobshop-6x6-0", "endless-6x6-1"])
def test_the_heuristics_find_solutions_at_the_root(name):
    result = minto.solve(generated.build(name), node_limit=1, restarts=False)
    assert result.stats.solutions.keys() - {"lp"}


def test_a_ray_that_a_switch_stops_is_no_sign_of_unboundedness(backend):
    problem = Problem([-1, 0], upper=[inf, 1], integer=[False, True])
    problem.add_indicator(1, {0: 1}, "<=", 3e12)
    assert minto.solve(problem, "-s", backend=backend).status == "unbounded"
    problem.add_indicator(1, {0: 1}, "<=", 5, when=0)
    assert minto.solve(problem, "-s", backend=backend).objective == -3e12


def test_a_semi_continuous_variable_needs_no_upper_bound(backend):
    problem = Problem([1, 3], [[1, 1]], row_lower=2, lower=[7e6, 4], semicontinuous=True, integer=[True, False])
    assert list(minto.solve(problem, backend=backend).x) == [0, 4]


def test_a_priority_of_a_member_decides_the_branching():
    class FirstBranching(minto.Application):
        closed = None

        def propagate(self, ctx):
            if ctx.node.depth == 1 and self.closed is None:
                self.closed = int(np.argmin(ctx.formulation.upper)) // 2

    problem = Problem([-1] * 4, np.eye(4), row_upper=1e7)
    problem.add_sos([0, 1])
    problem.add_sos([2, 3])
    for pair in (0, 1):
        minto.solve(problem, "-h -e0", app=(app := FirstBranching()), priorities={2 * pair: 1, 2 * pair + 1: 1})
        assert app.closed == pair


def test_hooks_see_only_the_users_variables_and_rows(backend, tmp_path):
    problem = generated.build("transport-3x3x4-0")
    size = problem.num_variables
    problem.add_sos([0, 2, 4], kind=2)

    class Looker(minto.Application):
        calls = 0

        def separate(self, ctx, x):
            form, lp = ctx.formulation, ctx.lp
            with lp.probe() as trial:
                trial.solve()
                vectors = [x, form.c, form.lower, form.upper, form.integer, form.variables, lp.x, lp.reduced_costs]
                assert {len(each) for each in (*vectors, lp.basis.variables, trial.x)} == {size}
            assert form.A.shape == (len(form.constraints), size) == (len(lp.duals), size)
            lp.write(tmp_path / "node.lp")
            self.calls += 1

        def new_solution(self, ctx, x, objective):
            assert minto.check(problem, x)

    class Watcher(minto.Application):
        def new_solution(self, ctx, x, objective):
            assert len(x) == len(ctx.lp.x) == len(ctx.formulation.upper) == size

    expected = minto.solve(problem, app=Watcher(), backend=backend).objective
    assert minto.solve(problem, app=(app := Looker()), backend=backend).objective == pytest.approx(expected)
    assert app.calls


def test_an_applications_solution_and_a_start_are_held_to_them():
    class Finder(minto.Application):
        def find_solutions(self, ctx):
            return [0.0, 0.0, 1.0]

    with pytest.warns(minto.MintoWarning, match="violates the indicator constraint 'indicator0' by 3"):
        assert minto.solve(either_way(inf), app=Finder()).objective == 3
    assert list(minto.solve(either_way(inf), start={2: 0}, node_limit=0).x) == [4, 0, 0]
    with pytest.raises(minto.InputError, match=r"debug solution is not feasible.*'indicator1'"):
        minto.solve(either_way(inf), debug_solution=[0, 0, 0])


def test_pricing_is_refused_with_the_reason():
    class Pricer(minto.Application):
        def price(self, ctx):
            return None

    with pytest.raises(minto.InputError, match=r"pricing cannot be used with .*2 indicator.*need all columns"):
        minto.solve(either_way(5), app=Pricer())
