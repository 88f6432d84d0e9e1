"""What lasts for the whole of one solve."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

from numpy.random import default_rng

from minto import backends
from minto.arrays import Floats
from minto.bnb.callbacks.requests import Bypass
from minto.bnb.state.events import Listener
from minto.bnb.state.features import Feature, Features, is_wanted
from minto.bnb.state.ledger import Ledger
from minto.bnb.state.original import Original
from minto.bnb.state.primal_bound import PrimalBound
from minto.errors import MintoWarning
from minto.model.limits import Limits
from minto.model.result import Stats, relative_gap
from minto.options import Options

if TYPE_CHECKING:
    from minto.bnb.callbacks.hooks import Hooks
    from minto.bnb.search import Search

running: ContextVar[Run | None] = ContextVar("minto_running", default=None)  # the outer one of a solve in a hook


class Run:
    """The problem, the settings, and the best solutions and bound, all minimising. A restart keeps them."""

    def __init__(
        self, original: Original, options: Options, backend: str, outer: Run | None = None, nesting: int = 0
    ) -> None:
        self.original = original
        self.options = options
        self.backend = backend
        self.limits: Limits = Limits(options, None if outer is None else outer.limits)
        self.level: int = 0 if outer is None else outer.level + 1  # of recursion
        self.nesting = nesting  # of sub-MIPs
        self.random = default_rng(options.seed)
        self.stats = Stats()
        self.ledger = Ledger()
        self.primal = PrimalBound(options)
        self.listener = Listener()
        self.hooks: Hooks | None = None
        self.overridden: frozenset[str] = frozenset()
        self.features = self.choose_features(complete=False)
        self.search: Search | None = None
        self.starts: list[Floats] = []  # still to pass the gate
        self.unannounced: list[tuple[Floats, float]] = []
        self.proven_bound = -math.inf  # by searches that have ended
        self.unsettled_bound = math.inf  # the least of the nodes that could not be settled
        self.loose_bound = math.inf  # the least of those solved as closely as the LP allows, but not to the tolerance
        self.warnings: dict[str, str] = {}
        self.once_on: set[str] = set()  # options that others need, and that a hook may have turned off since
        self.effort_limit = math.inf  # of a sub-MIP
        self.bypass = Bypass()
        self.priorities: Floats | None = None  # of the original columns, for branching
        self.check_data: Callable[[str, Any], None] = lambda hook, data: None  # refuses what could not be saved
        self.save_if_due: Callable[[], None] = lambda: None  # for a checkpoint within a node that takes long
        self.nodes_resumed = 0  # counted in `stats`, but not against the limit
        self.cpu_seconds_elsewhere = 0.0  # of workers

    @contextmanager
    def as_running(self) -> Iterator[None]:
        token = running.set(self)
        try:
            yield
        finally:
            running.reset(token)

    def choose_features(self, complete: bool) -> Features:
        # A sub-MIP wants no duals, and presolve is the quickest way to be rid of its fixed integers.
        is_lp = not self.original.model.integer.any() if self.nesting else self.original.is_lp()
        return Features.of(self.options, self.overridden, complete, is_lp, self.nesting > 0)

    def uses(self, feature: Feature) -> bool:
        return self.features.allows(feature) and is_wanted(feature, self.options)

    def bound(self) -> float:
        open_bound = self.proven_bound if self.search is None else max(self.proven_bound, self.search.bound())
        return min(open_bound, self.unsettled_bound, self.loose_bound, self.primal.ceiling())

    def is_within_gap(self) -> bool:
        """Whether the best solution is as close to the bound as the user asks, in either measure."""
        best, bound, options = self.primal.best, self.bound(), self.options
        is_near = (best - bound) * abs(self.original.sign) <= options.absolute_gap
        return is_near or relative_gap(best, bound) <= options.gap

    def open_nodes(self) -> int:
        return 0 if self.search is None else self.search.open_nodes()

    def lp_rows(self) -> int:
        return 0 if self.search is None else self.search.space.relaxation.lp.num_rows

    def refresh_stats(self) -> Stats:
        """The statistics, with those brought up to date that nobody counts as they happen."""
        self.stats.seconds = self.limits.seconds()
        self.stats.cpu_seconds = self.limits.cpu_seconds() + self.cpu_seconds_elsewhere
        self.stats.gap = relative_gap(self.primal.best, self.bound())
        return self.stats

    def note_root_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self.stats.root_bound = self.original.sign * min(bound, self.primal.to_beat)
            if self.stats.root_lp is None:
                self.stats.root_lp = self.original.sign * bound

    def new_lp(self) -> backends.LPSolver:
        lp = backends.create(self.backend)
        lp.warn = self.warn
        return lp

    def close(self) -> None:
        """Free the LP now, and the tree without waiting for the cycle collector."""
        if self.search is not None:
            self.proven_bound = max(self.proven_bound, self.search.bound())
            self.search.close()
            self.search = None

    def improve(self, objective: float, x: Floats | None, source: str) -> None:
        self.inherit(objective, x, source)
        self.announce_solutions()

    def inherit(self, objective: float, x: Floats | None, source: str | None = None) -> None:
        """Take in a solution that has passed the gate, here or elsewhere. With no source, it is no news."""
        if not (objective < self.primal.to_beat if x is None else self.primal.is_improved_by(objective)):
            if x is not None:
                self.primal.remember(objective, x)
            return
        self.primal.add(objective, x)
        if source is not None:
            self.stats.solutions[source] = self.stats.solutions.get(source, 0) + 1
            self.listener.improved(source)
            if x is not None and "new_solution" in self.overridden:
                self.unannounced.append((x, objective))

    def announce_solutions(self) -> None:
        """A start waits for the root, so that the hook always has a node."""
        while self.unannounced and self.hooks is not None and self.search is not None:
            self.hooks.new_solution(*self.unannounced.pop(0))

    def leave_unsettled(self, bound: float, why: str, topic: str | None = None) -> None:
        """Part of the search is given up, with only this bound known for it."""
        self.unsettled_bound = min(self.unsettled_bound, bound)
        self.warn(why, topic)

    def note_failure(self, helper: str, error: Exception) -> None:
        """Of something that only speeds the search up."""
        message = f"{helper} failed, and the search goes on without it: {type(error).__name__}: {error}"
        self.warn(message, f"failure of {helper}", quietly=True)

    def warn(self, message: str, topic: str | None = None, quietly: bool = False) -> None:
        """Say something, once for each topic. With no log to show it, it is a Python warning, unless `quietly`."""
        if (topic or message) in self.warnings or self.nesting:
            return
        self.warnings[topic or message] = message
        self.listener.warning(message)
        if self.options.output == 0 and not quietly:
            warnings.warn(message, MintoWarning, stacklevel=2)
