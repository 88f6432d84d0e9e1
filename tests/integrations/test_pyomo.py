"""What is peculiar to Pyomo, in both of its solver interfaces."""

from dataclasses import replace

import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo import gdp
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.factory import SolverFactory as SecondFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.core.expr.numeric_expr import MaxExpression

import minto
import minto.integrations.pyomo
from tests.integrations.libraries import KNAPSACK, InPyomo


def solve(model, **keywords):
    return pyo.SolverFactory("minto").solve(model, **keywords)


def values(model):
    return [each.value for each in model.x.values()]


@pytest.fixture
def model():
    return InPyomo(KNAPSACK, sign=-1).model


class Peek(minto.Application):
    def start(self, ctx):
        self.options = ctx.options


def test_options_come_from_the_factory_the_solver_and_the_call_and_the_later_wins(model):
    peek = Peek()
    solver = pyo.SolverFactory("minto", app=peek, seed=1, backend="glpk", options="--gap 0.01 -p1")
    solver.options["seed"] = 2
    solver.options.node_limit = 5
    solver.solve(model, options={"node_limit": 50}, options_string="cpu_limit=30", timelimit=20, keepfiles=False)
    names = "seed", "backend", "gap", "presolve", "node_limit", "cpu_limit", "time_limit"
    assert [getattr(peek.options, name) for name in names] == [2, "glpk", 0.01, 1, 50, 30, 20]
    solver.solve(model, options_string="-p0")
    assert [getattr(peek.options, name) for name in names[2:5]] == [0.01, 0, 5]


def test_the_results_describe_the_problem_and_its_bounds(model):
    results = solve(model)
    assert pyo.check_optimal_termination(results)
    assert (results.problem.lower_bound, results.problem.upper_bound, results.problem.number_of_variables) == (8, 8, 3)
    results = solve(model, options="-s -m1", start=[(model.x, 0)])
    assert not pyo.check_optimal_termination(results)
    assert results.problem.lower_bound == 0 and 8 <= results.problem.upper_bound <= 8.25


def test_tee_and_logfile_get_the_log(model, tmp_path, capsys):
    solve(model, tee=True, logfile=tmp_path / "log")
    assert "MINTO on" in capsys.readouterr().out and "MINTO on" in (tmp_path / "log").read_text()


@pytest.mark.parametrize("symbolic", [False, True])
def test_a_solution_can_be_loaded_later(model, symbolic):
    results = solve(model, load_solutions=False, symbolic_solver_labels=symbolic, app=Peek())
    assert values(model) == [None] * 3 and ("x[0]" in results.solution(0).variable) == symbolic
    model.solutions.load_from(results)
    assert values(model) == [1, 0, 1]


def test_warmstart_takes_the_values_held(model):
    model.x.set_values({0: 0, 1: 1, 2: 0})
    solve(model, warmstart=True, options="-s -m0", load_solutions=True)
    assert not model.x[1].stale and values(model) == [0, 1, 0]


def test_the_priority_suffix_is_handed_on(model, monkeypatch):
    model.unused = pyo.Var()
    model.priority = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.priority[model.x[2]], model.priority[model.unused] = 7, 1
    peek = Peek()
    solve(model, app=peek)
    assert peek.options.priorities == {2: 7, 3: 1}
    assert pyo.check_optimal_termination(solve(model))  # without an application, the unused one has no column


def test_fixed_variables_parameters_and_named_expressions_count_as_they_stand_now(model):
    model.size = pyo.Param(initialize=1, mutable=True)
    model.switch = pyo.Var(initialize=1)
    model.switch.fix()
    model.weight = pyo.Expression(expr=model.switch * model.x[0] + model.size * model.x[2])
    model.few = pyo.Constraint(expr=model.weight <= model.switch)
    model.slack = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solve(model)
    assert values(model) == [0, 1, 1] and model.slack[model.rows[1]] == 1
    model.size = 0
    solve(model, app=Peek())
    assert values(model) == [1, 0, 1] and model.switch.fixed


@pytest.mark.parametrize(
    "term",
    [
        lambda x, z: pyo.Expr_if(z >= 1, x, x**2),
        lambda x, z: pyo.Expr_if(z == 2, x, 1 / (z - 2)),
        lambda x, z: pyo.Expr_if(pyo.inequality(3, z, 4), 0, pyo.Expr_if(2 * z + 1 <= 4, 0, x)),
        lambda x, z: pyo.Expr_if(z <= 1, 0, 1) * x,
        lambda x, z: pyo.Expr_if(abs(z - 3) <= pyo.floor(z / 2), (z * x + z + x - 2) / 3, 0),
        lambda x, z: x ** pyo.Expr_if(z >= 1, 1, 2),
        lambda x, z: x * MaxExpression((z, 1)) / 2,
    ],
)
def test_what_fixed_variables_make_linear_is_solved(model, term):
    model.z = pyo.Var()
    model.z.fix(2)
    model.term = pyo.Expression(expr=term(model.x[0], model.z))
    model.few = pyo.Constraint(expr=model.term + model.x[2] <= 1)
    solve(model)
    assert values(model) == [0, 1, 1]
    model.z.value = None
    with pytest.raises(minto.InputError, match="'z' is fixed, but has no value"):
        solve(model)
    model.z.unfix()
    with pytest.raises(minto.InputError, match="linear problems only"):
        solve(model)


def test_a_constraint_that_fixed_variables_break_is_infeasibility(model):
    model.x.fix(1)
    assert solve(model).solver.termination_condition == "infeasible"


def test_a_variable_that_is_fixed_at_no_value_is_named(model):
    model.x[0].fixed = True
    with pytest.raises(minto.InputError, match=r"'x\[0\]' is fixed, but has no value"):
        solve(model)


def test_a_block_is_solved_alone_and_inactive_parts_are_left_out(model):
    model.part = pyo.Block()
    model.part.cost = pyo.Objective(expr=model.x[1], sense=pyo.maximize)
    model.part.off = pyo.Constraint(expr=model.x[1] ** 2 <= 0)
    model.part.off.deactivate()
    solve(model.part)
    assert values(model) == [None, 1, None]


def test_a_kernel_model_is_solved():
    model = pmo.block()
    model.x = pmo.variable_list([pmo.variable(lb=0), pmo.variable(lb=0, ub=1)])
    model.row = pmo.constraint(body=model.x[0] + model.x[1], lb=3)
    model.cost = pmo.objective(2 * model.x[0] + model.x[1])
    model.dual = pmo.suffix(direction=pmo.suffix.IMPORT)
    solve(model)
    assert ([each.value for each in model.x], model.dual[model.row]) == ([2, 1], 2)


def test_a_deactivated_constraint_or_a_range_serves_as_a_lazy_row(model):
    model.few = pyo.Constraint(expr=model.x[0] + model.x[2] <= 1)
    model.few.deactivate()
    for row, expected in (
        (model.few, [0, 1, 1]),
        (pyo.inequality(1, model.x[0] + model.x[2] + model.x[1], 1.5), [1, 0, 0]),
    ):

        class Lazy(minto.Application):
            def separate(self, ctx, x, row=row):
                assert x[model.x] == model.x.get_values()
                if not pyo.value(getattr(row, "expr", row)):
                    yield row

        solve(model, app=Lazy)
        assert values(model) == expected


@pytest.mark.parametrize(
    ("component", "message"),
    [
        (lambda x: pyo.Constraint(expr=x[0] * x[1] <= 1), "constraint 'extra': it is quadratic"),
        (lambda x: pyo.Constraint(expr=pyo.exp(x[0]) <= 2), "constraint 'extra': it is nonlinear"),
        (lambda x: pyo.SOSConstraint(var=x, sos=3), "SOS 'extra': kind must be 1 or 2"),
        (lambda x: pyo.Objective(expr=x[0]), "one objective, but 'cost', 'extra'"),
        (lambda x: gdp.Disjunction(expr=[[x[0] <= 0], [x[1] <= 0]]), "active Disjunct"),
    ],
)
def test_what_is_not_linear_is_refused_by_name(model, component, message):
    model.extra = component(model.x)
    with pytest.raises(minto.InputError, match=message):
        solve(model)


@pytest.mark.parametrize(("kind", "optimum"), [(1, 5), (2, 6)])
@pytest.mark.parametrize("by_suffix", [False, True])
def test_special_ordered_sets_hold(kind, optimum, by_suffix):
    model, weights = pyo.ConcreteModel(), {0: 1, 1: 3, 2: 2}
    model.x = pyo.Var(range(3), bounds=(0, 1))
    model.gain = pyo.Objective(expr=4 * model.x[0] + 5 * model.x[1] + model.x[2], sense=pyo.maximize)
    if by_suffix:
        model.sosno, model.ref = pyo.Suffix(direction=pyo.Suffix.EXPORT), pyo.Suffix(direction=pyo.Suffix.EXPORT)
        for k, weight in weights.items():
            model.sosno[model.x[k]], model.ref[model.x[k]] = 7 if kind == 1 else -7, weight
    else:
        model.set = pyo.SOSConstraint(var=model.x, sos=kind, weights=weights)
    solve(model)
    assert pyo.value(model.gain) == optimum


def test_a_piecewise_function_in_its_default_form():
    model, points, levels = pyo.ConcreteModel(), [0, 1, 3, 4], [0, 6, 1, 8]
    model.x, model.y = pyo.Var(bounds=(0, 4)), pyo.Var()
    model.f = pyo.Piecewise(model.y, model.x, pw_pts=points, f_rule=levels, pw_constr_type="EQ")
    model.amount = pyo.Constraint(expr=model.x == 2)
    model.cost = pyo.Objective(expr=model.y)
    solve(model)
    assert model.y.value == pytest.approx(3.5)

    kernel = pmo.block()
    kernel.x, kernel.y = pmo.variable(lb=2, ub=2), pmo.variable()
    kernel.f, kernel.cost = pmo.piecewise(points, levels, input=kernel.x, output=kernel.y), pmo.objective(kernel.y)
    solve(kernel)
    assert kernel.y.value == pytest.approx(3.5)


def test_a_quadratic_objective_a_domain_with_holes_and_an_abstract_model_are_refused(model):
    with pytest.raises(minto.InputError, match="create_instance"):
        solve(pyo.AbstractModel())
    model.x[0].domain = pyo.RangeSet(0, 4, 2)
    with pytest.raises(minto.InputError, match=r"domain of 'x\[0\]'"):
        solve(model)
    model.cost.expr = model.x[1] ** 2
    with pytest.raises(minto.InputError, match="the objective: it is quadratic"):
        solve(model)


def test_a_transformed_disjunction_is_solved(model):
    model.either = gdp.Disjunction(expr=[[model.x[0] <= 0], [model.x[2] <= 0]])
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    solve(model)
    assert values(model) == [0, 1, 1]


def test_the_second_interface_solves_and_offers_the_pool(model):
    peek = Peek()
    solver = SecondFactory("minto", backend="glpk", time_limit=30)
    results = solver.solve(model, app=peek, rel_gap=0.01, solver_options={"seed": 4}, start=[(model.x, 0)])
    assert [getattr(peek.options, name) for name in ("backend", "time_limit", "gap", "seed")] == ["glpk", 30, 0.01, 4]
    assert (results.solution_status, results.incumbent_objective, values(model)) == (
        SolutionStatus.optimal,
        8,
        [1, 0, 1],
    )
    results.solution_loader.solution(results.solution_loader.get_solution_ids()[-1]).load_vars()
    assert values(model) == [0, 0, 0]
    with pytest.raises(util.NoDualsError):
        results.solution_loader.get_duals()


def test_the_second_interface_imports_duals(model):
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    SecondFactory("minto").solve(model)
    assert (model.dual[model.rows[1]], model.rc[model.x[2]]) == pytest.approx((1.25, 0.5))


@pytest.mark.parametrize("status", [*list(minto.Status)[3:], "not_invented_yet"])
def test_the_second_interface_keeps_the_solution_of_an_unfinished_search(model, status, monkeypatch):
    real = minto.Solver.solve
    monkeypatch.setattr(minto.Solver, "solve", lambda *given, **rest: replace(real(*given, **rest), status=status))
    with pytest.raises(util.NoOptimalSolutionError):
        SecondFactory("minto").solve(model)
    results = SecondFactory("minto").solve(model, raise_exception_on_nonoptimal_result=False)
    assert (results.solution_status, values(model)) == (SolutionStatus.feasible, [1, 0, 1])
    assert results.termination_condition != TerminationCondition.convergenceCriteriaSatisfied
