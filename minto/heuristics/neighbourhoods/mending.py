"""Mending: neighbourhood search on a point that is no solution, which makes it miss its rows by less and less.

Each row that the point misses gets a slack, and a sub-MIP around some of those rows minimises the sum of the slacks.
A row that stays missed weighs more the next time. (Fischetti and Lodi, "Repairing MIP infeasibility through local
branching", 2008; Munguía and others, "Alternating criteria search", 2018.)
"""

from math import inf, sqrt

import numpy as np

from minto.arrays import Floats, Ints, where
from minto.heuristics.neighbourhoods.base import Neighbourhood, fixed
from minto.heuristics.neighbourhoods.graph import far_from
from minto.lp.node_solution import NodeSolution
from minto.model.checker import row_misses
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY
from minto.model.sparse import SparseRows

# As shares of the work of a call: one sub-MIP, the LP of a start, and what each step that succeeds adds to the call.
STEP_SHARE, START_SHARE, BONUS_SHARE = 0.25, 2.0, 0.15
LEANING = 0.4  # of a rounding, towards the side that fewer rows resist
CENTRES = 1, 4, 10**9  # a step draws one of these, and works around so many missed rows
GAIN = 0.05  # of an average miss, that a step must be rid of
HEAVIER, HEAVIEST = 1.5, 1000.0
LOOSE_PERIOD = 3  # of so many failures in a row, the last lets the misses move to other rows
MOST_FAILURES = 12  # in a row, after which it starts anew


class Mending(Neighbourhood):
    name = "mending"
    weight, stamina, first_size = 4.0, 2.0, 0.1
    needs_lp = needs_incumbent = ends_with_lp = False
    is_rescuer = True

    _x: Floats | None = None
    _failures = 0
    _record = inf  # the fewest rows that any of its points has missed

    def run(self, node: NodeSolution, work: float) -> Floats | None:
        model, limits = self.tools.view.model, self.tools.limits
        until, self.headway = limits.work + work, 0.0
        if self._x is None or self._failures >= MOST_FAILURES:
            self._x, self._failures = self._start(node, work), 0
        if self._x is None:
            return None
        fewest = left = len(_missed(model, self._x))
        before = min(self._record, left)
        while left and limits.work < until and self._failures < MOST_FAILURES:
            self._x = self._step(np.clip(self._x, *self.tools.global_bounds()), STEP_SHARE * work)
            left = len(_missed(model, self._x))
            until += BONUS_SHARE * work * (left < fewest)
            fewest = min(fewest, left)
        self._record = min(before, fewest)
        self.headway = sqrt((before - self._record) / max(before, 1))
        if left:
            return None
        x, self._x = self._x, None
        if model.objective(x) >= node.cutoff:  # the user's, which mending pays no heed to
            self.arm.retire()
        return x

    def _start(self, node: NodeSolution, work: float) -> Floats | None:
        """The LP point or a heuristic's, rounded the way that fewer rows resist, with the best continuous part."""
        tools, view, model = self.tools, self.tools.view, self.tools.view.model
        x, tools.near_miss = node.x if tools.near_miss is None else tools.near_miss, None
        if len(x) == 0:
            return None
        lift = 0.5 + LEANING * np.sign(view.down_locks - view.up_locks)
        x = np.clip(np.where(model.integer, np.floor(x + lift), x), *tools.global_bounds())
        largest = model.matrix.reduce_rows(np.maximum, np.abs(model.matrix.value))
        self._scales, self._weights = np.where(largest > 0, largest, 1.0), np.ones(model.num_rows)
        if model.integer.all() or len(missed := _missed(model, x)) == 0:
            return x
        elastic = self._elastic(x, where(model.integer), missed)
        found = tools.solve_sub_mip(elastic, inf, 1, START_SHARE * work).x
        return x if found is None else found[: len(x)]

    def _step(self, x: Floats, work: float) -> Floats:
        tools, model, random = self.tools, self.tools.view.model, self.tools.random
        if len(missed := _missed(model, x)) == 0:
            return x
        centres = random.permutation(missed)[: random.choice(CENTRES)]
        kept = far_from(tools, centres, self.open_integers(), self.size)
        is_loose = (self._failures + 1) % LOOSE_PERIOD == 0
        rows = np.arange(model.num_rows, dtype=np.int32) if is_loose else missed
        found = self.search(self._elastic(x, kept, rows), 1 - GAIN / len(missed), work)
        self._failures = self._failures + 1 if found is None else 0
        if found is None:
            self._weights[centres] = np.minimum(HEAVIER * self._weights[centres], HEAVIEST)
            return x
        return np.where(model.integer, np.round(found[: len(x)]), found[: len(x)])

    def _elastic(self, x: Floats, kept: Ints, rows: Ints) -> Model:
        """With those columns as in `x`, and a slack on each side of those rows. The slacks of `x` cost 1 in all."""
        model = fixed(self.tools.bounded_model(), kept, x)
        below, above = rows[model.row_lower[rows] > -inf], rows[model.row_upper[rows] < inf]
        rows, signs = np.concatenate((below, above)), np.repeat([1.0, -1.0], (len(below), len(above)))
        slacks = SparseRows(np.arange(len(rows) + 1, dtype=np.int32), rows, signs, model.num_rows)
        prices = self._weights / self._scales
        prices /= prices @ np.maximum(row_misses(model, x), 0.0)
        return Model(
            np.append(np.zeros(len(x)), prices[rows]),
            model.matrix.with_columns(slacks),
            model.row_lower,
            model.row_upper,
            np.append(model.lower, np.zeros(len(rows))),
            np.append(model.upper, np.full(len(rows), inf)),
            np.append(model.integer, np.zeros(len(rows), np.bool_)),
            switched=model.switched,
        )


def _missed(model: Model, x: Floats) -> Ints:
    return where(row_misses(model, x) > FEASIBILITY)
