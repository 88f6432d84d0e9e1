"""Large neighbourhood search: fix most integer variables, and solve what is left as a small MIP.

Each heuristic says which variables it would fix, and at what. After a sub-MIP that finished with nothing, fewer of them
are fixed; after one that ran out of effort, more again.
"""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from minto.arrays import Floats, Ints
from minto.heuristics.base import Heuristic
from minto.lp.node_solution import NodeSolution
from minto.model.numerics import INTEGRALITY

NODE_LIMIT = 500
SETUP_EFFORT = 300  # presolving and loading a sub-MIP, in LP iterations
LEAST_SHARE = 0.3  # of the integer variables; with fewer fixed, the sub-MIP would be as hard as the problem
FARTHEST = 2.0**53  # beyond this every double is whole, so that a value says nothing
STEP = 0.85  # by which the share that is fixed shrinks


class Neighbourhood(Heuristic):
    share = 1.0  # of the variables that could be fixed

    @abstractmethod
    def targets(self, node: NodeSolution, integers: Ints) -> tuple[Floats, Floats] | None:
        """For each integer column a value, and how far the evidence is from it: 0 for those that define the search."""

    def run(self, node: NodeSolution, effort: int) -> Floats | None:
        tools = self.tools
        stated = tools.strengthened_model()
        integers = tools.relaxation.integers
        integers = integers[stated.lower[integers] < stated.upper[integers]]
        targets = self.targets(node, integers)
        if targets is None:
            return None
        values, distance = targets
        agreeing = np.flatnonzero((distance <= INTEGRALITY) & (np.abs(values) <= FARTHEST))
        if len(agreeing) < LEAST_SHARE * len(integers):
            return None
        # Those that the LP would be most reluctant to move go first.
        reluctance = np.abs(tools.relaxation.reduced_costs()[integers[agreeing]])
        order = np.lexsort((tools.random.random(len(agreeing)), -reluctance))
        chosen = agreeing[order[: int(max(self.share * len(agreeing), LEAST_SHARE * len(integers)))]]
        lower, upper = stated.lower.copy(), stated.upper.copy()
        lower[integers[chosen]] = upper[integers[chosen]] = values[chosen]
        model = replace(stated, lower=lower, upper=upper)
        outcome = tools.solve_sub_mip(model, node.cutoff, NODE_LIMIT, effort)
        tools.other_effort += outcome.effort + SETUP_EFFORT
        if outcome.x is None:
            self.share = max(self.share * STEP, LEAST_SHARE) if outcome.finished else min(self.share / STEP, 1.0)
        return outcome.x


class RENS(Neighbourhood):
    """Fix what the LP leaves integral (Berthold, "RENS: the optimal rounding", 2014)."""

    name = "rens"

    def targets(self, node: NodeSolution, integers: Ints) -> tuple[Floats, Floats]:
        values = np.round(node.x[integers])
        return values, np.abs(node.x[integers] - values)


class RINS(Neighbourhood):
    """Fix where the LP and the incumbent agree (Danna, Rothberg and Le Pape, 2005)."""

    name = "rins"

    def targets(self, node: NodeSolution, integers: Ints) -> tuple[Floats, Floats] | None:
        incumbent = self.tools.incumbent()
        if incumbent is None:
            return None
        values = np.round(incumbent[integers])
        return values, np.abs(node.x[integers] - values)
