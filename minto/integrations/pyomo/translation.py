"""A Pyomo model as a Problem."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.var import IndexedVar, VarData
from pyomo.core.expr.numeric_expr import Expr_ifExpression, SumExpression
from pyomo.core.expr.relational_expr import (
    EqualityExpression,
    InequalityExpression,
    RangedExpression,
    RelationalExpression,
)
from pyomo.core.expr.visitor import identify_variables
from pyomo.core.kernel.variable import IVariable
from pyomo.network import Port
from pyomo.repn import generate_standard_repn
from pyomo.repn.util import categorize_valid_components

import minto
from minto.integrations.common import LastModel
from minto.integrations.modelling import application
from minto.integrations.modelling.translation import Relation, Translation
from minto.integrations.pyomo import settings, suffixes

# Any other active component, such as a Disjunct, says something that a Problem cannot.
UNDERSTOOD = {
    *(pyo.Block, pyo.Constraint, pyo.Objective, pyo.Var, pyo.Param, pyo.Expression, pyo.Suffix),
    *(pyo.Set, pyo.RangeSet, pyo.ExternalFunction, Port, pyo.SOSConstraint, pyo.Piecewise),
}


class PyomoTranslation(Translation):
    """The columns are the variables in use. With `every_variable` they are all those on active blocks as well, since
    an application may bring the rows that use them.
    """

    unknown_variable_hint = ", or not on an active block of it"

    def __init__(self, model: Any, every_variable: bool) -> None:
        super().__init__(model, str(model.name or ""))
        _refuse_other_components(model)
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise minto.InputError(f"MINTO takes one objective, but {_listed(objectives)} are active")
        self.objective = objectives[0] if objectives else None
        self._is_complete = False
        if every_variable:
            for variable in model.component_data_objects(pyo.Var, active=True):
                self.column(variable)
        if self.objective is not None:
            self.set_objective(self.objective.expr, self.objective.sense == pyo.maximize)
        self.add_constraints((each.name, each) for each in model.component_data_objects(pyo.Constraint, active=True))
        for each in model.component_data_objects(pyo.SOSConstraint, active=True):
            self.add_sos(each.name, each.level, each.get_items() if hasattr(each, "get_items") else each.items())
        for name, kind, members in suffixes.special_ordered_sets(model):
            self.add_sos(name, kind, members)
        self._is_complete = True

    def column(self, variable: Any) -> Any:
        if not self._is_complete and not self.has(variable):
            if variable.fixed:
                return self.add_variable(variable, variable.value or 0.0, variable.value or 0.0, False)
            if not variable.is_continuous() and not variable.is_integer():
                raise minto.InputError(f"the domain of {variable.name!r} is no interval of reals or of integers")
            lower, upper = variable.bounds
            return self.add_variable(variable, lower, upper, variable.is_integer())
        return super().column(variable)

    def is_variable(self, thing: Any) -> bool:
        return isinstance(thing, VarData | IVariable)

    def is_constraint(self, thing: Any) -> bool:
        return hasattr(thing, "to_bounded_expression")

    def is_expression(self, thing: Any) -> bool:
        return hasattr(thing, "is_numeric_type") and thing.is_numeric_type() and not thing.is_indexed()

    def is_relation(self, thing: Any) -> bool:
        if isinstance(thing, tuple):
            return len(thing) == 3 and self.is_expression(thing[1])
        return isinstance(thing, RelationalExpression) or self.is_constraint(thing)

    def is_unused(self, variable: Any) -> bool:
        return self.is_variable(variable) and not self.has(variable) and _root(variable) is _root(self.model)

    def members(self, thing: Any) -> Mapping[Any, Any] | None:
        return dict(thing.items()) if isinstance(thing, IndexedVar) else super().members(thing)

    def linear(self, expression: Any) -> tuple[dict[int, float], float]:
        """A fixed variable counts as its value."""
        form = _linear_form(expression)
        columns = map(self.column, form.linear_vars)
        return dict(zip(columns, map(float, form.linear_coefs), strict=True)), float(form.constant)

    def relation(self, relation: Any) -> Relation:
        lower, body, upper = relation.to_bounded_expression() if self.is_constraint(relation) else _bounded(relation)
        terms, constant = self.linear(body)
        lower = -math.inf if lower is None else float(pyo.value(lower))
        upper = math.inf if upper is None else float(pyo.value(upper))
        return Relation(terms, lower - constant, upper - constant)

    def values(self) -> list[float | None]:
        return [variable.value for variable in self.variables]

    def assign(self, values: Iterable[float | None]) -> None:
        for variable, value in zip(self.variables, values, strict=False):
            if variable.value != value and not variable.fixed:
                variable.set_value(value, skip_validation=True)


def solve(
    model: Any, keywords: Mapping[str, Any], verbose: bool, warm_start: bool, last: LastModel
) -> tuple[minto.Result, PyomoTranslation]:
    keywords = settings.effective(keywords)
    translation = PyomoTranslation(model, keywords.get("app") is not None)
    suffixes.check(model)
    if priorities := suffixes.priorities(model):
        keywords.setdefault("priorities", priorities)
    return application.solve(translation, keywords, verbose, warm_start, last), translation


def _linear_form(expression: Any) -> Any:
    """Pyomo's own way is quick, but does not see through every function of fixed variables."""
    with suppress(TypeError, ValueError):
        if (form := generate_standard_repn(expression, quadratic=False)).is_linear():
            return form
    for variable in identify_variables(expression):
        if variable.fixed and variable.value is None:
            raise minto.InputError(f"variable {variable.name!r} is fixed, but has no value")
    folded, kind = _folded(expression), "nonlinear"
    with suppress(ValueError):  # a function that it does not know
        if (form := generate_standard_repn(folded, quadratic=False)).is_linear():
            return form
        if form.nonlinear_expr.polynomial_degree() == 2:
            kind = "quadratic"
    raise minto.InputError(f"it is {kind}, and MINTO solves linear problems only")


def _folded(expression: Any) -> Any:
    """With numbers for all that is fixed, and for an Expr_if whose condition is, only the branch that it takes."""
    if not hasattr(expression, "is_expression_type"):
        return expression
    if not expression.is_expression_type():
        return expression() if expression.is_fixed() else expression
    if expression.is_named_expression_type():
        return _folded(expression.expr)
    if isinstance(expression, Expr_ifExpression) and _is_plain(condition := _folded(expression.args[0])):
        return _folded(expression.args[1 if condition else 2])
    arguments = tuple(map(_folded, expression.args))
    if all(map(_is_plain, arguments)):
        return expression._apply_operation(arguments)
    if isinstance(expression, SumExpression):  # its subclass takes only terms of a certain form
        return SumExpression(list(arguments))
    return expression.create_node_with_local_data(arguments)


def _is_plain(folded: Any) -> bool:
    return not hasattr(folded, "is_expression_type")


def _bounded(relation: Any) -> tuple[Any, Any, Any]:
    """A comparison as (lower, body, upper)."""
    if isinstance(relation, EqualityExpression):
        return 0, relation.args[0] - relation.args[1], 0
    if isinstance(relation, InequalityExpression) and not relation.strict:
        return None, relation.args[0] - relation.args[1], 0
    if isinstance(relation, tuple) or (isinstance(relation, RangedExpression) and not any(relation.strict)):
        lower, body, upper = relation if isinstance(relation, tuple) else relation.args
        if all(side is None or pyo.is_fixed(side) for side in (lower, upper)):
            return lower, body, upper
    raise minto.InputError(f"{relation} is no constraint: use <=, >= or ==, and numbers at the ends of a range")


def _refuse_other_components(model: Any) -> None:
    if not hasattr(model, "component_data_objects"):
        raise minto.InputError(f"expected a Pyomo model, not {type(model).__name__}")
    if hasattr(model, "is_constructed") and not model.is_constructed():
        raise minto.InputError("the model is abstract: solve what its create_instance() gives")
    for kind, components in categorize_valid_components(model, active=True, valid=UNDERSTOOD)[1].items():
        raise minto.InputError(f"MINTO cannot solve a model with an active {kind.__name__}: {_listed(components)}")


def _root(component: Any) -> Any:
    while (parent := component.parent_block()) is not None:
        component = parent
    return component


def _listed(components: Iterable[Any]) -> str:
    names = [repr(component.name) for component in components]
    return ", ".join(names[:3]) + (" and more" if len(names) > 3 else "")
