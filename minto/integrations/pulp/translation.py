"""An LpProblem as a Problem."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import pulp

import minto
from minto.integrations.modelling.reach import reachable
from minto.integrations.modelling.translation import Relation, Translation
from minto.integrations.pulp import pickling

# In PuLP 4 a problem owns its variables and constraints, and hands out a new object for one at each request.
PULP_4 = hasattr(pulp, "LpSolveStats")
REMEMBERED = "_minto_variables"  # the attribute of a PuLP 3 problem that lists those found in its applications


class PulpTranslation(Translation):
    unknown_variable_hint = "" if PULP_4 else "; if only the application uses it, list it in MINTO(variables=...)"
    pickles = not PULP_4

    def __init__(self, model: Any, integers: bool, app: Any = None, listed: Iterable[Any] = ()) -> None:
        super().__init__(model, str(model.name))
        sets = _special_ordered_sets(model)
        self.dummies = [variable for variable in model.variables() if self.is_placeholder(variable)]
        self._add_variables([*model.variables(), *listed, *(variable for *_, members in sets for variable in members)])
        if not PULP_4 and isinstance(app, minto.Application):
            self._add_variables(self._variables_of(app))
        if not integers:
            self.problem.integer = False
        self.add_constraints(_named_constraints(model))
        for name, kind, members in sets if integers else ():  # the relaxation has none, as with CBC
            self.add_sos(name, kind, members.items())
        if model.objective is not None:
            self.set_objective(model.objective, model.sense == pulp.LpMaximize)

    def _add_variables(self, variables: Iterable[Any]) -> None:
        for variable in variables:
            if not self.is_variable(variable):
                raise minto.InputError(f"variables must hold PuLP variables, not {variable!r}")
            if not self.has(variable) and not self.is_placeholder(variable):
                self.add_variable(variable, variable.lowBound, variable.upBound, variable.cat != pulp.LpContinuous)

    def _variables_of(self, app: minto.Application) -> list[Any]:
        """PuLP 3 does not know of a variable that is in no constraint, so it is looked for in the application.

        One that has a value already may be data, and one that another problem has is that problem's. Both stay out.
        """
        found = list(reachable(app, type(app), lambda thing: isinstance(thing, pulp.LpVariable | pulp.LpProblem)))
        others = [thing for thing in found if isinstance(thing, pulp.LpProblem) and thing is not self.model]
        foreign = {id(variable) for other in others for variable in other.variables()}
        remembered: list[Any] = vars(self.model).setdefault(REMEMBERED, [])
        known = set(map(id, remembered))
        candidates = [each for each in found if self.is_variable(each) and not self.has(each)]
        own = [each for each in candidates if id(each) in known or (each.varValue is None and id(each) not in foreign)]
        remembered += [each for each in own if id(each) not in known]
        return own

    def key(self, member: Any) -> Hashable:
        return (member.id, member.name) if PULP_4 else id(member)

    def is_variable(self, thing: Any) -> bool:
        return isinstance(thing, pulp.LpVariable)

    def is_placeholder(self, variable: Any) -> bool:
        """PuLP puts one into an objective or a constraint without variables, as its files cannot state those."""
        return self.is_variable(variable) and variable.name == "__dummy" and variable.lowBound == variable.upBound == 0

    def is_constraint(self, thing: Any) -> bool:
        return isinstance(thing, pulp.LpConstraint)

    def is_expression(self, thing: Any) -> bool:
        return isinstance(thing, pulp.LpAffineExpression) and getattr(thing, "sense", None) is None

    def is_relation(self, thing: Any) -> bool:
        if isinstance(thing, tuple) and len(thing) == 2 and isinstance(thing[1], str):
            thing = thing[0]
        return isinstance(thing, pulp.LpConstraint | pulp.LpAffineExpression) and not self.is_expression(thing)

    def linear(self, expression: Any) -> tuple[dict[int, float], float]:
        if self.is_variable(expression):
            return {} if self.is_placeholder(expression) else {self.column(expression): 1.0}, 0.0
        terms: dict[int, float] = {}
        for variable, coefficient in expression.items():
            if self.dummies and self.is_placeholder(variable):
                continue
            j = self.column(variable)
            terms[j] = terms.get(j, 0.0) + float(coefficient)
        return terms, float(expression.constant)

    def relation(self, relation: Any) -> Relation:
        relation, name = relation if isinstance(relation, tuple) else (relation, relation.name)
        terms, constant = self.linear(relation)
        lower = -math.inf if relation.sense == pulp.LpConstraintLE else -constant
        upper = math.inf if relation.sense == pulp.LpConstraintGE else -constant
        return Relation(terms, lower, upper, name or None)

    def values(self) -> list[float | None]:
        return [variable.varValue for variable in self.variables]

    def assign(self, values: Iterable[float | None]) -> None:
        for variable, value in zip(self.variables, values, strict=False):
            variable.varValue = value

    def packed(self, app: minto.Application) -> Any:
        return pickling.Parcel((self, app), self) if PULP_4 else super().packed(app)


@contextmanager
def dummy_hidden(model: Any) -> Iterator[None]:
    """Meanwhile `ctx.model.variables()` lacks the placeholder that PuLP 3 has added for this solve, as `x` does."""
    dummy = None if PULP_4 else model.dummyVar
    if dummy is None or model.objective is None or dummy not in model.objective:
        yield
        return
    objective = model.objective
    coefficient = objective.pop(dummy)
    model._variables[:] = [variable for variable in model._variables if variable is not dummy]
    model._variable_ids.pop(dummy.hash, None)
    try:
        yield
    finally:
        objective[dummy] = coefficient  # PuLP subtracts it again


def _special_ordered_sets(model: Any) -> list[tuple[str, int, Any]]:
    """The name, the kind and {variable: weight} of each."""
    by_kind = model._sos_dicts_for_xpress() if PULP_4 else (model.sos1, model.sos2)  # PuLP 4 has no public way
    return [(str(name), kind, members) for kind, sets in enumerate(by_kind, 1) for name, members in sets.items()]


def _named_constraints(model: Any) -> list[tuple[str, Any]]:
    if PULP_4:
        return [(constraint.name, constraint) for constraint in model.constraints()]
    # Only the keys name an unnamed constraint. Since 3.3.1 the public mapping warns that it is deprecated.
    return list((model._constraints if hasattr(model, "_constraints") else model.constraints).items())
