"""Branch on a clique: at most one of its literals is true, so one of two halves is all false (Beale and Tomlin, 1970).

The halves share the LP weight as evenly as their order allows, so both children lose the LP point. Where no clique has
enough fractional literals, the adaptive rule picks a variable.
"""

import numpy as np

from minto.branching.base import Part, Split
from minto.branching.reliability import Reliability
from minto.lp.node_solution import NodeSolution
from minto.model.numerics import INTEGRALITY

LEAST_SIZE = 3  # a clique of two says no more than one of its variables
LEAST_WEIGHT = 0.2  # on each half; less would hardly move the LP


class CliqueBranching(Reliability):
    def split(self, node: NodeSolution) -> Split:
        column = self.pseudocosts.best(node)
        best, best_weight = None, LEAST_WEIGHT
        for clique in self.cliques.containing(2 * column + 1) + self.cliques.containing(2 * column):
            literals = np.sort(self.cliques.members(clique))
            weights = np.where(literals & 1, node.x[literals >> 1], 1 - node.x[literals >> 1])
            if len(literals) < LEAST_SIZE or np.count_nonzero(weights > INTEGRALITY) < 2:
                continue
            first_half = np.cumsum(weights)
            lighter = np.minimum(first_half, first_half[-1] - first_half)
            cut = int(lighter.argmax())
            if lighter[cut] > best_weight:
                best, best_weight = (literals[: cut + 1], literals[cut + 1 :]), lighter[cut]
        if best is None:
            return super().split(node)
        return Split([Part([(each >> 1, bool(each & 1), 1.0 - (each & 1)) for each in half.tolist()]) for half in best])
