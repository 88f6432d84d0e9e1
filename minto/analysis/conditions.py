"""A problem as a list of conditions, any of which can be left out."""

from dataclasses import replace

import numpy as np

from minto.arrays import Flags, Floats, Ints, where
from minto.model.disjunctions.indicator import Indicator
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY


class Conditions:
    """Each condition has a number, and a set of them is an array of flags.

    The bounds of a semi-continuous variable are one condition, its domain: 0, or between them. An indicator row says
    that its switch is binary, too.
    """

    def __init__(self, model: Model, semicontinuous: Flags) -> None:
        # Bounds that cross within the tolerance are no conflict for the solver.
        lower, row_lower = _uncrossed(model.lower, model.upper), _uncrossed(model.row_lower, model.row_upper)
        self.model = replace(model, lower=lower, row_lower=row_lower)
        m, n = model.num_rows, model.num_columns
        others = np.ones(len(model.disjunctions), np.bool_)
        numbers = np.split(np.arange(2 * m + 4 * n + len(others), dtype=np.int32), np.cumsum([m, m, n, n, n, n]))
        self.row_lower, self.row_upper, self.lower, self.upper, self.domain, self.integer, self.disjunctions = numbers
        bounds = (np.isfinite(bound) & ~semicontinuous for bound in (model.lower, model.upper))
        sides = np.isfinite(model.row_lower), np.isfinite(model.row_upper)
        self.all: Flags = np.concatenate((*sides, *bounds, semicontinuous, model.integer, others))

    def rows(self, chosen: Flags) -> Ints:
        return where(chosen[self.row_lower] | chosen[self.row_upper])

    def columns(self, chosen: Flags) -> Flags:
        """Those in the chosen rows and disjunctions."""
        used = np.zeros(self.model.num_columns, np.bool_)
        used[self.model.matrix.take_rows(self.rows(chosen)).index] = True
        used[self.model.disjunctions.take(chosen[self.disjunctions]).columns()] = True
        return used

    def of_columns(self, chosen: Flags, columns: Flags) -> Flags:
        """The chosen conditions, less those on other columns."""
        allowed: Flags = np.pad(
            np.tile(columns, 4), (2 * self.model.num_rows, len(self.disjunctions)), constant_values=True
        )
        return chosen & allowed

    def relaxed(self, chosen: Flags) -> Model:
        """The model in its full shape, with no costs, and with only the chosen conditions."""
        model, domain = self.model, chosen[self.domain]
        disjunctions = model.disjunctions.take(chosen[self.disjunctions])
        is_switch = np.zeros(model.num_columns, np.bool_)
        is_switch[[each.switch for each in disjunctions if isinstance(each, Indicator)]] = True
        return Model(
            cost=np.zeros(model.num_columns),
            matrix=model.matrix,
            row_lower=np.where(chosen[self.row_lower], model.row_lower, -np.inf),
            row_upper=np.where(chosen[self.row_upper], model.row_upper, np.inf),
            lower=np.where(chosen[self.lower] | domain, model.lower, np.where(is_switch, 0.0, -np.inf)),
            upper=np.where(chosen[self.upper] | domain, model.upper, np.where(is_switch, 1.0, np.inf)),
            integer=chosen[self.integer] | is_switch,
            disjunctions=disjunctions,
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
        disjunctions=model.disjunctions.keep_columns(columns),
    )
