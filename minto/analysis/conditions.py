"""A problem as a list of conditions, any of which can be left out."""

from dataclasses import replace

import numpy as np

from minto.arrays import Flags, Floats, Ints, where
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY


class Conditions:
    """Each condition has a number, and a set of them is an array of flags.

    The bounds of a semi-continuous variable are one condition, its domain: 0, or between them.
    """

    def __init__(self, model: Model, semicontinuous: Flags) -> None:
        # Bounds that cross within the tolerance are no conflict for the solver.
        lower, row_lower = _uncrossed(model.lower, model.upper), _uncrossed(model.row_lower, model.row_upper)
        self.model = replace(model, lower=lower, row_lower=row_lower)
        m, n = model.num_rows, model.num_columns
        numbers = np.split(np.arange(2 * m + 4 * n, dtype=np.int32), np.cumsum([m, m, n, n, n]))
        self.row_lower, self.row_upper, self.lower, self.upper, self.domain, self.integer = numbers
        bounds = (np.isfinite(bound) & ~semicontinuous for bound in (model.lower, model.upper))
        sides = np.isfinite(model.row_lower), np.isfinite(model.row_upper)
        self.all: Flags = np.concatenate((*sides, *bounds, semicontinuous, model.integer))

    def rows(self, chosen: Flags) -> Ints:
        return where(chosen[self.row_lower] | chosen[self.row_upper])

    def columns(self, chosen: Flags) -> Flags:
        """Those in the chosen rows."""
        used = np.zeros(self.model.num_columns, np.bool_)
        used[self.model.matrix.take_rows(self.rows(chosen)).index] = True
        return used

    def of_columns(self, chosen: Flags, columns: Flags) -> Flags:
        """The chosen conditions, less those on other columns."""
        allowed: Flags = np.concatenate((np.ones(2 * self.model.num_rows, np.bool_), np.tile(columns, 4)))
        return chosen & allowed

    def relaxed(self, chosen: Flags) -> Model:
        """The model in its full shape, with no costs, and with only the chosen conditions."""
        model, domain = self.model, chosen[self.domain]
        return Model(
            cost=np.zeros(model.num_columns),
            matrix=model.matrix,
            row_lower=np.where(chosen[self.row_lower], model.row_lower, -np.inf),
            row_upper=np.where(chosen[self.row_upper], model.row_upper, np.inf),
            lower=np.where(chosen[self.lower] | domain, model.lower, -np.inf),
            upper=np.where(chosen[self.upper] | domain, model.upper, np.inf),
            integer=chosen[self.integer],
        )


def _uncrossed(lower: Floats, upper: Floats) -> Floats:
    return np.where((lower > upper) & (lower <= upper + FEASIBILITY), upper, lower)


def part_of(model: Model, rows: Ints, columns: Flags) -> Model:
    return Model(
        cost=model.cost[columns],
        matrix=model.matrix.take_rows(rows).keep_columns(columns),
        row_lower=model.row_lower[rows],
        row_upper=model.row_upper[rows],
        lower=model.lower[columns],
        upper=model.upper[columns],
        integer=model.integer[columns],
    )


def with_zero_allowed(model: Model, semicontinuous: Flags) -> Model:
    """The bounds of the flagged columns, widened to hold 0."""
    lower = np.where(semicontinuous, np.minimum(model.lower, 0.0), model.lower)
    return replace(model, lower=lower, upper=np.where(semicontinuous, np.maximum(model.upper, 0.0), model.upper))
