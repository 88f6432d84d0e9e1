"""After an edit: a solution near the best one that the problem had before it."""

import numpy as np

from minto.arrays import Floats
from minto.heuristics.base import Heuristic
from minto.heuristics.guides import Guide
from minto.lp.node_solution import NodeSolution


class Repair(Heuristic):
    """What that solution has chosen is fixed first, so the rows decide on what it has left idle."""

    name = "repair"
    needs_lp = False

    def run(self, node: NodeSolution, work: float) -> Floats | None:
        tools = self.tools
        assert tools.earlier_best is not None
        lower, upper = tools.global_bounds()
        values = np.clip(np.round(tools.earlier_best), lower, upper)
        urgency = (values != np.clip(0.0, lower, upper)) + tools.random.random(len(values))
        return tools.repair(Guide(values, urgency), node.cutoff)
