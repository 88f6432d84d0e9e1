"""A switched bound becomes a row if its column cannot go far beyond it anyway.

With x ≤ b + M for all solutions, "z = 1 implies x ≤ b" is x + M z ≤ b + M. The row says the same, and the LP and the
cuts see it. A slack that costs nothing need never be more than its row can use, which gives an indicator row its M.
"""

from dataclasses import replace

import numpy as np

from minto.arrays import Floats
from minto.model.debug_solution import DebugSolution
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY, LEAST_GAIN, SMALL_M, ZERO, sum_error
from minto.model.sparse import SparseRows


def share_of_small_ms(model: Model) -> float:
    """Of the switched bounds, if dual reductions are allowed."""
    return float(np.mean(_distances(model, _useful_upper(model, 0)) <= SMALL_M)) if model.switched else 0.0


def with_small_ms_as_rows(model: Model, first_slack: int, debug: DebugSolution | None) -> Model:
    """The new rows come last. Only the columns from `first_slack` on may lose feasible values."""
    model = model.with_switches_settled()
    upper = _useful_upper(model, first_slack)
    distance = _distances(model, upper)
    is_small = distance <= SMALL_M
    if not is_small.any():
        return model
    chosen, count = model.switched.take(is_small), int(is_small.sum())
    big_m = np.where(distance > 0, np.maximum(distance, LEAST_GAIN), 0.0)[is_small]
    values = np.append(chosen.sign, np.where(chosen.when, big_m, -big_m))
    entries = np.tile(np.arange(count), 2), np.append(chosen.column, chosen.switch), values
    rhs = _signed_bounds(model)[is_small] + chosen.when * big_m
    if debug is not None:
        debug.x[chosen.column] = np.minimum(debug.x, upper)[chosen.column]
    model = model.with_rows(SparseRows.from_triplets(*entries, count, model.num_columns), np.full(count, -np.inf), rhs)
    return replace(model, switched=model.switched.take(~is_small))


def _signed_bounds(model: Model) -> Floats:
    bounds = model.switched.sign * model.switched.bound
    return np.where(model.integer[model.switched.column], np.floor(bounds + FEASIBILITY), bounds)


def _distances(model: Model, upper: Floats) -> Floats:
    """By how much each switched bound can be violated."""
    switched = model.switched
    return np.where(switched.is_upper, upper[switched.column], -model.lower[switched.column]) - _signed_bounds(model)


def _useful_upper(model: Model, first_slack: int) -> Floats:
    """The upper bounds, and for a slack the value from which its row holds whatever the other columns are."""
    matrix, rows, size = model.matrix, model.matrix.entry_rows(), model.num_columns
    is_slack = (np.bincount(matrix.index, minlength=size) == 1) & (model.cost == 0) & ~model.integer
    is_slack &= np.isfinite(model.lower) & (np.arange(size) >= first_slack)
    is_slack[model.switched.column[~model.switched.is_upper]] = False
    entries = is_slack[matrix.index] & (matrix.value < 0) & (model.row_lower[rows] == -np.inf)
    terms = matrix.value * np.where(matrix.value > 0, model.upper[matrix.index], model.lower[matrix.index])
    most, error = matrix.reduce_rows(np.add, terms), sum_error(matrix.reduce_rows(np.add, np.abs(terms)))
    limited = np.isfinite(model.row_upper)
    excess = np.zeros(model.num_rows)
    excess[limited] = np.maximum((most + np.where(error > ZERO, error, 0.0))[limited] - model.row_upper[limited], 0.0)
    upper, slacks = model.upper.copy(), matrix.index[entries]
    upper[slacks] = np.minimum(upper[slacks], model.lower[slacks] - excess[rows[entries]] / matrix.value[entries])
    return upper
