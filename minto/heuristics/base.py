"""What a heuristic is handed, and what it gives back."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, TypeAlias

import numpy as np

from minto.arrays import Flags, Floats
from minto.branching.pseudocosts import Pseudocosts
from minto.constraints.base import Locks
from minto.heuristics.point import Point
from minto.lp.node_solution import NodeSolution
from minto.lp.relaxation import Relaxation
from minto.model.model import Model
from minto.model.sparse import SparseRows

NONZEROS_PER_ITERATION = 1000  # touching these takes about as long as an LP iteration


@dataclass(frozen=True)
class SubMIPOutcome:
    x: Floats | None
    finished: bool  # so there is nothing better in it
    effort: int


# (model, value to beat, node limit, effort limit)
SubMIPSolver: TypeAlias = Callable[[Model, float, int, float], SubMIPOutcome]


class ColumnView:
    """A model by columns. A column's lock is a row or a handler that moving it that way could violate."""

    def __init__(self, model: Model, other_locks: list[Locks]) -> None:
        self.model = model
        self._other_locks = other_locks

    @cached_property
    def columns(self) -> SparseRows:
        return self.model.matrix.transposed()

    @cached_property
    def point(self) -> Point:
        return Point(self.model, self.columns)

    @cached_property
    def up_locks(self) -> Floats:
        return self._locks(self.model.matrix.value > 0, [j for locks in self._other_locks for j in locks.up])

    @cached_property
    def down_locks(self) -> Floats:
        return self._locks(self.model.matrix.value < 0, [j for locks in self._other_locks for j in locks.down])

    def _locks(self, raises_activity: Flags, others: list[int]) -> Floats:
        model, rows = self.model, self.model.matrix.entry_rows()
        locked = np.isfinite(np.where(raises_activity, model.row_upper[rows], model.row_lower[rows]))
        columns = np.append(model.matrix.index[locked], np.array(others, np.int32))
        return np.bincount(columns, minlength=model.num_columns).astype(np.float64)


@dataclass
class Tools:
    relaxation: Relaxation
    pseudocosts: Pseudocosts
    random: np.random.Generator
    incumbent: Callable[[], Floats | None]
    strengthened_model: Callable[[], Model]  # with the global bounds and the generated rows worth having
    solve_sub_mip: SubMIPSolver
    handler_locks: list[Locks]
    other_effort: int = 0  # spent outside the relaxation, in LP iterations or their equivalent
    _view: ColumnView | None = field(default=None, repr=False)

    @property
    def view(self) -> ColumnView:
        model = self.relaxation.model()
        if self._view is None or self._view.model is not model:
            self._view = ColumnView(model, self.handler_locks)
        return self._view

    @property
    def effort(self) -> int:
        return self.relaxation.effort + self.other_effort


class Heuristic(ABC):
    """It may move the domain and re-solve the LP: the caller puts both back. The gate checks what it returns."""

    name: ClassVar[str]

    def __init__(self, tools: Tools) -> None:
        self.tools = tools

    @abstractmethod
    def run(self, node: NodeSolution, effort: int) -> Floats | None:
        """A candidate solution, found with about so much effort at most."""
