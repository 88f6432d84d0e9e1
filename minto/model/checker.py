"""The solution checker: what a point must satisfy before it counts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from minto.arrays import Floats
from minto.model.model import Model
from minto.model.sparse import SparseRows
from minto.model.tolerances import FEASIBILITY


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


def _worst(kind: Literal["bound", "integrality", "row"], amounts: Floats) -> Violation | None:
    if len(amounts) == 0 or amounts.max() <= FEASIBILITY:
        return None
    return Violation(kind, int(amounts.argmax()), float(amounts.max()))
