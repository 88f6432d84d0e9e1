"""Leads a search that has workers or checkpoints."""

from __future__ import annotations

import math
from contextlib import nullcontext
from typing import TYPE_CHECKING

from minto.bnb.callbacks.application import Application
from minto.bnb.driver import Driver
from minto.bnb.search import Ending, Search
from minto.bnb.state.events import Listener
from minto.checkpoint.checkpoints import Checkpoints
from minto.errors import OptionError
from minto.model.result import Status

if TYPE_CHECKING:
    from minto.parallel.dispatcher import Dispatcher


class Controller(Listener):
    def __init__(self, driver: Driver, app: Application | None) -> None:
        options = driver.run.options
        has_workers = (options.workers or 1) > 1 or options.executor is not None or options.scheduler is not None
        if options.debug_solution is not None and (has_workers or options.resume is not None):
            raise OptionError("debug_solution follows one search from its root, so it cannot go with workers or resume")
        is_stored = options.checkpoint is not None or options.resume is not None
        self._checkpoints = Checkpoints(driver, app) if is_stored else None
        self._dispatcher: Dispatcher | None = None
        if has_workers:
            from minto.parallel import dispatcher  # here, so that checkpoints alone do not pay for the import

            self._dispatcher = dispatcher.Dispatcher(driver, app)

    def resume(self) -> None:
        """Put into the run what an earlier one has left: solutions, a bound, a search."""
        if self._checkpoints is not None:
            self._checkpoints.begin()

    def explore(self, search: Search) -> Ending:
        advance = Search.explore_for if self._dispatcher is None else self._dispatcher.advance
        with nullcontext() if self._dispatcher is None else self._dispatcher.working():
            while (ending := advance(search, self._seconds_until_due())) is Ending.PAUSED:
                self.between_lps()
        return ending

    def started(self) -> None:
        if self._dispatcher is not None:
            self._dispatcher.start_early()

    def open_to_solutions(self) -> None:
        if self._dispatcher is not None:
            self._dispatcher.take_findings()

    def between_lps(self) -> None:
        if self._dispatcher is not None:
            self._dispatcher.scout()
        if self._checkpoints is not None and self._checkpoints.seconds_until_due() <= 0:
            self._checkpoints.save([] if self._dispatcher is None else self._dispatcher.lent())

    def finish(self, status: Status) -> None:
        """The search has ended in an orderly way."""
        if self._checkpoints is not None:
            self._checkpoints.save(status=status)

    def close(self) -> None:
        if self._dispatcher is not None:
            self._dispatcher.close()

    def _seconds_until_due(self) -> float:
        return math.inf if self._checkpoints is None else self._checkpoints.seconds_until_due()
