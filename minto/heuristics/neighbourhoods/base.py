"""What all neighbourhoods share: the sub-MIP, and a size that follows how it ends.

A neighbourhood grows after a sub-MIP that was solved to its end, and shrinks after one that ran out of work.
(Hendel, "Adaptive large neighborhood search for mixed integer programming", 2022.)
"""

from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar

import numpy as np

from minto.arrays import Floats, Ints, where
from minto.heuristics.base import Heuristic, SubMIPOutcome
from minto.lp.node_solution import NodeSolution
from minto.model.model import Model
from minto.model.numerics import row_tolerance

NODE_LIMIT = 500
SETUP_WORK, SETUP_WORK_PER_NONZERO = 100_000, 15
FARTHEST = 2.0**53  # beyond this every double is whole, so that a value says nothing
LEAST_SIZE, MOST_SIZE = 0.002, 0.9
TRIFLE = 0.1  # of its allowance; a sub-MIP that finds nothing with less was far too small
FIRST_STEP, LAST_STEP = 2.0, 1.15  # by which the odds of the size change


class Neighbourhood(Heuristic):
    needs_incumbent = True
    first_size: ClassVar[float] = 0.3

    @property
    def size(self) -> float:
        """The share of the open integer columns that is left free."""
        return self.arm.size or self.first_size

    def open_integers(self) -> Ints:
        (lower, upper), integers = self.tools.global_bounds(), self.tools.relaxation.integers
        return integers[lower[integers] < upper[integers]]

    def search(self, model: Model, cutoff: float, work: float) -> Floats | None:
        """The best point below the cutoff that a sub-MIP finds in the model."""
        self.tools.limits.work += SETUP_WORK + SETUP_WORK_PER_NONZERO * model.matrix.nonzeros
        model = model.with_switches_settled()
        is_free = model.lower < model.upper
        rest = _without_fixed_columns(model)
        outcome = (
            SubMIPOutcome(None, True, 0) if rest is None else self.tools.solve_sub_mip(rest, cutoff, NODE_LIMIT, work)
        )
        if outcome.x is None or (outcome.finished and outcome.work < work / 2):
            self.resize(outcome.finished, is_far_off=outcome.work < TRIFLE * work and outcome.x is None)
        if outcome.x is None:
            return None
        x = model.lower.copy()
        x[is_free] = outcome.x
        return x

    def resize(self, grows: bool, is_far_off: bool = False) -> None:
        """The steps get smaller with each turn of direction."""
        arm = self.arm
        arm.turns += grows != arm.is_growing
        arm.is_growing = grows
        step = LAST_STEP + (FIRST_STEP - LAST_STEP) / (1.5 if is_far_off and arm.turns else 1 + arm.turns / 2)
        odds = self.size / (1 - self.size) * (step if grows else 1 / step)
        arm.size = min(max(odds / (1 + odds), LEAST_SIZE), MOST_SIZE)


class Fixing(Neighbourhood):
    """Keeps most integer columns as they are in the incumbent."""

    @abstractmethod
    def to_fix(self, node: NodeSolution, incumbent: Floats, integers: Ints) -> Ints | None:
        """Those of the open integer columns that keep their values; None if it has nothing to go by."""

    def run(self, node: NodeSolution, work: float) -> Floats | None:
        incumbent, integers = self.tools.solutions(1)[0], self.open_integers()
        columns = self.to_fix(node, incumbent, integers) if len(integers) else None
        if columns is None:
            return None
        return self.search(fixed(self.tools.strengthened_model(), columns, incumbent), node.cutoff, work)

    def all_but_the_last(self, integers: Ints, key: Floats) -> Ints:
        """Those with the least key, leaving as many free as the size says."""
        return integers[np.argsort(key, kind="stable")[: int((1 - self.size) * len(integers))]]


def fixed(model: Model, columns: Ints, x: Floats) -> Model:
    """A value that the bounds have since ruled out leaves its column free."""
    values = np.round(x[columns])
    fits = (model.lower[columns] <= values) & (values <= model.upper[columns]) & (np.abs(values) <= FARTHEST)
    lower, upper = model.lower.copy(), model.upper.copy()
    lower[columns[fits]] = upper[columns[fits]] = values[fits]
    return replace(model, lower=lower, upper=upper)


def _without_fixed_columns(model: Model) -> Model | None:
    """Presolve would take far longer to be rid of them. None if they violate a row, or are all there is."""
    is_free = model.lower < model.upper
    x = np.where(is_free, 0.0, model.lower)
    matrix, activity = model.matrix.keep_columns(is_free), model.matrix.dot(x)
    row_lower, row_upper = model.row_lower - activity, model.row_upper - activity
    lower, upper = model.lower[is_free], model.upper[is_free]
    ends = matrix.value * lower[matrix.index], matrix.value * upper[matrix.index]
    least, most = (matrix.reduce_rows(np.add, end(*ends)) for end in (np.minimum, np.maximum))
    room = row_tolerance(np.abs(activity))
    is_broken = (model.lower > model.upper).any() or (least > row_upper + room).any() or (most < row_lower - room).any()
    if is_broken or not is_free.any():
        return None
    rows = where((matrix.lengths() > 0) & ((most > row_upper) | (least < row_lower)))
    return Model(
        model.cost[is_free],
        matrix.take_rows(rows),
        row_lower[rows],
        row_upper[rows],
        lower,
        upper,
        model.integer[is_free],
        model.objective(x),
        switched=model.switched.keep_columns(is_free),
    )
