"""The optimum of the first LP to a few digits, from the first-order method. It guides, and its duals prove a bound."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from minto.arrays import Floats, where
from minto.backends.program import Certifier, Program
from minto.lp.first_order import SETUP_WORK, FirstOrderLP
from minto.lp.node_solution import NodeSolution
from minto.model import numerics
from minto.model.limits import Limits
from minto.model.model import Model

ACCURACY = numerics.LEAST_GAIN  # of the rows and of the value
FAIR_STEPS, FAIR_WORK = 2000, 2e8  # after either, it is taken to be good enough as a guide
SHORTEST_EPOCH, EPOCH_SHARE, LONGEST_EPOCH = 20, 0.2, 200  # in steps; the share is of those so far
ADAPTATION = 0.3
EPOCH_WORK, CHECK_WORK_PER_NONZERO = 10_000, 3


class LPEstimate:
    """It costs nothing until it is first refined, and is of the model as it is then."""

    def __init__(self, model: Callable[[], Model], limits: Limits) -> None:
        self._model, self._limits = model, limits
        self._steps, self._work = 0, 0.0
        self.bound = -math.inf
        self.is_accurate = False

    @cached_property
    def model(self) -> Model:
        return self._model()

    @cached_property
    def lp(self) -> FirstOrderLP:
        self._limits.work += SETUP_WORK * self.model.matrix.nonzeros
        return FirstOrderLP(self.model)

    @cached_property
    def _answer(self) -> Certifier:
        model = self.model
        return Certifier(Program(model.cost, model.lower, model.upper, model.matrix, model.row_lower, model.row_upper))

    def make_fair(self) -> None:
        """Good enough as a guide, unless that would take too long."""
        while not (self.is_accurate or self._steps >= FAIR_STEPS or self._work >= FAIR_WORK):
            self._epoch()

    def refine(self, work: float) -> None:
        """With about so much work, or less if it becomes accurate."""
        until = self._work + work
        while self._work < until and not self.is_accurate:
            self._epoch()

    def reduced_costs(self) -> Floats:
        return self._answer.reduced_costs

    def describe(self, node: NodeSolution) -> None:
        node.take(self._answer.values, self._answer.reduced_costs, where(self.model.integer))
        node.objective = self.bound

    def _epoch(self) -> None:
        self._limits.remaining()
        steps = int(min(SHORTEST_EPOCH + EPOCH_SHARE * self._steps, LONGEST_EPOCH))
        work = self.lp.epoch(steps, ADAPTATION) + EPOCH_WORK + CHECK_WORK_PER_NONZERO * self.model.matrix.nonzeros
        self._limits.work += work
        self._work += work
        self._steps += steps
        self._check()

    def _check(self) -> None:
        answer, x, y = self._answer, self.lp.values(), self.lp.duals()
        if np.isfinite(x).all() and np.isfinite(y).all():
            answer.values[:], answer.duals[:] = np.clip(x, self.model.lower, self.model.upper), y
            answer.price()
            self.bound = max(self.bound, answer.bound + self.model.offset)
            value = answer.objective + self.model.offset
            self.is_accurate = max(self.lp.worst_miss(), abs(value - self.bound) / (1 + abs(value))) <= ACCURACY
