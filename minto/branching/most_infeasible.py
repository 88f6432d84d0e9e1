"""Branch on the variable whose fractional part is nearest to one half."""

import numpy as np

from minto.branching.base import BranchingRule, Split, split_variable
from minto.structure.node_state import NodeState


class MostInfeasible(BranchingRule):
    def split(self, node: NodeState) -> Split:
        column = int(node.fractional[np.abs(node.x[node.fractional] % 1 - 0.5).argmin()])
        return split_variable(column, node.x[column])
