"""Semi-continuous variables as plain mixed-integer rows.

"x = 0 or l ≤ x ≤ u" becomes l·z ≤ x ≤ u·z with a new binary z.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from minto.arrays import Flags, Floats
from minto.errors import InputError
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY, INFINITE
from minto.model.sparse import SparseRows


def expand(model: Model, semicontinuous: Flags, names: Sequence[str]) -> Model:
    """A model that also lets the flagged variables be 0. New columns and rows follow the old ones."""
    only_zero = semicontinuous & (model.lower > model.upper)
    lower, upper = np.where(only_zero, 0.0, model.lower), np.where(only_zero, 0.0, model.upper)
    split = np.flatnonzero(semicontinuous & ((lower > 0) | (upper < 0)))
    positive = lower[split] > 0
    near = np.where(positive, lower[split], upper[split])
    lower[split[positive]] = 0.0
    upper[split[~positive]] = 0.0
    hull = replace(model, lower=lower, upper=upper)

    far = np.where(positive, upper[split], lower[split])
    if np.isinf(far).any():
        implied_lower, implied_upper = _implied_bounds(hull, split[positive], split[~positive])
        far = np.where(positive, implied_upper[split], implied_lower[split])
    for k in np.flatnonzero(np.abs(far) >= INFINITE):
        side = "upper" if positive[k] else "lower"
        raise InputError(
            f"the semi-continuous variable {names[split[k]]!r} needs a finite {side} bound, and the rows imply none"
        )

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
        lower=np.concatenate((lower, zeros)),
        upper=np.concatenate((upper, np.ones(count))),
        integer=np.concatenate((model.integer, np.ones(count, np.bool_))),
        offset=model.offset,
    )


def _implied_bounds(model: Model, rising: NDArray[np.intp], falling: NDArray[np.intp]) -> tuple[Floats, Floats]:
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
