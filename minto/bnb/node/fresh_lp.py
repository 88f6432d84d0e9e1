"""An LP solved afresh, with its fixed columns moved into the sides.

A big M in the matrix multiplies the LP solver's tolerance on its binary. In a side it is only a number, so this
LP tells what the other columns can really do.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from minto.arrays import Floats, where
from minto.backends import LPStatus
from minto.backends.program import Program
from minto.bnb.state.run import Run
from minto.errors import BackendError
from minto.lp.relaxation import Relaxation
from minto.model.accuracy import accuracy
from minto.model.model import Model
from minto.model.numerics import ZERO, sum_error
from minto.model.sparse import SparseRows
from minto.presolve.exactness import ROUND
from minto.propagation.domain import Domain
from minto.structure.structure import Structure


class FreshSolution(NamedTuple):
    bound: float  # inf if the LP is infeasible, and -inf if nothing is known
    x: Floats | None = None
    duals: Floats | None = None  # which prove the bound; a Farkas ray if that is inf
    error: float = 0.0  # by which the bound may be short, if the sides had to be given room for their rounding errors


def solve_afresh(run: Run, model: Model, lower: Floats, upper: Floats) -> FreshSolution:
    """The LP relaxation of `model` within these bounds."""
    free = lower < upper
    x = np.where(free, 0.0, lower)
    matrix = model.matrix.keep_columns(free)
    # Rounded only once, or a far value would cost the small ones beside it their digits.
    whole = Program(model.cost, model.lower, model.upper, model.matrix, model.row_lower, model.row_upper)
    row_lower, row_upper = whole.slacks(model.row_lower, x), whole.slacks(model.row_upper, x)
    is_left = matrix.lengths() > 0
    lost = _lost_digits(model, x)
    is_broken = ~is_left & (np.maximum(row_lower, -row_upper) > accuracy(model, x) + lost)
    if is_broken.any():
        return FreshSolution(math.inf, None, np.where(is_broken, np.sign(row_lower), 0.0))
    all_duals = np.zeros(model.num_rows)
    if not free.any():
        return FreshSolution(model.objective(x), x, all_duals)

    rows = where(is_left)
    matrix = matrix.take_rows(rows)
    # The solver's tolerance is absolute, so small rows are magnified. A power of two changes no digit.
    factor = np.ldexp(1.0, np.clip(-np.frexp(matrix.reduce_rows(np.maximum, np.abs(matrix.value)))[1], 0, 30))
    matrix = SparseRows(matrix.start, matrix.index, matrix.value * factor[matrix.entry_rows()], matrix.width)
    sides = factor * row_lower[rows], factor * row_upper[rows]
    rest = Model(model.cost[free], matrix, *sides, lower[free], upper[free], model.integer[free], model.objective(x))
    bound, values, duals, _ = _solve(run, rest)

    room = factor * lost[rows] if values is None else np.zeros(len(rows))
    if room.max(initial=0.0) > ZERO:  # the sides may have lost the digits that made them agree
        bound, values, duals, _ = _solve(run, replace(rest, row_lower=sides[0] - room, row_upper=sides[1] + room))
    if duals is None:
        return FreshSolution(bound)
    all_duals[rows] = factor * duals
    if values is None:
        return FreshSolution(bound, None, all_duals)
    x[free] = values
    return FreshSolution(bound, x, all_duals, 2 * float(np.abs(duals) @ room))


def _lost_digits(model: Model, x: Floats) -> Floats:
    """The rounding error of each row's sides once these values are moved into them. Round numbers have none."""
    rows = model.matrix
    terms = np.abs(rows.value * x[rows.index])
    size = rows.reduce_rows(np.add, terms)
    is_exact = (rows.reduce_rows(np.add, terms % ROUND) == 0) & (size < ROUND * 2.0**52)
    for side in (model.row_lower, model.row_upper):
        is_exact &= np.where(np.isfinite(side), side, 0.0) % ROUND == 0
    return np.where(is_exact, 0.0, sum_error(size))


def _solve(run: Run, model: Model) -> FreshSolution:
    lp = run.new_lp()
    try:
        relaxation = Relaxation(lp, model, Domain(Structure.bare(model), use_rows=False), run.limits, run.stats)
        status = relaxation.solve()
        if status is LPStatus.OPTIMAL:
            return FreshSolution(relaxation.objective(), relaxation.values().copy(), lp.duals())
        return (
            FreshSolution(math.inf, None, lp.farkas_ray())
            if status is LPStatus.INFEASIBLE
            else FreshSolution(-math.inf)
        )
    except BackendError:  # a far point can make a side that no LP may have
        return FreshSolution(-math.inf)
    finally:
        lp.close()
