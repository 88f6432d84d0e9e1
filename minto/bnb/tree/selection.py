"""Which open node comes next (Linderoth and Savelsbergh, "A computational study of search strategies for mixed integer
programming", 1999). Each rule gives a node a key, and the least key goes first.
"""

import math
from dataclasses import dataclass

from minto.bnb.tree.node import Node

# Where a node's LP takes less effort than this, a jump in the tree costs as much as a node. The adaptive rule then
# plunges to the end, and backs up to so many of the children that it passed by.
CHEAP_NODE, MOST_RETURNS = 30, 20
# Elsewhere it stays with a child whose bound lies in this first share of the gap.
PLUNGE_SHARE = 0.5
# One of every so many plunges starts from the best bound, so that the bound keeps moving.
BEST_BOUND_PERIOD = 2
# With no solution yet, best projection guesses that the optimum lies this far above the root, relatively.
GUESSED_GAP = 0.1


@dataclass(slots=True)
class TreeProgress:
    root_bound: float = -math.inf
    root_infeasibility: float = 1.0
    incumbent: float = math.inf
    bound: float = -math.inf  # the least in the queue
    effort_per_node: float = 0.0  # of late


class BestBound:
    """The least LP bound: the fewest nodes, but late solutions and many open nodes."""

    follows_incumbent = False  # whether keys change with it
    heeds_bound = True  # whether the least bound ever goes first

    def key(self, node: Node, progress: TreeProgress) -> float:
        return node.bound

    def stays_with(self, child: Node, progress: TreeProgress) -> bool:
        """Whether to go straight on to a node's first child, past the queue."""
        return False

    def backs_up(self, progress: TreeProgress) -> bool:
        """Whether, at the end of a plunge, to take up the last child that it passed by."""
        return False

    def wants_best_bound(self) -> bool:
        """Whether this once the least bound goes before the least key."""
        return False


class DepthFirst(BestBound):
    heeds_bound = False

    def key(self, node: Node, progress: TreeProgress) -> float:
        return -node.depth


class BestProjection(BestBound):
    """bound + s · (incumbent − root bound) / s at the root, where s is the summed distance from integrality."""

    follows_incumbent = True
    heeds_bound = False

    def key(self, node: Node, progress: TreeProgress) -> float:
        if math.isinf(progress.root_bound):
            return node.infeasibility
        gap = progress.incumbent - progress.root_bound
        if math.isinf(gap):
            gap = GUESSED_GAP * max(abs(progress.root_bound), 1.0)
        return node.bound + node.infeasibility * gap / progress.root_infeasibility


class BestEstimate(BestBound):
    """The LP value plus what, by pseudocosts, rounding each fractional variable will cost."""

    heeds_bound = False

    def key(self, node: Node, progress: TreeProgress) -> float:
        return node.estimate


class Adaptive(BestEstimate):
    """Search depth first for a while, as neighbours' LPs are the cheapest; then go to the best estimate or bound."""

    heeds_bound = True

    def __init__(self) -> None:
        self._plunges = self._returns = 0

    def stays_with(self, child: Node, progress: TreeProgress) -> bool:
        gap = progress.incumbent - progress.bound
        return progress.effort_per_node < CHEAP_NODE or not child.bound - progress.bound > PLUNGE_SHARE * gap

    def backs_up(self, progress: TreeProgress) -> bool:
        self._returns += 1
        return progress.effort_per_node < CHEAP_NODE and self._returns <= MOST_RETURNS

    def wants_best_bound(self) -> bool:
        self._returns = 0
        self._plunges += 1
        return self._plunges % BEST_BOUND_PERIOD == 0


SELECTION_RULES = (BestBound, DepthFirst, BestProjection, BestEstimate, Adaptive)  # in the order of -E
