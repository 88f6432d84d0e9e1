"""The quick way in for terms that are few, flawless and in plain Python containers, as a pricer's are by thousands."""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from minto.model import numerics

if not cython.compiled:
    from math import fabs

    from minto.arrays import Bool, Floats, Int, Ints

INFINITE = cython.declare(cython.double, numerics.INFINITE)
LONGEST = cython.declare(cython.Py_ssize_t, 100)  # repeats are looked for pair by pair
INDEX_TYPE = np.dtype(np.int32)


def short_terms(terms: Any, size: Int) -> tuple[NDArray[np.int32], NDArray[np.float64]] | None:
    """None for all else, which takes the careful way."""
    if type(terms) is dict:
        indices, values = list(terms), list(terms.values())
    elif type(terms) is tuple and len(terms) == 2 and type(terms[0]) is list:
        indices, values = terms
    else:
        return None
    count: Int = len(indices)
    is_list: Bool = type(values) is list
    if count > LONGEST or (is_list and len(values) != count) or (count == 0 and not is_list):
        return None
    result = np.empty(count, INDEX_TYPE), np.empty(count)
    index: Ints = result[0]
    value: Floats = result[1]
    for k in range(count):
        entry = values[k] if is_list else values
        if type(indices[k]) is not int or not 0 <= indices[k] < size:
            return None
        if not (isinstance(entry, float) or (type(entry) is int and abs(entry) < 2**62)):
            return None
        index[k] = indices[k]
        value[k] = entry
        if not 0 < fabs(value[k]) < INFINITE:
            return None
        for earlier in range(k):
            if index[earlier] == index[k]:
                return None
    return result
