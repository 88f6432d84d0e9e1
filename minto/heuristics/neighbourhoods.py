"""Large neighbourhood search: fix most integer variables, and solve what is left as a small MIP.

Each heuristic says which variables it would fix, at what, and in which order. How many are fixed adapts: more after a
sub-MIP that ran out of effort, fewer after one that finished with nothing.
"""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from minto.arrays import Floats, Ints
from minto.heuristics.base import Heuristic
from minto.model.tolerances import INTEGRALITY
from minto.structure.node_state import NodeState

NODE_LIMIT = 500
SETUP_EFFORT = 300  # presolving and loading a sub-MIP, in LP iterations
LEAST_SHARE, MOST_SHARE = 0.3, 0.95  # of the integer variables to fix
FIRST_SHARE = 0.6


class Neighbourhood(Heuristic):
    share = FIRST_SHARE

    @abstractmethod
    def targets(self, node: NodeState, integers: Ints) -> tuple[Floats, Floats] | None:
        """For each integer column a value, and how far the evidence is from it: 0 for those that define the search."""

    def run(self, node: NodeState, effort: int) -> Floats | None:
        tools = self.tools
        stated = tools.strengthened_model()
        integers = tools.relaxation.integers
        integers = integers[stated.lower[integers] < stated.upper[integers]]
        targets = self.targets(node, integers)
        if targets is None:
            return None
        values, distance = targets
        agreeing = np.flatnonzero(distance <= INTEGRALITY)
        if len(agreeing) < LEAST_SHARE * len(integers):
            return None
        # Those that the LP would be most reluctant to move go first.
        reluctance = np.abs(tools.relaxation.reduced_costs()[integers[agreeing]]) + 1e-9 * tools.random.random(
            len(agreeing)
        )
        wanted = max(int(self.share * len(integers)), int(self.share * len(agreeing)))
        chosen = agreeing[
            np.argsort(-reluctance, kind="stable")[: len(agreeing) if self.share >= FIRST_SHARE else wanted]
        ]
        lower, upper = stated.lower.copy(), stated.upper.copy()
        lower[integers[chosen]] = upper[integers[chosen]] = values[chosen]
        model = replace(stated, lower=lower, upper=upper)
        outcome = tools.solve_sub_mip(model, node.cutoff, NODE_LIMIT, effort)
        tools.other_effort += outcome.effort + SETUP_EFFORT
        if outcome.x is None:
            change = -0.1 if outcome.finished else 0.1
            self.share = min(max(self.share + change, LEAST_SHARE), MOST_SHARE)
        return outcome.x


class RENS(Neighbourhood):
    """Fix what the LP leaves integral (Berthold, "RENS: the optimal rounding", 2014)."""

    name = "rens"

    def targets(self, node: NodeState, integers: Ints) -> tuple[Floats, Floats]:
        values = np.round(node.x[integers])
        return values, np.abs(node.x[integers] - values)


class RINS(Neighbourhood):
    """Fix where the LP and the incumbent agree (Danna, Rothberg and Le Pape, 2005)."""

    name = "rins"

    def targets(self, node: NodeState, integers: Ints) -> tuple[Floats, Floats] | None:
        incumbent = self.tools.incumbent()
        if incumbent is None:
            return None
        values = np.round(incumbent[integers])
        return values, np.abs(node.x[integers] - values)
