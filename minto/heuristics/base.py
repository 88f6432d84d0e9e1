"""What a heuristic is handed, and what it gives back."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import ClassVar, TypeAlias

import numpy as np

from minto.arrays import Floats
from minto.backends import LPSolver, LPStatus
from minto.branching.pseudocosts import Pseudocosts
from minto.constraints.base import Locks
from minto.heuristics.continuous_lp import ContinuousLP
from minto.heuristics.guides import SORTING_WORK, Guide, near_lp_point
from minto.heuristics.learning_search import LearningSearch, Surroundings
from minto.heuristics.point import Point
from minto.heuristics.portfolio import Arm
from minto.lp.estimate import LPEstimate
from minto.lp.node_solution import NodeSolution
from minto.lp.relaxation import Relaxation
from minto.model.limits import Limits
from minto.model.model import Model
from minto.model.result import Stats
from minto.model.sparse import SparseRows
from minto.propagation.conflicts import LearningDomain
from minto.structure.structure import Structure

CACHED_SIZE, MOST_SLOWNESS = 40_000, 3.0  # the first in rows and columns
REPAIR_WORK, REPAIR_WORK_PER_NONZERO = 100_000, 100
PRESOLVING_PAYS = 30_000  # on an LP with so many rows and columns


@dataclass(frozen=True)
class SubMIPOutcome:
    x: Floats | None
    finished: bool  # so there is nothing better in it
    work: float
    bound: float = -inf


# (model, value to beat, node limit, work limit)
SubMIPSolver: TypeAlias = Callable[[Model, float, int, float], SubMIPOutcome]


class ColumnView:
    """A model by columns. A column's lock is a row or other constraint that moving it that way could violate."""

    def __init__(self, model: Model, other_locks: list[Locks]) -> None:
        self.model = model
        self._other_locks = other_locks
        self.completed: Floats | None = None  # the last point whose continuous part a sub-MIP has solved for

    @property
    def slowness(self) -> float:
        """The work of a nonzero, for a search that jumps about in a model too large for the processor's cache."""
        return min(1 + (self.model.num_rows + self.model.num_columns) / CACHED_SIZE, MOST_SLOWNESS)

    @cached_property
    def columns(self) -> SparseRows:
        return self.model.matrix.transposed()

    @cached_property
    def point(self) -> Point:
        return Point(self.model, self.columns)

    @cached_property
    def up_locks(self) -> Floats:
        return self._locks(True, [j for locks in self._other_locks for j in locks.up])

    @cached_property
    def down_locks(self) -> Floats:
        return self._locks(False, [j for locks in self._other_locks for j in locks.down])

    def _locks(self, up: bool, others: list[int]) -> Floats:
        model, locked, moves = self.model, self.model.locking_entries(up), self.model.switched.locked_moves()
        columns = np.concatenate((model.matrix.index[locked], moves[moves & 1 == up] >> 1, np.array(others, np.int32)))
        return np.bincount(columns, minlength=model.num_columns).astype(np.float64)


@dataclass
class Tools:
    relaxation: Relaxation
    estimate: LPEstimate
    structure: Structure
    learning: LearningDomain | None  # the relaxation's domain, if that learns from conflicts
    pseudocosts: Pseudocosts
    random: np.random.Generator
    limits: Limits  # a heuristic adds to its `work` whatever is not an LP or a sub-MIP
    stats: Stats
    has_incumbent: Callable[[], bool]
    solutions: Callable[[int], list[Floats]]  # so many of the best, which need not be feasible here
    global_bounds: Callable[[], tuple[Floats, Floats]]
    bounded_model: Callable[[], Model]  # with the global bounds
    strengthened_model: Callable[[], Model]  # and with the generated rows worth having
    solve_sub_mip: SubMIPSolver
    new_lp: Callable[[], LPSolver]
    handler_locks: list[Locks]
    may_repair: bool  # with the learning search
    earlier_best: Floats | None = None  # of the problem before an edit, until a heuristic has followed it
    near_miss: Floats | None = None  # the latest point that a heuristic could not make a solution of
    _view: ColumnView | None = field(default=None, repr=False)
    _continuous: ContinuousLP | None = field(default=None, repr=False)

    @property
    def view(self) -> ColumnView:
        model = self.relaxation.model()
        if self._view is None or self._view.model is not model:
            self._view = ColumnView(model, self.handler_locks)
        return self._view

    @property
    def continuous(self) -> ContinuousLP:
        model = self.relaxation.model()
        if self._continuous is None or self._continuous.model is not model:
            self._close_continuous()
            self._continuous = ContinuousLP(self.new_lp(), model, self.limits, self.stats)
        return self._continuous

    @cached_property
    def learning_search(self) -> LearningSearch:
        structure = replace(self.structure, model=self.bounded_model())
        solvers = self.global_bounds, lambda: self.continuous
        return LearningSearch(Surroundings(structure, *solvers, self.learning, self.limits, self.view.slowness))

    def guide_near(self, node: NodeSolution) -> Guide:
        self.limits.work += SORTING_WORK * len(node.x)
        x, reduced_costs = node.as_table()
        return near_lp_point(self.view.model, x, reduced_costs, self.random)

    def repair(self, guide: Guide, cutoff: float, least_work: float = 0.0) -> Floats | None:
        """A solution near the guide, if a short search finds one."""
        if not self.may_repair:
            return None
        work = self.view.slowness * (REPAIR_WORK + REPAIR_WORK_PER_NONZERO * self.view.model.matrix.nonzeros)
        return self.learning_search.run(guide, cutoff, max(work, least_work), afresh=True)

    def with_best_continuous_part(self, x: Floats, work: float) -> Floats | None:
        view, model = self.view, self.view.model
        if model.num_rows + model.num_columns < PRESOLVING_PAYS:
            return self.continuous.values() if self.continuous.solve(x, inf, work) is LPStatus.OPTIMAL else None
        if view.completed is None or not np.array_equal(view.completed[model.integer], np.round(x[model.integer])):
            lower, upper = (np.where(model.integer, np.round(x), bound) for bound in (model.lower, model.upper))
            view.completed = self.solve_sub_mip(replace(model, lower=lower, upper=upper), inf, 1, work).x
        return view.completed

    def incumbent(self) -> Floats | None:
        """Within the global bounds, which are for better solutions only, and so perhaps no longer feasible."""
        return next((np.clip(x, *self.global_bounds()) for x in self.solutions(1)), None)

    def iterations_for(self, work: float) -> int:
        return 1 + int(work / self.relaxation.iteration_work)

    def close(self) -> None:
        vars(self).pop("learning_search", None)  # which refers back here, and would keep the whole tree in memory
        self._close_continuous()

    def _close_continuous(self) -> None:
        if self._continuous is not None:
            self._continuous.close()
            self._continuous = None


class Heuristic(ABC):
    """It may move the domain and re-solve the LP: the caller puts both back. The gate checks what it returns."""

    name: ClassVar[str]
    weight: ClassVar[float] = 1.0  # its claim on the portfolio's work, until its results say otherwise
    stamina: ClassVar[float] = 1.0  # a call gets so many times the usual work
    needs_lp: ClassVar[bool] = True  # without that, it may be handed a node whose `x` is empty
    needs_incumbent: ClassVar[bool] = False
    is_rescuer: ClassVar[bool] = False  # of no use once there is a solution
    ends_with_lp: ClassVar[bool] = True  # so that the continuous part of its points is as good as can be

    def __init__(self, tools: Tools, arm: Arm) -> None:
        self.tools = tools
        self.arm = arm
        self.headway = 0.0  # the reward that its last call has earned short of a solution

    @abstractmethod
    def run(self, node: NodeSolution, work: float) -> Floats | None:
        """A candidate solution, found with about so much work at most."""
