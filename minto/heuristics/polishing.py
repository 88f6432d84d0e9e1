"""What is tried on each new incumbent: moving single integer variables, and solving again for the continuous ones."""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.arrays import where
from minto.heuristics.base import Heuristic, Tools
from minto.lp.node_solution import NodeSolution
from minto.model import numerics
from minto.model.checker import gain_from_misses

if not cython.compiled:
    from math import fabs, inf

    from numpy import floor

    from minto.arrays import Int, Ints
    from minto.heuristics.point import Point

ZERO = cython.declare(cython.double, numerics.ZERO)


class OneOpt(Heuristic):
    """Move each integer variable its cheap way, as far as all rows allow. The dearest go first."""

    name = "one_opt"
    needs_lp, needs_incumbent, ends_with_lp = False, True, False

    def run(self, node: NodeSolution, work: float) -> NDArray[np.float64] | None:
        model, x = self.tools.view.model, self.tools.solutions(1)[0]
        movable = where(model.integer & np.where(model.cost > 0, x > model.lower, (model.cost < 0) & (x < model.upper)))
        point: Point = self.tools.view.point
        point.start_at(x)
        _move_each(point, movable[np.argsort(-np.abs(model.cost[movable]), kind="stable")])
        self.tools.limits.work += point.work
        return x if point.loss < 0 else None


class ContinuousPart(Heuristic):
    name = "continuous_part"
    needs_lp, needs_incumbent = False, True

    def run(self, node: NodeSolution, work: float) -> NDArray[np.float64] | None:
        model = self.tools.view.model
        if not model.cost[~model.integer].any():
            return None
        return self.tools.with_best_continuous_part(self.tools.solutions(1)[0], work)


def without_unearned_gain(tools: Tools, x: NDArray[np.float64], work: float) -> NDArray[np.float64] | None:
    """For a point that no LP has made. The LP sets its continuous part if it breaks a switched bound, or if running
    sums have drifted and a penalty turns the drift into a gain."""
    model = tools.view.model
    if gain_from_misses(model, x) <= numerics.NOTICEABLE and model.switched.violation(x) <= numerics.FEASIBILITY:
        return x
    return tools.with_best_continuous_part(x, work)


@cython.cfunc
def _move_each(point: Point, columns: Ints) -> None:
    for place in range(len(columns)):
        j: Int = columns[place]
        way: float = -1.0 if point.cost[j] > 0 else 1.0
        reach: float = point.x[j] - point.lower[j] if way < 0 else point.upper[j] - point.x[j]
        for k in range(point.column_start[j], point.column_start[j + 1]):
            i, rate = point.column_index[k], way * point.column_value[k]
            room: float = point.row_upper[i] - point.activity[i] if rate > 0 else point.activity[i] - point.row_lower[i]
            reach = min(reach, (room + ZERO) / fabs(rate))
            point.work += 1
            if reach < 1:
                break
        if 1 <= reach < inf:
            point.move(j, way * floor(reach))
