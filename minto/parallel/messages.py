"""What passes between the coordinator and a worker. Values are the engine's: minimising."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from minto.arrays import Codes, Floats, Ints, where
from minto.bnb.driver import Driver
from minto.bnb.search import Search
from minto.bnb.state.events import Fate
from minto.bnb.state.features import Features
from minto.bnb.state.ledger import Ledger
from minto.bnb.state.run import DualBound, Run
from minto.bnb.tree.subtrees import Subtrees
from minto.heuristics.portfolio import Portfolio
from minto.lp.rows import GeneratedRow
from minto.model.model import Model
from minto.model.result import Stats, Status
from minto.options import Options


class Sparse(NamedTuple):
    """A vector or a table, without the columns that are all zero."""

    shape: tuple[int, ...]
    places: Ints
    values: Floats

    @staticmethod
    def of(table: Floats) -> Sparse:
        places = where(np.count_nonzero(np.atleast_2d(table), axis=0) > 0)
        return Sparse(table.shape, places, table[..., places])

    def dense(self) -> Floats:
        table = np.zeros(self.shape)
        table[..., self.places] = self.values
        return table


@dataclass(frozen=True, eq=False)
class Job:
    """All that a worker needs beside the application. It is sent to each worker once."""

    model: Model
    sign: float
    name: str
    variable_names: list[str]
    constraint_names: list[str]
    edited_bounds: set[tuple[int, bool]]
    options: Options
    backend: str
    level: int
    hooks: frozenset[str]
    features: Features
    priorities: Floats | None
    wants_nodes: bool
    stats: Stats
    portfolio: Portfolio
    work: float  # so far, by which the portfolio goes
    root: dict[str, Any]  # the root snapshot

    @staticmethod
    def of(driver: Driver, search: Search, hooks: frozenset[str]) -> Job:
        run, original, features = driver.run, driver.run.original, driver.features
        needs_names = features.keeps_indices or len(driver.handlers) > 1
        options = copy.copy(run.options)
        options.app = options.start = options.priorities = options.executor = None
        return Job(
            model=original.model,
            sign=original.sign,
            name=original.name,
            variable_names=original.variable_names if needs_names else [],
            constraint_names=original.constraint_names if needs_names else [],
            edited_bounds=original.edited_bounds,
            options=options,
            backend=run.backend,
            level=run.level,
            hooks=hooks,
            features=features,
            priorities=run.priorities,
            wants_nodes=any(listener.wants_nodes for listener in run.listeners),
            stats=run.stats,
            portfolio=run.portfolio,
            work=run.limits.work,
            root=search.export_state(),
        )


@dataclass(frozen=True, eq=False)
class Task:
    subtrees: Subtrees
    seconds: float  # the budget, which is looked at between nodes
    most_nodes: float
    time_left: float  # of the solve, which also ends a node
    first_number: int
    nodes_done: int
    bound: float  # on the whole problem
    to_beat: float
    best: list[tuple[float, Sparse | None]]  # the incumbent, if there is one
    pseudocosts: Sparse
    rows: list[GeneratedRow]  # what other workers have found lately


@dataclass(frozen=True, eq=False)
class Report:
    subtrees: Subtrees  # still open
    solutions: list[tuple[float, Floats | None, str]]
    pseudocosts: Sparse  # what the task has added
    rows: list[GeneratedRow]
    nodes: list[tuple[int, int, int, float, Fate]]  # all, if a listener wants them, or else the last
    stats: tuple[Stats, Stats]  # before and after
    ledger: Ledger
    warnings: dict[str, str]
    dual: DualBound
    ranked: bool
    untouched: int  # how many of the task's nodes it did not come to
    seconds: float
    cpu_seconds: float
    status: Status | None  # with which the whole solve must end


@dataclass(frozen=True, eq=False)
class Errand:
    """A task of running heuristics."""

    seconds: float
    time_left: float
    to_beat: float
    best: list[tuple[float, Sparse | None]]
    seed: int
    bound: float
    lp_solution: Floats  # the root's values and reduced costs, or nothing yet
    basis: Codes  # of its first LP, less any cuts, or nothing yet


@dataclass(frozen=True, eq=False)
class Findings:
    solutions: list[tuple[float, Floats | None, str]]
    ledger: Ledger
    is_exhausted: bool  # no heuristic has anything left to try
    cpu_seconds: float
    status: Status | None


def incumbent_of(run: Run) -> list[tuple[float, Sparse | None]]:
    return [(objective, None if x is None else Sparse.of(x)) for objective, x in run.primal.solutions[:1]]


class Failure(NamedTuple):
    """An exception on a worker: pickled if it could be, and its traceback."""

    error: bytes | None
    traceback: str


class Unable(NamedTuple):
    """The worker cannot take part."""

    reason: str
