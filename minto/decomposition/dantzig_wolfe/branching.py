"""Branching on the user's variables, in ways that the pricing can respect.

A block that stands alone has one of its variables bounded. Among identical blocks that would change nothing, so two
items are put together or apart (Ryan and Foster, 1981). Where there are no such items, the number of blocks in a box is
bounded, which can always be done (Vanderbeck, "On Dantzig-Wolfe decomposition in integer programming and ways to
perform branching in a branch-and-price algorithm", 2000).
"""

import math
from typing import NamedTuple

import numpy as np

from minto.arrays import Floats, Ints, where
from minto.bnb.state.steering import Branch
from minto.branching.base import Change, Split
from minto.decomposition.dantzig_wolfe.boxes import Box
from minto.decomposition.dantzig_wolfe.columns import Mixture
from minto.decomposition.dantzig_wolfe.reformulation import Group, Reformulation
from minto.lp.rows import BRANCHING, GeneratedRow
from minto.model.numerics import INTEGRALITY, LEAST_FRACTION


class Decision(NamedTuple):
    """The data of a child."""

    bounds: tuple[Change, ...] = ()  # on columns of the compact model
    forbidden: tuple[Box, ...] = ()


def by_bounds(split: Split) -> list[Branch]:
    """For a split of the compact model."""
    return [Branch([], [], Decision(tuple(part.changes))) for part in split.parts]


def items_of(group: Group, reformulation: Reformulation) -> Ints:
    """The places of the binaries that exactly one of the group's blocks has at 1, in some optimum."""
    block, master, model = group.model, reformulation.master_matrix, reformulation.model
    hinders_down = block.locking_entries(up=False)
    can_leave = (np.bincount(block.matrix.index, hinders_down, block.num_columns) == 0) & (block.cost >= 0)
    items = []
    for j in where(block.binary()).tolist():
        for i, value in zip(*group.in_master.row(j), strict=True):
            row = reformulation.master_rows[i]
            lower, upper = sorted((model.row_lower[row] / value, model.row_upper[row] / value))
            is_once = upper == 1 or (upper > 1 and can_leave[j] and group.in_master.lengths()[j] == 1)
            if lower == 1 and is_once and master.lengths()[i] == len(group.copies):
                items.append(j)
                break
    return np.array(items, np.int32)


def on_pair(group: Group, items: Ints, mixture: Mixture) -> list[Branch] | None:
    """Of the pairs that the mixture has both together and apart, the one most together."""
    holds = mixture.points[:, items]
    together = holds.T @ (mixture.weights[:, None] * holds)
    apart = together.diagonal()[:, None] + together.diagonal() - 2 * together
    scores = np.where((together > LEAST_FRACTION) & (apart > LEAST_FRACTION), together, 0.0)
    if not scores.any():
        return None
    one, other = (int(items[k]) for k in np.unravel_index(scores.argmax(), scores.shape))

    def box(first: float, second: float) -> Box:
        return Box(group.number, ((one, first, first), (other, second, second)))

    return [Branch([], [], Decision((), boxes)) for boxes in ((box(1, 0), box(0, 1)), (box(1, 1),))]


def on_count(group: Group, mixture: Mixture) -> list[Branch] | None:
    """None if the mixture is as whole as the arithmetic can tell."""
    if (box := _fractional_box(group, mixture)) is None:
        return None
    below = math.floor(mixture.weights @ box.holds(mixture.points))

    def bounded(lower: float, upper: float) -> Branch:
        row = GeneratedRow(np.zeros(0, np.int32), np.zeros(0), lower, upper, BRANCHING)
        row.local, row.source, row.label = True, box, box
        return Branch([], [row], None)

    return [bounded(below + 1, math.inf), bounded(-math.inf, below) if below else Branch([], [], Decision((), (box,)))]


def _fractional_box(group: Group, mixture: Mixture) -> Box | None:
    """While no single bound leaves a fractional weight in the box, it narrows to fewer of the fractional points."""
    points, weights = mixture.points, mixture.weights
    sides: list[tuple[int, float, float]] = []
    while (is_fractional := _fraction(weights) > INTEGRALITY / 2).any():
        places = where(group.model.integer & (points.min(axis=0) < points.max(axis=0)))
        splits = [(j, value) for j in places.tolist() for value in np.unique(points[:, j])[1:].tolist()]
        if not splits:
            break
        is_above = np.array([points[:, j] >= value for j, value in splits])
        fractions = _fraction(is_above @ weights)
        if fractions.max() > LEAST_FRACTION:
            j, value = splits[fractions.argmax()]
            return Box(group.number, (*sides, (j, value, math.inf)))
        k = int(_fraction(weights).argmax())
        agrees = is_above == is_above[:, [k]]
        chosen = int((agrees @ (1.0 + len(weights) * is_fractional)).argmin())
        j, value = splits[chosen]
        sides.append((j, value, math.inf) if is_above[chosen, k] else (j, -math.inf, value - 1))
        points, weights = points[agrees[chosen]], weights[agrees[chosen]]
    return (
        Box(group.number, tuple(sides))
        if sides and _fraction(weights.sum(keepdims=True))[0] > INTEGRALITY / 2
        else None
    )


def _fraction(values: Floats) -> Floats:
    distances: Floats = np.abs(values - np.rint(values))
    return distances
