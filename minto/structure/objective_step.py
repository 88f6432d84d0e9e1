"""The step between the values that an objective can take."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from minto.model.exact import exact_dot
from minto.model.model import Model
from minto.model.numerics import LEAST_FRACTION, LP_NOISE, OPTIMALITY, ZERO, sum_error

LARGEST_DENOMINATOR = 10_000
MOST_DISTINCT_FRACTIONS = 1_000


class ObjectiveStep:
    """If only integer columns have costs, all multiples of `step`, every solution's value is `base` + k · `step`."""

    def __init__(self, step: float = 0.0, base: float = 0.0) -> None:
        self.step = step
        self.base = base

    @staticmethod
    def of(model: Model) -> ObjectiveStep:
        fixed = model.lower == model.upper
        priced = (model.cost != 0) & ~fixed
        base = exact_dot(model.cost[fixed], model.lower[fixed], model.offset)
        if not priced.any() or not model.integer[priced].all():
            return ObjectiveStep()
        return ObjectiveStep(_common_step(np.unique(np.abs(model.cost[priced])).tolist()), base)

    def cutoff(self, incumbent: float) -> float:
        """The LP value from which a node can hold nothing better than `incumbent`."""
        plain = incumbent - OPTIMALITY
        if self.step == 0 or math.isinf(incumbent):
            return plain
        # A solution that is feasible only to within the tolerance may lie a little above its step.
        steps = math.ceil((plain - self.base) / self.step - ZERO) - 1
        next_better = self.base + self.step * steps
        return min(plain, next_better + self._margin(incumbent))

    def round_up(self, bound: float) -> float:
        if self.step == 0 or math.isinf(bound):
            return bound
        return max(bound, self.base + self.step * math.ceil((bound - self._margin(bound) - self.base) / self.step))

    def _margin(self, value: float) -> float:
        """By how much an LP's value may lie above the step that it stands for."""
        error = LP_NOISE * abs(value - self.base) + sum_error(abs(value) + abs(self.base))
        return max(LEAST_FRACTION * self.step, OPTIMALITY, error)


def _common_step(costs: list[float]) -> float:
    fractions = [cost for cost in costs if not cost.is_integer()]
    if len(fractions) > MOST_DISTINCT_FRACTIONS or costs[-1] > 1e12:
        return 0.0
    denominator = 1
    for cost in fractions:
        near = Fraction(cost).limit_denominator(LARGEST_DENOMINATOR)
        denominator = math.lcm(denominator, near.denominator)
        if abs(float(near) - cost) > 4 * math.ulp(cost) or denominator > LARGEST_DENOMINATOR:
            return 0.0
    return math.gcd(*(round(cost * denominator) for cost in costs)) / denominator
