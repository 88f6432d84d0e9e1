"""What an executor runs: finds or makes this process's worker for a job, and has it do a task.

An executor cannot be told where to run a task, so workers wait here between tasks, and a missing one is asked for.
"""

from __future__ import annotations

import threading
import time
import traceback
from contextlib import suppress
from dataclasses import dataclass, replace

from minto import backends
from minto.parallel.courier import Courier, Luggage
from minto.parallel.messages import Failure, Unable
from minto.parallel.worker import Worker

LONGEST_IDLE = 60.0  # seconds, after which another job's worker is taken to have been left behind

Setup = tuple[bytes, bytes]  # the packed luggage, and the job
Answer = bytes | Failure | Unable | None  # a report; or None, to ask for the setup


@dataclass(eq=False)
class _Seat:
    job: str
    worker: Worker
    courier: Courier
    is_at_home: bool
    idle_since: float = 0.0


at_home: dict[str, Luggage] = {}  # of the jobs that this very process coordinates
_idle: list[_Seat] = []
_lock = threading.Lock()


def perform(job: str, setup: Setup | None, task: bytes) -> Answer:
    seat = _take_seat(job)
    if seat is None:
        if setup is None:
            return None
        try:
            seat = _new_seat(job, *setup)
        except Exception as error:
            return Unable(f"{type(error).__name__}: {error}")
    return _work(seat, task)


def dismiss(job: str) -> None:
    """Free the job's idle workers in this process."""
    while (seat := _take_seat(job)) is not None:
        seat.worker.close()


def warm_up(backend: str) -> None:
    """Being run is all it takes, as that imports the solver. A backend of the user's comes with the job."""
    with suppress(Exception):
        backends.create(backend).close()


def _work(seat: _Seat, task: bytes) -> Answer:
    def is_called_off() -> bool:
        return seat.is_at_home and seat.job not in at_home

    is_spent = True
    try:
        report = seat.worker.work(seat.courier.loads(task), is_called_off)
        if seat.is_at_home:
            report = replace(report, cpu_seconds=0.0)  # the process's own clock counts them
        try:
            answer = seat.courier.dumps(report)
        except Exception as error:
            return Unable(f"the application's data cannot be pickled: {error}")
        is_spent = report.status is not None
        return answer
    except BaseException as error:  # even sys.exit() in a hook is the caller's to see
        pickled = None
        with suppress(Exception):
            pickled = seat.courier.dumps(error)
        return Failure(pickled, "".join(traceback.format_exception(error)))
    finally:
        with _lock:
            if is_spent or is_called_off():
                seat.worker.close()
            else:
                seat.idle_since = time.monotonic()
                _idle.append(seat)


def _take_seat(job: str) -> _Seat | None:
    with _lock:
        for stale in [seat for seat in _idle if seat.job != job and time.monotonic() > seat.idle_since + LONGEST_IDLE]:
            _idle.remove(stale)
            stale.worker.close()
        seat = next((seat for seat in _idle if seat.job == job), None)
        if seat is not None:
            _idle.remove(seat)
        return seat


def _new_seat(job: str, luggage: bytes, description: bytes) -> _Seat:
    own, factory = at_home.get(job), None
    if own is not None:
        app, courier = own.open_here()
    else:
        app, factory, courier = Luggage.open_elsewhere(luggage)
    described = courier.loads(description)
    if factory is not None:
        backends.register(described.backend, factory)
    return _Seat(job, Worker(described, app), courier, own is not None)
