"""What is peculiar to PuLP. These run with whichever of PuLP 3 and 4 is installed."""

import math

import numpy as np
import pulp
import pytest

import minto
from minto.integrations.pulp import MINTO
from tests.integrations.libraries import KNAPSACK, PULP_4, InPulp
from tests.models import dense_model, knapsack

pytestmark = pytest.mark.filterwarnings("error::DeprecationWarning:minto")
pulp_3 = pytest.mark.skipif(PULP_4, reason="PuLP 4 is installed")
pulp_4 = pytest.mark.skipif(not PULP_4, reason="PuLP 3 is installed")


def test_pulps_own_arguments_are_understood(tmp_path, capsys):
    seen = {}

    class Peek(minto.Application):
        def start(self, ctx):
            seen.update(vars(ctx.options))

    arguments = {"timeLimit": 50, "gapRel": 0.01, "maxNodes": 60, "gapAbs": 1, "threads": 1, "keepFiles": False}
    InPulp(KNAPSACK).solve(app=Peek(), options=["--seed 3", "-Lglpk"], logPath=tmp_path / "log", **arguments)
    assert [seen[name] for name in ("time_limit", "gap", "absolute_gap", "node_limit", "seed")] == [50, 0.01, 1, 60, 3]
    assert "MINTO on glpk" in (tmp_path / "log").read_text() and not capsys.readouterr().out


def test_msg_shows_the_log_even_where_it_goes_to_a_file_too(tmp_path, capsys):
    InPulp(KNAPSACK).model.solve(MINTO())
    assert "MINTO on" in capsys.readouterr().out
    InPulp(KNAPSACK).model.solve(MINTO(logPath=tmp_path / "log"))
    assert "MINTO on" in capsys.readouterr().out and "MINTO on" in (tmp_path / "log").read_text()


def test_warm_start_takes_the_initial_values():
    stated = InPulp(KNAPSACK)
    for variable, value in zip(stated.x, [0, 1, 0], strict=True):
        variable.setInitialValue(value)
    assert stated.solve(warmStart=True, maxNodes=0, options="-s").x == [0, 1, 0]
    assert stated.solve(maxNodes=0, options="-s").x is None


def test_without_mip_it_is_the_relaxation_and_a_later_mip_leaves_no_duals_behind():
    stated = InPulp(KNAPSACK)
    row = stated.rows[0][1]
    assert stated.solve(mip=False).x == pytest.approx([0.25, 1, 1]) and row.pi == pytest.approx(-1.25)
    assert stated.solve().x == [1, 0, 1]
    assert math.isnan(row.pi) if PULP_4 else row.pi is None


def test_slack_is_the_right_hand_side_less_the_activity():
    stated = InPulp(dense_model([1, 1], [[1, 1], [1, 0]], [-np.inf, -2], [5, np.inf], lower=1, upper=3))
    stated.solve()
    assert [row.slack for _, row in stated.rows] == [3, -3]


def test_a_problem_needs_no_objective_and_may_repeat_a_name():
    problem = pulp.LpProblem("p")
    x, y = problem.add_variable("x", 0, 1), problem.add_variable("x", 0, 5)
    problem += x + y >= 6
    problem.solve(MINTO(msg=False))
    assert (x.value(), y.value(), problem.objective) == (1, 5, None)


@pytest.mark.parametrize("constant", [None, 7])
def test_pulps_placeholder_reaches_neither_hooks_nor_results(constant, tmp_path):
    problem, seen = pulp.LpProblem("p"), set()
    x = problem.add_variable("x", 0, 3, pulp.LpInteger)
    problem += x >= 2.5
    if constant is not None:
        problem += pulp.lpSum([]) + constant

    class Look(minto.Application):
        def separate(self, ctx, values):
            seen.update(each.name for each in ctx.formulation.variables)
            if not PULP_4:  # whose problem owns its variables, and gives none up
                seen.update(each.name for each in ctx.model.variables())
            assert len(values) == 1

    for _ in range(2):  # a solve leaves it in the problem
        solver = MINTO(msg=False, app=Look(), start={each: 3 * (each.name == "x") for each in problem.variables()})
        problem.solve(solver)
        assert (seen, list(solver.result.variable_names), solver.result.objective) == ({"x"}, ["x"], constant or 0)
        assert sum(solver.result[each] for each in problem.variables()) == sum(solver.result.x[problem.variables()])
        assert constant is None or pulp.value(problem.objective) == constant
    problem += pulp.lpSum([]) <= 1
    problem.writeLP(str(tmp_path / "p.lp"))  # this puts it into the empty constraint
    problem.solve(solver := MINTO(msg=False))
    assert list(solver.result.x) == [3]


def test_a_problem_can_be_changed_and_solved_again():
    stated, solver = InPulp(KNAPSACK), MINTO(msg=False)
    stated.model.solve(solver)
    stated.model += stated.x[0] <= 0
    stated.model.resolve()
    assert pulp.value(stated.model.objective) == solver.result.objective == -7


@pytest.mark.parametrize(("kind", "optimum"), [(1, 5), (2, 6)])
def test_special_ordered_sets_hold_but_not_in_the_relaxation(kind, optimum):
    stated = InPulp(dense_model([-4, -1, -5], [[1, 1, 1]], row_upper=9))
    members = {stated.x[2]: 3, stated.x[0]: 1, stated.x[1]: 2}
    if PULP_4:
        stated.model.add_sos_group(getattr(pulp._rustcore.SosKind, f"Sos{kind}"), "s", members)
    else:
        getattr(stated.model, f"sos{kind}")["s"] = members
    for mip, expected in ((True, optimum), (False, 10)):
        stated.model.solve(MINTO(mip=mip, msg=False))
        assert pulp.value(stated.model.objective) == -expected


def test_the_solver_is_found_by_name_saved_and_copied(tmp_path):
    assert "MINTO" in pulp.listSolvers()
    pulp.getSolver("MINTO", msg=False, backend="glpk", options="-s", timeLimit=9).toJson(tmp_path / "solver.json")
    solver = pulp.getSolverFromJson(tmp_path / "solver.json").copy()
    InPulp(KNAPSACK).model.solve(solver)
    assert (solver.result.backend, solver.timeLimit, solver.result.stats.nodes > 1) == ("glpk", 9, True)


@pulp_3
def test_the_solution_status_tells_a_solution_under_a_limit_from_none():
    stated = InPulp(KNAPSACK)
    stated.solve(maxNodes=0, options="-s", start={"x1": 1, "x0": 0, "x2": 0})
    assert stated.model.sol_status == pulp.LpSolutionIntegerFeasible
    stated.solve(maxNodes=0, options="-s")
    assert stated.model.sol_status == pulp.LpSolutionNoSolutionFound


class Below(minto.Application):
    def __init__(self, variable, limits):
        self.variable = variable
        self.limits = limits

    def separate(self, ctx, x):
        if x[self.variable] > x[self.limits["limit"][0]] + 1e-6:
            yield self.variable <= self.limits["limit"][0]


@pulp_3
def test_a_variable_that_has_a_value_or_another_problem_is_left_alone_unless_listed():
    stated, other = InPulp(KNAPSACK), InPulp(KNAPSACK)
    limit = stated.variable("limit", 0, 0.5)
    limit.setInitialValue(0.25)
    app = Below(stated.x[0], {"limit": np.array([limit]), "other": other})
    with pytest.raises(minto.InputError, match=r"'limit' is not in the model.*variables="):
        stated.solve(app=app)
    assert limit.value() == 0.25
    assert stated.solve(app=app, variables=[limit]).x == [0, 1, 1]
    assert [each.value() for each in other.x] == [None] * 3


def test_a_variable_of_lazy_rows_is_found_however_deep_the_application_keeps_it():
    stated = InPulp(KNAPSACK)
    limits = {"limit": np.array([stated.variable("limit", 0, 0.5)], object)}
    assert stated.solve(app=Below(stated.x[0], limits)).x == [0, 1, 1]


@pulp_4
def test_the_statistics_hold_the_bound_and_tell_a_gap_from_a_proof():
    stated = InPulp(knapsack(np.random.default_rng(0), 20), sign=-1)
    proven = stated.model.solve(MINTO(msg=False))
    assert (proven.status.name, proven.solver, proven.best_bound) == ("Optimal", "MINTO", proven.objective)
    near = stated.model.solve(MINTO(msg=False, gapRel=0.5, options="-s", warmStart=True))
    assert (near.status.name, near.has_solution) == ("GapLimit", True)
    assert near.objective <= proven.objective < near.best_bound
