"""A piecewise-linear function in the incremental form (Markowitz and Manne, 1957), whose LP gives its convex hull.

Each segment has a share δ in [0, 1], and x and y add up the runs and the rises by those shares. A switch w at a kink
makes the segments fill up in order: δ after it ≤ w ≤ δ before it.

If nothing gains from a larger y, then y ≥ f(x) is as good as y = f(x). The segments then fill up in order by themselves
wherever the slope rises, so only the other kinks need a switch, and a convex function none. Likewise for a smaller y.
"""

import numpy as np

from minto.arrays import Floats, where
from minto.constraints.base import DisjunctionHandler
from minto.constraints.extension import Extension
from minto.model.disjunctions.piecewise import PiecewiseTable
from minto.model.model import Model


class PiecewiseFunctions(DisjunctionHandler[PiecewiseTable]):
    name, kind = "piecewise", PiecewiseTable

    def formulate(self, table: PiecewiseTable, extension: Extension) -> None:
        owner, count = table.owner, len(table.x)
        argument = table.x[owner]
        shares = extension.add_columns(
            np.zeros(len(owner)), 1.0, lambda x: np.clip((x[argument] - table.left) / table.run, 0.0, 1.0)
        )
        for total, start, step in ((table.x, table.left, table.run), (table.y, table.level, table.rise)):
            side = start[table.first]
            extension.add_rows(side, side, count, (np.arange(count), total, 1.0), (owner, shares, -step))

        pull = _pull_on_y(table, self.model) if extension.may_relax else np.zeros(count)
        extension.reset_on_return(table.y[pull != 0], lambda x: table.values_at(x)[pull != 0])
        is_first, bend = np.diff(owner, prepend=-1) != 0, np.diff(table.slope, prepend=0.0)
        follows_switch = ~is_first & (bend != 0) & (pull[owner] * bend >= 0)
        kinks = where(follows_switch)
        switches = extension.add_switches(argument[kinks], lambda x: x[argument[kinks]] > table.left[kinks])

        # The segments between two switches are a stretch.
        stretch = np.cumsum(is_first | follows_switch) - 1
        switch_before = np.full(stretch[-1] + 2, -1)
        switch_before[stretch[kinks]] = switches
        for switch, sign in ((switch_before[stretch], 1.0), (switch_before[stretch + 1], -1.0)):
            linked = where(switch >= 0)
            rows = np.arange(len(linked))
            extension.add_rows(-np.inf, 0.0, len(rows), (rows, shares[linked], sign), (rows, switch[linked], -sign))


def _pull_on_y(table: PiecewiseTable, model: Model) -> Floats:
    """For each function, -1 if y can always be lowered to f(x) without harm, else 1 if it can be raised, else 0."""
    y = table.y
    is_free = ~model.integer[y] & (np.bincount(model.disjunctions.columns())[y] == 1)
    pull = np.zeros(len(y))
    for way, bound in ((1.0, model.upper), (-1.0, model.lower)):
        is_locked = np.isin(y, model.matrix.index[model.locking_entries(up=way > 0)])
        furthest = np.maximum.reduceat(way * table.level + np.maximum(way * table.rise, 0.0), table.first)
        pull[is_free & ~is_locked & (way * model.cost[y] <= 0) & (furthest <= way * bound[y])] = way
    return pull
