"""MINTO's own workers: a standard-library process pool that needs nothing of the script or notebook that uses it."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any, TypeVar

from minto.options import Options
from minto.parallel import tasks
from minto.parallel.executors import Executor, given_executor

_T = TypeVar("_T")

is_inside_worker = False  # where a solve starts no workers of its own
_spawning = threading.Lock()


class PoolExecutor(Executor):
    """Each process is a pool of its own, so that a scout stays with one, and with what that has learnt.

    Processes are spawned, not forked: a fork of a process with threads, as the backends have, may hang.
    """

    runs_every_task = True

    def __init__(self, size: int, backend: str) -> None:
        super().__init__(None, size)
        self._wanted = size
        self._backend = backend
        self._members: list[_Member] = []
        self._lock = threading.Lock()  # scouts submit from several threads

    def size(self) -> int:
        """Those that are up, but 0 while one alone would do no more than the search itself."""
        self._start(self._wanted)
        ready = sum(member.warming.done() for member in self._members)
        return ready if ready > 1 else 0

    def expected_size(self) -> int:
        """The last one is not started yet, as this process still needs its core."""
        self._start(self._wanted - 1)
        return self._wanted

    def call(self, function: Callable[..., _T], *arguments: Any) -> Future[_T]:
        with self._lock:
            member = min(self._members, key=_Member.load)
            try:
                return member.call(function, *arguments)
            except BrokenExecutor:  # its process has died
                member.close()
                self._members[self._members.index(member)] = successor = _Member(self._backend)
                return successor.call(function, *arguments)

    def dismiss(self, job: str) -> None:
        """They go with their processes."""

    def close(self) -> None:
        with self._lock:
            for member in self._members:
                member.kill()
            while self._members:
                self._members.pop().close()

    def _start(self, count: int) -> None:
        while len(self._members) < count:
            self._members.append(_Member(self._backend))


def executor_for(options: Options, backend: str) -> Executor | None:
    """The user's, or else a pool of our own. Inside a worker there is none."""
    given = given_executor(options)
    return PoolExecutor(options.workers or 1, backend) if given is None and not is_inside_worker else given


class _Member:
    def __init__(self, backend: str) -> None:
        self._context = _Context()
        self._pool = ProcessPoolExecutor(1, self._context, _settle_in, (sys.stdout is sys.stderr,))
        self.warming = self._pool.submit(tasks.warm_up, backend)
        self._futures: list[Future[Any]] = [self.warming]

    def load(self) -> int:
        self._futures = [future for future in self._futures if not future.done()]
        return len(self._futures)

    def call(self, function: Callable[..., _T], *arguments: Any) -> Future[_T]:
        self._futures.append(self._pool.submit(function, *arguments))
        return self._futures[-1]

    def kill(self) -> None:
        for process in self._context.processes:
            if process.pid is not None:
                process.kill()

    def close(self) -> None:
        self.kill()
        self._pool.shutdown(wait=True, cancel_futures=True)


class _Process(SpawnProcess):
    def start(self) -> None:
        with _spawning, _without_main_module(), _with_ctrl_c_blocked():
            super().start()


class _Context(SpawnContext):
    def __init__(self) -> None:
        self.processes: list[_Process] = []

    def Process(self, *arguments: Any, **keywords: Any) -> _Process:  # type: ignore[override]
        self.processes.append(_Process(*arguments, **keywords))
        return self.processes[-1]


@contextmanager
def _without_main_module() -> Iterator[None]:
    """A spawned process runs its parent's script again, unless there is none. The application travels by value."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


@contextmanager
def _with_ctrl_c_blocked() -> Iterator[None]:
    """A child inherits the mask, so a Ctrl-C that the terminal sends to all cannot break into its start."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _settle_in(prints_to_stderr: bool) -> None:
    global is_inside_worker
    is_inside_worker = True
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if prints_to_stderr:
        os.dup2(2, 1)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(line_buffering=True)  # the process is killed in the end, with whatever it has buffered
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
