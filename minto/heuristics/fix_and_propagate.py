"""Fix and propagate: set the integer variables one by one, near their LP values, and let propagation do the rest.

A value that fails is replaced by the nearest on its other side. If that fails too, the learning search
takes over. One LP then finds the continuous part.
(Gamrath, Berthold, Heinz and Winkler, "Structure-driven fix-and-propagate heuristics", 2019.)
"""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.backends import LPStatus
from minto.heuristics.base import Heuristic
from minto.lp.node_solution import NodeSolution

if not cython.compiled:
    from math import floor

    from minto.arrays import Bool, Floats, Int, Ints
    from minto.propagation.domain import Domain


class FixAndPropagate(Heuristic):
    name = "fix_and_propagate"
    weight = 0.5

    def run(self, node: NodeSolution, work: float) -> NDArray[np.float64] | None:
        tools, relaxation = self.tools, self.tools.relaxation
        domain, integers, guide = relaxation.domain, relaxation.integers, tools.guide_near(node)
        order = integers[np.argsort(-guide.urgency[integers])]
        if not _fix_all(domain, order, guide.values, domain.work + int(work)):
            return tools.repair(guide, node.cutoff)
        if tools.learning is not None and np.array_equal(domain.lower, domain.upper):  # propagation has seen each row
            return np.array(domain.lower)
        status = relaxation.solve(node.cutoff, tools.iterations_for(work))
        relaxation.learn_from_closing()
        if status is LPStatus.INFEASIBLE:
            return tools.repair(guide, node.cutoff)
        return relaxation.values() if status is LPStatus.OPTIMAL else None


@cython.cfunc
def _fix_all(domain: Domain, order: Ints, targets: Floats, work_limit: Int) -> Bool:
    for k in range(len(order)):
        j = order[k]
        if domain.lb[j] == domain.ub[j]:
            continue
        mark = domain.size
        value: float = floor(min(max(targets[j], domain.lb[j]), domain.ub[j]))
        if not (domain.fix(j, value) and domain.propagate()):
            domain.learn()
            domain.backtrack(mark)
            value += 1 if value < domain.ub[j] else -1
            if not (domain.fix(j, value) and domain.propagate()):
                domain.learn()
                return False
        if domain.work > work_limit:
            return False
    return True
