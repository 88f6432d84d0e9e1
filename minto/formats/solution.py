"""Solution files. Ours are "=obj= value", then a line of "name value" for each variable, as in MIPLIB, or CSV."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from minto.errors import InputError
from minto.formats.files import PathLike, as_path, plain_name, read_text, shown_name, write_lines
from minto.formats.spelling import lp_spelling, mps_spelling, number_text, written_names
from minto.formats.text import Fault, error_at, quoted, to_finite
from minto.model.inputs import parse_numbers, suggest
from minto.model.problem import Problem
from minto.model.result import Result

if TYPE_CHECKING:
    from minto.formats.solution_dialects import SolutionEntry

_RESERVED = ('"', "#", "=obj=", "=infeas=", "solution status:", "objective value:", "no solution available")


def write_solution(path: PathLike, names: Sequence[str], x: ArrayLike, objective: float) -> None:
    """Replace `path` atomically, as CSV if it ends in .csv. Zeros are written too, so that the solution is complete."""
    values = parse_numbers(x, "x", len(names)).tolist()
    if plain_name(as_path(path)).suffix.lower() == ".csv":
        from minto.formats.spreadsheet import csv_lines  # here, as most solves write none

        write_lines(path, csv_lines(names, values))
        return
    entries = (f"{_written(name)} {number_text(value)}" for name, value in zip(names, values, strict=True))
    write_lines(path, chain([f"=obj= {number_text(float(objective))}"], entries))


def save_solution(path: str, result: Result) -> None:
    """If the path has become unwritable during the search, the error names a copy in the temporary folder."""
    if result.x is None or result.objective is None:
        return
    try:
        write_solution(path, result.variable_names, result.x, result.objective)
    except InputError as error:
        import tempfile  # here, so that a plain solve does not pay for the import

        try:
            descriptor, spare = tempfile.mkstemp(".sol", "minto-")
            os.close(descriptor)
            write_solution(spare, result.variable_names, result.x, result.objective)
        except (InputError, OSError):
            raise error from None
        raise InputError(f"{error.cause}; the solution is in {spare} instead", path) from None


def read_solution(path: PathLike, problem: Problem) -> dict[int, float]:
    """The values that any solver's solution file gives, by the index of their variable."""
    return read_with_objective(path, problem)[0]


def read_with_objective(path: PathLike, problem: Problem) -> tuple[dict[int, float], float | None]:
    """The values, and the objective value if the file states one."""
    from minto.formats.solution_dialects import (
        entries,
        is_a_solvers,
        stated_objective,
    )  # here, as most solves read none

    file, text = shown_name(path), read_text(path)
    columns = _Columns(problem.variable_names)
    try:
        return _values(entries(text, file), columns, file), stated_objective(text)
    except InputError:
        from minto.formats.solution_tables import table_entries

        table = None if is_a_solvers(text) else table_entries(text, file, problem.variable_names, columns.has)
        if table is None:
            raise
    return _values(table, columns, file), stated_objective(text)


def _values(entries: Iterable[SolutionEntry], columns: _Columns, file: str) -> dict[int, float]:
    values: dict[int, float] = {}
    for entry in entries:
        try:
            value = to_finite(entry.value)
            if values.setdefault(columns.find(entry.variable), value) != value:
                raise Fault(f"{quoted(str(entry.variable))} has a second, different value")
        except Fault as fault:
            if entry.number is None:
                raise InputError(f"at {quoted(str(entry.variable))}: {fault}", file) from None
            raise error_at(str(fault), file, entry.number, entry.line) from None
    return values


def _written(name: str) -> str:
    is_plain = name == name.strip() and name.isprintable() and not name.lower().startswith(_RESERVED)
    return name if is_plain else json.dumps(name)


class _Columns:
    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._by_name = {name: j for j, name in enumerate(names)}

    @cached_property
    def _respelled(self) -> dict[str, int]:
        return _names_in_written_files(self._names)

    def has(self, name: str) -> bool:
        return name in self._by_name or name in self._respelled

    def find(self, variable: str | int) -> int:
        if isinstance(variable, int):
            if not 0 <= variable < len(self._names):
                raise Fault(f"the problem has no column {variable + 1}")
            return variable
        if not self.has(variable):
            raise Fault(f"the problem has no variable {quoted(variable)}{suggest(variable, self._by_name)}")
        return self._by_name[variable] if variable in self._by_name else self._respelled[variable]


def _names_in_written_files(names: Sequence[str]) -> dict[str, int]:
    """Another solver knows the variables by the names that our writers gave them."""
    in_mps, in_lp = (written_names(names, spell) for spell in (mps_spelling, lp_spelling))
    columns = {name: j for j, name in enumerate(in_mps)}
    for j, name in enumerate(in_lp):
        if columns.setdefault(name, j) != j:
            del columns[name]  # it could be either
    return columns
