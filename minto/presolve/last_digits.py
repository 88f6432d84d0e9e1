"""Sides whose last digits could decide a deduction.

The side of 0.003 x + 1e6 y = 1000000.0006 is off by up to 1e-10. With y = 1 that puts x within 4e-8 of 0.2, and a row
in which x has the coefficient 1e4 would take so much for a violation. A side like this is moved out by a few units in
its last place, so that what is deduced from it also holds for the number that was meant.
"""

from dataclasses import replace

import numpy as np

from minto.arrays import Floats
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY
from minto.presolve.exactness import ROUND

LAST_PLACES = 2


def with_doubtful_sides_widened(model: Model) -> Model:
    """A side is taken to be exact if both it and its row's largest coefficient are round."""
    is_row_round = model.matrix.reduce_rows(np.maximum, np.abs(model.matrix.value)) % ROUND == 0
    sides = np.array([model.row_lower, model.row_upper])
    size = np.where(np.isfinite(sides), np.abs(sides), 0.0)
    is_exact = (size == 0) | (is_row_round & (size % ROUND == 0))
    if is_exact.all():
        return model
    error = LAST_PLACES * np.spacing(size)
    below, above = np.where(~is_exact & (error * _growth(model) > FEASIBILITY / 10), error, 0.0)
    return replace(model, row_lower=model.row_lower - below, row_upper=model.row_upper + above)


def _growth(model: Model) -> Floats:
    """For each row, how many times larger an error in its side can become in another row, by a continuous column."""
    rows = model.matrix
    size, largest = np.abs(rows.value), np.zeros(model.num_columns)
    np.maximum.at(largest, rows.index, size)
    return rows.reduce_rows(np.maximum, np.where(model.integer[rows.index], 1.0, largest[rows.index] / size))
