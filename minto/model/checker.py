"""The solution checker: what a point must satisfy before it counts.

There are three standards for a row. The search aims at `accuracy`, and promises `row_tolerance`. A point that is within
the widest, that of `worst_violation`, may only have been printed with too few digits, and so is worth refining.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from minto.arrays import Floats, Ints
from minto.model.accuracy import whole_within
from minto.model.model import Model
from minto.model.numerics import DRIFT, FEASIBILITY, NOTICEABLE, PRINTED_DIGITS, ROUNDING, row_tolerance
from minto.model.sparse import SparseRows

Kind: TypeAlias = Literal["bound", "integrality", "row", "disjunction"]


@dataclass(frozen=True)
class Infeasibility:
    kind: Kind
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
    lower, upper = (
        model.switched.bounds_at(x, model.lower, model.upper) if model.switched else (model.lower, model.upper)
    )
    return (
        _worst("bound", np.maximum(lower - x, x - upper))
        or _worst("integrality", np.abs(x - np.round(x)) * model.integer)
        or _worst("row", row_violations(model.matrix, model.row_lower, model.row_upper, x))
        or (_worst("disjunction", _disjunction_violations(model, x)) if model.disjunctions else None)
    )


def _disjunction_violations(model: Model, x: Floats) -> Floats:
    pieces, amounts = model.disjunctions.pieces_at(x), np.zeros(len(model.disjunctions))
    np.maximum.at(amounts, pieces.owner, row_violations(pieces.rows, pieces.lower, pieces.upper, x))
    return amounts


def pieces_as_rows(model: Model, x: Floats) -> tuple[Model, Ints]:
    """A model whose rows are only those of the pieces nearest to `x`, and the disjunction that each is of."""
    rows, lower, upper, owner = model.disjunctions.pieces_at(x)
    return Model(model.cost, rows, lower, upper, model.lower, model.upper, model.integer), owner


def row_misses(model: Model, x: Floats) -> Floats:
    """How far each row is from its range, in its own units. Negative within it."""
    activity = model.matrix.dot(x)
    return np.maximum(model.row_lower - activity, activity - model.row_upper)


def missed_rows(model: Model, x: Floats) -> list[Infeasibility]:
    """The rows that are not held to `row_tolerance`, the one that is missed by most first. Then such disjunctions."""
    missed = _missed_rows(model, x)
    if model.disjunctions:
        pieces, owner = pieces_as_rows(model, x)
        missed += [Infeasibility("disjunction", int(owner[row.index]), row.amount) for row in _missed_rows(pieces, x)]
    return missed


def _missed_rows(model: Model, x: Floats) -> list[Infeasibility]:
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
    rows, misses = model.matrix, np.maximum(row_misses(model, x), 0.0)
    if not misses.any():
        return 0.0
    return float(misses @ rows.reduce_rows(np.maximum, np.abs((model.cost * ~model.integer)[rows.index] / rows.value)))


def flaw(model: Model, x: Floats) -> Infeasibility | None:
    """What keeps `x` from being a solution as the search promises them. The amount is in the user's units."""
    violation = worst_violation(model, x)
    is_of_a_column = violation is not None and violation.kind in ("bound", "integrality")
    return violation if is_of_a_column else next(iter(missed_rows(model, x)), None)


def tidied(model: Model, x: Floats) -> Floats:
    """Within the bounds, and whole where only last digits are in the way: a large cost would magnify those."""
    tidy = whole_within(x, ROUNDING, 0.0)
    if tidy is not None and not _is_harmless(model, x, tidy):
        # Two values may be off together, and still fit their row. Then both must be tidied, or neither.
        tidy = whole_within(x, 0.0, DRIFT * np.abs(x).max())
        tidy = tidy if tidy is not None and _is_harmless(model, x, tidy) else None
    x = x if tidy is None else tidy
    return np.where(model.integer, x, np.minimum(np.maximum(x, model.lower), model.upper))


def _is_harmless(model: Model, x: Floats, tidy: Floats) -> bool:
    return bool(model.cost @ (x - tidy) <= NOTICEABLE) or gain_from_misses(model, tidy) <= gain_from_misses(model, x)


def _worst(kind: Kind, amounts: Floats) -> Infeasibility | None:
    if len(amounts) == 0 or amounts.max() <= FEASIBILITY:
        return None
    return Infeasibility(kind, int(amounts.argmax()), float(amounts.max()))
