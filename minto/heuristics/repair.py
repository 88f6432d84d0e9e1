"""After an edit: a solution near the best one that the problem had before it."""

import numpy as np

from minto.arrays import Floats
from minto.heuristics.base import Heuristic
from minto.heuristics.guides import Guide
from minto.lp.node_solution import NodeSolution


class Repair(Heuristic):
    """Its integers may do as they are. If not, what it has chosen is fixed first, and the rows decide on the rest."""

    name = "repair"
    needs_lp = False

    def run(self, node: NodeSolution, work: float) -> Floats | None:
        tools, model = self.tools, self.tools.view.model
        assert tools.earlier_best is not None
        if model.objective(tools.earlier_best) >= node.cutoff:
            return None
        lower, upper = tools.global_bounds()
        values = np.clip(np.round(tools.earlier_best), lower, upper)
        if not model.integer.all() and (x := tools.with_best_continuous_part(values, work)) is not None:
            return x
        urgency = (values != np.clip(0.0, lower, upper)) + tools.random.random(len(values))
        return tools.repair(Guide(values, urgency), node.cutoff)
