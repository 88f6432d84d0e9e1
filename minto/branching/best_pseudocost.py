"""Branch on the variable whose past promises the greatest rise of the bound in both children."""

from minto.branching.base import BranchingRule, Split, split_variable
from minto.lp.node_solution import NodeSolution


class Pseudocost(BranchingRule):
    def split(self, node: NodeSolution) -> Split:
        column = self.pseudocosts.best(node)
        return split_variable(column, node.x[column])
