"""The solution checker: what a point must satisfy before it counts.

There are three standards for a row. The search aims at `accuracy`, and promises `row_tolerance`. A point that is within
the widest, that of `worst_violation`, may only have been printed with too few digits, and so is worth refining.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from minto.arrays import Floats
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY, PRINTED_DIGITS, SMALL_ROW, TINY_ROW, last_digits, row_tolerance, sum_error
from minto.model.sparse import SparseRows


@dataclass(frozen=True)
class Infeasibility:
    kind: Literal["bound", "integrality", "row"]
    index: int
    amount: float


def largest_terms(rows: SparseRows, x: Floats) -> Floats:
    return rows.reduce_rows(np.maximum, np.abs(rows.value * x[rows.index]))


def row_violations(rows: SparseRows, lower: Floats, upper: Floats, x: Floats) -> Floats:
    """How far each row is from its range, divided by its largest term where that exceeds 1."""
    activity = rows.dot(x)
    return np.maximum(lower - activity, activity - upper) / np.maximum(largest_terms(rows, x), 1.0)


def worst_violation(model: Model, x: Floats) -> Infeasibility | None:
    """The largest violation of the first kind that `x` shows beyond the tolerance, or None if it is feasible."""
    if not np.isfinite(x).all():
        return Infeasibility("bound", int(np.argmin(np.isfinite(x))), np.inf)
    return (
        _worst("bound", np.maximum(model.lower - x, x - model.upper))
        or _worst("integrality", np.abs(x - np.round(x)) * model.integer)
        or _worst("row", row_violations(model.matrix, model.row_lower, model.row_upper, x))
    )


def row_misses(model: Model, x: Floats) -> Floats:
    """How far each row is from its range, in its own units. Negative within it."""
    activity = model.matrix.dot(x)
    return np.maximum(model.row_lower - activity, activity - model.row_upper)


def missed_rows(model: Model, x: Floats) -> list[Infeasibility]:
    """The rows that are not held to `row_tolerance`, the one that is missed by most first."""
    misses = row_misses(model, x)
    if misses.max(initial=0.0) <= FEASIBILITY:
        return []
    rows = np.flatnonzero(misses > row_tolerance(largest_terms(model.matrix, x)))
    return [Infeasibility("row", i, float(misses[i])) for i in rows[np.argsort(-misses[rows])].tolist()]


def unexcused_misses(model: Model, x: Floats) -> Floats:
    """Each row's miss if printing cannot have caused it, however small it is beside the terms; else -inf.

    A whole number is taken to have lost no digit in print, and any other no more than its fraction.
    """
    rows, misses = model.matrix, row_misses(model, x)
    printing = np.minimum(PRINTED_DIGITS * np.abs(x), 0.5) * (x != np.round(x))
    excused = rows.reduce_rows(np.add, np.abs(rows.value) * printing[rows.index])
    return np.where(misses > np.maximum(excused, row_tolerance(largest_terms(rows, x))), misses, -np.inf)


def gain_from_misses(model: Model, x: Floats) -> float:
    """What the objective may owe to missed rows: each miss, at the price of its row's dearest continuous term."""
    rows = model.matrix
    prices = rows.reduce_rows(np.maximum, np.abs((model.cost * ~model.integer)[rows.index] / rows.value))
    return float(np.maximum(row_misses(model, x), 0.0) @ prices)


def flaw(model: Model, x: Floats) -> Infeasibility | None:
    """What keeps `x` from being a solution as the search promises them. The amount is in the user's units."""
    violation = worst_violation(model, x)
    return violation if violation is not None and violation.kind != "row" else next(iter(missed_rows(model, x)), None)


def accuracy(model: Model, x: Floats) -> Floats:
    """By how much each row may be missed at an accurate point: its tolerance, and a rounding error.

    A row of integers gets that of its whole sum. Any other can be refined, and so gets little more than last digits.
    """
    rows = model.matrix
    continuous = rows.reduce_rows(np.maximum, np.abs(rows.value) * ~model.integer[rows.index])
    scale = np.where(continuous > 0, continuous, rows.reduce_rows(np.maximum, np.abs(rows.value)))
    unit = np.where(scale > 0, np.clip(scale, TINY_ROW, SMALL_ROW) / SMALL_ROW, 1.0)
    size = rows.reduce_rows(np.add, np.abs(rows.value * x[rows.index]))
    error = np.where(continuous > 0, 2 * last_digits(size), sum_error(size))
    return np.minimum(FEASIBILITY * unit + error, row_tolerance(largest_terms(rows, x)))


def is_accurate(model: Model, x: Floats) -> bool:
    """For a point whose integers are whole: whether it is within its bounds, and each row within its `accuracy`."""
    if not np.isfinite(x).all() or np.maximum(model.lower - x, x - model.upper).max(initial=0.0) > FEASIBILITY:
        return False
    misses = row_misses(model, x)
    return bool((misses <= 0).all() or (misses <= accuracy(model, x)).all())


def _worst(kind: Literal["bound", "integrality", "row"], amounts: Floats) -> Infeasibility | None:
    if len(amounts) == 0 or amounts.max() <= FEASIBILITY:
        return None
    return Infeasibility(kind, int(amounts.argmax()), float(amounts.max()))
