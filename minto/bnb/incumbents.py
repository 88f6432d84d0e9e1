"""The best solutions so far."""

from __future__ import annotations

import math

import numpy as np

from minto.arrays import Floats

POOL_SIZE = 10


class Incumbents:
    """Solutions of the original problem, best first. One that an application only vouched for has no `x`."""

    def __init__(self) -> None:
        self.objective = math.inf  # a sub-MIP starts this at the value to beat
        self.pool: list[tuple[float, Floats | None]] = []
        self.duals: tuple[Floats, Floats] | None = None  # and reduced costs, if the best is an LP's optimum

    def add(self, objective: float, x: Floats | None) -> None:
        self.objective = objective
        self.pool = [(objective, x), *self.pool[: POOL_SIZE - 1]]
        self.duals = None

    def is_improved_by(self, objective: float) -> bool:
        """A point also improves on a bare value that it equals."""
        if self.pool and self.pool[0][1] is None:
            return objective <= self.objective + 1e-9 * max(1.0, abs(objective))
        return objective < self.objective - 1e-12 * max(1.0, abs(objective))

    def best_point(self, num_columns: int) -> Floats | None:
        return next((padded(x, num_columns) for _, x in self.pool if x is not None), None)


def padded(x: Floats, num_columns: int) -> Floats:
    """A copy in which the columns priced since are 0."""
    return np.concatenate((x, np.zeros(num_columns - len(x))))
