"""Branch by penalties: the rise of the LP value in the first dual pivot of each child (Driebeek, 1966; Tomlin, 1971).

In the tableau row x_k + Σ a_j x_j = 0, pushing x_k down by f costs at least f · min d_j / a_j over the nonbasic x_j
that can move it that way. An integer x_j must move by a whole unit, and so costs at least |d_j|.
"""

import numpy as np

from minto.backends import BasisStatus
from minto.branching.base import Split, split_variable
from minto.branching.most_infeasible import MostInfeasible
from minto.lp.node_solution import NodeSolution
from minto.model.numerics import INFINITE, ZERO

MOST_CANDIDATES = 20  # each costs a tableau row


class Penalties(MostInfeasible):
    def split(self, node: NodeSolution) -> Split:
        lp = self.relaxation.lp
        if not lp.has_basis:
            return super().split(node)
        columns = self.relaxation.columns()
        statuses = lp.get_basis()
        movable = np.concatenate((lp.lower < lp.upper, lp.row_lower < lp.row_upper)) & (statuses != BasisStatus.BASIC)
        can_rise = movable & (statuses != BasisStatus.AT_UPPER)
        can_fall = movable & (statuses != BasisStatus.AT_LOWER)
        prices = np.abs(np.concatenate((lp.reduced_costs(), lp.duals())))
        whole_steps = np.concatenate((self.relaxation.integer[columns], np.zeros(lp.num_rows, np.bool_)))
        row_of = {int(columns[j]): k for k, j in enumerate(lp.basic_variables()) if j < lp.num_columns}

        best, best_score = -1, -1.0
        nearest_half = np.argsort(np.abs(node.x[node.fractional] % 1 - 0.5), kind="stable")[:MOST_CANDIDATES]
        for column in node.fractional[nearest_half].tolist():
            if column not in row_of:
                continue
            row = np.concatenate(lp.tableau_row(row_of[column]))
            fraction = node.x[column] % 1
            penalties = []
            for pushes, distance in ((row, fraction), (-row, 1 - fraction)):
                helps = (can_rise & (pushes > ZERO)) | (can_fall & (pushes < -ZERO))
                steps = np.maximum(distance / np.abs(row[helps]), whole_steps[helps])
                penalties.append(
                    min(float((prices[helps] * steps).min(initial=INFINITE)), node.cutoff - node.objective)
                )
            score = self.pseudocosts.score(column, *penalties)
            if score > best_score:
                best, best_score = column, score
        return split_variable(best, node.x[best]) if best >= 0 else super().split(node)
