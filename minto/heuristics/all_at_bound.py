"""All integer variables at their upper bounds, or else at their lower ones, and an LP for the rest.

In network design and switching, that is the plan that leaves everything on. Propagation refutes it at once elsewhere.
"""

from math import inf

import numpy as np

from minto.arrays import Floats
from minto.heuristics.base import Heuristic
from minto.heuristics.neighbourhoods.base import fixed
from minto.lp.node_solution import NodeSolution


class AllAtBound(Heuristic):
    name = "all_at_bound"
    stamina = 15.0  # it has one call, and an LP that is cut short brings nothing
    needs_lp, is_rescuer = False, True

    def run(self, node: NodeSolution, work: float) -> Floats | None:
        model, integers = self.tools.bounded_model(), self.tools.relaxation.integers
        if model.integer.all():  # then these are trivial points
            return None
        for x in (model.upper, model.lower):
            if np.isfinite(x[integers]).all() and self._survives_propagation(x):
                return self.tools.solve_sub_mip(fixed(model, integers, x), inf, 1, work).x
        return None

    def _survives_propagation(self, x: Floats) -> bool:
        domain, integers = self.tools.relaxation.domain, self.tools.relaxation.integers.tolist()
        mark = domain.size
        survives = all(domain.fix(j, x[j]) and domain.propagate() for j in integers)
        domain.backtrack(mark)
        return survives
