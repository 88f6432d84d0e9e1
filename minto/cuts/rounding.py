"""The best cut from one mixed knapsack Σ a_k z_k ≤ b + s, of two kinds.

Complemented mixed-integer rounding, for a divisor δ and r = b mod δ:

    Σ [(δ - r) ⌊a_k/δ⌋ + (a_k mod δ - r)⁺] z_k ≤ (δ - r) ⌊b/δ⌋ + s.

The divisors tried are 1 and the weights of the items off their bounds; then the best is halved, and items are
complemented one by one. (Marchand and Wolsey, "Aggregation and mixed integer rounding to solve MIPs", 2001.)

The lifted continuous cover, for positive weights, binaries C that weigh b + λ, and φ the cover's lifting function:

    Σ_C min(a_k, λ) z_k + Σ_{not C} φ(a_k) z_k ≤ Σ_C min(a_k, λ) - λ + s.

(Marchand and Wolsey, "The 0-1 knapsack problem with a single continuous variable", 1999.)
"""

import cython
import numpy as np

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf, sqrt

    from numpy import floor

    from minto.arrays import Bool, Floats, Int, Ints
    from minto.cuts.buffer import CutBuffer
    from minto.cuts.inequality import Inequality
    from minto.cuts.lifting_functions import rounded, staircase
    from minto.cuts.mixed_knapsack import MixedKnapsack
    from minto.cuts.separation_lp import SeparationLP
    from minto.sorting import sort_by

FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
# b/δ must be this far from an integer and no larger than this, or the cut would magnify rounding errors.
LEAST_FRACTION = cython.declare(cython.double, 0.005)
LARGEST_QUOTIENT = cython.declare(cython.double, 1e6)
LEAST_DIVISOR = cython.declare(cython.double, numerics.LEAST_FRACTION)
# λ must be this share of b at least, for the same reason.
LEAST_EXCESS = cython.declare(cython.double, numerics.LEAST_VIOLATION)
MOST_DIVISORS = cython.declare(cython.Py_ssize_t, 6)
MOST_COMPLEMENTS = cython.declare(cython.Py_ssize_t, 20)
# A wider span would swamp the capacity when its item is complemented.
LARGEST_SPAN = cython.declare(cython.double, 1e4)


class MixedIntegerRounding:
    def __init__(self, relaxation: SeparationLP, buffer: CutBuffer) -> None:
        self.relaxation = relaxation
        self.buffer = buffer
        self.knapsack = MixedKnapsack(relaxation)
        self.num_inside = 0
        self.inside: Ints = np.zeros(relaxation.room, np.int32)  # the items off their bounds
        self.order: Ints = np.zeros(relaxation.room, np.int32)
        self.key: Floats = np.zeros(relaxation.room)
        self.sums: Floats = np.zeros(relaxation.room + 1)
        self.divisors: Floats = np.zeros(MOST_DIVISORS + 2)

    def separate(self, base: Inequality, sign: float) -> Bool:
        """Look for a cut from `base` or, if that is an equation and sign is -1, from its negative."""
        if not self.knapsack.load(base, sign):
            return False
        self._offer_rounding()
        self._offer_cover()
        return self.knapsack.submit(self.buffer)

    def _offer_rounding(self) -> None:
        knapsack = self.knapsack
        best: float = 0.0
        divisor: float = 0.0
        for k in range(self._list_divisors()):
            efficacy: float = self._efficacy(self.divisors[k], best)
            if efficacy > best:
                best, divisor = efficacy, self.divisors[k]
        if best == 0:
            return
        smaller: float = divisor
        for _ in range(3):
            smaller /= 2
            efficacy = self._efficacy(smaller, best)
            if efficacy > best:
                best, divisor = efficacy, smaller
        for k in range(min(self.num_inside, MOST_COMPLEMENTS)):
            item = self.inside[k]
            if knapsack.span[item] <= LARGEST_SPAN:
                capacity = knapsack.capacity
                knapsack.complement(item)
                efficacy = self._efficacy(divisor, best)
                if efficacy > best:
                    best = efficacy
                else:
                    knapsack.complement(item)
                    knapsack.capacity = capacity
        whole: float = floor(knapsack.capacity / divisor)
        remainder: float = knapsack.capacity - whole * divisor
        for k in range(knapsack.size):
            knapsack.trial[k] = rounded(knapsack.weight[k], divisor, remainder)
        knapsack.offer((divisor - remainder) * whole)

    def _list_divisors(self) -> Int:
        """Fill `inside`, farthest from a bound first, and `divisors`, whose number is returned."""
        knapsack = self.knapsack
        self.num_inside = 0
        for k in range(knapsack.size):
            if knapsack.value[k] > FEASIBILITY:
                self.inside[self.num_inside] = k
                self.num_inside += 1
                self.key[k] = -knapsack.value[k]
        sort_by(self.inside, self.num_inside, self.key)
        self.divisors[0] = 1.0
        count: Int = 1
        largest: float = 0.0
        for k in range(self.num_inside):
            divisor: float = fabs(knapsack.weight[self.inside[k]])
            largest = max(largest, divisor)
            known: Bool = count > MOST_DIVISORS or divisor < LEAST_DIVISOR
            for other in range(count):
                known = known or fabs(self.divisors[other] - divisor) < FEASIBILITY * divisor
            if not known:
                self.divisors[count] = divisor
                count += 1
        self.divisors[count] = largest + 1
        return count + 1

    def _efficacy(self, divisor: float, to_beat: float) -> float:
        """That of the rounding by this divisor, or 0 if it is no clear gain on `to_beat`."""
        knapsack = self.knapsack
        whole: float = floor(knapsack.capacity / divisor)
        remainder: float = knapsack.capacity - whole * divisor
        if fabs(whole) > LARGEST_QUOTIENT or min(remainder, divisor - remainder) < LEAST_FRACTION * divisor:
            return 0.0
        violation: float = -(divisor - remainder) * whole - knapsack.surplus_value
        squares: float = knapsack.surplus_squares
        for k in range(self.num_inside):
            item = self.inside[k]
            coefficient: float = rounded(knapsack.weight[item], divisor, remainder)
            violation += coefficient * knapsack.value[item]
            squares += coefficient * coefficient
        self.relaxation.work += self.num_inside
        to_beat += FEASIBILITY
        if violation <= max(to_beat * sqrt(squares), FEASIBILITY * divisor):
            return 0.0
        for k in range(knapsack.size):
            if knapsack.value[k] <= FEASIBILITY and knapsack.weight[k] < 0:
                coefficient = rounded(knapsack.weight[k], divisor, remainder)
                squares += coefficient * coefficient
        self.relaxation.work += knapsack.size
        return violation / sqrt(squares) if squares > 0 and violation > to_beat * sqrt(squares) else 0.0

    def _offer_cover(self) -> None:
        knapsack = self.knapsack
        count: Int = 0
        for k in range(knapsack.size):
            if knapsack.weight[k] < 0 and knapsack.span[k] <= LARGEST_SPAN:
                knapsack.complement(k)
            if knapsack.span[k] == 1 and knapsack.value[k] > FEASIBILITY:
                self.order[count] = k
                count += 1
                self.key[k] = -knapsack.value[k] * knapsack.weight[k] if knapsack.value[k] < 1 - FEASIBILITY else -inf
        sort_by(self.order, count, self.key)
        self.relaxation.work += knapsack.size + 4 * count
        least_excess: float = LEAST_EXCESS * max(fabs(knapsack.capacity), 1.0)
        excess: float = -knapsack.capacity
        size: Int = 0
        while size < count and excess < least_excess:
            excess += knapsack.weight[self.order[size]]
            self.key[self.order[size]] = -knapsack.weight[self.order[size]]
            size += 1
        if excess < least_excess:
            return
        sort_by(self.order, size, self.key)
        steps: Int = 0
        while steps < size and knapsack.weight[self.order[steps]] > excess:
            self.sums[steps + 1] = self.sums[steps] + knapsack.weight[self.order[steps]]
            steps += 1
        if steps == 0:
            return
        for k in range(knapsack.size):
            weight: float = knapsack.weight[k]
            # An item that could not be complemented counts as part of the surplus.
            knapsack.trial[k] = staircase(weight, self.sums, steps, excess) if weight > 0 else weight
        rhs: float = -excess
        for k in range(size):
            knapsack.trial[self.order[k]] = min(knapsack.weight[self.order[k]], excess)
            rhs += knapsack.trial[self.order[k]]
        knapsack.offer(rhs)
