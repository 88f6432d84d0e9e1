"""Branch on the variable whose fractional part is nearest to one half."""

import numpy as np

from minto.branching.base import BranchingRule, Split, split_variable
from minto.lp.node_solution import NodeSolution


class MostInfeasible(BranchingRule):
    def split(self, node: NodeSolution) -> Split:
        column = int(node.fractional[np.abs(node.x[node.fractional] % 1 - 0.5).argmin()])
        return split_variable(column, node.x[column])
