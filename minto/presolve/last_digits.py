"""Sides whose last digits could decide a deduction.

The side of 0.003 x + 1e6 y = 1000000.0006 is off by up to 1e-10. With y = 1 that puts x within 4e-8 of 0.2, and a row
in which x has the coefficient 1e4 would take so much for a violation. A side like this is moved out by a few units in
its last place, so that what is deduced from it also holds for the number that was meant.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from minto.arrays import Floats
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY

LAST_PLACES = 2
# A side is taken to be exact if it and its row's largest coefficient are multiples of this, as with the usual big M.
ROUND = 0.125


def with_doubtful_sides_widened(model: Model) -> Model:
    growth = _growth(model)
    is_row_round = model.matrix.reduce_rows(np.maximum, np.abs(model.matrix.value)) % ROUND == 0

    def doubt(sides: Floats) -> Floats:
        size = np.where(np.isfinite(sides), np.abs(sides), 0.0)
        error = LAST_PLACES * np.spacing(size)
        is_exact = is_row_round & (size % ROUND == 0)
        return np.where(~is_exact & (error * growth > FEASIBILITY / 10), error, 0.0)

    return replace(
        model, row_lower=model.row_lower - doubt(model.row_lower), row_upper=model.row_upper + doubt(model.row_upper)
    )


def _growth(model: Model) -> Floats:
    """For each row, how many times larger an error in its side can become in another row, by a continuous column."""
    rows = model.matrix
    size, largest = np.abs(rows.value), np.zeros(model.num_columns)
    np.maximum.at(largest, rows.index, size)
    return rows.reduce_rows(np.maximum, np.where(model.integer[rows.index], 1.0, largest[rows.index] / size))
