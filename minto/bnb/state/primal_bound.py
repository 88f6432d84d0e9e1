"""The primal bound: the best solutions so far, and the value that a new one must beat."""

import bisect
import math

import numpy as np

from minto.arrays import Floats, Ints, padded
from minto.model import numerics
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY, OPTIMALITY
from minto.options import Options


class PrimalBound:
    """Three things can make a node uninteresting, and each has its field. Only the methods here write them.

    `solutions` are of the original problem, best first. One that an application only vouched for has no `x`.
    """

    def __init__(self, options: Options) -> None:
        self._options = options
        self.solutions: list[tuple[float, Floats | None]] = []
        self.duals: tuple[Floats, Floats] | None = None  # and reduced costs, if the best is an LP's optimum
        self.best = math.inf  # the value of the best solution
        self.last_wanted = math.inf  # that of the last one that is asked for, which as a rule is the best
        self.cutoff = math.inf  # the user's; a solution that only equals it is still wanted
        self.limit = math.inf  # what the search that this one works for has already reached
        self.to_beat = math.inf  # the tightest of the last three
        self._beyond_cutoff = math.inf

    def set_cutoff(self, cutoff: float, model: Model) -> None:
        """Before any solution is known. The constant and far continuous values may cancel, but not their errors."""
        least = np.abs(np.clip(0.0, model.lower, model.upper)) * (~model.integer & (model.lower < model.upper))
        terms = abs(model.offset) + float(np.abs(model.cost) @ least)
        self.cutoff = cutoff
        self._beyond_cutoff = cutoff + numerics.tie_margin(cutoff) + numerics.last_digits(terms)
        self._update()

    def waive_cutoff(self) -> None:
        """An unbounded problem meets any cutoff and any limit, so any solution is wanted."""
        self._beyond_cutoff = self.limit = math.inf
        self._update()

    def restrict_to(self, limit: float) -> None:
        self.limit = min(self.limit, limit)
        self._update()

    def ceiling(self) -> float:
        """The bound that holds once no node is left."""
        return min(self.to_beat, self.best if self.solutions else self.cutoff)

    def is_improved_by(self, objective: float) -> bool:
        """By a point of this value, which also improves on a bare value that it equals."""
        if self.solutions and self.solutions[0][1] is None:
            return objective <= self.to_beat + OPTIMALITY + numerics.last_digits(objective)
        return numerics.is_better(objective, self.to_beat)

    def offer(self, objective: float, x: Floats | None) -> bool:
        """Returns whether it is the new best solution."""
        is_best = objective < self.to_beat if x is None else self.is_improved_by(objective)
        if is_best:
            self.add(objective, x)
        elif x is not None:
            self.remember(objective, x)
        return is_best

    def add(self, objective: float, x: Floats | None) -> None:
        """A new best solution."""
        self.solutions = [(objective, x), *self.solutions[: self._options.pool_size - 1]]
        self.best, self.last_wanted, self.duals = objective, objective, None
        self._update()

    def remember(self, objective: float, x: Floats) -> None:
        """Keep a solution that is no better than the best, if it is new and among the best few."""
        solutions, size = self.solutions, self._options.pool_size
        if not solutions or objective < self.best or (len(solutions) >= size and objective >= solutions[-1][0]):
            return
        for _, known in solutions:
            if known is not None and np.abs(padded(known, len(x)) - x).max(initial=0.0) <= FEASIBILITY:
                return
        bisect.insort(solutions, (objective, x), key=lambda solution: solution[0])
        del solutions[size:]

    def has_point(self) -> bool:
        return any(x is not None for _, x in self.solutions)

    def best_point(self, num_columns: int) -> Floats | None:
        return next((padded(x, num_columns) for _, x in self.solutions if x is not None), None)

    def _update(self) -> None:
        self.to_beat = min(self.last_wanted, self._beyond_cutoff, self.limit)


class BestFew(PrimalBound):
    """For `best=k`: the best solutions that differ in the integer columns. A new one has to beat the kth."""

    def __init__(self, options: Options, count: int, integers: Ints) -> None:
        super().__init__(options)
        self._count, self._integers = count, integers
        self._values: dict[bytes, float] = {}  # of the solutions, by their integer parts

    def offer(self, objective: float, x: Floats | None) -> bool:
        if x is None or not self.is_improved_by(objective):
            return False
        key, solutions = self._key(x), self.solutions
        if key in self._values:
            if not numerics.is_better(objective, self._values[key]):
                return False
            solutions[:] = [each for each in solutions if each[0] != self._values[key] or self._key(each[1]) != key]
        self._values[key] = objective
        bisect.insort(solutions, (objective, x), key=lambda solution: solution[0])
        if len(solutions) > self._count:
            del self._values[self._key(solutions.pop()[1])]
        is_best, self.best = objective < self.best, solutions[0][0]
        self.last_wanted = solutions[-1][0] if len(solutions) == self._count else math.inf
        self._update()
        return is_best

    def remember(self, objective: float, x: Floats) -> None:
        """One that does not beat the kth is of no interest."""

    def _key(self, x: Floats | None) -> bytes:
        assert x is not None
        return (x[self._integers] + 0.0).tobytes()
