"""Solution files: "=obj= value", then a line of "name value" for each variable, as in MIPLIB."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain

from numpy.typing import ArrayLike

from minto.errors import InputError
from minto.formats.files import PathLike, line_blocks, read_text, shown_name, write_lines
from minto.formats.spelling import lp_spelling, mps_spelling, number_text, written_names
from minto.formats.text import Fault, error_at, quoted, to_finite
from minto.model.inputs import parse_numbers, suggest
from minto.model.problem import Problem

_HEADING = re.compile(r"#|=obj=|solution status:|objective value:", re.IGNORECASE)
_NO_SOLUTION = re.compile(r"=infeas=|no solution available", re.IGNORECASE)
_SCIP_COST = re.compile(r"\s\(obj:[^\s()]*\)$")
_HIGHS_COLUMNS = re.compile(r"^# Columns (-?)\d+(?: sparse)?$", re.MULTILINE)


def write_solution(path: PathLike, names: Sequence[str], x: ArrayLike, objective: float) -> None:
    """Replace `path` atomically. Zeros are written too, so that the file is a complete solution."""
    values = parse_numbers(x, "x", len(names)).tolist()
    entries = (f"{_written(name)} {number_text(value)}" for name, value in zip(names, values, strict=True))
    write_lines(path, chain([f"=obj= {number_text(float(objective))}"], entries))


def read_solution(path: PathLike, problem: Problem) -> dict[int, float]:
    """The values that a MIPLIB, SCIP or HiGHS solution file gives, by the index of their variable."""
    file = shown_name(path)
    columns = {name: j for j, name in enumerate(problem.variable_names)}
    respelled: dict[str, int] = {}
    values: dict[int, float] = {}
    for number, line, entry in _entries(read_text(path), file):
        try:
            name, value = _split(entry)
            if name not in columns and not respelled:
                respelled = _names_in_written_files(problem)
            column = columns.get(name, respelled.get(name))
            if column is None:
                raise Fault(f"the problem has no variable {quoted(name)}{suggest(name, columns)}")
            if values.setdefault(column, value) != value:
                raise Fault(f"{quoted(name)} has a second, different value")
        except Fault as fault:
            raise error_at(str(fault), file, number, line) from None
    return values


def _written(name: str) -> str:
    reserved = name.startswith('"') or _HEADING.match(name) or _NO_SOLUTION.match(name)
    return json.dumps(name) if reserved or name != name.strip() or not name.isprintable() else name


def _entries(text: str, file: str) -> Iterator[tuple[int, str, str]]:
    """The number and text of each line that gives a value, and its part that is "name value"."""
    lines = enumerate(map(str.strip, chain.from_iterable(line_blocks(text))), 1)
    if text.startswith("Model status\n") or "\n# Primal solution values\n" in text[:200]:
        columns = _HIGHS_COLUMNS.search(text.partition("# Dual solution values")[0])
        if columns is None:
            raise InputError("the file holds no solution", file)
        next(number for number, line in lines if line == columns[0])
        for number, line in lines:
            if not line or line.startswith("# "):
                return
            yield number, line, line.rpartition(" ")[0] if columns[1] else line  # the sparse style adds an index
        return
    for number, line in lines:
        if _NO_SOLUTION.match(line):
            raise InputError("the file holds no solution", file, number)
        if line and (not _HEADING.match(line) or _SCIP_COST.search(line)):
            yield number, line, _SCIP_COST.sub("", line)


def _split(entry: str) -> tuple[str, float]:
    fields = entry.rsplit(None, 1)
    if len(fields) != 2:
        raise Fault("expected the name of a variable and its value")
    name = fields[0]
    if name.startswith('"'):
        with suppress(ValueError):
            name = json.loads(name)
    return name, to_finite(fields[1])


def _names_in_written_files(problem: Problem) -> dict[str, int]:
    """Another solver knows the variables by the names that our writers gave them."""
    in_mps, in_lp = (written_names(problem.variable_names, spell) for spell in (mps_spelling, lp_spelling))
    columns = {name: j for j, name in enumerate(in_mps)}
    for j, name in enumerate(in_lp):
        if columns.setdefault(name, j) != j:
            del columns[name]  # it could be either
    return columns
