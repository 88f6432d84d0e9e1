"""When presolve may take two numbers for the same.

A share of a number's size cannot be the whole test: 10⁻¹² of 10¹³ is 10, and whole numbers of that size are exact.
"""

import cython

from minto.model import numerics

if not cython.compiled:
    from math import fabs

    from numpy import floor

    from minto.arrays import Bool

FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
LAST_DIGITS = cython.declare(cython.double, numerics.LAST_DIGITS)
DRIFT = cython.declare(cython.double, numerics.DRIFT)
NOTICEABLE = cython.declare(cython.double, numerics.NOTICEABLE)
# A multiple of this is taken to be just the number that was meant, as with the usual big M.
ROUND = 0.125
STEPS_PER_UNIT = cython.declare(cython.double, 1 / ROUND)


def is_remainder(difference: float, size: float) -> Bool:
    """Whether a difference between numbers of this size is rounding error, and too small to have been meant."""
    unnoticed: float = min(DRIFT * fabs(size), FEASIBILITY / 10)
    return fabs(difference) <= max(unnoticed, min(2 * LAST_DIGITS * fabs(size), NOTICEABLE))


def is_multiple(value: float, unit: float) -> Bool:
    return is_remainder(value - unit * floor(value / unit + 0.5), value)


def is_integral(value: float) -> Bool:
    return is_multiple(value, 1.0)


def is_round(value: float) -> Bool:
    return bool(STEPS_PER_UNIT * value == floor(STEPS_PER_UNIT * value))
