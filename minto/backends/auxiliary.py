"""LPs that always have an optimum, and whose optimum shows another LP to be infeasible or unbounded."""

import numpy as np

from minto.arrays import Floats
from minto.backends.program import Program
from minto.model.numerics import LEAST_COEFFICIENT
from minto.model.sparse import SparseRows

LPData = tuple[Floats, Floats, Floats, SparseRows, Floats, Floats]

# The ray that is sought comes out this much larger, and the backend's tolerances as much smaller beside it.
MAGNIFICATION = 1e4
PRUNING_ROUNDS = 200


def elastic(lp: Program) -> LPData:
    """Minimise the rows' total violation: the duals are a Farkas ray, or the first columns are a feasible point."""
    short, over = np.flatnonzero(lp.row_lower > -np.inf), np.flatnonzero(lp.row_upper < np.inf)
    count = len(short) + len(over)
    signs = np.concatenate((np.ones(len(short)), -np.ones(len(over))))
    stretch = SparseRows(
        np.arange(count + 1, dtype=np.int32), np.concatenate((short, over)).astype(np.int32), signs, lp.num_rows
    )
    return (
        np.concatenate((np.zeros(lp.num_columns), np.full(count, MAGNIFICATION))),
        np.concatenate((lp.lower, np.zeros(count))),
        np.concatenate((lp.upper, np.full(count, np.inf))),
        lp.rows.with_columns(stretch),
        lp.row_lower,
        lp.row_upper,
    )


def recession(lp: Program) -> LPData:
    """Minimise the cost over the directions, within a box, that never meet a bound or a row."""
    largest = np.abs(lp.cost[(lp.lower == -np.inf) | (lp.upper == np.inf)]).max(initial=0.0)
    return (
        lp.cost / largest.clip(LEAST_COEFFICIENT, 1.0),
        np.where(lp.lower > -np.inf, 0.0, -MAGNIFICATION),
        np.where(lp.upper < np.inf, 0.0, MAGNIFICATION),
        lp.rows,
        np.where(lp.row_lower > -np.inf, 0.0, -np.inf),
        np.where(lp.row_upper < np.inf, 0.0, np.inf),
    )


def ray_from(lp: Program, values: Floats) -> Floats:
    """The recession LP's optimum as a direction, less the entries that lead it into a bound or a row. Those are noise
    as a rule; what is left may still be a ray if they are not."""
    ray = values / MAGNIFICATION
    ray[((ray > 0) & (lp.upper < np.inf)) | ((ray < 0) & (lp.lower > -np.inf))] = 0.0
    entry_rows = lp.rows.entry_rows()
    for _ in range(PRUNING_ROUNDS):
        is_harmful = lp.blocking_sides(ray)[entry_rows] * lp.rows.value * ray[lp.rows.index] > 0
        if not is_harmful.any():
            break
        ray[lp.rows.index[is_harmful]] = 0.0
    return ray
