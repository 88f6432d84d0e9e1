"""The executors on which workers run, behind one small interface."""

import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, TypeVar

from minto.errors import OptionError
from minto.options import Options
from minto.parallel import tasks
from minto.parallel.tasks import Answer, Setup

_T = TypeVar("_T")

CONNECTION_SECONDS = 10
HEADCOUNT_PERIOD = 1.0  # seconds between asking Dask how many workers it has
PATIENCE, LONGEST_SILENCE = 0.25, 60.0  # seconds for an answer: to wait, and before the cluster is given up


class Executor:
    """Any `concurrent.futures.Executor`. It is the user's, and is left running."""

    runs_every_task = False  # it may be full of other work, or its workers may be paused

    def __init__(self, executor: Any, size: int | None) -> None:
        self._executor = executor
        self._size = size

    def size(self) -> int:
        """How many tasks can run at once now. Workers are started when this is first asked."""
        return self._size or getattr(self._executor, "_max_workers", None) or os.cpu_count() or 1

    def expected_size(self) -> int:
        """With those that are still starting."""
        return self.size()

    def submit(self, job: str, setup: Setup | None, task: bytes) -> Future[Answer]:
        return self.call(tasks.perform, job, setup, task)

    def call(self, function: Callable[..., _T], *arguments: Any) -> Future[_T]:
        future: Future[_T] = self._executor.submit(function, *arguments)
        return future

    def cancel(self, futures: list[Future[Answer]]) -> None:
        for future in futures:
            future.cancel()

    def dismiss(self, job: str) -> None:
        """Ask the workers to free what they keep. One that is missed does so at a later job."""
        with suppress(Exception):
            for _ in range(self.size()):
                self._executor.submit(tasks.dismiss, job)

    def close(self) -> None: ...


class DaskExecutor(Executor):
    """One task for each of the cluster's worker processes, which may come and go."""

    def __init__(self, client: Any, size: int | None, is_ours: bool) -> None:
        super().__init__(client.get_executor(pure=False), size)
        self._client = client
        self._is_ours = is_ours
        self._headcount = 0
        self._asked_at = -math.inf
        self._question: threading.Thread | None = None

    def size(self) -> int:
        if self._client.status != "running":
            raise ConnectionError(f"the Dask client is {self._client.status}")
        if self._question is not None and self._question.is_alive():
            if time.monotonic() > self._asked_at + LONGEST_SILENCE:
                raise TimeoutError(f"the Dask scheduler has not answered for {LONGEST_SILENCE:g} s")
        elif time.monotonic() > self._asked_at + HEADCOUNT_PERIOD:
            self._asked_at = time.monotonic()
            self._question = _briefly(self._count_heads)
        return self._headcount and (self._size or self._headcount)

    def cancel(self, futures: list[Future[Answer]]) -> None:
        _briefly(lambda: Executor.cancel(self, futures))

    def dismiss(self, job: str) -> None:
        _briefly(lambda: self._client.run(tasks.dismiss, job, on_error="ignore"))

    def close(self) -> None:
        if self._is_ours:
            _briefly(lambda: self._client.close(timeout=HEADCOUNT_PERIOD))

    def _count_heads(self) -> None:
        """`nthreads` also counts workers that start no task, as they are paused for memory or about to leave."""
        client = self._client
        running = getattr(getattr(client, "scheduler", None), "ncores_running", None)
        self._headcount = len(client.nthreads() if running is None else client.sync(running))


def _briefly(request: Callable[[], object]) -> threading.Thread:
    """A scheduler that has frozen must not keep a solve from its limits, so none is waited for longer than a moment."""

    def attempt() -> None:
        with suppress(Exception):
            request()

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(PATIENCE)
    return thread


def given_executor(options: Options) -> Executor | None:
    """The one that `executor` or `scheduler` names."""
    executor = options.executor
    if executor is not None and options.scheduler is not None:
        raise OptionError("give an executor or a scheduler, not both")
    if options.scheduler is not None:
        return DaskExecutor(_connect(options.scheduler), options.workers, is_ours=True)
    if hasattr(executor, "get_executor") and hasattr(executor, "nthreads"):
        if executor.asynchronous:
            raise OptionError("executor: a Dask client must not be an asynchronous one")
        return DaskExecutor(executor, options.workers, is_ours=False)
    return None if executor is None else Executor(executor, options.workers)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise OptionError('scheduler needs Dask; install it with: pip install "dask[distributed]"') from None
    connect: Any = Client
    try:
        return connect(address, timeout=CONNECTION_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OptionError(f"scheduler: cannot connect to {address!r}: {error}") from None
