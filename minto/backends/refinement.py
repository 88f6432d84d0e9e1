"""Iterative refinement (Gleixner, Steffy and Wolter, "Iterative refinement for linear programming", 2016).

Seen from a point and duals that are nearly optimal, an LP has small sides and costs wherever it matters. They are
worked out exactly and magnified, so the backend's tolerances and rounding errors apply to the correction alone.
"""

import numpy as np

from minto.arrays import Codes, Floats, Ints, where
from minto.backends.auxiliary import LPData
from minto.backends.conventions import BasisStatus
from minto.backends.program import Certifier, Program
from minto.model import numerics
from minto.model.sparse import SparseRows

# An answer that is off by more than this share of the LP's largest numbers has not just lost digits: it is wrong.
SLIGHT = numerics.LEAST_FRACTION
GARBAGE = 1 / numerics.LAST_DIGITS  # a number from this size on has no digit after the point
MOST_MAGNIFICATION = 2.0**16
# A cost this many times the errors keeps its variable at its bound. A larger one would widen GLPK's dual tolerance.
FORBIDDING_COST = 2.0**20


def is_slight_gap(answer: Certifier) -> bool:
    return answer.objective - answer.bound <= SLIGHT * (1.0 + answer.objective_terms)


class Correction:
    """The LP of the step from `answer` to the optimum. Its costs are the reduced costs; an inequality's dual is the
    cost of a slack column.

    `is_widened`, for when a correction has failed, gives each row room for its rounding error and magnifies no side.
    """

    def __init__(self, lp: Program, answer: Certifier, basis: Codes, is_widened: bool) -> None:
        self._lp, self._answer, self._basis = lp, answer, basis
        # Clp may have left a free variable anywhere.
        self._centre = x = np.where(basis[: lp.num_columns] == BasisStatus.FREE, 0.0, answer.values)
        y = answer.duals
        self.is_possible = self.is_slight = False
        with np.errstate(all="ignore"):
            terms = np.abs(lp.rows.value * x[lp.rows.index])
            largest = np.max((np.abs(x).max(), terms.max(), 1.0))
        self._prices = np.concatenate((answer.reduced_costs, y))  # of the columns, and then of the rows
        if not (largest < GARBAGE and np.abs(self._prices).max() < GARBAGE):
            return

        room = _room(lp, terms, y) if is_widened else 0.0
        self._lower = np.concatenate((lp.lower - x, lp.slacks(lp.row_lower, x) - room))
        self._upper = np.concatenate((lp.upper - x, lp.slacks(lp.row_upper, x) + room))
        self._priced_rows = where((y != 0) & (lp.row_lower < lp.row_upper))

        primal_error = max(self._lower.max(), -self._upper.min(), 0.0)
        is_off_bound = np.where(self._prices > 0, -self._lower, self._upper) > numerics.row_tolerance(largest)
        dual_error = np.abs(self._prices[is_off_bound]).max(initial=0.0)
        self._primal_scale = 1.0 if is_widened else _magnification(primal_error)
        self._dual_scale = 1.0
        if answer.holds:  # while the point has far to go, every cost counts
            self._dual_scale = _magnification(dual_error)
            forbidding = FORBIDDING_COST * max(dual_error, 1 / self._dual_scale)
            self._prices = np.clip(self._prices, -forbidding, forbidding)

        self.is_possible = bool(primal_error < GARBAGE)
        has_close_duals = is_slight_gap(answer) or dual_error <= SLIGHT * max(np.abs(lp.cost).max(), 1.0)
        self.is_slight = bool(primal_error <= SLIGHT * largest and has_close_duals)

    def data(self) -> LPData:
        lp, priced = self._lp, self._priced_rows
        columns: Ints = np.concatenate((np.arange(lp.num_columns), lp.num_columns + priced), dtype=np.int32)
        lower, upper = self._primal_scale * self._lower, self._primal_scale * self._upper
        row_lower, row_upper = lower[lp.num_columns :].copy(), upper[lp.num_columns :].copy()
        row_lower[priced] = row_upper[priced] = 0.0
        slacks = SparseRows(np.arange(len(priced) + 1, dtype=np.int32), priced, -np.ones(len(priced)), lp.num_rows)
        cost = self._dual_scale * self._prices[columns]
        return cost, lower[columns], upper[columns], lp.rows.with_columns(slacks), row_lower, row_upper

    def basis(self) -> Codes:
        """The answer's, with each slack column in the place of its row."""
        columns, rows = np.split(self._basis.copy(), [self._lp.num_columns])
        slacks = rows[self._priced_rows]
        rows[self._priced_rows] = BasisStatus.AT_LOWER
        return np.concatenate((columns, slacks, rows))

    def original_basis(self, basis: Codes) -> Codes:
        priced = self._priced_rows
        columns, slacks, rows = np.split(basis, [self._lp.num_columns, self._lp.num_columns + len(priced)])
        rows[priced] = np.where(rows[priced] == BasisStatus.BASIC, rows[priced], slacks)
        return np.concatenate((columns, rows))

    def apply(self, values: Floats, duals: Floats) -> None:
        """Add the correction's optimum to the answer."""
        lp, answer = self._lp, self._answer
        n = lp.num_columns
        with np.errstate(all="ignore"):
            step = values[:n] / self._primal_scale
            at_bounds = step == self._lower[:n], step == self._upper[:n]
            answer.values[:] = np.select(at_bounds, (lp.lower, lp.upper), self._centre + step)
            answer.duals[:] += duals / self._dual_scale


def _room(lp: Program, terms: Floats, duals: Floats) -> Floats:
    """For each row, more than a Farkas proof must exceed: so the widened LP is feasible, or its ray is a proof.

    But a row with a dual takes all the room that it gets, so a penalty's gets no more than leaves the value as it is.
    """
    scale = np.minimum(lp.rows.reduce_rows(np.add, np.abs(lp.rows.value)), 1.0)
    room = numerics.ZERO + 2 * (numerics.NINE_DIGITS * scale + numerics.sum_error(lp.rows.reduce_rows(np.add, terms)))
    room /= np.maximum(2 * np.abs(duals) * room / numerics.NOTICEABLE, 1.0)
    return room


def _magnification(error: float) -> float:
    """A power of two, which changes no digit, that brings the error near 1."""
    return float(np.ldexp(1.0, 1 - np.frexp(np.clip(error, 1 / MOST_MAGNIFICATION, 1.0))[1]))
