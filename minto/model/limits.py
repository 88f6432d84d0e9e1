"""When a solve must end early."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Protocol

from minto.model.result import Status

DISTANT = 1e5  # seconds; a limit further off than this is not worth arming in the LP solver
CPU_CLOCK_PERIOD = 0.01  # seconds between readings, each of which is a system call


class Allowance(Protocol):
    time_limit: float
    cpu_limit: float


class SearchStopped(BaseException):
    """Unwinds to the solve that owns `limits`. It is no Exception, so that a hook on the way cannot swallow it."""

    def __init__(self, limits: Limits, status: Status) -> None:
        self.limits = limits
        self.status = status


class Limits:
    """The clocks of one solve. A solve inside another also ends when the outer one must."""

    def __init__(self, allowance: Allowance, outer: Limits | None = None) -> None:
        self._allowance = allowance
        self._outer = outer
        self._wall_start = time.perf_counter()
        self._cpu_start = time.process_time()
        self._cpu_read_at = self._cpu_used = 0.0
        self.interrupted = False

    def seconds(self) -> float:
        return time.perf_counter() - self._wall_start

    def cpu_seconds(self) -> float:
        return time.process_time() - self._cpu_start

    def remaining(self) -> float:
        """Seconds left, or inf. Raises SearchStopped if there are none, or after Ctrl-C."""
        left = math.inf if self._outer is None else self._outer.remaining()
        if self.interrupted:
            raise SearchStopped(self, Status.INTERRUPTED)
        now = time.perf_counter() - self._wall_start
        if self._allowance.cpu_limit < DISTANT and now > self._cpu_read_at + CPU_CLOCK_PERIOD:
            self._cpu_read_at, self._cpu_used = now, self.cpu_seconds()
        left = min(left, self._allowance.time_limit - now, self._allowance.cpu_limit - self._cpu_used)
        if left <= 0:
            raise SearchStopped(self, Status.TIME_LIMIT)
        return left if left < DISTANT else math.inf

    def are_reached(self) -> bool:
        try:
            self.remaining()
        except SearchStopped:
            return True
        return False

    def stop(self, status: Status) -> SearchStopped:
        return SearchStopped(self, status)

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        """Turn the first Ctrl-C into an orderly end. A second one is raised where the program stands."""
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def note(number: int, frame: FrameType | None) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupted = True

        signal.signal(signal.SIGINT, note)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
