"""PuLP 4's objects are handles into compiled code, which do not pickle. Here they are rebuilt from what they say."""

from __future__ import annotations

import io
import pickle
from typing import TYPE_CHECKING, Any

import cloudpickle
import pulp

if TYPE_CHECKING:
    from minto.integrations.modelling.translation import Translation


class Parcel:
    """Unpickles as `thing`, in which handles into the translated model have become handles into one copy of it.

    Classes are left to the pickler that meets the parcel, which may have its own way with them.
    """

    def __init__(self, thing: Any, translation: Translation) -> None:
        file = io.BytesIO()
        pickler = _Pickler(file, translation)
        pickler.dump(thing)
        self._contents = file.getvalue(), pickler.classes

    def __reduce__(self) -> tuple[Any, ...]:
        return _opened, self._contents


def _opened(packed: bytes, classes: list[type]) -> Any:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, place: int) -> type:
            return classes[place]

    return Unpickler(io.BytesIO(packed)).load()


class _Copy:
    def __init__(self, name: str, sense: int, variables: list[Any], constraints: list[Any], objective: Any) -> None:
        self.problem = pulp.LpProblem(name, sense)
        self.variables = []
        for own_name, lower, upper, category in variables:
            self.variables.append(self.problem.add_variable(own_name, cat=category))
            self.variables[-1].bounds(lower, upper)
        self.constraints = [self.problem.addConstraint(self.expression(*parts)) for parts in constraints]
        self.problem.objective = None if objective is None else self.expression(*objective)

    def variable(self, j: int) -> Any:
        return self.variables[j]

    def constraint(self, i: int) -> Any:
        return self.constraints[i]

    def expression(self, terms: dict[int, float], constant: float, sense: int | None, name: str | None) -> Any:
        pairs = [(self.variables[j], coefficient) for j, coefficient in terms.items()]
        # PuLP keeps names with an underscore in front for those that it gives.
        body = pulp.LpAffineExpression.from_list(pairs, constant, None if (name or "_")[0] == "_" else name)
        body.sense = sense
        return body


class _Pickler(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, translation: Translation) -> None:
        super().__init__(file)
        self._translation = translation
        self._copy = object()  # stands for the _Copy, which the pickle's memo then makes only once
        self.classes: list[type] = []

    def persistent_id(self, thing: Any) -> int | None:
        if not isinstance(thing, type):
            return None
        if thing not in self.classes:
            self.classes.append(thing)
        return self.classes.index(thing)

    def reducer_override(self, thing: Any) -> Any:
        translation, model = self._translation, self._translation.model
        if thing is self._copy:
            variables = [(each.name, each.lowBound, each.upBound, each.cat) for each in translation.variables]
            constraints = [self._parts(each) for each in translation.constraints]
            objective = None if model.objective is None else self._parts(model.objective)
            return _Copy, (model.name, model.sense, variables, constraints, objective)
        if thing is model:
            return getattr, (self._copy, "problem")
        if isinstance(thing, pulp.LpProblem):
            raise pickle.PicklingError(f"PuLP 4 cannot send problem {thing.name!r} to a worker; build it in a hook")
        if isinstance(thing, pulp.LpVariable):
            return _Copy.variable, (self._copy, translation.column(thing))
        if isinstance(thing, pulp.LpConstraint):
            return _Copy.constraint, (self._copy, translation.row(thing))
        if isinstance(thing, pulp.LpAffineExpression):
            return _Copy.expression, (self._copy, *self._parts(thing))
        return super().reducer_override(thing)

    def _parts(self, expression: Any) -> tuple[Any, ...]:
        return *self._translation.linear(expression), expression.sense, expression.name
