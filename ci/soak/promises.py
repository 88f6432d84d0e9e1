"""What the docs promise of a solution. The numbers are stated again, so that MINTO cannot loosen them."""

import re
from math import isclose

PROMISED = 1e-6
TERM_SHARE = 1e-12  # of a row's largest term
NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*(?:e[-+]?\d+)?")


def row_tolerance(largest_term):
    return 1.001 * (PROMISED + TERM_SHARE * largest_term)  # a sum in another order differs in its last digits


def is_warned_of(row, amount, warnings):
    """Whether a warning has the row's default name and the amount. One about its coefficients has only the name."""
    return any(
        re.search(rf"\bc{row}\b", warning)
        and any(isclose(float(n), amount, rel_tol=0.1) for n in NUMBER.findall(warning))
        for warning in warnings
    )


def cutoff_tie(cutoff):
    """By how much a solution may be worse than the cutoff that MINTO sees, beyond the tolerance."""
    return min(1e-8 * abs(cutoff), 0.01)


def loose_gap(cost, x, integer):
    """The gap that `optimal` may show where an LP solver gets only seven digits right. Integers alone show none."""
    return 0.0 if integer.all() else 1e-7 * float(abs(cost * x).sum())
