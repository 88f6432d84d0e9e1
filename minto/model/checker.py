"""The solution checker: what a point must satisfy before it counts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from minto.arrays import Floats
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY, ROUNDING, SMALL_ROW, TINY_ROW
from minto.model.sparse import SparseRows


@dataclass(frozen=True)
class Violation:
    kind: Literal["bound", "integrality", "row"]
    index: int
    amount: float


def row_violations(rows: SparseRows, lower: Floats, upper: Floats, x: Floats) -> Floats:
    """How far each row is from its range, divided by its largest term where that exceeds 1."""
    terms = rows.value * x[rows.index]
    activity = rows.reduce_rows(np.add, terms)
    scale = np.maximum(rows.reduce_rows(np.maximum, np.abs(terms)), 1.0)
    return np.maximum(lower - activity, activity - upper) / scale


def worst_violation(model: Model, x: Floats) -> Violation | None:
    """The largest violation of the first kind that `x` shows beyond the tolerance, or None if it is feasible."""
    if not np.isfinite(x).all():
        return Violation("bound", int(np.argmin(np.isfinite(x))), np.inf)
    return (
        _worst("bound", np.maximum(model.lower - x, x - model.upper))
        or _worst("integrality", np.abs(x - np.round(x)) * model.integer)
        or _worst("row", row_violations(model.matrix, model.row_lower, model.row_upper, x))
    )


def accuracy(model: Model, x: Floats) -> Floats:
    """By how much each row may be missed at a point whose integers are whole, if the point is to be called accurate.

    The tolerance would let x ≥ 5 − 1e9 (1 − y) be missed by 1000 at y = 1. But whole numbers carry no error, so
    here only the continuous terms widen it.
    """
    rows = model.matrix
    terms = np.abs(rows.value * x[rows.index])
    is_continuous = ~model.integer[rows.index]
    size = rows.reduce_rows(np.maximum, np.abs(rows.value) * is_continuous)
    size = np.where(size > 0, size, rows.reduce_rows(np.maximum, np.abs(rows.value)))
    unit = np.where(size > 0, np.clip(size, TINY_ROW, SMALL_ROW) / SMALL_ROW, 1.0)
    continuous = rows.reduce_rows(np.maximum, terms * is_continuous)
    return np.maximum(FEASIBILITY * np.maximum(unit, continuous), ROUNDING * rows.reduce_rows(np.add, terms))


def is_accurate(model: Model, x: Floats) -> bool:
    """For a point whose integers are whole: a stricter test than `worst_violation`."""
    if not np.isfinite(x).all() or np.maximum(model.lower - x, x - model.upper).max(initial=0.0) > FEASIBILITY:
        return False
    activity = model.matrix.dot(x)
    excess = np.maximum(model.row_lower - activity, activity - model.row_upper)
    return bool((excess <= 0).all() or (excess <= accuracy(model, x)).all())


def _worst(kind: Literal["bound", "integrality", "row"], amounts: Floats) -> Violation | None:
    if len(amounts) == 0 or amounts.max() <= FEASIBILITY:
        return None
    return Violation(kind, int(amounts.argmax()), float(amounts.max()))
