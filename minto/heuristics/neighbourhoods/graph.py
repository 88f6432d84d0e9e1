"""A neighbourhood grown along the constraint graph: columns that share rows are freed together.

It starts from a column that costs the incumbent something. Of the rows that touch what is free so far, a short one
tends to go next, as it binds its columns more closely. (Perron, Shaw and Furnon, "Propagation guided large neighborhood
search", 2004.)
"""

import cython
import numpy as np
from numpy.typing import ArrayLike, NDArray

from minto.heuristics.base import Tools
from minto.heuristics.neighbourhoods.base import Fixing
from minto.lp.node_solution import NodeSolution
from minto.model.sparse import SparseRows

if not cython.compiled:
    from minto.arrays import Flags, Floats, Int, Ints
    from minto.containers import IndexHeap

WORK_PER_NONZERO = 3


class ConstraintGraph(Fixing):
    name = "constraint_graph"
    needs_lp = False
    weight = 2.0
    first_size = 0.2

    def to_fix(
        self, node: NodeSolution, incumbent: NDArray[np.float64], integers: NDArray[np.int32]
    ) -> NDArray[np.int32]:
        model = self.tools.view.model
        is_dear = np.where(model.cost > 0, incumbent > model.lower, (model.cost < 0) & (incumbent < model.upper))
        return far_from(self.tools, np.zeros(0, np.int32), integers, self.size, 0.9 * is_dear)


def far_from(
    tools: Tools, centres: NDArray[np.int32], integers: NDArray[np.int32], share: float, appeal: ArrayLike = 0.0
) -> NDArray[np.int32]:
    """The integers that are left once this share of them is reached from the rows in `centres`.

    When the rows lead no further, it goes on from a random column, and sooner from one that has `appeal`.
    """
    view, random = tools.view, tools.random
    model, rows = view.model, view.model.matrix
    seeds = np.argsort(random.random(model.num_columns) - np.asarray(appeal)).astype(np.int32)
    lengths = random.exponential(size=model.num_rows) * rows.lengths() ** random.choice([0.0, 0.5, 1.0])
    is_wanted = np.zeros(model.num_columns, np.bool_)
    is_wanted[integers] = True
    lower, upper = tools.global_bounds()
    is_reached = lower == upper
    _grow(rows, view.columns, centres, seeds, lengths, is_wanted, is_reached, 1 + int(share * len(integers)))
    tools.limits.work += WORK_PER_NONZERO * rows.nonzeros + 30 * model.num_columns
    return integers.compress(~is_reached[integers])


@cython.cfunc
def _grow(
    rows: SparseRows,
    columns: SparseRows,
    centres: Ints,
    seeds: Ints,
    lengths: Floats,
    is_wanted: Flags,
    is_reached: Flags,
    count: Int,
) -> None:
    """Reach `count` wanted columns, the nearest first, where crossing a row takes its entry in `lengths`."""
    row_start: Ints = rows.start
    row_index: Ints = rows.index
    column_start: Ints = columns.start
    column_index: Ints = columns.index
    is_queued: Flags = np.zeros(len(lengths), np.bool_)
    queue: IndexHeap = IndexHeap(len(lengths))
    next_seed: Int = 0
    for k in range(len(centres)):
        is_queued[centres[k]] = True
        queue.push(centres[k], 0.0)
    while count > 0 and (queue.size > 0 or next_seed < len(seeds)):
        distance: float = 0.0
        members: Ints = seeds
        first: Int = next_seed
        last: Int = next_seed + 1
        if queue.size > 0:
            row = queue.pop()
            distance = queue.key[row]
            members, first, last = row_index, row_start[row], row_start[row + 1]
        else:
            next_seed += 1
        for k in range(first, last):
            j = members[k]
            if not is_reached[j] and count > 0:
                is_reached[j] = True
                count -= is_wanted[j]
                for entry in range(column_start[j], column_start[j + 1]):
                    i = column_index[entry]
                    if not is_queued[i]:
                        is_queued[i] = True
                        queue.push(i, distance + lengths[i])
