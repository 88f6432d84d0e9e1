"""Independent components: solve the small ones apart, so that their trees add up and do not multiply.

(Gamrath, Koch, Martin, Miltenberger and Weninger, "Progress in presolving for mixed integer programming", 2015.)
"""

import math
from dataclasses import replace

import numpy as np

from minto.arrays import where
from minto.heuristics.base import SubMIPSolver
from minto.model.debug_solution import DebugSolution
from minto.model.model import Model
from minto.structure.components import component_labels

NODE_LIMIT = 10_000
WORK = 5e8  # for all of them together
MOST_COMPONENTS = 200


def with_components_solved(model: Model, solve: SubMIPSolver, debug: DebugSolution | None) -> Model | None:
    """The model with its solved components fixed at their optima, or None if there are none. The largest is left."""
    labels = component_labels(model.outline().matrix)
    if not labels.any():
        return None
    sizes = np.bincount(labels, 1 + 100 * model.integer)
    leaders = np.flatnonzero(sizes)
    filled = where(model.matrix.lengths() > 0)
    row_labels = labels[model.matrix.index[model.matrix.start[filled]]]
    lower, upper, work = model.lower.copy(), model.upper.copy(), WORK
    row_lower, row_upper = model.row_lower.copy(), model.row_upper.copy()
    # Each part is solved to the absolute tolerance. Magnified, all of them together miss by a fraction of it.
    magnification = 2.0 ** (min(len(leaders), MOST_COMPONENTS).bit_length() + 3)
    for leader in leaders[np.argsort(sizes[leaders], kind="stable")][:-1][:MOST_COMPONENTS].tolist():
        own, rows = labels == leader, filled[row_labels == leader]
        sides = model.row_lower[rows], model.row_upper[rows]
        matrix = model.matrix.take_rows(rows).keep_columns(own)
        columns = lower[own], upper[own], model.integer[own]
        part = Model(
            magnification * model.cost[own], matrix, *sides, *columns, switched=model.switched.keep_columns(own)
        )
        outcome = solve(part, math.inf, NODE_LIMIT, work)
        work -= outcome.work
        if not outcome.finished or outcome.x is None:
            break  # the main search finds out for itself that it is hard, infeasible or unbounded
        lower[own] = upper[own] = outcome.x
        # The solution meets them to within the checker's tolerance, which is wider than presolve's.
        row_lower[rows], row_upper[rows] = -math.inf, math.inf
        if debug is not None:
            debug.x[own] = outcome.x
    if np.array_equal(lower, model.lower) and np.array_equal(upper, model.upper):
        return None
    model = replace(model, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
    if debug is not None:
        debug.check_model(model, "solving independent components")
    return model
