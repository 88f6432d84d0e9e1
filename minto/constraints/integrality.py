"""Integrality. It needs no `check`, as the gate rounds each candidate before any handler sees it.

A switch whose bounds the LP point violates counts as fractional, so this also branches for the disjunctions.
"""

from minto.branching.base import Split
from minto.constraints.base import ConstraintHandler, Locks, NodeContext


class Integrality(ConstraintHandler):
    name = "integrality"
    needs_own_columns = can_refuse = False

    def locks(self) -> Locks:
        """None: presolve and the heuristics know which columns are integer."""
        return Locks()

    def rules_out(self, node: NodeContext) -> bool:
        return node.solution.count > 0

    def enforce(self, node: NodeContext) -> Split | None:
        return node.branching.split(node.solution) if node.solution.count > 0 else None
