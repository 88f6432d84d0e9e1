"""Type names that mean a C type in a compiled module (see arrays.pxd) and a Python type elsewhere."""

from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int32]
Codes: TypeAlias = NDArray[np.int8]
Flags: TypeAlias = NDArray[np.bool_]
Int: TypeAlias = int
Bool: TypeAlias = bool

_Scalar = TypeVar("_Scalar", bound=np.generic)


def grown(array: NDArray[_Scalar], size: int) -> NDArray[_Scalar]:
    """A copy of `array` with room for at least `size` entries, at least doubled; the new ones are zero."""
    old: NDArray[_Scalar] = np.asarray(array)
    new: NDArray[_Scalar] = np.zeros(max(size, 2 * len(old)), old.dtype)
    new[: len(old)] = old
    return new


def where(flags: Flags) -> Ints:
    """The positions of the true entries."""
    return flags.nonzero()[0].astype(np.int32)


def padded(x: Floats, size: int) -> Floats:
    """A copy with zeros at the end, as for the columns that have been priced since."""
    return np.concatenate((x, np.zeros(size - len(x))))
