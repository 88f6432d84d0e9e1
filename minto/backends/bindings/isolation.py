"""A forked process for a native routine that may abort, print or overrun its time."""

import faulthandler
import mmap
import os
import select
import signal
import warnings
from collections.abc import Callable
from contextlib import suppress
from math import inf
from time import perf_counter

import numpy as np

from minto.arrays import Floats
from minto.backends.bindings.watcher import PERIOD
from minto.model.limits import count_fork

GRACE = 1.0  # seconds past its time, after which a fork ends itself: its parent may have been killed


def run_isolated(
    job: Callable[[], Floats], size: int, seconds: float, must_stop: Callable[[], bool] = lambda: False
) -> Floats | None:
    """The `size` numbers that `job` returns in a silent copy of this process; None if it dies or is ended."""
    import resource  # not on Windows, which has no use for this module

    shared = np.frombuffer(mmap.mmap(-1, 8 * (size + 1)), np.float64)
    reader, writer = os.pipe()
    child = 0
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # about idle BLAS threads
            child = os.fork()
        if child == 0:
            try:
                faulthandler.disable()
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
                signal.setitimer(signal.ITIMER_REAL, seconds + GRACE if seconds < inf else 0)
                resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
                nowhere = os.open(os.devnull, os.O_WRONLY)
                os.dup2(nowhere, 1)
                os.dup2(nowhere, 2)
                shared[1:] = job()
                shared[0] = 1.0
            finally:
                os._exit(0)
        os.close(writer)
        writer = -1
        ended = select.poll()  # the pipe closes when the child ends
        ended.register(reader)
        deadline = perf_counter() + seconds
        while (left := deadline - perf_counter()) > 0 and not ended.poll(1000 * min(left, PERIOD)) and not must_stop():
            pass
        return shared[1:].copy() if shared[0] else None
    except OSError:  # no process to be had
        return None
    finally:
        os.close(reader)
        if writer >= 0:
            os.close(writer)
        if child:
            with suppress(ChildProcessError, ProcessLookupError):
                reaped, _, usage = os.wait4(child, os.WNOHANG)
                if not reaped:
                    os.kill(child, signal.SIGKILL)
                    usage = os.wait4(child, 0)[2]
                count_fork(usage.ru_utime + usage.ru_stime)
