"""Diving, the manual's recursive rounding: round a variable, propagate, re-solve, and repeat until the LP is integral.

A rounding that fails is tried the other way once. The dives differ in which variable goes next, and which way
(Berthold, "Primal heuristics for mixed integer programs", 2006, chapter 3).
"""

import math
from abc import abstractmethod

import numpy as np

from minto.arrays import Flags, Floats, Ints
from minto.backends import LPStatus
from minto.heuristics.base import Heuristic
from minto.lp.node_solution import NodeSolution
from minto.model import numerics

BATCH = 12  # one fractional variable in so many is rounded between two LPs
MOST_REVERSALS = 10


class Dive(Heuristic):
    @abstractmethod
    def choose(self, candidates: Ints, fraction: Floats, x: Floats) -> tuple[Flags, Floats] | None:
        """For each candidate, whether it goes up, and a score: the least goes first."""

    def run(self, node: NodeSolution, effort: int) -> Floats | None:
        relaxation, domain = self.tools.relaxation, self.tools.relaxation.domain
        x, candidates, limit = node.x, node.fractional, relaxation.effort + effort
        reversals, is_bold, below = 0, True, NodeSolution()
        while len(candidates):
            choice = self.choose(candidates, x[candidates] % 1, x)
            if choice is None or relaxation.effort > limit:
                return None
            count = 1 + len(candidates) // BATCH if is_bold else 1
            order = np.argsort(choice[1], kind="stable")[:count]
            steps = list(zip(candidates[order].tolist(), choice[0][order].tolist(), strict=True))
            mark = domain.size
            if not self._round(steps, x, node.cutoff, limit):
                domain.backtrack(mark)
                if count > 1:
                    is_bold = False
                    continue
                reversals += 1
                if reversals > MOST_REVERSALS or not self._round(
                    [(steps[0][0], not steps[0][1])], x, node.cutoff, limit
                ):
                    return None
            relaxation.describe(below)
            x, candidates = below.x, below.fractional
        return x

    def _round(self, steps: list[tuple[int, bool]], x: Floats, cutoff: float, limit: int) -> bool:
        relaxation, domain = self.tools.relaxation, self.tools.relaxation.domain
        for number, (column, up) in enumerate(steps):
            mark = domain.size
            if not (domain.tighten(column, not up, math.floor(x[column]) + up) and domain.propagate()):
                if number == 0:
                    return False
                domain.backtrack(mark)
        status = relaxation.solve(cutoff, max(limit - relaxation.effort, 100))
        return status is LPStatus.OPTIMAL and relaxation.objective() < cutoff


class FractionalDive(Dive):
    """The variable nearest to an integer."""

    name = "fractional_dive"

    def choose(self, candidates: Ints, fraction: Floats, x: Floats) -> tuple[Flags, Floats]:
        return fraction > 0.5, np.minimum(fraction, 1 - fraction)


class CoefficientDive(Dive):
    """The way that the fewest rows resist. A variable that can always be rounded safely is left for last."""

    name = "coefficient_dive"

    def choose(self, candidates: Ints, fraction: Floats, x: Floats) -> tuple[Flags, Floats]:
        down, up = self.tools.view.down_locks[candidates], self.tools.view.up_locks[candidates]
        goes_up = np.where(down == up, fraction > 0.5, up < down)
        return goes_up, np.minimum(down, up) + np.where(goes_up, 1 - fraction, fraction)


class PseudocostDive(Dive):
    """The variable for which one way is by far the cheaper."""

    name = "pseudocost_dive"

    def choose(self, candidates: Ints, fraction: Floats, x: Floats) -> tuple[Flags, Floats]:
        down, up = self.tools.pseudocosts.unit_gains(candidates)
        down, up = down * fraction + numerics.ZERO, up * (1 - fraction) + numerics.ZERO
        goes_up = (fraction > 0.7) | ((fraction >= 0.3) & (up < down))
        return goes_up, np.where(goes_up, up / down / np.sqrt(fraction), down / up / np.sqrt(1 - fraction))


class VectorLengthDive(Dive):
    """Against the objective, where that costs the least for each row covered. It suits set partitioning."""

    name = "vector_length_dive"

    def choose(self, candidates: Ints, fraction: Floats, x: Floats) -> tuple[Flags, Floats]:
        cost = self.tools.relaxation.cost[candidates]
        start = self.tools.view.columns.start
        loss = (np.abs(cost) + numerics.OPTIMALITY) * np.where(cost >= 0, 1 - fraction, fraction)
        return cost >= 0, loss / (start[candidates + 1] - start[candidates] + 1)


class GuidedDive(Dive):
    """Towards the incumbent."""

    name = "guided_dive"

    def run(self, node: NodeSolution, effort: int) -> Floats | None:
        self._guide = self.tools.incumbent()
        return super().run(node, effort)

    def choose(self, candidates: Ints, fraction: Floats, x: Floats) -> tuple[Flags, Floats] | None:
        if self._guide is None:
            return None
        goes_up = self._guide[candidates] > x[candidates]
        return goes_up, np.where(goes_up, 1 - fraction, fraction)
