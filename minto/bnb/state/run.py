"""What lasts for the whole of one solve."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from numpy.random import Generator, default_rng

from minto import backends
from minto.arrays import Floats
from minto.bnb.state.events import Listener
from minto.bnb.state.ledger import Ledger
from minto.bnb.state.original import Original
from minto.bnb.state.primal_bound import PrimalBound
from minto.errors import MintoWarning
from minto.heuristics.portfolio import Portfolio
from minto.lp.columns import PricedSolution
from minto.model.limits import Limits
from minto.model.result import Stats, Status, relative_gap
from minto.options import Options

running: ContextVar[Run | None] = ContextVar("minto_running", default=None)  # the outer one of a solve in a hook


@dataclass(slots=True)
class DualBound:
    """What is known of the bound, apart from the nodes that are open."""

    proven: float = -math.inf  # by trees that have ended
    unsettled: float = math.inf  # the least of the nodes that could not be settled
    loose: float = math.inf  # the least of those solved as closely as the LP allows, but not to the tolerance

    def least(self, of_open_nodes: float) -> float:
        """That a solution can have which is not known yet."""
        return min(max(self.proven, of_open_nodes), self.unsettled, self.loose)

    def merge(self, part: DualBound) -> None:
        """With that of a search of some of the nodes."""
        self.unsettled, self.loose = min(self.unsettled, part.unsettled), min(self.loose, part.loose)


class CuttingPatience(NamedTuple):
    """After a tree whose bound was stuck, the root's cutting does not tail off until the work has come so far."""

    until: float = 0.0
    bound_before: float = -math.inf


@dataclass(eq=False, slots=True)
class Run:
    """The problem, the settings, and the best solutions and bound, all minimising. A restart keeps them."""

    original: Original
    options: Options
    backend: str
    limits: Limits
    random: Generator
    primal: PrimalBound
    level: int  # how many solves this one is nested in
    is_sub_mip: bool = False
    is_master: bool = False  # of a decomposition, so that its columns and rows are not the user's
    priorities: Floats | None = None  # of the original columns, for branching
    dual: DualBound = field(default_factory=DualBound)
    starts: list[Floats] = field(default_factory=list)  # still to pass the gate
    earlier: list[Floats] = field(default_factory=list)  # the same, of the solve before an edit
    earlier_best: Floats | None = None  # of those, to guide a heuristic even if the edit has ruled it out
    priced_start: PricedSolution | None = None  # whose columns are still to enter the LP
    stats: Stats = field(default_factory=Stats)
    ledger: Ledger = field(default_factory=Ledger)
    portfolio: Portfolio = field(default_factory=Portfolio)
    patience: CuttingPatience = field(default_factory=CuttingPatience)
    nodes_resumed: int = 0  # counted in `stats`, but not against the limit
    cpu_seconds_elsewhere: float = 0.0  # of workers
    listeners: list[Listener] = field(default_factory=list)
    warnings: dict[str, str] = field(default_factory=dict)

    def bound(self, of_open_nodes: float) -> float:
        return min(self.dual.least(of_open_nodes), self.primal.ceiling())

    def is_within_gap(self, of_open_nodes: float) -> bool:
        """Whether the solutions that the user wants are as close to the bound as asked, in either measure."""
        last, options = self.primal.last_wanted, self.options
        bound = min(self.dual.least(of_open_nodes), self.primal.to_beat)
        is_near = last < math.inf and (last - bound) * abs(self.original.sign) <= options.absolute_gap
        return is_near or relative_gap(last, bound) <= options.gap

    def stop_within_gap(self, of_open_nodes: float) -> None:
        if (self.options.gap or self.options.absolute_gap) and self.is_within_gap(of_open_nodes):
            raise self.limits.stop(Status.OPTIMAL)

    def new_lp(self) -> backends.LPSolver:
        lp = backends.create(self.backend)
        lp.warn = self.warn
        return lp

    def add_solution(self, objective: float, x: Floats | None, source: str | None = None) -> None:
        """One that has passed the gate, here or elsewhere. With no source, it is no news."""
        if self.primal.offer(objective, x) and source is not None:
            self.stats.solutions[source] = self.stats.solutions.get(source, 0) + 1
            for listener in self.listeners:
                listener.improved(source)

    def look_for_solutions(self) -> None:
        """That workers have found meanwhile."""
        for listener in self.listeners:
            listener.open_to_solutions()

    def leave_unsettled(self, bound: float, why: str, topic: str | None = None) -> None:
        """Part of the search is given up, with only this bound known for it."""
        self.dual.unsettled = min(self.dual.unsettled, bound)
        self.warn(why, topic)

    def note(self, label: str, text: str) -> None:
        for listener in self.listeners:
            listener.note(label, text)

    def note_failure(self, helper: str, error: Exception) -> None:
        """Of something that only speeds the search up."""
        message = f"{helper} failed, and the search goes on without it: {type(error).__name__}: {error}"
        self.warn(message, f"failure of {helper}", quietly=True)

    def warn(self, message: str, topic: str | None = None, quietly: bool = False) -> None:
        """Say something, once for each topic. With no log to show it, it is a Python warning, unless `quietly`."""
        if (topic or message) in self.warnings or self.is_sub_mip:
            return
        self.warnings[topic or message] = message
        for listener in self.listeners:
            listener.warning(message)
        if self.options.output == 0 and not quietly:
            warnings.warn(message, MintoWarning, stacklevel=2)


def new_run(original: Original, options: Options, backend: str, outer: Run | None = None, **fields: Any) -> Run:
    """The one way to make a run. The limits of `outer` hold for it too."""
    limits = Limits(options, None if outer is None else outer.limits)
    fields.setdefault("level", 0 if outer is None else outer.level + 1)
    return Run(original, options, backend, limits, default_rng(options.seed), PrimalBound(options), **fields)


@contextmanager
def as_running(run: Run) -> Iterator[None]:
    token = running.set(run)
    try:
        yield
    finally:
        running.reset(token)
