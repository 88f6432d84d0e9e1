"""Leads a search that has workers or checkpoints."""

from __future__ import annotations

import math
from contextlib import nullcontext
from typing import TYPE_CHECKING

from minto.bnb.application import Application
from minto.bnb.driver import Conductor
from minto.bnb.run import Run
from minto.bnb.search import Ending, Search
from minto.errors import OptionError
from minto.model.result import Status
from minto.parallel import json_data
from minto.parallel.checkpoints import Checkpoints

if TYPE_CHECKING:
    from minto.parallel.crew import Crew


class Supervisor(Conductor):
    def __init__(self, run: Run, app: Application | None) -> None:
        options = run.options
        has_workers = (options.workers or 1) > 1 or options.executor is not None or options.scheduler is not None
        if options.debug_solution is not None and (has_workers or options.resume is not None):
            raise OptionError("debug_solution follows one search from its root, so it cannot go with workers or resume")
        is_stored = options.checkpoint is not None or options.resume is not None
        self._checkpoints = Checkpoints(run, app) if is_stored else None
        if options.checkpoint is not None:
            run.check_data, run.save_if_due = json_data.check, self._save_if_due
        self._crew: Crew | None = None
        if has_workers:
            from minto.parallel import crew  # here, so that checkpoints alone do not pay for the import

            self._crew = crew.Crew(run, app)

    def resume(self) -> None:
        if self._checkpoints is not None:
            self._checkpoints.begin()

    def explore(self, search: Search) -> Ending:
        advance = Search.explore_for if self._crew is None else self._crew.advance
        with nullcontext() if self._crew is None else self._crew.working():
            while (ending := advance(search, self._seconds_until_due())) is Ending.PAUSED:
                self._save_if_due()
        return ending

    def finish(self, status: Status) -> None:
        if self._checkpoints is not None:
            self._checkpoints.save(status=status)

    def close(self) -> None:
        if self._crew is not None:
            self._crew.close()

    def _seconds_until_due(self) -> float:
        return math.inf if self._checkpoints is None else self._checkpoints.seconds_until_due()

    def _save_if_due(self) -> None:
        if self._checkpoints is not None and self._checkpoints.seconds_until_due() <= 0:
            self._checkpoints.save([] if self._crew is None else self._crew.lent())
