"""Reduced-cost fixing (Dantzig, Fulkerson and Johnson, 1954).

Moving a column a distance t from its bound raises the LP value by at least t times its reduced cost d. With `room`
between the LP value and the cutoff, an integer column can move at most ⌊room / |d|⌋.
"""

import cython

from minto.model import numerics

if not cython.compiled:
    from math import fabs, floor

    from minto.arrays import Floats, Int, Ints
    from minto.propagation.domain import Domain

LP_TOLERANCE = cython.declare(cython.double, numerics.LP_TOLERANCE)
LAST_DIGITS = cython.declare(cython.double, numerics.LAST_DIGITS)
FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
FURTHEST = cython.declare(cython.double, 1e6)  # a bound further off than this is of no use


def tighten_by_reduced_costs(
    domain: Domain, integers: Ints, x: Floats, reduced_costs: Floats, objective: float, cutoff: float
) -> Int:
    """`x` is optimal under bounds no tighter than the domain's. Returns how many bounds were tightened."""
    before = domain.size
    room: float = max(cutoff - objective, 0.0) + LAST_DIGITS * fabs(cutoff)
    for k in range(len(integers)):
        column = integers[k]
        rate: float = fabs(reduced_costs[column]) - LP_TOLERANCE
        if rate <= 0 or room >= rate * FURTHEST or domain.lb[column] == domain.ub[column]:
            continue
        reach: float = floor(room / rate + FEASIBILITY)
        at: float = floor(x[column] + 0.5)
        if fabs(x[column] - at) > FEASIBILITY:
            continue
        if reduced_costs[column] > 0:
            if at + reach < domain.ub[column]:
                domain.tighten(column, True, at + reach)
        elif at - reach > domain.lb[column]:
            domain.tighten(column, False, at - reach)
    return domain.size - before
