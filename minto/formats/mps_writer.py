"""The MPS writer: free format, with the fields in their fixed columns wherever they fit.

It leans on no default about which readers disagree: every integer variable gets its bounds, and so does every
variable with a negative upper bound.
"""

from collections.abc import Iterator
from math import inf, nextafter

import numpy as np

from minto.errors import InputError
from minto.formats.disjunctions import SET_KINDS, indicators_of, sets_of, without_piecewise
from minto.formats.spelling import claim, mps_spelling, number_text, written_names
from minto.model.model import Model
from minto.model.numerics import INFINITE
from minto.model.problem import Problem, as_stated
from minto.model.sparse import SparseRows

FIELD_WIDTH = 8


def mps_lines(problem: Problem) -> Iterator[str]:
    problem = without_piecewise(problem)
    model, semicontinuous = as_stated(problem)
    sets, indicators = sets_of(model), indicators_of(model)
    columns = written_names(problem.variable_names, _spelling_beside_sets if sets else mps_spelling)
    rows = written_names(problem.constraint_names, mps_spelling)
    taken = {*columns, *rows}  # a set that is named like a row or a column confuses readers
    rows += [claim(mps_spelling(each.name), k, taken) for k, each in enumerate(indicators)]
    switched = SparseRows.from_rows([each.terms for each in indicators], model.num_columns)
    model = model.with_rows(switched, *np.reshape([(each.lower, each.upper) for each in indicators], (-1, 2)).T)
    objective, rhs_set, range_set, bound_set = (_field(claim(name, 1, taken)) for name in ("OBJ", "RHS", "RNG", "BND"))
    sides = [_side(*row) for row in zip(rows, model.row_lower.tolist(), model.row_upper.tolist(), strict=True)]

    yield f"NAME          {' '.join(map(mps_spelling, problem.name.split()))[:60] or 'unnamed'}"
    if problem.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N  {objective}".rstrip())
    yield from (f" {sense}  {name}" for name, (sense, _, _) in zip(rows, sides, strict=True))
    columns, rows = [_field(name) for name in columns], [_field(name) for name in rows]
    yield "COLUMNS"
    yield from _column_lines(model, columns, rows, objective)
    yield "RHS"
    if model.offset:
        yield f"    {rhs_set}{objective}{number_text(-model.offset)}"
    yield from (f"    {rhs_set}{rows[i]}{number_text(rhs)}" for i, (_, rhs, _) in enumerate(sides) if rhs)
    if any(width for _, _, width in sides):
        yield "RANGES"
        yield from (f"    {range_set}{rows[i]}{number_text(width)}" for i, (_, _, width) in enumerate(sides) if width)
    yield "BOUNDS"
    details = (model.lower.tolist(), model.upper.tolist(), model.integer.tolist(), semicontinuous.tolist())
    for name, *column in zip(columns, *details, strict=True):
        for kind, value in _bounds(*column):
            yield f" {kind} {bound_set}{name}{'' if value is None else number_text(value)}".rstrip()
    if sets:
        yield "SOS"
    for k, sos in enumerate(sets):
        yield f" S{sos.kind} {claim(mps_spelling(sos.name), k, taken)}"
        members = zip(sos.columns.tolist(), sos.weights.tolist(), strict=True)
        yield from (f"    {columns[j]}{number_text(weight)}" for j, weight in members)
    if indicators:
        yield "INDICATORS"
    for name, each in zip(rows[problem.num_constraints :], indicators, strict=True):
        yield f" IF {name}{columns[each.switch]}{each.when}"
    yield "ENDATA"


def _spelling_beside_sets(name: str) -> str:
    """Other readers would take a member named S1 for the start of a set."""
    return f"_{name}" if name.upper() in SET_KINDS else mps_spelling(name)


def _field(name: str) -> str:
    return name + " " * (max(FIELD_WIDTH - len(name.encode()), 0) + 2)


def _side(name: str, lower: float, upper: float) -> tuple[str, float, float]:
    """The sense, the right-hand side and the range, or 0 for none."""
    if lower == upper:
        return "E", lower, 0.0
    if lower == -inf:
        return "L", upper, 0.0
    if upper == inf:
        return "G", lower, 0.0
    width = upper - lower
    if not 0 < width < INFINITE:
        raise InputError(f"MPS cannot state row {name!r}, from {lower:g} to {upper:g}; the LP format can")
    # A reader computes the far side, so seek a range with which its rounding gives that side back.
    for candidate in (width, nextafter(width, inf), nextafter(width, 0)):
        if lower + candidate == upper:
            return "G", lower, candidate
        if upper - candidate == lower:
            return "L", upper, candidate
    return ("G", lower, width) if abs(lower) < abs(upper) else ("L", upper, width)


def _column_lines(model: Model, columns: list[str], rows: list[str], objective: str) -> Iterator[str]:
    by_column = model.matrix.transposed()
    start, index, value = by_column.start.tolist(), by_column.index.tolist(), by_column.value.tolist()
    in_marker = False
    for j, (name, cost, integer) in enumerate(zip(columns, model.cost.tolist(), model.integer.tolist(), strict=True)):
        if integer != in_marker:
            in_marker = integer
            yield _marker(in_marker)
        if cost or start[j] == start[j + 1]:
            yield f"    {name}{objective}{number_text(cost)}"
        for k in range(start[j], start[j + 1]):
            yield f"    {name}{rows[index[k]]}{number_text(value[k])}"
    if in_marker:
        yield _marker(False)


def _marker(opens: bool) -> str:
    return f"    MARKER    'MARKER'                 '{'INTORG' if opens else 'INTEND'}'"


def _bounds(lower: float, upper: float, integer: bool, semicontinuous: bool) -> Iterator[tuple[str, float | None]]:
    if lower == upper and not semicontinuous:
        yield "FX", lower
    elif lower == -inf and upper == inf and not semicontinuous:
        yield "FR", None
    else:
        if lower == -inf:
            yield "MI", None
        elif lower != 0 or upper < 0:
            yield "LO", lower
        if semicontinuous:
            yield "SI" if integer else "SC", upper
        elif upper < inf:
            yield "UP", upper
        elif integer:
            yield "PL", None
