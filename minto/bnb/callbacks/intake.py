"""The quick way in for the plain columns and bounds that an application gives by thousands.

A quick function gives up on anything unusual or wrong, which then takes the careful way in `parsing`.
"""

from typing import Any

import cython
import numpy as np

from minto.model import numerics
from minto.model.generated import Bound, Column

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Int
    from minto.lp.columns import NewColumn

INFINITE = cython.declare(cython.double, numerics.INFINITE)
NUMPY_INTEGER = np.integer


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
