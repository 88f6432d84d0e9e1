"""Two superadditive functions. Such a function lifts all variables at once, in no particular sequence.

(Gu, Nemhauser and Savelsbergh, "Sequence independent lifting in mixed integer programming", 2000.)
"""

import cython

if not cython.compiled:
    from numpy import floor

    from minto.arrays import Floats, Int


def rounded(weight: float, divisor: float, remainder: float) -> float:
    """Mixed-integer rounding: (δ - r) ⌊a/δ⌋ + (a mod δ - r)⁺, where r is the right side mod δ."""
    whole: float = floor(weight / divisor)
    # In this form a tiny negative weight keeps all its digits, which a huge value of its variable needs.
    return max((divisor - remainder) * whole, weight - remainder * (whole + 1))


def steps_below(weight: float, sums: Floats, count: Int, excess: float) -> Int:
    """The largest i ≤ count with M_i - λ < a, or 0. M_i is `sums[i]`, and λ the `excess`."""
    low: Int = 0
    high = count
    while low < high:
        middle: Int = (low + high + 1) >> 1
        if sums[middle] - excess < weight:
            low = middle
        else:
            high = middle - 1
    return low


def staircase(weight: float, sums: Floats, count: Int, excess: float) -> float:
    """The lifting function of a cover with excess λ, in which the i heaviest of the `count` items above λ weigh M_i.

    It climbs with slope 1 from M_i - λ to M_i, where it is iλ, stays level between, and climbs on after the last.
    """
    step = steps_below(weight, sums, count, excess)
    beyond: float = weight - sums[step]
    return step * excess + (beyond if step == count else min(beyond, 0.0))
