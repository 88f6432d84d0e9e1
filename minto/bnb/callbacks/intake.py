"""Priced columns, and the quick way in for the plain columns and bounds that an application gives by thousands.

A quick function gives up on anything unusual or wrong, which then takes the careful way in `hooks`.
"""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from minto.model import numerics
from minto.model.generated import Bound, Column
from minto.model.sparse import SparseRows

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Bool, Flags, Floats, Int, Ints

INFINITE = cython.declare(cython.double, numerics.INFINITE)
NUMPY_INTEGER = np.integer
NO_ENTRIES: Mapping[Any, float] = MappingProxyType({})


class NewColumn:
    """A priced column, minimising. Its entries in the original rows are tuples, which cost less to make than arrays,
    in the order of the rows."""

    def __init__(
        self,
        cost: float,
        rows: tuple[int, ...],
        values: tuple[float, ...],
        lower: float,
        upper: float,
        integer: Bool,
        source: Column,
    ) -> None:
        self.cost = cost
        self.rows = rows
        self.values = values
        self.lower = lower
        self.upper = upper
        self.integer = integer
        self.source = source
        self.generated: Mapping[Any, float] = NO_ENTRIES  # its entries in generated rows, when it was offered


def plain_column(source: Any, sign: float, num_rows: Int) -> NewColumn | None:
    """For a column from 0 up, with entries in the first `num_rows` rows only."""
    if type(source) is not Column:
        return None
    name, integer = source.name, source.integer
    if not (name is None or (type(name) is str and name)) or not (integer is True or integer is False):
        return None
    cost: float = _number(source.cost)
    upper: float = _number(source.upper)
    if not (fabs(cost) < INFINITE and _number(source.lower) == 0 and (upper == inf or upper == 1)):
        return None
    terms: Any = source.terms
    given: Any
    if type(terms) is dict:
        indices, given = terms, terms
    elif type(terms) is tuple and len(terms) == 2 and (type(terms[0]) is list or type(terms[0]) is tuple):
        indices, given = terms
    else:
        return None
    for i in indices:
        if type(i) is not int or not 0 <= i < num_rows:
            return None
    rows: list[int] = sorted(indices)
    for k in range(1, len(rows)):
        if rows[k] == rows[k - 1]:
            return None
    if type(terms) is dict:
        values = tuple([_number(given[i]) for i in rows])
    elif (type(given) is list or type(given) is tuple) and len(given) == len(rows):
        values = tuple([_number(entry) for _, entry in sorted(zip(indices, given, strict=True))])
    else:
        values = (_number(given),) * max(len(rows), 1)
    for entry in values:
        if not 0 < fabs(entry) < INFINITE:
            return None
    return NewColumn(sign * cost + 0.0, tuple(rows), values[: len(rows)], 0.0, upper, integer, source)


def plain_changes(bound: Any, num_columns: Int) -> list[tuple[int, bool, float]] | None:
    """For a bound on one side: (column, is_upper, value)."""
    if type(bound) is not Bound:
        return None
    j, lower, upper = bound.variable, bound.lower, bound.upper
    if not (type(j) is int or isinstance(j, NUMPY_INTEGER)) or (lower is None) == (upper is None):
        return None
    j = int(j)
    value: float = _number(upper if lower is None else lower)
    return [(j, lower is None, value)] if 0 <= j < num_columns and fabs(value) < INFINITE else None


@cython.cfunc
def _number(given: Any) -> float:
    """NaN, which fails every test, for all but a plain number."""
    if isinstance(given, float) or (type(given) is int and -1000000000 < given < 1000000000):
        return given
    return inf - inf


def attributes_of(
    columns: list[NewColumn],
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64], NDArray[np.bool_]]:
    """Costs, lower and upper bounds, and integrality."""
    count: Int = len(columns)
    result = np.empty(count), np.empty(count), np.empty(count), np.empty(count, np.bool_)
    cost: Floats = result[0]
    lower: Floats = result[1]
    upper: Floats = result[2]
    integer: Flags = result[3]
    for j in range(count):
        column: NewColumn = columns[j]
        cost[j], lower[j], upper[j], integer[j] = column.cost, column.lower, column.upper, column.integer
    return result


def entries_of(columns: list[NewColumn], num_rows: Int) -> SparseRows:
    """Each column as a row."""
    column: NewColumn
    place: Int = 0
    for column in columns:
        place += len(column.rows)
    result = SparseRows(np.zeros(len(columns) + 1, np.int32), np.empty(place, np.int32), np.empty(place), num_rows)
    start: Ints = result.start
    index: Ints = result.index
    value: Floats = result.value
    place = 0
    for j in range(len(columns)):
        column = columns[j]
        for k in range(len(column.rows)):
            index[place] = column.rows[k]
            value[place] = column.values[k]
            place += 1
        start[j + 1] = place
    return result
