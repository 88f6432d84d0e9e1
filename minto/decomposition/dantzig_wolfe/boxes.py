"""Pricing under the branching on identical blocks, with an oracle that knows only bounds.

Such a branching counts the copies whose points lie in a box. So a point pays a toll for each box that it is in: minus
the dual of that count, or inf if the count must be 0. The bounds are split until the oracle's best point pays what was
assumed of its whole region.
"""

import math
from typing import NamedTuple

import numpy as np

from minto.arrays import Flags, Floats
from minto.decomposition.dantzig_wolfe.oracles import Minimum, Oracle
from minto.model.numerics import LP_TOLERANCE

QUICK_REGIONS = 20  # after which a quick search ends, if it has found something


class Box(NamedTuple):
    """Bounds on some integer variables of a group's blocks: (place, lower, upper) for each."""

    group: int
    sides: tuple[tuple[int, float, float], ...]

    def holds(self, points: Floats) -> Flags:
        """For each row of `points`."""
        inside = np.ones(len(points), np.bool_)
        for place, lower, upper in self.sides:
            inside &= (lower <= points[:, place]) & (points[:, place] <= upper)
        return inside


def costs_of(points: Floats, costs: Floats, tolls: list[tuple[Box, float]]) -> Floats:
    values: Floats = points @ costs
    for box, toll in tolls:
        values[box.holds(points)] += toll
    return values


class Tolls:
    def __init__(self, tolls: list[tuple[Box, float]], size: int) -> None:
        self.amounts = np.array([toll for _, toll in tolls])
        self.lower, self.upper = np.full((len(tolls), size), -math.inf), np.full((len(tolls), size), math.inf)
        for k, (box, _) in enumerate(tolls):
            for place, lower, upper in box.sides:
                self.lower[k, place], self.upper[k, place] = (
                    max(lower, self.lower[k, place]),
                    min(upper, self.upper[k, place]),
                )

    def around(self, lower: Floats, upper: Floats) -> Flags:
        """The boxes that hold all of this region."""
        return np.asarray(((self.lower <= lower) & (upper <= self.upper)).all(axis=1))

    def meeting(self, lower: Floats, upper: Floats) -> Flags:
        return np.asarray(((self.lower <= upper) & (lower <= self.upper)).all(axis=1))


def minimise_with_tolls(
    oracle: Oracle, costs: Floats, lower: Floats, upper: Floats, tolls: Tolls, cutoff: float, is_quick: bool
) -> Minimum:
    """As `Oracle.minimise`, with the tolls counted in `cutoff` and in the bound."""
    points: list[Floats] = []
    waiting, settled, regions, best = [(-math.inf, lower, upper)], math.inf, 0, cutoff
    while waiting and not (is_quick and best < cutoff and regions >= QUICK_REGIONS):
        bound, lower, upper = waiting.pop()
        assumed = tolls.around(lower, upper) | (tolls.meeting(lower, upper) & (tolls.amounts < 0))
        least_toll = float(tolls.amounts[assumed].sum())
        if bound >= best - LP_TOLERANCE or least_toll == math.inf:
            continue
        regions += 1
        oracle.limits.remaining()
        found = oracle.minimise(costs, lower, upper, best - least_toll, is_quick and not oracle.is_cheap)
        if found.ray is not None:
            return Minimum(points, -math.inf, found.ray)
        bound, offenders, x = max(bound, found.bound + least_toll), np.zeros(0, np.int64), lower
        for x in sorted(found.points, key=lambda point: -float(costs @ point)):
            paid = tolls.around(x, x)
            offenders = (paid != assumed).nonzero()[0]
            if (value := float(costs @ x + tolls.amounts[paid].sum())) < best:
                best = value
                points.append(x)
        if len(offenders) == 0:
            settled = min(settled, bound)
        elif bound < best - LP_TOLERANCE:
            worst = offenders[np.abs(tolls.amounts[offenders]).argmax()]
            waiting += [(bound, *part) for part in _parts(lower, upper, tolls.lower[worst], tolls.upper[worst], x)]
    return Minimum(points, min([best, settled, *(bound for bound, _, _ in waiting)]))


def _parts(lower: Floats, upper: Floats, floor: Floats, ceiling: Floats, x: Floats) -> list[tuple[Floats, Floats]]:
    """A region, cut along a face of the box that runs through it: one that `x` is beyond, if there is one."""
    is_beyond = (x < floor) | (x > ceiling)
    j = int((is_beyond if is_beyond.any() else (lower < floor) | (upper > ceiling)).argmax())
    is_at_floor = x[j] < floor[j] if is_beyond[j] else lower[j] < floor[j]
    below, above = upper.copy(), lower.copy()
    below[j] = floor[j] - 1 if is_at_floor else ceiling[j]
    above[j] = below[j] + 1
    return [(lower, below), (above, upper)]
