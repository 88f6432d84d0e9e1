"""From the manual's counts and parallel arrays to Problem, Row, Column, Bound and Child."""

import itertools
import math
import numbers
import reprlib
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from minto import ApplicationError, Bound, Child, Column, InputError, Problem, Row
from minto.classic.constants import BINARY, CONTINUOUS, GLOBAL, INTEGER, LOCAL
from minto.classic.session import is_index

_T = TypeVar("_T")

SENSES = {"L": "<=", "G": ">=", "E": "=="}
IS_LOCAL = {GLOBAL: False, LOCAL: True}
IS_UPPER = {"L": False, "U": True}
CLASSES = {kind: kind for kind in (CONTINUOUS, INTEGER, BINARY)}


class Outputs:
    """What an application has filled in, read by name. As in C, an array may be longer than its count."""

    def __init__(self, function: str, values: Any) -> None:
        self._function = function
        self._values = values

    def __getitem__(self, name: str) -> Any:
        return getattr(self._values, name)

    def number(self, name: str) -> float:
        return self._number(name, self[name])

    def count(self, name: str) -> int:
        return self._count(name, self[name])

    def array(self, name: str, length: int) -> list[Any]:
        if length == 0:
            return []
        try:
            entries = list(self[name][:length])
        except (TypeError, KeyError, IndexError):
            raise self._error(f"{name} must be a sequence, not {reprlib.repr(self[name])}") from None
        if len(entries) < length:
            raise self._error(f"{name} has {len(entries)} entries, where {length} are needed")
        return entries

    def numbers(self, name: str, length: int) -> list[float]:
        return [self._number(f"each entry of {name}", entry) for entry in self.array(name, length)]

    def indices(self, name: str, length: int, size: int) -> list[int]:
        entries = self.array(name, length)
        for entry in entries:
            if not is_index(entry, size):
                raise self._error(f"{name} holds {entry!r}, which is not an index from 0 to {size - 1}")
        return [int(entry) for entry in entries]

    def terms(self, count: str, indices: str, values: str, size: int) -> dict[int, float]:
        length = self.count(count)
        terms: dict[int, float] = {}
        for j, value in zip(self.indices(indices, length, size), self.numbers(values, length), strict=True):
            terms[j] = terms.get(j, 0.0) + value
        return terms

    def bounds(self, length: int) -> list[Bound]:
        parts = self.array("vind", length), self._choices("vtype", length, IS_UPPER), self.numbers("vvalue", length)
        return [
            Bound(j, upper=value) if is_upper else Bound(j, lower=value)
            for j, is_upper, value in zip(*parts, strict=True)
        ]

    def rows(self) -> list[Row]:
        length = self.count("ccnt")
        return self._rows(self._choices("ctype", length, IS_LOCAL))

    def columns(self, sign: float) -> list[Column]:
        """`sign` turns the costs into the problem's own."""
        length = self.count("vcnt")
        costs = [sign * cost for cost in self.numbers("vobj", length)]
        terms = self._vectors("vfirst", "vind", "vcoef", length)
        return list(map(Column, costs, terms, *self._domains("vclass", length), self._names("vname", length)))

    def children(self, have_data: bool) -> list[Child]:
        """Data tells the engine that a child which looks like its parent may yet differ from it."""
        length = self.count("ncnt")
        bound_counts = self._counts("vcnt", length)
        row_counts = [0] * length if self["ccnt"] is None else self._counts("ccnt", length)
        bounds, rows = iter(self.bounds(sum(bound_counts))), iter(self._rows([True] * sum(row_counts)))
        return [
            Child(list(itertools.islice(bounds, b)), list(itertools.islice(rows, r)), k if have_data else None)
            for k, (b, r) in enumerate(zip(bound_counts, row_counts, strict=True))
        ]

    def problem(self, name: str) -> Problem:
        from scipy.sparse import csc_array

        width, height = self.count("vcnt"), self.count("ccnt")
        first = self._starts("vfirst", width)
        entries = self.numbers("vcoef", first[-1]), self.indices("vind", first[-1], height)
        senses, rhs = np.array(self._choices("csense", height, SENSES), str), self.numbers("crhs", height)
        try:
            return Problem(
                self.numbers("vobj", width),
                csc_array((*entries, first), shape=(height, width)),
                np.where(senses == "<=", -math.inf, rhs),
                np.where(senses == ">=", math.inf, rhs),
                *self._domains("vtype", width),
                name=name,
                variable_names=self._names("vname", width),
                constraint_names=self._names("cname", height),
            )
        except InputError as error:
            raise self._error(str(error)) from None

    def _rows(self, local: list[bool]) -> list[Row]:
        length = len(local)
        terms, senses = self._vectors("cfirst", "cind", "ccoef", length), self._choices("csense", length, SENSES)
        return list(map(Row, terms, senses, self.numbers("crhs", length), local, self._names("cname", length)))

    def _domains(self, classes: str, length: int) -> tuple[list[float], list[float], list[bool]]:
        kinds = self._choices(classes, length, CLASSES)
        lower, upper = self.numbers("vlb", length), self.numbers("vub", length)
        for j, kind in enumerate(kinds):
            if kind == BINARY:
                lower[j], upper[j] = max(lower[j], 0.0), min(upper[j], 1.0)
        return lower, upper, [kind != CONTINUOUS for kind in kinds]

    def _vectors(self, starts: str, indices: str, values: str, length: int) -> list[tuple[list[int], list[float]]]:
        first = self._starts(starts, length)
        index, value = self.array(indices, first[-1]), self.array(values, first[-1])
        return [(index[start:end], value[start:end]) for start, end in itertools.pairwise(first)]

    def _starts(self, name: str, length: int) -> list[int]:
        if length == 0:
            return [0]
        first, total = self._counts(name, length + 1), self.count("nzcnt")
        if first[0] != 0 or first[-1] != total or first != sorted(first):
            raise self._error(
                f"{name}[0] to {name}[{length}] must rise from 0 to nzcnt = {total}: {reprlib.repr(first)}"
            )
        return first

    def _names(self, name: str, length: int) -> list[str | None]:
        return [None] * length if self[name] is None else [each or None for each in self.array(name, length)]

    def _choices(self, name: str, length: int, meanings: Mapping[str, _T]) -> list[_T]:
        entries = self.array(name, length)
        for entry in entries:
            if not isinstance(entry, str) or entry not in meanings:
                raise self._error(f"{name} holds {entry!r}, which is none of {', '.join(meanings)}")
        return [meanings[entry] for entry in entries]

    def _counts(self, name: str, length: int) -> list[int]:
        return [self._count(f"each entry of {name}", entry) for entry in self.array(name, length)]

    def _count(self, what: str, value: Any) -> int:
        if not isinstance(value, numbers.Integral) or int(value) < 0:
            raise self._error(f"{what} must be a whole number from 0 up, not {reprlib.repr(value)}")
        return int(value)

    def _number(self, what: str, value: Any) -> float:
        if not isinstance(value, numbers.Real) or math.isnan(value):
            raise self._error(f"{what} must be a number, not {reprlib.repr(value)}")
        return float(value)

    def _error(self, message: str) -> ApplicationError:
        return ApplicationError(f"{self._function}: {message}")
