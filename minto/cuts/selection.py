"""Which of a round's cuts go into the LP.

They are taken best first. A cut scores by its efficacy (the distance by which it misses the point), a little more for
lying along the objective, and less for each term it has. One that is nearly parallel to a cut already taken is left
out. (Wesselmann and Suhl, "Implementing cutting plane management and selection techniques", 2012.)
"""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.model import numerics
from minto.model.sparse import SparseRows

if not cython.compiled:
    from math import sqrt

    from minto.arrays import Bool, Floats, Int, Ints
    from minto.cuts.separation_lp import SeparationLP
    from minto.sorting import sort_by

FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
OBJECTIVE_WEIGHT = cython.declare(cython.double, 0.1)
# A cut with this many terms scores half of what a very short one of the same efficacy does.
HALVING_LENGTH = cython.declare(cython.double, 100.0)
LARGEST_COSINE = cython.declare(cython.double, 0.85)


@cython.cclass
class Selection:
    relaxation: SeparationLP
    direction: Floats  # the objective, of length 1
    newest: Ints  # each column's last entry in a cut already taken, or -1

    def __init__(self, relaxation: SeparationLP) -> None:
        self.relaxation = relaxation
        cost = relaxation.structure.model.cost
        self.direction = cost / (np.linalg.norm(cost) or 1.0)
        self.newest = np.full(relaxation.num_columns, -1, np.int32)

    def select(self, rows: SparseRows, rhs: Floats, most_cuts: Int, most_nonzeros: Int) -> NDArray[np.int32]:
        """The numbers of the cuts to take. Of equal cuts, the first is taken."""
        start: Ints = rows.start
        index: Ints = rows.index
        unit: Floats = rows.value.copy()
        count: Int = len(rhs)
        order: Ints = np.arange(count, dtype=np.int32)
        sort_by(order, count, self._penalties(start, index, unit, rhs))

        older: Ints = np.zeros(len(index), np.int32)  # chains the entries of a column, from `newest` on
        owner: Ints = np.zeros(len(index), np.int32)
        cosine: Floats = np.zeros(count)
        taken: Int = 0
        for turn in range(count):
            cut = order[turn]
            length = start[cut + 1] - start[cut]
            if taken == most_cuts or (length > most_nonzeros and taken > 0):
                continue
            for k in range(start[cut], start[cut + 1]):
                entry = self.newest[index[k]]
                while entry >= 0:
                    cosine[owner[entry]] += unit[k] * unit[entry]
                    entry = older[entry]
            parallel: Bool = False
            for place in range(taken):
                parallel = parallel or cosine[place] > LARGEST_COSINE
                cosine[place] = 0.0
            if parallel:
                continue
            for k in range(start[cut], start[cut + 1]):
                older[k] = self.newest[index[k]]
                owner[k] = taken
                self.newest[index[k]] = k
            order[taken] = cut
            taken += 1
            most_nonzeros -= length
        for k in range(len(index)):
            self.newest[index[k]] = -1
        self.relaxation.work += 3 * len(index)
        return np.array(order[:taken])

    @cython.cfunc
    def _penalties(self, start: Ints, index: Ints, value: Floats, rhs: Floats) -> Floats:
        """Minus the score of each cut. Scales each row of `value` to length 1."""
        relaxation = self.relaxation
        penalty: Floats = np.zeros(len(rhs))
        for cut in range(len(rhs)):
            violation: float = -rhs[cut]
            squares: float = 0.0
            movable_squares: float = FEASIBILITY
            along: float = 0.0
            for k in range(start[cut], start[cut + 1]):
                column = index[k]
                x: float = relaxation.x[column]
                violation += value[k] * x
                squares += value[k] * value[k]
                along += value[k] * self.direction[column]
                # A column already at the bound that suits the cut offers no way around it.
                if (x - relaxation.lb[column] if value[k] > 0 else relaxation.ub[column] - x) > FEASIBILITY:
                    movable_squares += value[k] * value[k]
            norm: float = sqrt(squares)
            for k in range(start[cut], start[cut + 1]):
                value[k] /= norm
            efficacy: float = violation / sqrt(movable_squares)
            density: float = (start[cut + 1] - start[cut]) / HALVING_LENGTH
            penalty[cut] = -efficacy * (1 + OBJECTIVE_WEIGHT * abs(along) / norm) / (1 + density)
        return penalty
