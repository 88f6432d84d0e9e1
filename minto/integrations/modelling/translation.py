"""A library's model as a Problem, and the way between its objects and MINTO's indices."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import minto


class Relation(NamedTuple):
    """lower ≤ terms ≤ upper, over columns."""

    terms: dict[int, float]
    lower: float
    upper: float
    name: str | None = None


class Translation(ABC):
    """Column j of `problem` is `variables[j]`, and row i is `constraints[i]`."""

    unknown_variable_hint = ""
    pickles = True  # whether the library's variables do so by themselves

    def __init__(self, model: Any, name: str) -> None:
        self.model = model
        self.problem = minto.Problem(name=name)
        self.variables: list[Any] = []
        self.constraints: list[Any] = []
        self.fixed: dict[int, float] = {}
        self._columns: dict[Hashable, int] = {}
        self._rows: dict[Hashable, int] = {}
        self._variable_names: set[str | None] = set()
        self._constraint_names: set[str | None] = set()

    @abstractmethod
    def is_variable(self, thing: Any) -> bool: ...

    @abstractmethod
    def is_constraint(self, thing: Any) -> bool:
        """Whether it is of the kind that a model holds."""

    @abstractmethod
    def is_expression(self, thing: Any) -> bool: ...

    @abstractmethod
    def is_relation(self, thing: Any) -> bool:
        """Whether it is a constraint, or anything else that the library would make one of."""

    @abstractmethod
    def linear(self, expression: Any) -> tuple[dict[int, float], float]:
        """The terms and the constant."""

    @abstractmethod
    def relation(self, relation: Any) -> Relation: ...

    @abstractmethod
    def values(self) -> list[float | None]:
        """What each variable holds now."""

    @abstractmethod
    def assign(self, values: Iterable[float | None]) -> None:
        """Values beyond the variables are those of priced columns, and are passed over."""

    def key(self, member: Any) -> Hashable:
        """What tells one variable, or one constraint, from another. Their == makes a constraint."""
        return id(member)

    def is_unused(self, variable: Any) -> bool:
        """Whether it is the model's and yet has no column, so that a start or a priority for it means nothing."""
        return self.is_placeholder(variable)

    def is_placeholder(self, variable: Any) -> bool:
        """Whether it is one that the library has made up. It has no column, and counts as 0."""
        return False

    def members(self, thing: Any) -> Mapping[Any, Any] | None:
        """What a container of variables holds, by index."""
        return thing if isinstance(thing, Mapping) else None

    def add_variable(self, variable: Any, lower: float | None, upper: float | None, integer: bool) -> int:
        name = _claim(variable.name, self._variable_names)
        try:
            j = self.problem.add_variable(0.0, lower, upper, integer, name)
        except minto.InputError as error:
            raise minto.InputError(f"variable {variable.name!r}: {error}") from None
        self.variables.append(variable)
        self._columns[self.key(variable)] = j
        if lower and lower == upper:
            self.fixed[j] = float(lower)
        return j

    def add_constraints(self, named: Iterable[tuple[str, Any]]) -> None:
        lower, upper = [], []
        for name, constraint in named:
            try:
                row = self.relation(constraint)
                i = self.problem.add_constraint(row.terms, "<=", row.upper, _claim(name, self._constraint_names))
            except minto.InputError as error:
                raise minto.InputError(f"constraint {name!r}: {error}") from None
            self.constraints.append(constraint)
            self._rows[self.key(constraint)] = i
            lower.append(row.lower)
            upper.append(row.upper)
        self.problem.row_lower, self.problem.row_upper = lower, upper

    def add_sos(self, name: str, kind: int, members: Iterable[tuple[Any, Any]]) -> None:
        """Each member is a variable and its weight."""
        pairs = [(self.column(variable), weight) for variable, weight in members]
        self.problem.add_sos([j for j, _ in pairs], kind, [weight for _, weight in pairs], name or None)

    def set_objective(self, expression: Any, maximize: bool) -> None:
        try:
            terms, self.problem.offset = self.linear(expression)
        except minto.InputError as error:
            raise minto.InputError(f"the objective: {error}") from None
        self.problem.c[list(terms)] = list(terms.values())
        self.problem.maximize = maximize

    def has(self, variable: Any) -> bool:
        return self.key(variable) in self._columns

    def column(self, variable: Any) -> Any:
        """The index of one of the library's variables. Anything else, such as an index or a name, is left as it is."""
        if not self.is_variable(variable):
            return variable
        j = self._columns.get(self.key(variable))
        if j is None:
            raise minto.InputError(f"variable {variable.name!r} is not in the model{self.unknown_variable_hint}")
        return j

    def row(self, constraint: Any) -> Any:
        """Likewise, for a constraint."""
        if not self.is_constraint(constraint):
            return constraint
        i = self._rows.get(self.key(constraint))
        if i is None:
            raise minto.InputError(f"constraint {constraint.name!r} is not in the model")
        return i

    def is_assignment(self, thing: Any) -> bool:
        """Whether it is a mapping, or a list of (variable, number): Pyomo's variables cannot be the keys of a dict."""
        if isinstance(thing, Mapping):
            return True
        first = thing[0] if isinstance(thing, list | tuple) and thing else None
        if not isinstance(first, tuple) or len(first) != 2:
            return False
        return self.is_variable(first[0]) or self.members(first[0]) is not None

    def by_column(self, assignment: Any) -> Iterator[tuple[Any, Any]]:
        """A container of variables gives its number to each of them."""
        for variable, number in assignment.items() if isinstance(assignment, Mapping) else assignment:
            members = None if self.is_variable(variable) else self.members(variable)
            for member in [variable] if members is None else members.values():
                if not self.is_unused(member):
                    yield self.column(member), number

    def slacks(self, x: Any) -> list[float]:
        """The right-hand side less the activity. A ranged row takes the side that is further off."""
        slacks = []
        for constraint in self.constraints:
            row = self.relation(constraint)
            activity = sum(coefficient * x[j] for j, coefficient in row.terms.items())
            sides = [side - activity for side in (row.upper, row.lower) if math.isfinite(side)]
            slacks.append(max(sides, key=abs, default=math.inf))
        return slacks

    def packed(self, app: minto.Application) -> Any:
        """What unpickles as the pair of this and the application."""
        return self, app

    def __getstate__(self) -> dict[str, Any]:
        """A worker needs only the way between objects and indices, whose keys are made anew there."""
        left_out = ("problem", "_columns", "_rows", "_variable_names", "_constraint_names")
        return {name: value for name, value in vars(self).items() if name not in left_out}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._columns = {self.key(variable): j for j, variable in enumerate(self.variables)}
        self._rows = {self.key(constraint): i for i, constraint in enumerate(self.constraints)}


def _claim(name: str | None, taken: set[str | None]) -> str | None:
    """The libraries allow one name twice. The second bearer gets a default name."""
    if name in taken:
        return None
    taken.add(name)
    return name or None
