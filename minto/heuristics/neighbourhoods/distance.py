"""Neighbourhoods that fix nothing, and stay near the incumbent by the number of binaries that change."""

from dataclasses import replace

import numpy as np

from minto.arrays import Floats, where
from minto.heuristics.neighbourhoods.base import Neighbourhood
from minto.lp.node_solution import NodeSolution
from minto.model.model import Model
from minto.model.sparse import SparseRows

GAIN_SHARE = 0.05  # of the gap, that proximity search asks for


class LocalBranching(Neighbourhood):
    """A row limits that number (Fischetti and Lodi, "Local branching", 2003). The size is a share of the ones."""

    name = "local_branching"
    weight, first_size = 0.4, 0.1

    def run(self, node: NodeSolution, work: float) -> Floats | None:
        model = self.tools.strengthened_model()
        distance = _distance(model, self.tools.solutions(1)[0])
        ones = int((distance < 0).sum())
        if not distance.any():
            return None
        return self.search(_with_row(model, distance, 2 + int(self.size * ones) - ones), node.cutoff, work)


class Proximity(Neighbourhood):
    """That number is minimised, among clearly better solutions (Fischetti and Monaci, "Proximity search", 2014)."""

    name = "proximity"
    weight = 0.5
    ends_with_lp = False

    def run(self, node: NodeSolution, work: float) -> Floats | None:
        model = self.tools.strengthened_model()
        distance = _distance(model, self.tools.solutions(1)[0])
        if not distance.any() or not model.cost.any() or node.cutoff == np.inf:
            return None
        target = node.cutoff - GAIN_SHARE * (node.cutoff - node.objective) - model.offset
        return self.search(replace(_with_row(model, model.cost, target), cost=distance, offset=0.0), np.inf, work)


def _distance(model: Model, incumbent: Floats) -> Floats:
    """The number of binaries that differ from the incumbent's, less a constant."""
    return np.where(model.binary(), 1 - 2 * np.round(incumbent), 0.0)


def _with_row(model: Model, coefficients: Floats, upper: float) -> Model:
    columns = where(coefficients != 0)
    row = SparseRows.from_rows([(columns, coefficients[columns])], model.num_columns)
    return model.with_rows(row, np.array([-np.inf]), np.array([upper]))
