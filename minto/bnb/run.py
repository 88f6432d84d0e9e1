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
from minto.bnb.events import Listener
from minto.bnb.incumbents import Incumbents
from minto.bnb.ledger import Ledger
from minto.bnb.original import Original
from minto.bnb.requests import Bypass
from minto.bnb.safeguards import Safeguards
from minto.errors import MintoWarning
from minto.model.limits import Limits
from minto.model.numerics import OPTIMALITY, ROUNDING
from minto.model.result import Stats, relative_gap
from minto.options import Options

if TYPE_CHECKING:
    from minto.bnb.hooks import Hooks
    from minto.bnb.search import Search

# Beyond a user's cutoff: what pruning gives away, and what an LP's value may be off by.
CUTOFF_MARGIN, CUTOFF_SHARE = 3 * OPTIMALITY, 1e-8

running: ContextVar[Run | None] = ContextVar("minto_running", default=None)  # the outer one of a solve in a hook


class Run:
    """The problem, the settings, and the best solutions and bound, all minimising. A restart keeps them."""

    def __init__(self, original: Original, options: Options, backend: str, outer: Run | None = None) -> None:
        self.original = original
        self.options = options
        self.backend = backend
        self.limits: Limits = Limits(options, None if outer is None else outer.limits)
        self.level: int = 0 if outer is None else outer.level + 1  # of recursion
        self.nesting = 0  # of sub-MIPs
        self.random = default_rng(options.seed)
        self.stats = Stats()
        self.ledger = Ledger()
        self.incumbents = Incumbents(options.pool_size)
        self.listener = Listener()
        self.safeguards = Safeguards()
        self.hooks: Hooks | None = None
        self.overridden: frozenset[str] = frozenset()
        self.search: Search | None = None
        self.starts: list[Floats] = []  # still to pass the gate
        self.unannounced: list[tuple[Floats, float]] = []
        self.proven_bound = -math.inf  # by searches that have ended
        self.unsettled_bound = math.inf  # the least of the nodes that could not be settled
        self.warnings: dict[str, str] = {}
        self.effort_limit = math.inf  # of a sub-MIP
        self.bypass = Bypass()
        self.cutoff = math.inf  # the user's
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

    def set_cutoff(self, cutoff: float) -> None:
        """Before any solution is known. One that only equals the cutoff is still wanted."""
        self.cutoff = cutoff
        lost_digits = ROUNDING * abs(self.original.model.offset)
        self.incumbents.objective = cutoff + CUTOFF_MARGIN + CUTOFF_SHARE * abs(cutoff) + lost_digits

    def bound(self) -> float:
        open_bound = self.proven_bound if self.search is None else max(self.proven_bound, self.search.bound())
        ceiling = self.incumbents.objective if self.incumbents.pool else min(self.incumbents.objective, self.cutoff)
        return min(open_bound, self.unsettled_bound, ceiling)

    def is_within_gap(self) -> bool:
        """Whether the best solution is as close to the bound as the user asks, in either measure."""
        best, bound, options = self.incumbents.best, self.bound(), self.options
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
        self.stats.gap = relative_gap(self.incumbents.best, self.bound())
        return self.stats

    def note_root_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self.stats.root_bound = self.original.sign * min(bound, self.incumbents.objective)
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
        if not (objective < self.incumbents.objective if x is None else self.incumbents.is_improved_by(objective)):
            if x is not None:
                self.incumbents.remember(objective, x)
            return
        self.incumbents.add(objective, x)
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

    def warn(self, message: str, topic: str | None = None, quietly: bool = False) -> None:
        """Say something, once for each topic. With no log to show it, it is a Python warning, unless `quietly`."""
        if (topic or message) in self.warnings or self.nesting:
            return
        self.warnings[topic or message] = message
        self.listener.warning(message)
        if self.options.output == 0 and not quietly:
            warnings.warn(message, MintoWarning, stacklevel=2)
