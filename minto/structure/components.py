"""The parts of a model that share no row."""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.model.sparse import SparseRows

if not cython.compiled:
    from minto.arrays import Int, Ints


def component_labels(matrix: SparseRows) -> NDArray[np.int32]:
    """For each column, the least column of its component. By union-find."""
    labels = np.arange(matrix.width, dtype=np.int32)
    leader: Ints = labels
    start: Ints = matrix.start
    index: Ints = matrix.index
    for i in range(len(start) - 1):
        for k in range(start[i] + 1, start[i + 1]):
            one: Int = _find(leader, index[k - 1])
            other: Int = _find(leader, index[k])
            leader[max(one, other)] = min(one, other)
    for j in range(len(leader)):
        leader[j] = leader[leader[j]]
    return labels


@cython.cfunc
def _find(leader: Ints, j: Int) -> Int:
    while leader[j] != j:
        leader[j] = leader[leader[j]]
        j = leader[j]
    return j
