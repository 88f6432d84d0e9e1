"""Every tolerance of the solver, and the model of error behind them.

Two things can make a number differ from what it should be, and they are kept apart.

A *tolerance* is what the user's model is allowed to be missed by. It is absolute, in the user's units. It never grows
with the size of a value, since a size says only where zero happens to be: a timestamp is no less exact than a delay.

A *rounding error* is what double precision has lost. It is a share of the size of the terms that went into a number,
not of the number itself, and the share depends on how the number was made. It is only ever applied on the safe side:
it keeps a node open, or it weakens a bound or a cut.

So a comparison allows one tolerance, plus the rounding error of what is compared. The thresholds at the end are
neither. They decide whether a step is worth taking, or safe to take.

A compiled module copies the constants that its loops need into C doubles.
"""

import math
from typing import TypeVar

import numpy as np

from minto.arrays import Flags, Floats

_Size = TypeVar("_Size", float, Floats)

# Tolerances.
FEASIBILITY = 1e-6  # on bounds and rows
INTEGRALITY = 1e-6
OPTIMALITY = 1e-6  # between the objective and the bound
ZERO = 1e-9  # a computed number this small, beside numbers near 1, is zero
INFINITE = 1e20  # a bound from here on is no bound
# A row whose coefficients are all below SMALL_ROW is held to a tolerance that shrinks with them, down to TINY_ROW.
TINY_ROW, SMALL_ROW = 1e-6, 0.01
# A point from outside may have been printed with few digits: `check` lets it miss a row by this share of a term.
PRINTED_DIGITS = 1e-6
# A cutoff may be an earlier result, or one that was printed: this share of it is a tie, up to so much.
TIE_SHARE, WIDEST_TIE = 1e-8, 0.01

# The LP solvers' tolerances on bounds, rows and reduced costs: as a rule, and when an answer has not held up.
LP_TOLERANCE, TIGHT_LP_TOLERANCE = 1e-7, 1e-9
ZERO_REDUCED_COST = 1e-8
SMALL_COST = 1e-3  # if all costs are below this, they are magnified to keep them clear of those tolerances
NINE_DIGITS = 1e-8  # what data printed with nine digits may miss a row by: no LP is infeasible by so little

# Rounding errors, each as a share of the size of the terms.
LAST_DIGITS = 4e-16  # of a number as it is stated, or after an operation or two
ROUNDING = 1e-14  # of a sum
DRIFT = 1e-12  # of a number that has come through many sums, as in presolve and postsolve
LP_NOISE = 1e-9  # of a number that comes out of a factorisation
NOTICEABLE = 1e-3  # absolute: a difference this large may have been meant, so no such share excuses it

# Thresholds: the least that is worth having,
LEAST_GAIN = 1e-3  # by which a bound or a coefficient moves
LEAST_FRACTION = 1e-4  # of a value that is to be cut off, or of a coefficient that is divided by
LEAST_VIOLATION = 1e-5  # of a cut
LEAST_COEFFICIENT = 1e-6  # that a derived row may hold, beside 1 or beside its largest
# and the most that a derived bound, side or coefficient may be while its last digits still lie within the tolerance.
LARGEST_DERIVED = 1e9
# The most that a big M of MINTO's own making may be: the tolerance on its binary then moves the row by a tenth.
SMALL_M = 1e5


def is_zero(value: float) -> bool:
    return abs(value) <= ZERO


def is_whole(values: Floats) -> Flags:
    """Within the tolerance on integrality."""
    flags: Flags = np.abs(values - np.round(values)) <= INTEGRALITY
    return flags


def round_down(value: float) -> float:
    """A value that rounding has left just short of a whole number becomes that number."""
    return value if math.isinf(value) else float(math.floor(value + ZERO))


def is_better(objective: float, other: float) -> bool:
    """When minimising. A gain that pruning would not give away always counts, however large the values are."""
    return objective < other - min(DRIFT * max(1.0, abs(objective)), OPTIMALITY)


def tie_margin(cutoff: float) -> float:
    """How far beyond a cutoff a search must look for the solutions that equal it, given what pruning gives away."""
    return 3 * OPTIMALITY + min(TIE_SHARE * abs(cutoff), WIDEST_TIE) + last_digits(cutoff)


def lp_value_error(cost: Floats, x: Floats, lower: Floats, upper: Floats) -> float:
    """How far an LP solver's tolerances may move an optimum's value: by seven digits of what it has had to compute.

    A value that is whole or at a bound has lost nothing, and one near a bound is measured from there.
    """
    computed = np.minimum(np.abs(x), np.minimum(np.abs(x - lower), np.abs(x - upper))) * (x != np.round(x))
    return LP_TOLERANCE * float(np.abs(cost) @ computed)


def last_digits(value: _Size) -> _Size:
    """The rounding error of a single number."""
    return LAST_DIGITS * abs(value)


def sum_error(size: _Size) -> _Size:
    """The rounding error of a sum whose terms, each taken in size, add up to `size`."""
    return ROUNDING * size


def row_tolerance(largest_term: _Size) -> _Size:
    """By how much a solution may miss a row."""
    return FEASIBILITY + DRIFT * largest_term
