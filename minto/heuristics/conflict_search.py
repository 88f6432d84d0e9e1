"""The learning search as a heuristic in its own right, which goes on from call to call under changing guides."""

import numpy as np

from minto.arrays import Floats
from minto.heuristics.base import Heuristic
from minto.heuristics.guides import Guide
from minto.lp.node_solution import NodeSolution
from minto.model import numerics


class ConflictSearch(Heuristic):
    name = "conflict_search"
    weight = 2.5
    needs_lp = False

    _turns = 0

    def run(self, node: NodeSolution, work: float) -> Floats | None:
        self._turns += 1
        search = self.tools.learning_search
        x = search.run(self._guide(node), node.cutoff, work)
        if search.is_over:
            self.arm.retire()
        return x

    def _guide(self, node: NodeSolution) -> Guide | None:
        """In turn: the incumbent, the LP, and the bound that is cheaper or meets less resistance."""
        tools, view, model = self.tools, self.tools.view, self.tools.view.model
        if (incumbent := tools.incumbent()) is not None and self._turns % 3:
            return Guide(np.round(incumbent), tools.random.random(model.num_columns))
        if len(node.x):
            return tools.guide_near(node)
        if self._turns > 2:
            return None
        by_locks = (model.cost == 0) | ((self._turns == 2) & (view.up_locks != view.down_locks))
        goes_up = np.where(by_locks, view.up_locks < view.down_locks, model.cost < 0)
        bound = np.where(goes_up, model.upper, model.lower)
        values = np.where(np.abs(bound) < numerics.LARGEST_DERIVED, bound, np.clip(0.0, model.lower, model.upper))
        dearness = np.abs(model.cost) / (np.abs(model.cost).max() or 1.0)
        return Guide(values, dearness + 0.01 * tools.random.random(model.num_columns))
