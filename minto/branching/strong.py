"""Strong branching: try both children of each candidate for a few dual pivots (Applegate and others, 1995).

A child that turns out empty or too dear gives its sibling's bound to the node itself. Children are propagated before
their LP is solved (Gamrath, "Improving strong branching by domain propagation", 2014).
"""

from __future__ import annotations

import math

import numpy as np

from minto.arrays import Codes, Floats
from minto.backends import LPStatus
from minto.branching.base import BranchingRule, Split, split_variable
from minto.structure.node_state import NodeState

MOST_CANDIDATES = 100
PATIENCE = 8  # candidates in a row that may fail to beat the best
ITERATION_LIMIT = 100


class Strong(BranchingRule):
    effort = 0  # spent on looking ahead

    def trusts(self, column: int, node: NodeState) -> bool:
        """Whether the column's pseudocosts can stand in for a look ahead."""
        return False

    def split(self, node: NodeState) -> Split:
        lp, x = self.relaxation.lp, node.x
        scores = self.pseudocosts.scores(node.fractional, x)
        basis = None
        solutions: list[Floats] = []
        best, best_score, best_bounds, failures = -1, -1.0, (-math.inf, -math.inf), 0
        deduced = []
        for place in np.argsort(-scores, kind="stable")[:MOST_CANDIDATES].tolist():
            column = int(node.fractional[place])
            score, bounds = float(scores[place]), (-math.inf, -math.inf)
            if not self.trusts(column, node) and lp.has_basis:
                if basis is None:
                    basis = lp.get_basis()
                down = self._try(node, column, False, basis, solutions)
                up = self._try(node, column, True, basis, solutions)
                if self.bounds_hold and max(down, up) >= node.cutoff:
                    below = float(math.floor(x[column]))
                    opposites = ((down, (column, False, below + 1)), (up, (column, True, below)))
                    deduced = [change for bound, change in opposites if bound >= node.cutoff]
                    break
                bounds = down, up
                score = self.pseudocosts.score(column, min(down - node.objective, 1e20), min(up - node.objective, 1e20))
            failures += 1
            if score > best_score:
                best, best_score, best_bounds, failures = column, score, bounds, 0
            if failures >= PATIENCE:
                break
        if deduced:
            return Split([], deduced, solutions)
        split = split_variable(best, x[best], *(best_bounds if self.bounds_hold else ()))
        split.solutions = solutions
        return split

    def _try(self, node: NodeState, column: int, up: bool, basis: Codes, solutions: list[Floats]) -> float:
        """A bound on one child, inf if it is empty or cut off."""
        relaxation, domain = self.relaxation, self.relaxation.domain
        value = node.x[column]
        target = math.ceil(value) if up else math.floor(value)
        mark = domain.size
        bound = math.inf
        if domain.tighten(column, not up, target) and domain.propagate():
            before = relaxation.effort
            status = relaxation.solve(node.cutoff if self.bounds_hold else math.inf, ITERATION_LIMIT)
            self.effort += relaxation.effort - before
            if status is LPStatus.OPTIMAL:
                bound = relaxation.objective()
                x = relaxation.values()
                if bound < node.cutoff and len(relaxation.fractional(x)) == 0:
                    solutions.append(x)
            elif status is LPStatus.ITERATION_LIMIT:
                bound = relaxation.dual_bound()
            elif status not in (LPStatus.INFEASIBLE, LPStatus.OBJECTIVE_LIMIT):
                bound = node.objective
            bound = max(bound, node.objective)
            if status is not LPStatus.INFEASIBLE and min(bound, node.cutoff) < math.inf:
                gain = (node.cutoff if bound == math.inf else bound) - node.objective
                self.pseudocosts.observe(column, up, abs(target - value), gain)
            relaxation.lp.set_basis(basis)
        self.pseudocosts.observe_trial(column, up, domain.size - mark, bound >= node.cutoff)
        domain.backtrack(mark)
        return bound
