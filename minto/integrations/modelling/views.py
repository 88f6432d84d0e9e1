"""`x`, `ctx` and the result, such that a library's variable or constraint can stand wherever an index can."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

import minto
from minto.integrations.modelling.handed_in import rows_of
from minto.integrations.modelling.translation import Translation


class Vector(np.ndarray[Any, np.dtype[Any]]):
    """An array with an entry for each variable, or for each constraint. What is computed from it is a plain array."""

    translation: Translation | None = None
    of_rows = False

    def __getitem__(self, key: Any) -> Any:
        plain, translation = self.view(np.ndarray), self.translation
        if translation is None or isinstance(key, int | slice | np.generic):
            return plain[key]
        index_of = translation.row if self.of_rows else translation.column
        if isinstance(key, np.ndarray):
            if key.dtype == object:
                key = np.array([index_of(each) for each in key.flat], int).reshape(key.shape)
            return plain[key]
        if isinstance(key, list):
            if any(map(translation.is_placeholder, key)):
                return np.array([self[each] for each in key])
            return plain[[index_of(each) for each in key]]
        if self.of_rows:
            return plain[index_of(key)]
        if translation.is_variable(key):
            return 0.0 if translation.is_placeholder(key) else plain.item(translation.column(key))
        if translation.is_expression(key):
            terms, constant = translation.linear(key)
            return constant + sum(coefficient * plain.item(j) for j, coefficient in terms.items())
        if (members := translation.members(key)) is not None:
            return {index: self[member] for index, member in members.items()}
        return plain[key]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False, /) -> Any:
        return array[()] if return_scalar else array.view(np.ndarray)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return self.view(np.ndarray).__reduce_ex__(protocol)  # the model does not travel with its values


def vector(array: Any, translation: Translation, of_rows: bool = False) -> Any:
    if array is None:
        return None
    view = np.asarray(array).view(Vector)
    view.translation, view.of_rows = translation, of_rows
    return view


def solution_view(solution: minto.Solution, translation: Translation) -> minto.Solution:
    return replace(solution, x=vector(solution.x, translation))


def result_view(result: minto.Result, translation: Translation) -> minto.Result:
    return replace(
        result,
        x=vector(result.x, translation),
        solutions=[solution_view(solution, translation) for solution in result.solutions],
        duals=vector(result.duals, translation, of_rows=True),
        reduced_costs=vector(result.reduced_costs, translation),
    )


class _View:
    """All that the engine's object has, with the arrays named here as Vectors."""

    __slots__ = ("_of", "_translation")
    BY_VARIABLE: tuple[str, ...] = ()
    BY_CONSTRAINT: tuple[str, ...] = ()

    def __init__(self, of: Any, translation: Translation) -> None:
        self._of = of
        self._translation = translation

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        value = getattr(self._of, name)
        if name in self.BY_VARIABLE or name in self.BY_CONSTRAINT:
            return vector(value, self._translation, of_rows=name in self.BY_CONSTRAINT)
        return value


class _Members:
    def __init__(self, members: Any, index_of: Callable[[Any], Any]) -> None:
        self._members = members
        self._index_of = index_of

    def __getitem__(self, key: Any) -> Any:
        return self._members[self._index_of(key)]

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[Any]:
        yield from self._members

    def __contains__(self, name: object) -> bool:
        return name in self._members

    def get(self, name: str) -> Any:
        return self._members.get(name)

    def index(self, key: Any) -> Any:
        return self._members.index(self._index_of(key))


class _TakesRows(_View):
    __slots__ = ()

    def _rows(self, terms: Any, sense: str | None, rhs: float | None, name: str | None = None) -> list[minto.Row]:
        given = terms if sense is None or rhs is None else minto.Row(terms, sense, rhs, name=name)
        return rows_of(given, self._translation)


class FormulationView(_TakesRows):
    __slots__ = ()
    BY_VARIABLE = ("c", "lower", "upper", "integer")
    BY_CONSTRAINT = ("row_lower", "row_upper")

    @property
    def variables(self) -> _Members:
        return _Members(self._of.variables, self._translation.column)

    @property
    def constraints(self) -> _Members:
        return _Members(self._of.constraints, self._translation.row)

    def add_constraint(
        self, terms: Any, sense: str | None = None, rhs: float | None = None, name: str | None = None
    ) -> int | None:
        """A range becomes two rows, of which the first gets the name. None if it has no finite side."""
        indices = [
            self._of.add_constraint(row.terms, row.sense, row.rhs, None if k else name or row.name)
            for k, row in enumerate(self._rows(terms, sense, rhs))
        ]
        return indices[0] if indices else None


class ProbeView(_TakesRows):
    __slots__ = ()
    BY_VARIABLE = ("x",)

    def set_bounds(self, variable: Any, lower: float | None = None, upper: float | None = None) -> None:
        self._of.set_bounds(self._translation.column(variable), lower, upper)

    def add_row(self, terms: Any, sense: str | None = None, rhs: float | None = None) -> None:
        for row in self._rows(terms, sense, rhs):
            self._of.add_row(row.terms, row.sense, row.rhs)


class TranslatedLP(_View):
    __slots__ = ()
    BY_VARIABLE = ("x", "reduced_costs")
    BY_CONSTRAINT = ("duals", "activities", "slacks")

    @property
    def basis(self) -> Any:
        basis, translation = self._of.basis, self._translation
        if basis is None:
            return None
        return type(basis)(vector(basis.variables, translation), vector(basis.constraints, translation, of_rows=True))

    def column_of(self, variable: Any) -> Any:
        return self._of.column_of(self._translation.column(variable))

    def row_of(self, constraint: Any) -> Any:
        return self._of.row_of(self._translation.row(constraint))

    @contextmanager
    def probe(self) -> Iterator[ProbeView]:
        with self._of.probe() as probe:
            yield ProbeView(probe, self._translation)


class ContextView(_View):
    __slots__ = ()

    @property
    def model(self) -> Any:
        """The library's model. On a worker it is that worker's copy."""
        return self._translation.model

    @property
    def formulation(self) -> FormulationView:
        return FormulationView(self._of.formulation, self._translation)

    @property
    def lp(self) -> TranslatedLP:
        return TranslatedLP(self._of.lp, self._translation)

    @property
    def incumbent(self) -> minto.Solution | None:
        incumbent = self._of.incumbent
        return None if incumbent is None else solution_view(incumbent, self._translation)
