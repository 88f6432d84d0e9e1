"""Solving the blocks of one round of pricing, one after another."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from minto.arrays import Floats
from minto.bnb.state.run import Run
from minto.bnb.state.steering import Steering
from minto.decomposition.dantzig_wolfe.boxes import Box, Tolls, costs_of, minimise_with_tolls
from minto.decomposition.dantzig_wolfe.oracles import ApplicationOracle, Minimum, StatedBlock, oracle_for
from minto.model.numerics import LP_NOISE


class BlockTask(NamedTuple):
    group: int
    costs: Floats
    lower: Floats
    upper: Floats
    tolls: list[tuple[Box, float]]
    known: Floats | None  # the cheapest point that is a column already

    def cost_of(self, point: Floats | None) -> float:
        if point is None:
            return math.inf
        return float(costs_of(point[None], self.costs, self.tolls)[0] if self.tolls else self.costs @ point)

    def is_settled_by(self, minimum: Minimum, tolerance: float) -> bool:
        if minimum.ray is not None or not minimum.points:
            return minimum.ray is not None or minimum.bound == math.inf
        best = self.cost_of(minimum.points[-1])
        return minimum.bound >= best - tolerance - LP_NOISE * abs(best)


class BlockSolver:
    def __init__(self, run: Run, steering: Steering, blocks: Sequence[StatedBlock]) -> None:
        is_given = "solve_block" in steering.hooks
        self._oracles = [
            ApplicationOracle(run, each, steering) if is_given else oracle_for(run, each.model) for each in blocks
        ]
        self._limits = run.limits

    def close(self) -> None:
        for oracle in self._oracles:
            oracle.close()

    def is_cheap(self, group: int) -> bool:
        return self._oracles[group].is_cheap

    def solve_all(self, tasks: list[BlockTask], is_quick: bool) -> list[Minimum]:
        """The last point of each is its best."""
        return [self._solve(task, is_quick) for task in tasks]

    def _solve(self, task: BlockTask, is_quick: bool) -> Minimum:
        self._limits.remaining()
        oracle, cutoff = self._oracles[task.group], task.cost_of(task.known)
        if task.tolls:
            tolls = Tolls(task.tolls, len(task.costs))
            found = minimise_with_tolls(oracle, task.costs, task.lower, task.upper, tolls, cutoff, is_quick)
        else:
            found = oracle.minimise(task.costs, task.lower, task.upper, cutoff, is_quick)
        points = found.points if task.known is None else [task.known, *found.points]
        if len(points) > 1:
            points = sorted(points, key=task.cost_of, reverse=True)
        return Minimum(points, min(found.bound, cutoff), found.ray)
