"""One model, stated in each library, and solved there through its plug-in."""

from types import SimpleNamespace

import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyo
from scipy.optimize import Bounds, LinearConstraint

import minto.integrations.pyomo  # noqa: F401
from minto.integrations import cvxpy as minto_cvxpy
from minto.integrations import pulp as minto_pulp
from minto.integrations.scipy import milp
from tests.models import dense_model

PULP_4 = hasattr(pulp, "LpSolveStats")
# Its optimum is -8, at (1, 0, 1); the LP's is fractional.
KNAPSACK = dense_model([-5, -4, -3], [[4, 3, 2]], row_upper=6)


def finite(bound):
    return float(bound) if np.isfinite(bound) else None


def sides(model):
    """Each row as (row, coefficients, sense, rhs), a range as two."""
    for i, (row, low, high) in enumerate(zip(model.matrix.dense(), model.row_lower, model.row_upper, strict=True)):
        for sense, rhs in [("==", low)] if low == high else [(">=", low), ("<=", high)]:
            if np.isfinite(rhs):
                yield i, row, sense, float(rhs)


def compare(left, sense, right):
    return left == right if sense == "==" else left <= right if sense == "<=" else left >= right


class InPulp:
    """`sign` is -1 to state the model as the maximisation of its negated objective."""

    def __init__(self, model, sign=1):
        self.model = problem = pulp.LpProblem("p", pulp.LpMinimize if sign > 0 else pulp.LpMaximize)
        self.x = [
            self.variable(f"x{j}", finite(low), finite(high), integer)
            for j, (low, high, integer) in enumerate(zip(model.lower, model.upper, model.integer, strict=True))
        ]
        problem += self.dot(sign * model.cost) + sign * model.offset
        self.rows = []
        for k, (i, row, sense, rhs) in enumerate(sides(model)):
            problem += compare(self.dot(row), sense, rhs), f"r{k}"
            self.rows.append((i, problem.get_constraint_by_name(f"r{k}")))

    def variable(self, name, lower, upper, integer=False):
        return self.model.add_variable(name, lower, upper, pulp.LpInteger if integer else pulp.LpContinuous)

    def dot(self, row):
        return pulp.lpSum(float(a) * x for a, x in zip(row, self.x, strict=True) if a)

    def solve(self, **keywords):
        solver = minto_pulp.MINTO(msg=False, **keywords)
        answer = self.model.solve(solver)
        status = answer.status.name if PULP_4 else pulp.LpStatus[answer]
        x = [each.value() for each in self.x]
        return SimpleNamespace(status=status, x=None if set(x) == {None} else x, result=solver.result)

    def duals(self):
        return [(i, row.pi) for i, row in self.rows], [each.dj for each in self.x]


class InPyomo:
    def __init__(self, model, sign=1):
        self.model = m = pyo.ConcreteModel()
        m.x = pyo.Var(
            range(model.num_columns),
            domain=lambda _, j: pyo.Integers if model.integer[j] else pyo.Reals,
            bounds=lambda _, j: (finite(model.lower[j]), finite(model.upper[j])),
        )
        self.x = list(m.x.values())
        m.cost = pyo.Objective(expr=self.dot(sign * model.cost) + sign * model.offset, sense=sign)
        m.rows = pyo.ConstraintList()
        rows = enumerate(zip(model.matrix.dense(), model.row_lower, model.row_upper, strict=True))
        self.rows = [(i, m.rows.add((finite(low), self.dot(row), finite(high)))) for i, (row, low, high) in rows]
        m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)

    def variable(self, name, lower, upper, integer=False):
        self.model.add_component(name, pyo.Var(bounds=(lower, upper), domain=pyo.Integers if integer else pyo.Reals))
        return self.model.component(name)

    def dot(self, row):
        return sum(float(a) * x for a, x in zip(row, self.x, strict=True))

    def solve(self, **keywords):
        solver = pyo.SolverFactory("minto")
        status = str(solver.solve(self.model, **keywords).solver.termination_condition)
        x = [each.value for each in self.x]
        return SimpleNamespace(status=status, x=None if set(x) == {None} else x, result=solver.result)

    def duals(self):
        return [(i, self.model.dual[row]) for i, row in self.rows], [self.model.rc.get(each) for each in self.x]


class InCvxpy:
    def __init__(self, model, sign=1):
        self.x = [
            cp.Variable(integer=bool(integer), bounds=[low, high])
            for low, high, integer in zip(model.lower, model.upper, model.integer, strict=True)
        ]
        x = cp.hstack(self.x)
        self.rows = [compare(row @ x, sense, rhs) for _, row, sense, rhs in sides(model)]
        goal = cp.Minimize if sign > 0 else cp.Maximize
        self.model = cp.Problem(goal(sign * (model.cost @ x + model.offset)), self.rows)

    def solve(self, **keywords):
        self.model.solve(solver=minto_cvxpy.MINTO(), **keywords)
        x = None if self.x[0].value is None else [float(each.value) for each in self.x]
        return SimpleNamespace(status=self.model.status, x=x, result=self.model.solver_stats.extra_stats)


class InScipy:
    def __init__(self, model, sign=1):
        self.model = model
        self.x = list(range(model.num_columns))

    def solve(self, options=None, **keywords):
        model = self.model
        rows = LinearConstraint(model.matrix.dense(), model.row_lower, model.row_upper)
        bounds = Bounds(model.lower, model.upper)
        answer = milp(
            model.cost, integrality=model.integer, bounds=bounds, constraints=rows, options=options, **keywords
        )
        return SimpleNamespace(
            status=answer.status, x=None if answer.x is None else list(answer.x), result=answer.minto
        )
