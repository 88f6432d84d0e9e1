"""What a checkpoint of format 1 needs. It knew a semi-continuous variable as l·z ≤ x ≤ u·z, with a new binary z.

Its fingerprint is of that model, and its solutions have those binaries after the variables. Its tree can be used as it
is, since the search still gives the binaries the same columns.
"""

from dataclasses import replace

import numpy as np

from minto.arrays import Floats, Ints
from minto.checkpoint.archive import Checkpoint
from minto.checkpoint.identity import fingerprint
from minto.model.disjunctions.semicontinuous import SemiContinuous, SemiContinuousTable
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY, INFINITE
from minto.model.sparse import SparseRows


def migrated(checkpoint: Checkpoint, model: Model, own_fingerprint: str) -> Checkpoint:
    """As this release would have written it, if it is of this model."""
    table = model.disjunctions.table(SemiContinuousTable)
    if checkpoint.version != 1 or table is None or not all(type(each) is SemiContinuous for each in model.disjunctions):
        return checkpoint
    if checkpoint.fingerprint != fingerprint(_with_binaries(model, table), checkpoint.scale):
        return checkpoint
    solutions = [(value, None if x is None else x[: model.num_columns]) for value, x in checkpoint.solutions]
    return replace(checkpoint, fingerprint=own_fingerprint, solutions=solutions)


def _with_binaries(model: Model, table: SemiContinuousTable) -> Model:
    split, near, positive = table.columns, table.threshold, table.threshold > 0
    lower, upper = _implied_bounds(model, split[positive], split[~positive])
    far = np.where(positive, upper[split], lower[split])
    count = len(split)
    switches = model.num_columns + np.arange(count)
    links = SparseRows.from_triplets(
        np.tile(np.arange(2 * count), 2),
        np.concatenate((split, split, switches, switches)),
        np.concatenate((np.ones(2 * count), -np.where(positive, near, far), -np.where(positive, far, near))),
        2 * count,
        model.num_columns + count,
    )
    zeros, unbounded = np.zeros(count), np.full(count, np.inf)
    return Model(
        cost=np.concatenate((model.cost, zeros)),
        matrix=model.matrix.stacked(links),
        row_lower=np.concatenate((model.row_lower, zeros, -unbounded)),
        row_upper=np.concatenate((model.row_upper, unbounded, zeros)),
        lower=np.concatenate((model.lower, zeros)),
        upper=np.concatenate((model.upper, np.ones(count))),
        integer=np.concatenate((model.integer, np.ones(count, np.bool_))),
        offset=model.offset,
    )


def _implied_bounds(model: Model, rising: Ints, falling: Ints) -> tuple[Floats, Floats]:
    """The bounds, with infinite ones replaced by what a row implies when its other terms are at their least.

    It goes on until the `rising` columns have upper bounds and the `falling` ones lower bounds, or no more follow.
    """
    matrix = model.matrix
    rows, columns = matrix.entry_rows(), matrix.index
    lower, upper = model.lower.copy(), model.upper.copy()
    missing = -1
    while np.isinf(upper[rising]).any() or np.isinf(lower[falling]).any():
        before, missing = missing, int(np.isinf((lower, upper)).sum())
        if missing == before:
            break
        for value, rhs in ((matrix.value, model.row_upper), (-matrix.value, -model.row_lower)):
            least = value * np.where(value > 0, lower[columns], upper[columns])
            endless = np.isinf(least)
            least[endless] = 0.0
            usable = matrix.reduce_rows(np.add, endless.astype(np.float64))[rows] == endless
            margin = FEASIBILITY * np.maximum(1.0, matrix.reduce_rows(np.maximum, np.abs(least)))
            with np.errstate(over="ignore"):
                limit = ((rhs + margin - matrix.reduce_rows(np.add, least))[rows] + least) / value
            usable &= np.abs(limit) < INFINITE
            above = usable & (value > 0) & np.isinf(upper[columns])
            below = usable & (value < 0) & np.isinf(lower[columns])
            np.minimum.at(upper, columns[above], limit[above])
            np.maximum.at(lower, columns[below], limit[below])
    return lower, upper
