"""Solving the blocks of a round on workers, while that is faster than solving them here."""

import copy
import math
import threading
import uuid
from collections.abc import Sequence
from concurrent.futures import Future, wait
from time import perf_counter
from typing import Any, NamedTuple

from minto import backends
from minto.bnb.callbacks.adapters import ApplicationSteering, attach
from minto.bnb.driver import Driver
from minto.bnb.state.original import Original
from minto.bnb.state.run import Run, as_running, new_run
from minto.bnb.state.steering import Steering
from minto.decomposition.dantzig_wolfe.block_solver import BlockSolver, BlockTask
from minto.decomposition.dantzig_wolfe.oracles import Minimum, StatedBlock
from minto.model.limits import SearchStopped
from minto.options import Options
from minto.parallel import pool
from minto.parallel.executors import Executor
from minto.parallel.serialiser import UserCode

HEAD_START = 0.3  # seconds of pricing, before which no worker is started
LEAST_SECONDS = 0.01  # of a round, for it to be worth sending out
MEMORY = 0.7  # of the mean seconds that a block takes
PATIENCE, PATIENCE_FACTOR = 5.0, 10  # a round is solved here after so many seconds, and times what it would have taken
POLL_SECONDS = 0.05
RETRY_PERIOD = 20  # rounds, after which the slower way is tried again


class PricingJob(NamedTuple):
    original: Original
    options: Options
    backend: str
    blocks: Sequence[StatedBlock]


class ParallelBlockSolver(BlockSolver):
    """Whatever goes wrong on a worker is done again here, so an error of the application's reaches the caller."""

    def __init__(self, run: Run, steering: Steering, blocks: Sequence[StatedBlock]) -> None:
        super().__init__(run, steering, blocks)
        self._run, self._steering, self._blocks = run, steering, blocks
        self._executor = pool.executor_for(run.options, run.backend)
        self._name = uuid.uuid4().hex
        self._setup: tuple[bytes, bytes] | None = None
        self._seconds_here = 0.0
        self._rounds = 0
        self._pace: dict[tuple[bool, bool], float] = {}  # seconds for a block, by whether quickly and on workers

    def close(self) -> None:
        super().close()
        if self._executor is not None:
            self._executor.close()
            self._executor = None

    def solve_all(self, tasks: list[BlockTask], is_quick: bool) -> list[Minimum]:
        self._rounds += 1
        minima = None
        if (executor := self._executor) is not None and self._pays(len(tasks), is_quick):
            try:
                minima = self._on_workers(executor, tasks, is_quick)
            except Exception as error:
                self._run.warn(f"the blocks are priced in this process, as the workers failed: {error!r}", "workers")
                executor.close()
                self._executor = None
        if minima is None:
            started = perf_counter()
            minima = super().solve_all(tasks, is_quick)
            self._seconds_here += perf_counter() - started
            self._note_pace((is_quick, False), started, len(tasks))
        return minima

    def _pays(self, count: int, is_quick: bool) -> bool:
        here, there = self._pace.get((is_quick, False), 0.0), self._pace.get((is_quick, True), 0.0)
        is_worth_trying = count > 1 and self._seconds_here >= HEAD_START and count * here >= LEAST_SECONDS
        return is_worth_trying and (there < here) != (self._rounds % RETRY_PERIOD == 0)

    def _note_pace(self, way: tuple[bool, bool], started: float, count: int) -> None:
        pace = (perf_counter() - started) / max(count, 1)
        self._pace[way] = MEMORY * self._pace.get(way, pace) + (1 - MEMORY) * pace

    def _on_workers(self, executor: Executor, tasks: list[BlockTask], is_quick: bool) -> list[Minimum] | None:
        size = min(executor.size(), len(tasks))
        if size < 2:
            return None
        started, seconds = perf_counter(), self._run.limits.remaining()
        until = started + PATIENCE + PATIENCE_FACTOR * len(tasks) * self._pace.get((is_quick, False), 0.0)
        answers: dict[int, list[Minimum] | None] = {}
        for setup in (None, self._packed_job()):  # only a worker that does not know the job is sent it
            wanted = [k for k in range(size) if answers.get(k) is None]
            futures = [executor.call(solve_share, self._name, setup, tasks[k::size], is_quick, seconds) for k in wanted]
            answers.update(zip(wanted, self._results(executor, futures, until), strict=True))
            if setup is None and None not in answers.values():
                self._note_pace((is_quick, True), started, len(tasks))
        shares = [answers[k] for k in range(size)]
        if any(share is None for share in shares):
            return None
        if (True, True) not in self._pace and (False, True) not in self._pace:
            self._run.note("Workers", f"the blocks are priced on {size} workers")
        return [(shares[k % size] or [])[k // size] for k in range(len(tasks))]

    def _results(self, executor: Executor, futures: list[Future[Any]], until: float) -> list[Any]:
        try:
            while wait(futures, POLL_SECONDS).not_done:
                self._run.limits.remaining()
                if perf_counter() > until:
                    raise TimeoutError("they gave no answer")
            return [future.result() for future in futures]
        finally:
            if waiting := [future for future in futures if not future.done()]:
                executor.cancel(waiting)

    def _packed_job(self) -> tuple[bytes, bytes]:
        if self._setup is None:
            run, steering, options = self._run, self._steering, copy.copy(self._run.options)
            options.app = options.executor = options.start = options.blocks = options.priorities = None
            is_needed = "solve_block" in steering.hooks
            app = steering.app if is_needed and isinstance(steering, ApplicationSteering) else None
            code = UserCode(app, backends._registered_factory(run.backend))
            self._setup = (
                code.packed,
                code.serialiser.dumps(PricingJob(run.original, options, run.backend, self._blocks)),
            )
        return self._setup


_latest = threading.local()  # the job that this worker has worked on last, with its run and its solver


def solve_share(
    name: str, setup: tuple[bytes, bytes] | None, tasks: list[BlockTask], is_quick: bool, seconds: float
) -> list[Minimum] | None:
    """On a worker. None if it needs the setup, or has been stopped."""
    if getattr(_latest, "name", None) != name:
        if setup is None:
            return None
        _latest.run, _latest.solver = _set_up(*setup)
        _latest.name = name
    run: Run = _latest.run
    run.options.time_limit = run.limits.seconds() + seconds
    try:
        with as_running(run):
            return list(_latest.solver.solve_all(tasks, is_quick))
    except SearchStopped:
        return None


def _set_up(code: bytes, packed: bytes) -> tuple[Run, BlockSolver]:
    app, factory, serialiser = UserCode.open_elsewhere(code)
    job: PricingJob = serialiser.loads(packed)
    if factory is not None:
        backends.register(job.backend, factory)
    job.options.output, job.options.cpu_limit = 1, math.inf  # with no log, warnings go nowhere
    driver = Driver(new_run(job.original, job.options, job.backend))
    if app is not None:
        attach(app, frozenset({"solve_block"}), driver)
    return driver.run, BlockSolver(driver.run, driver.steering, job.blocks)
