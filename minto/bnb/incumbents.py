"""The best solutions so far."""

from __future__ import annotations

import bisect
import math

import numpy as np

from minto.arrays import Floats

SAME = 1e-6  # solutions that differ by less are one


class Incumbents:
    """Solutions of the original problem, best first. One that an application only vouched for has no `x`."""

    def __init__(self, size: int) -> None:
        self._size = size
        self.objective = math.inf  # the value to beat: the best solution's, or else a cutoff
        self.pool: list[tuple[float, Floats | None]] = []
        self.duals: tuple[Floats, Floats] | None = None  # and reduced costs, if the best is an LP's optimum

    @property
    def best(self) -> float:
        return self.pool[0][0] if self.pool else math.inf

    def add(self, objective: float, x: Floats | None) -> None:
        self.objective = objective
        self.pool = [(objective, x), *self.pool[: self._size - 1]]
        self.duals = None

    def remember(self, objective: float, x: Floats) -> None:
        """Keep a solution that is no better than the best, if it is new and among the best few."""
        pool = self.pool
        if not pool or objective < self.objective or (len(pool) == self._size and objective >= pool[-1][0]):
            return
        for value, known in pool:
            if known is not None and math.isclose(value, objective, rel_tol=SAME, abs_tol=SAME):
                if np.allclose(padded(known, len(x)), x, rtol=SAME, atol=SAME):
                    return
        bisect.insort(pool, (objective, x), key=lambda solution: solution[0])
        del pool[self._size :]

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
