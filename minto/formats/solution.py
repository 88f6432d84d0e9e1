"""Solution files. Ours are "=obj= value", then a line of "name value" for each variable, as in MIPLIB."""

from __future__ import annotations

import json
from collections.abc import Sequence
from itertools import chain

from numpy.typing import ArrayLike

from minto.errors import InputError
from minto.formats.files import PathLike, read_text, shown_name, write_lines
from minto.formats.spelling import lp_spelling, mps_spelling, number_text, written_names
from minto.formats.text import Fault, error_at, quoted, to_finite
from minto.model.inputs import parse_numbers, suggest
from minto.model.problem import Problem

_RESERVED = ('"', "#", "=obj=", "=infeas=", "solution status:", "objective value:", "no solution available")


def write_solution(path: PathLike, names: Sequence[str], x: ArrayLike, objective: float) -> None:
    """Replace `path` atomically. Zeros are written too, so that the file is a complete solution."""
    values = parse_numbers(x, "x", len(names)).tolist()
    entries = (f"{_written(name)} {number_text(value)}" for name, value in zip(names, values, strict=True))
    write_lines(path, chain([f"=obj= {number_text(float(objective))}"], entries))


def read_solution(path: PathLike, problem: Problem) -> dict[int, float]:
    """The values that any solver's solution file gives, by the index of their variable."""
    return read_with_objective(path, problem)[0]


def read_with_objective(path: PathLike, problem: Problem) -> tuple[dict[int, float], float | None]:
    """The values, and the objective value if the file states one."""
    from minto.formats.solution_dialects import entries, stated_objective  # here, as most solves read none

    file, text = shown_name(path), read_text(path)
    columns = _Columns(problem.variable_names)
    values: dict[int, float] = {}
    for entry in entries(text, file):
        try:
            value = to_finite(entry.value)
            if values.setdefault(columns.find(entry.variable), value) != value:
                raise Fault(f"{quoted(str(entry.variable))} has a second, different value")
        except Fault as fault:
            if entry.number is None:
                raise InputError(f"at {quoted(str(entry.variable))}: {fault}", file) from None
            raise error_at(str(fault), file, entry.number, entry.line) from None
    return values, stated_objective(text)


def _written(name: str) -> str:
    is_plain = name == name.strip() and name.isprintable() and not name.lower().startswith(_RESERVED)
    return name if is_plain else json.dumps(name)


class _Columns:
    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._by_name = {name: j for j, name in enumerate(names)}
        self._respelled: dict[str, int] = {}

    def find(self, variable: str | int) -> int:
        if isinstance(variable, int):
            if not 0 <= variable < len(self._names):
                raise Fault(f"the problem has no column {variable + 1}")
            return variable
        if variable not in self._by_name and not self._respelled:
            self._respelled = _names_in_written_files(self._names)
        column = self._by_name.get(variable, self._respelled.get(variable))
        if column is None:
            raise Fault(f"the problem has no variable {quoted(variable)}{suggest(variable, self._by_name)}")
        return column


def _names_in_written_files(names: Sequence[str]) -> dict[str, int]:
    """Another solver knows the variables by the names that our writers gave them."""
    in_mps, in_lp = (written_names(names, spell) for spell in (mps_spelling, lp_spelling))
    columns = {name: j for j, name in enumerate(in_mps)}
    for j, name in enumerate(in_lp):
        if columns.setdefault(name, j) != j:
            del columns[name]  # it could be either
    return columns
