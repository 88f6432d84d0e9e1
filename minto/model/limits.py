"""When a solve must end early."""

from __future__ import annotations

import math
import mmap
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Protocol

from minto.errors import OptionError
from minto.model.result import Status
from minto.model.signals import Signals

DISTANT = 1e5  # seconds; a limit further off than this is not worth arming in the LP solver
READING_PERIOD = 0.01  # seconds between readings of the CPU clock and the memory, which are system calls
LONG_SOLVE = 100.0  # seconds, before which no solve comes near a distant CPU limit
MEGABYTE = 2**20

_forked_seconds = 0.0


def cpu_clock() -> float:
    """The CPU seconds of this process, and of the forks that it has waited for in place of doing their work."""
    return time.process_time() + _forked_seconds


def count_fork(cpu_seconds: float) -> None:
    global _forked_seconds
    _forked_seconds += cpu_seconds


class Allowance(Protocol):
    time_limit: float
    cpu_limit: float
    memory_limit: float


class SearchStopped(BaseException):
    """Unwinds to the solve that owns `limits`. It is no Exception, so that a hook on the way cannot swallow it."""

    def __init__(self, limits: Limits, status: Status) -> None:
        self.limits = limits
        self.status = status


class Limits:
    """The limits of one solve. A solve inside another also ends when the outer one must.

    Any thread may set `interrupted`. `work` is the clock by which effort is shared out, so that a seed repeats its
    search. Its unit is a nonzero touched by compiled code, some 4 ns, and all else is estimated in that unit.
    """

    def __init__(self, allowance: Allowance, outer: Limits | None = None) -> None:
        self._allowance = allowance
        self._outer = outer
        self._wall_start = time.perf_counter()
        self._cpu_start = cpu_clock()
        self._read_at = -math.inf
        self._cpu_used = 0.0
        self._is_out_of_memory = False  # only ever set, as the LP's watcher thread reads the memory too
        self._signals: Signals | None = None
        self.interrupted = False
        self.work = 0.0
        self.work_limit = math.inf  # of a sub-MIP

    def seconds(self) -> float:
        return time.perf_counter() - self._wall_start

    def cpu_seconds(self) -> float:
        return cpu_clock() - self._cpu_start

    def remaining(self) -> float:
        """Seconds left, or inf. Raises SearchStopped if there are none, or if another limit is reached."""
        left = math.inf if self._outer is None else self._outer.remaining()
        if self.interrupted:
            raise SearchStopped(self, Status.INTERRUPTED)
        now = time.perf_counter() - self._wall_start
        allowance = self._allowance
        if now > self._read_at + READING_PERIOD:
            self._read_at = now
            if allowance.cpu_limit < DISTANT or now > LONG_SOLVE:
                self._cpu_used = self.cpu_seconds()
            if allowance.memory_limit < math.inf and resident_megabytes() > allowance.memory_limit:
                self._is_out_of_memory = True
        if self._is_out_of_memory:
            raise SearchStopped(self, Status.MEMORY_LIMIT)
        wall, cpu = allowance.time_limit - now, allowance.cpu_limit - self._cpu_used
        if wall < DISTANT or cpu < DISTANT:
            left = min(left, wall, cpu)
        if left <= 0:
            raise SearchStopped(self, Status.TIME_LIMIT)
        return left

    def are_reached(self) -> bool:
        try:
            self.remaining()
        except SearchStopped:
            return True
        return False

    def need_attention(self) -> bool:
        """Whether the thread of the solve should leave the LP solver, if only to handle a signal. For any thread."""
        return self.are_reached() or self._has_signal()

    def _has_signal(self) -> bool:
        if self._outer is not None:
            return self._outer._has_signal()
        return self._signals is not None and self._signals.has_arrived()

    def stop(self, status: Status) -> SearchStopped:
        return SearchStopped(self, status)

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        """Turn Ctrl-C and SIGTERM into an orderly end. Only the main thread can."""
        if self._outer is not None or threading.current_thread() is not threading.main_thread():
            yield
            return
        self._signals = Signals(self._interrupt)
        try:
            yield
        finally:
            self._signals.close()

    def _interrupt(self) -> None:
        self.interrupted = True


def resident_megabytes() -> float:
    """Of this process."""
    try:
        with open("/proc/self/statm", "rb") as sizes:
            return int(sizes.read().split()[1]) * mmap.PAGESIZE / MEGABYTE
    except OSError:
        try:
            return float(import_module("psutil").Process().memory_info().rss / MEGABYTE)
        except ImportError:
            raise OptionError("memory_limit needs psutil on this system: pip install psutil") from None
