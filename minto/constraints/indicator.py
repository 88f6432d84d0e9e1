"""An indicator row a·x ≤ b becomes a·x − s ≤ b, with a slack s ≥ 0 that the switch holds at 0.

A row of one variable needs no slack. Presolve puts a big M in the slack's place if the bounds give a small one.
"""

import numpy as np

from minto.arrays import Floats, where
from minto.constraints.base import DisjunctionHandler
from minto.constraints.extension import Extension
from minto.model.disjunctions.indicator import IndicatorTable


class IndicatorRows(DisjunctionHandler[IndicatorTable]):
    name, kind = "indicator", IndicatorTable

    def formulate(self, table: IndicatorTable, extension: Extension) -> None:
        table.check_switches(self.model, self.names)  # a hook may have changed their bounds
        _add_sides(table, extension, 1.0, table.upper)
        _add_sides(table, extension, -1.0, -table.lower)


def _add_sides(table: IndicatorTable, extension: Extension, sign: float, rhs: Floats) -> None:
    """For sign · a·x ≤ rhs."""
    largest = table.rows.reduce_rows(np.maximum, np.abs(table.rows.value))
    is_bound = (table.rows.lengths() == 1) & (largest == 1)

    bounds = where(is_bound & (rhs < np.inf))
    terms = table.rows.take_rows(bounds)
    way = sign * terms.value
    extension.switch_bounds(table.switches[bounds], table.when[bounds], terms.index, way > 0, way * rhs[bounds])

    chosen = where(~is_bound & (rhs < np.inf))
    rows, limit, count = table.rows.take_rows(chosen), rhs[chosen], len(chosen)
    unit = np.where(largest > 0, np.minimum(largest, 1.0), 1.0)[chosen]  # a small row has a smaller tolerance
    slacks = extension.add_columns(np.zeros(count), np.inf, lambda x: np.maximum(sign * rows.dot(x) - limit, 0) / unit)
    entries = (rows.entry_rows(), rows.index, sign * rows.value), (np.arange(count), slacks, -unit)
    extension.add_rows(-np.inf, limit, count, *entries)
    extension.switch_bounds(table.switches[chosen], table.when[chosen], slacks, True, 0.0)
