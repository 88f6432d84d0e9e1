"""What both decompositions share: a search on a master problem, whose solutions become the user's."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from minto.arrays import Floats
from minto.bnb.driver import Driver
from minto.bnb.node.gate import NODE_LP
from minto.bnb.state.original import Original
from minto.bnb.state.primal_bound import PrimalBound
from minto.bnb.state.run import Run
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.state.steering import Found, Steering
from minto.constraints.base import ConstraintHandler, Locks
from minto.decomposition.compact import CompactGate
from minto.lp.rows import GeneratedRow
from minto.model.exact import exact_dot
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY, LP_TOLERANCE, NOTICEABLE, OPTIMALITY, is_whole, last_digits
from minto.model.result import Status
from minto.structure.objective_step import ObjectiveStep


class Compact(NamedTuple):
    """The problem to be decomposed, and the solve that it belongs to."""

    model: Model
    origin: Floats  # the user's point where the model's variables are 0
    run: Run
    steering: Steering  # the application's
    gate: CompactGate
    duals: Floats | None  # of its LP relaxation, if that has been solved
    is_any_solution_enough: bool  # as that LP is unbounded. Then `model` has no costs


@dataclass(eq=False, slots=True)
class MasterRun(Run):
    """It shares the limits, the counts and the listeners of the user's run."""

    publish: Callable[[float, Floats | None, str | None], None] | None = None

    def add_solution(self, objective: float, x: Floats | None, source: str | None = None) -> None:
        assert self.publish is not None
        self.publish(objective, x, source)


class Master(ConstraintHandler, Steering, ABC):
    """To the engine, it is the handler that says which points of the master are solutions, and steers the search."""

    name = "the decomposition"
    hooks = frozenset({"separate", "find_solutions"})  # the first keeps presolve from taking the master for the whole

    def __init__(self, compact: Compact, model: Model) -> None:
        ConstraintHandler.__init__(self, model, ())
        Steering.__init__(self)
        self.compact, outer = compact, compact.run
        original = Original(model, variable_names=[f"x{j}" for j in range(model.num_columns)])
        original.sign = outer.original.sign
        shared = {name: getattr(outer, name) for name in ("stats", "ledger", "listeners", "warnings", "level")}
        settings = outer.options, outer.backend, outer.limits, outer.random, PrimalBound(outer.options)
        self.run = MasterRun(original, *settings, is_master=True, publish=self._publish, **shared)
        self.driver = Driver(self.run)
        self.driver.steering, self.driver.extra_handlers = self, [self]
        self._checked: Floats | None = None  # the user's point for the last candidate that has passed
        self._rows_passed_on = 0
        if not compact.is_any_solution_enough:
            self.run.dual.proven = outer.dual.proven
            if outer.primal.cutoff < outer.primal.best:
                self.run.primal.set_cutoff(outer.primal.cutoff, outer.original.model)

    @abstractmethod
    def compact_point(self, x: Floats) -> Floats | None:
        """The compact model's point that a candidate stands for, or None if it is no solution."""

    @abstractmethod
    def master_row(self, row: GeneratedRow) -> GeneratedRow:
        """For one in the compact model's variables."""

    def may_gain_by_branching(self, x: Floats) -> bool:
        """At a candidate whose point is slightly dearer than the master says."""
        return False

    @property
    def space(self) -> SearchSpace:
        assert self.driver.search is not None
        return self.driver.search.space

    def optimise(self) -> Status:
        return self.driver.optimise(lambda: self._catch_up(None))

    def close(self) -> None:
        self.driver.close()
        self.run.publish, self.driver.steering, self.driver.extra_handlers = None, Steering(), []

    def locks(self) -> Locks:
        return Locks()

    def check(self, x: Floats) -> bool:
        gate, point = self.compact.gate, self.compact_point(x)
        point = None if point is None else gate.accurate_form(point + self.compact.origin)
        if point is None:
            return False
        model = self.compact.model
        value, promised = model.objective(point - self.compact.origin), self.run.original.model.objective(x)
        if value > promised + NOTICEABLE + LP_TOLERANCE * abs(promised - model.offset):
            return False
        if self._loose_bound(value, promised) < math.inf and self.may_gain_by_branching(x):
            self.submit(point - self.compact.origin, NODE_LP, x)
            return False
        self._checked = point if gate.objection(point) is None else None
        return self._checked is not None

    def blame(self, step: str) -> str:
        return self.compact.gate.refuser or "the check against the problem's own rows"

    def objective_step(self) -> ObjectiveStep:
        seen, told = ObjectiveStep.of(self.compact.model), self.compact.steering.objective_step()
        return told if told.step > seen.step and not self.compact.is_any_solution_enough else seen

    def find_solutions(self, submit: Callable[[Found], None]) -> None:
        self.compact.steering.find_solutions(self._submit_found)

    def submit(self, point: Floats, source: str, x: Floats | None = None) -> None:
        """A point of the compact model, which `x` stands for in the master."""
        self.compact.gate.submit(point + self.compact.origin, source, lambda: True)
        self._catch_up(x)

    def show(self, point: Floats) -> None:
        """A point of the compact model, to the user's `separate`."""
        rounded = np.where(self.compact.model.integer & is_whole(point), np.round(point), point)
        self.compact.gate.separate(rounded + self.compact.origin)

    def news_against(self, x: Floats) -> Sequence[GeneratedRow]:
        """The user's new rows that `x` violates. The others enter the LP when it does."""
        violated, lazy, given = [], self.space.lazy, self.compact.gate.rows
        while self._rows_passed_on < len(given):
            row = given[self._rows_passed_on]
            sides = (-exact_dot(row.value, self.compact.origin[row.index], -side) for side in (row.lower, row.upper))
            row = self.master_row(GeneratedRow(row.index, row.value, next(sides), next(sides), row.family))
            self._rows_passed_on += 1
            lazy.complete([row])
            activity = float(row.value @ x[row.index])
            if max(activity - row.upper, row.lower - activity) > FEASIBILITY:
                violated.append(row)
            else:
                lazy.declare(row)
        return violated

    def _submit_found(self, found: Found) -> None:
        assert not isinstance(found, tuple)  # there is no pricer to make columns of
        self.compact.gate.submit_found(found)
        self._catch_up(None)

    def _publish(self, promised: float, x: Floats | None, source: str | None) -> None:
        outer, point = self.compact.run, self._checked
        assert point is not None
        value = outer.original.model.objective(point)
        outer.dual.loose = min(outer.dual.loose, self._loose_bound(value, promised))
        outer.add_solution(value, point, source)
        self._catch_up(x)

    def _loose_bound(self, value: float, promised: float) -> float:
        """The bound of a node that is closed on the promised value, if the true one lies above it. Otherwise inf."""
        if value <= promised + OPTIMALITY + last_digits(promised):
            return math.inf
        bound = self.objective_step().round_up(max(promised, self.compact.run.dual.proven, self.space.path.end().bound))
        return bound if value > bound + OPTIMALITY + last_digits(bound) else math.inf

    def _catch_up(self, x: Floats | None) -> None:
        """With the user's best solution."""
        outer = self.compact.run
        if outer.primal.solutions and self.compact.is_any_solution_enough:
            raise outer.limits.stop(Status.UNBOUNDED)
        if outer.primal.best < self.run.primal.best:
            self.run.primal.add(outer.primal.best, x)
        self.compact.steering.announce_solutions()
