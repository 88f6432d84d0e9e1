"""Diving, the manual's recursive rounding: round a variable, propagate, re-solve, and repeat until the LP is integral.

A rounding that fails is learnt from, and tried the other way. If that fails too, the dive backs up to the rounding
before. The dives differ in which variable goes next, and which way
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

# The share of the fractional variables that is rounded between two LPs. It grows as the work runs out.
FIRST_BATCH, LAST_BATCH = 0.08, 0.4
MOST_REVERSALS = 20
STEP_WORK = 10_000  # beside its LP


Step = tuple[int, bool, float]  # column, is_upper, bound


class Dive(Heuristic):
    weight = 0.25

    @abstractmethod
    def choose(self, candidates: Ints, fraction: Floats, x: Floats) -> tuple[Flags, Floats] | None:
        """For each candidate, whether it goes up, and a score: the least goes first."""

    def run(self, node: NodeSolution, work: float) -> Floats | None:
        end = self.descend(node, work)
        if end is None or (end.count and not self.tools.may_repair):
            return None
        return self.tools.repair(self.tools.guide_near(end), node.cutoff) if end.count else end.x

    def descend(self, node: NodeSolution, work: float, few_enough: float = 0) -> NodeSolution | None:
        """The LP's solution once so few variables are fractional, or the work is spent. The domain is left there."""
        relaxation, domain = self.tools.relaxation, self.tools.relaxation.domain
        started = relaxation.effort
        limit = started + self.tools.iterations_for(work)
        at, below, reversals, is_bold = node, NodeSolution(), 0, True
        other_ways: list[tuple[int, Step]] = []  # each with the domain's size at which it was passed over
        while at.count > few_enough and relaxation.effort <= limit:
            batch = FIRST_BATCH + (LAST_BATCH - FIRST_BATCH) * (relaxation.effort - started) / (limit - started)
            x, candidates = at.x, at.fractional
            choice = self.choose(candidates, x[candidates] % 1, x)
            if choice is None:
                return None
            order = np.argsort(choice[1], kind="stable")[: 1 + int(batch * len(candidates)) if is_bold else 1]
            chosen = zip(candidates[order].tolist(), choice[0][order].tolist(), strict=True)
            steps = [(column, not up, float(math.floor(x[column]) + up)) for column, up in chosen]
            column, is_upper, bound = steps[0]
            mark = domain.size
            is_open = self._take(steps, node.cutoff, limit)
            if not is_open and relaxation.effort > limit:
                domain.backtrack(mark)
                break
            if not is_open and len(steps) > 1:
                domain.backtrack(mark)
                is_bold = False
                continue
            other_ways.append((mark, (column, not is_upper, bound + 1 if is_upper else bound - 1)))
            while not is_open:
                reversals += 1
                if reversals > MOST_REVERSALS or not other_ways or relaxation.effort > limit:
                    return None
                mark, step = other_ways.pop()
                domain.backtrack(mark)
                is_open = self._take([step], node.cutoff, limit)
            relaxation.describe(at := below)
        return at

    def _take(self, steps: list[Step], cutoff: float, limit: int) -> bool:
        """The first step, and those of the others that propagation allows. Returns whether the LP then has a point."""
        relaxation, domain = self.tools.relaxation, self.tools.relaxation.domain
        self.tools.limits.work += STEP_WORK
        for number, step in enumerate(steps):
            mark = domain.size
            if not (domain.tighten(*step) and domain.propagate()):
                domain.learn()
                if number == 0:
                    return False
                domain.backtrack(mark)
        status = relaxation.solve(cutoff, max(limit - relaxation.effort, 100))
        relaxation.learn_from_closing()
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
    needs_incumbent = True

    def run(self, node: NodeSolution, work: float) -> Floats | None:
        self._guide = self.tools.incumbent()
        return super().run(node, work)

    def choose(self, candidates: Ints, fraction: Floats, x: Floats) -> tuple[Flags, Floats] | None:
        if self._guide is None:
            return None
        goes_up = self._guide[candidates] > x[candidates]
        return goes_up, np.where(goes_up, 1 - fraction, fraction)
