"""A model's switched bounds, to be looked up from either end. Codes and signed bounds are those of `Domain`."""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.model.model import Model

if not cython.compiled:
    from minto.arrays import Floats, Ints


class SwitchTable:
    """A literal imposes `code` and `bound` from `start[literal]` on.

    The bound of a code can contradict those from `contrary_start[code]` on, which are on the column's other side.
    """

    def __init__(self, model: Model) -> None:
        switched, size = model.switched, 2 * model.num_columns
        codes, bounds = (2 * switched.column + switched.is_upper).astype(np.int32), -switched.sign * switched.bound
        start, order = _grouped(switched.literal, size)
        self.start: Ints = start
        self.code: Ints = codes[order]
        self.bound: Floats = bounds[order]
        start, order = _grouped(codes ^ 1, size)
        self.contrary_start: Ints = start
        self.contrary_literal: Ints = switched.literal[order]
        self.contrary_bound: Floats = bounds[order]


def _grouped(keys: NDArray[np.int32], size: int) -> tuple[NDArray[np.int32], NDArray[np.intp]]:
    order = np.argsort(keys, kind="stable")
    return np.searchsorted(keys[order], np.arange(size + 1)).astype(np.int32), order
