"""The LP of one block for given master variables, and the cut that its duals give (Benders, 1962).

With rows l ≤ W x + T y ≤ u, any multipliers π prove c·x + (Tᵀπ)·y ≥ π·side + min (c − Wᵀπ)·x over the bounds. With the
LP's duals that is an optimality cut, and with a Farkas ray and no costs a feasibility cut.
"""

import math
from typing import NamedTuple

import numpy as np

from minto.arrays import Flags, Floats, Ints, where
from minto.backends import LPStatus
from minto.bnb.state.run import Run
from minto.decomposition.lagrangian import least_within, usable_duals
from minto.lp.relaxation import plain_relaxation
from minto.model.model import Model
from minto.model.numerics import DRIFT, FEASIBILITY, LEAST_VIOLATION, LP_TOLERANCE, ZERO, sum_error

SLACK = FEASIBILITY / 2  # in each row, for a point that the master's own tolerance has left just infeasible


class Cut(NamedTuple):
    """weight · the block's cost + slope · y ≥ side."""

    weight: float
    slope: Floats
    side: float


class Response(NamedTuple):
    x: Floats | None  # an optimum
    cut: Cut | None  # None if the LP has failed, or was not solved


class Subproblem:
    def __init__(self, run: Run, model: Model, rows: Ints, columns: Ints, is_master: Flags) -> None:
        matrix, is_own = model.matrix.take_rows(rows), np.zeros(model.num_columns, np.bool_)
        is_own[columns] = True
        self.rows, self.columns = rows, columns
        self._links = matrix.keep_columns(is_master)
        self._linked = where(self._links.lengths() > 0)
        sides, bounds = (model.row_lower[rows], model.row_upper[rows]), (model.lower[columns], model.upper[columns])
        self.model = Model(model.cost[columns], matrix.keep_columns(is_own), *sides, *bounds, model.integer[columns])
        self._relaxation = plain_relaxation(run.new_lp(), self.model, run.limits, run.stats)
        self._last: tuple[bytes, Response] | None = None

    def close(self) -> None:
        self._relaxation.lp.close()

    def solve(self, y: Floats) -> Response:
        """From the basis of the last solve."""
        taken = self._links.dot(y)
        if self._last is None or self._last[0] != taken.tobytes():
            self._last = taken.tobytes(), self._solve(y, taken)
        return self._last[1]

    def cut_from(self, multipliers: Floats, weight: float) -> Cut:
        model = self.model
        duals, sides = usable_duals(multipliers, model.row_lower, model.row_upper)
        reduced_costs = weight * model.cost - model.matrix.transposed_dot(duals)
        # The LP's own checks have passed these multipliers, so what they leave is rounding.
        of_columns = least_within(reduced_costs, model.lower, model.upper, LP_TOLERANCE)
        side = float(duals @ sides) + of_columns
        error = sum_error(float(np.abs(duals) @ np.abs(sides)) + abs(of_columns))  # far values cancel in the side
        return Cut(weight, self._links.transposed_dot(duals), side - (error if error > ZERO else 0.0))

    def _solve(self, y: Floats, taken: Floats) -> Response:
        relaxation, lp, model = self._relaxation, self._relaxation.lp, self.model
        linked = self._linked
        for slack in (0.0, SLACK):
            lower, upper = model.row_lower - taken - slack, model.row_upper - taken + slack
            lp.set_row_bounds(linked, lower[linked], upper[linked])
            status = relaxation.solve()
            if status is LPStatus.FAILED:
                status = relaxation.solve_elsewhere(math.inf)
            if status is LPStatus.OPTIMAL:
                slope = self._links.transposed_dot(lp.duals())
                return Response(lp.values(), Cut(1.0, slope, relaxation.objective() + float(slope @ y)))
            if status is not LPStatus.INFEASIBLE:
                break
            ray = lp.farkas_ray()
            if not ray.any():  # the bounds are crossed
                return Response(None, Cut(0.0, np.zeros(len(y)), 1.0))
            cut = self.cut_from(ray / np.abs(ray).sum(), 0.0)
            violation = cut.side - float(cut.slope @ y)
            if violation > SLACK / 2 + DRIFT * abs(cut.side):
                factor = max(LEAST_VIOLATION / violation, 1.0)
                return Response(None, Cut(0.0, factor * cut.slope, factor * cut.side))
        return Response(None, None)
