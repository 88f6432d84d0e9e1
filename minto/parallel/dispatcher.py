"""When a search goes to the workers, and what becomes of it when they cannot help."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from minto import backends
from minto.bnb.callbacks.application import Application
from minto.bnb.driver import Driver
from minto.bnb.search import Ending, Search
from minto.bnb.state.features import WATCHING
from minto.bnb.tree.subtrees import Subtrees
from minto.errors import OptionError
from minto.model.limits import SearchStopped
from minto.model.result import Status
from minto.parallel import pool
from minto.parallel.coordinator import Coordinator, ExecutorFailure
from minto.parallel.executors import Executor
from minto.parallel.scouts import Scouts
from minto.parallel.serialiser import UserCode

# A problem that is done within so many seconds is not worth starting a worker for, nor a tree worth sharing.
ROOT_HEAD_START, HEAD_START = 0.2, 0.5
EARLY_START_NONZEROS = 50_000
SLICE_SECONDS = 0.05  # of searching alone, between looks at whether workers are there


class Dispatcher:
    """This process searches by itself whenever there is no worker: at the start, during a pause, after a failure."""

    def __init__(self, driver: Driver, app: Application | None) -> None:
        if driver.pricer is not None:
            raise OptionError(
                "an application that prices cannot have workers: each would number the new variables in its own way, "
                "and the bounds, rows and solutions of one would mean something else to the others"
            )
        self._driver = driver
        self._run = run = driver.run
        self._hooks = driver.steering.hooks - WATCHING
        self._app = app if self._hooks else None
        try:
            self._user_code()
        except ExecutorFailure as failure:
            raise OptionError(f"workers: {failure}") from None
        self._executor = pool.executor_for(run.options, run.backend)
        self._coordinator: Coordinator | None = None
        self._scouts: Scouts | None = None
        self._seconds_in_tree = 0.0
        self._size = 0

    @contextmanager
    def working(self) -> Iterator[None]:
        """On the way out, all open nodes are the search's own again."""
        is_patient = False
        try:
            yield
        except SearchStopped as stopped:
            is_patient = stopped.status in (Status.TIME_LIMIT, Status.INTERRUPTED)
            raise
        finally:
            self._end_scouting()
            self._end_coordination(is_patient)

    def start_early(self) -> None:
        """A large problem's workers start while it is presolved."""
        if self._executor is not None and self._run.original.model.matrix.nonzeros >= EARLY_START_NONZEROS:
            with suppress(Exception):  # the tree will find out what is wrong, and say so
                self._executor.expected_size()

    def take_findings(self) -> None:
        if self._scouts is not None:
            self._scouts.take_findings()

    def scout(self) -> None:
        """At a moment when the search may be told of solutions. Hooks that steer it must see an LP with each."""
        run, search, features = self._run, self._driver.search, self._driver.features
        if self._scouts is not None:
            self._scouts.exchange()
        elif self._executor is not None and search is not None and self._coordinator is None:
            is_of_use = run.options.heuristics and not (features.is_lp or features.keeps_indices)
            if is_of_use and search.is_at_root() and run.limits.seconds() >= ROOT_HEAD_START:
                with suppress(Exception):  # the tree will find out what is wrong, and say so
                    if (spare := self._executor.expected_size() - 1) > 0:
                        self._scouts = Scouts(self._driver, search, self._executor, self._user_code(), spare)

    def advance(self, search: Search, seconds: float) -> Ending:
        """Go on for a moment, and for no more than about `seconds`."""
        if self._executor is None:
            return search.explore_for(seconds)
        try:
            size = self._headcount(self._executor) if self._is_ripe(search) else 0
            if size:
                if self._coordinator is None:
                    self._end_scouting()
                    self._coordinator = Coordinator(
                        self._driver, search, self._executor, self._user_code(), self._hooks
                    )
                if usable := self._coordinator.usable(size):
                    return self._coordinator.advance(usable)
        except ExecutorFailure as failure:
            self._run.warn(f"the workers cannot go on, so this process searches alone: {failure}")
            self._end_scouting()
            self._end_coordination(False)
            self.close()
            return Ending.PAUSED
        if self._coordinator is not None:
            self._coordinator.recall()
        self.scout()
        is_in_tree, started = not search.is_at_root(), self._run.limits.seconds()
        ending = search.explore_for(min(seconds, SLICE_SECONDS))
        self._seconds_in_tree += is_in_tree * (self._run.limits.seconds() - started)
        return ending

    def lent(self) -> list[Subtrees]:
        return [] if self._coordinator is None else self._coordinator.lent()

    def close(self) -> None:
        if self._executor is not None:
            self._executor.close()
        self._executor = None

    def _is_ripe(self, search: Search) -> bool:
        """An unbounded LP is handled by the state of one search, which is why that search stays here."""
        if self._coordinator is not None:
            return True
        if self._scouts is not None and self._scouts.are_worth_more_than_the_tree():
            return False
        has_waited = self._seconds_in_tree >= HEAD_START and not search.is_at_root()
        return has_waited and search.open_nodes() > 1 and search.bound() > -math.inf

    def _headcount(self, executor: Executor) -> int:
        try:
            size = executor.size()
        except Exception as error:
            raise ExecutorFailure(f"{type(error).__name__}: {error}") from None
        if size < self._size and self._coordinator is not None:  # a paused worker holds on to its task
            self._coordinator.recall()
            self._coordinator.cancel_overdue()
        if size != self._size:
            self._run.note("Workers", f"{size} at work" if size else "none left, so this process searches")
            self._size = size
        return size

    def _user_code(self) -> UserCode:
        try:
            return UserCode(self._app, backends._registered_factory(self._run.backend))
        except OptionError:
            raise
        except Exception as error:
            raise ExecutorFailure(
                f"each worker needs a copy of the application, which cannot be pickled: {error}. Leave such members "
                "out in __getstate__, and make them anew where they are needed"
            ) from None

    def _end_scouting(self) -> None:
        scouts, self._scouts = self._scouts, None
        if scouts is not None:
            scouts.close()

    def _end_coordination(self, is_patient: bool) -> None:
        coordinator, self._coordinator = self._coordinator, None
        if coordinator is not None:
            try:
                coordinator.recall(is_patient)
            finally:
                coordinator.close()
