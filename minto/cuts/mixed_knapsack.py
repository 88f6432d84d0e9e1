"""The mixed knapsack Σ a_k z_k ≤ b + s, with integers 0 ≤ z_k ≤ span_k and a real s ≥ 0, that a row implies.

Each integer is measured from its nearest bound. Each continuous variable is measured from its nearest simple or
variable bound; those that then have a negative coefficient make up the *surplus* s, and the others are dropped.
(Marchand and Wolsey, "Aggregation and mixed integer rounding to solve MIPs", 2001.)
"""

import cython
import numpy as np

from minto.model import numerics

if not cython.compiled:
    from math import fabs, sqrt

    from minto.arrays import Bool, Flags, Floats, Int, Ints
    from minto.cuts.buffer import CutBuffer
    from minto.cuts.inequality import Inequality
    from minto.cuts.separation_lp import NearestBounds, SeparationLP

FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
LEAST_FRACTION = cython.declare(cython.double, numerics.LEAST_FRACTION)
LARGEST_DERIVED = cython.declare(cython.double, numerics.LARGEST_DERIVED)
# The rounding error allowed for in a cut, relative to the numbers that went into it. A violation must be far beyond it.
CUT_ERROR = cython.declare(cython.double, 10 * numerics.ROUNDING)
CLEAR_OF_NOISE = cython.declare(cython.double, 1e5)


class MixedKnapsack:
    """After `load`, write cuts Σ trial[k] z_k ≤ rhs + s and `offer` each; `submit` passes on the most efficacious.

    Item k is `variable[k]`, measured down from its upper bound if `from_upper[k]`, with a_k in `weight` and its place
    at the point in `value`. In the variables, s is `surplus.rhs` minus the left side of `surplus`.
    """

    def __init__(self, relaxation: SeparationLP) -> None:
        self.relaxation = relaxation
        room = relaxation.room
        self.integers = Inequality(room)
        self.surplus = Inequality(room)
        self.size = 0
        self.variable: Ints = np.zeros(room, np.int32)
        self.from_upper: Flags = np.zeros(room, np.bool_)
        self.weight: Floats = np.zeros(room)
        self.value: Floats = np.zeros(room)
        self.span: Floats = np.zeros(room)
        self.trial: Floats = np.zeros(room)
        self.best: Floats = np.zeros(room)
        self.capacity = self.noise = self.surplus_value = self.surplus_squares = 0.0
        self.best_rhs = self.best_efficacy = 0.0

    def load(self, base: Inequality, sign: float) -> Bool:
        """Relax `base`, an equation if sign is -1, times sign. False if it cannot be, or has no fractional integer."""
        relaxation = self.relaxation
        integers = self.integers
        integers.clear()
        self.surplus.clear()
        self.surplus_value = self.surplus_squares = 0.0
        self.best_efficacy = LEAST_FRACTION
        integers.rhs = sign * base.rhs
        self.noise = CUT_ERROR * (base.largest + fabs(base.rhs))
        relaxation.work += 3 * base.size
        for k in range(base.size):
            variable = base.index[k]
            coefficient: float = sign * base.coefficient[variable]
            if coefficient == 0:
                continue
            if relaxation.lb[variable] == relaxation.ub[variable]:
                integers.rhs -= coefficient * relaxation.lb[variable]
                self.noise += CUT_ERROR * fabs(coefficient * relaxation.lb[variable])
            elif not self._is_continuous(variable):
                integers.add(variable, coefficient)
            elif not self._substitute(variable, coefficient):
                return False

        self.size = 0
        self.capacity = integers.rhs
        fractional: Bool = False
        for k in range(integers.size):
            variable = integers.index[k]
            coefficient = integers.coefficient[variable]
            x: float = relaxation.x[variable]
            from_upper: Bool = relaxation.ub[variable] - x < x - relaxation.lb[variable]
            bound: float = relaxation.ub[variable] if from_upper else relaxation.lb[variable]
            if coefficient == 0:
                continue
            if fabs(bound) > LARGEST_DERIVED:
                return False
            self.capacity -= coefficient * bound
            self.noise += CUT_ERROR * fabs(coefficient) * (1 + fabs(bound))
            fractional = fractional or relaxation.fractional[variable]
            self.variable[self.size] = variable
            self.from_upper[self.size] = from_upper
            self.weight[self.size] = -coefficient if from_upper else coefficient
            self.value[self.size] = fabs(x - bound)
            self.span[self.size] = relaxation.ub[variable] - relaxation.lb[variable]
            self.size += 1
        return fractional

    def _is_continuous(self, variable: Int) -> Bool:
        """A general integer counts too, while only a variable bound holds it."""
        relaxation = self.relaxation
        if not relaxation.integer[variable]:
            return True
        if min(relaxation.above.distance[variable], relaxation.below.distance[variable]) > FEASIBILITY:
            return False
        return not relaxation.binary[variable]

    def _substitute(self, variable: Int, coefficient: float) -> Bool:
        relaxation = self.relaxation
        x: float = relaxation.x[variable]
        down: float = max(min(x - relaxation.lb[variable], relaxation.below.distance[variable]), 0.0)
        up: float = max(min(relaxation.ub[variable] - x, relaxation.above.distance[variable]), 0.0)
        # In a tie, take the side from which the variable can be dropped.
        from_upper: Bool = up < down - FEASIBILITY or (up <= down + FEASIBILITY and coefficient < 0)
        stays: Bool = from_upper == (coefficient > 0)
        bounds: NearestBounds = relaxation.above if from_upper else relaxation.below
        constant: float = relaxation.ub[variable] if from_upper else relaxation.lb[variable]
        binary = bounds.binary[variable]
        if binary >= 0 and (not stays or bounds.distance[variable] < fabs(x - constant) - FEASIBILITY):
            constant = bounds.constant[variable]
            self.integers.add(binary, coefficient * bounds.slope[variable])
            if stays:
                self.surplus.add(binary, -coefficient * bounds.slope[variable])
        if fabs(constant) > LARGEST_DERIVED:
            return False
        self.integers.rhs -= coefficient * constant
        self.noise += CUT_ERROR * fabs(coefficient * constant)
        if stays:
            self.surplus.add(variable, coefficient)
            self.surplus.rhs += coefficient * constant
            self.surplus_value += fabs(coefficient) * (up if from_upper else down)
            self.surplus_squares += coefficient * coefficient
        return True

    def complement(self, item: Int) -> None:
        """Measure an item, whose span is finite, from its other bound."""
        self.capacity -= self.weight[item] * self.span[item]
        self.weight[item] = -self.weight[item]
        self.value[item] = self.span[item] - self.value[item]
        self.from_upper[item] = not self.from_upper[item]
        self.best_rhs -= self.best[item] * self.span[item]
        self.best[item] = -self.best[item]

    def offer(self, rhs: float) -> None:
        violation: float = -rhs - self.surplus_value
        squares: float = self.surplus_squares
        for item in range(self.size):
            violation += self.trial[item] * self.value[item]
            squares += self.trial[item] * self.trial[item]
        self.relaxation.work += self.size
        if squares > 0 and violation > max(self.best_efficacy * sqrt(squares), CLEAR_OF_NOISE * self.noise):
            self.best_efficacy = violation / sqrt(squares)
            self.best_rhs = rhs
            for item in range(self.size):
                self.best[item] = self.trial[item]

    def submit(self, buffer: CutBuffer) -> Bool:
        if self.best_efficacy <= LEAST_FRACTION:
            return False
        relaxation = self.relaxation
        cut = buffer.cut
        cut.rhs = self.best_rhs + self.surplus.rhs + self.noise
        for item in range(self.size):
            if self.best[item] != 0:
                variable = self.variable[item]
                coefficient: float = -self.best[item] if self.from_upper[item] else self.best[item]
                cut.rhs += coefficient * (relaxation.ub[variable] if self.from_upper[item] else relaxation.lb[variable])
                relaxation.add_variable(cut, variable, coefficient)
        for k in range(self.surplus.size):
            variable = self.surplus.index[k]
            relaxation.add_variable(cut, variable, self.surplus.coefficient[variable])
        return buffer.submit()
