"""A worker: searches the subtrees that it is handed, and keeps its problem and its LP from one task to the next."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from minto.arrays import Floats
from minto.bnb.callbacks.application import Application
from minto.bnb.callbacks.hooks import Hooks
from minto.bnb.settings import OptionGuard
from minto.bnb.state.events import Fate, Listener
from minto.bnb.state.ledger import Ledger
from minto.bnb.state.original import Original
from minto.bnb.state.run import Run
from minto.checkpoint import json_data
from minto.checkpoint.root_snapshot import learn_rows
from minto.lp.active_rows import is_cut
from minto.lp.rows import GeneratedRow
from minto.model.limits import SearchStopped
from minto.model.result import Status
from minto.parallel.messages import Job, Report, Sparse, Task

MOST_SHARED_CUTS = 50  # of one task


class Worker(Listener):
    """It listens to its own search, for the report."""

    def __init__(self, job: Job, app: Application | None) -> None:
        self._wants_nodes = job.wants_nodes
        self._run = run = _run_of(job, app)
        run.listener = self
        self._search = job.trunk.plant(run, [])
        self._shared: set[GeneratedRow] = set(self._search.space.rows.current())  # rows that are no news to others
        self._solutions: list[tuple[float, Floats | None, str]] = []
        self._latest: list[tuple[float, Floats | None, str]] = []
        self._nodes: list[tuple[int, int, int, float, Fate]] = []

    def work(self, task: Task, is_called_off: Callable[[], bool]) -> Report:
        """After a report with a status, the search has stopped within a node, and the worker must be closed."""
        run, search = self._run, self._search
        started, cpu_started = time.perf_counter(), time.thread_time()
        self._catch_up(task)
        before, known = run.stats.copy(), search.space.pseudocosts.table()

        def should_pause() -> bool:
            """A better solution ends the task, so that the other workers soon hear of it."""
            is_spent = time.perf_counter() - started > task.seconds or run.stats.nodes - before.nodes >= task.most_nodes
            return is_spent or bool(self._solutions) or is_called_off()

        status: Status | None = None
        try:
            with run.as_running():
                search.waiting.adopt(task.subtrees)
                if run.primal.to_beat < search.waiting.progress.incumbent:
                    search.use_new_incumbent()
                search.explore(should_pause)
        except SearchStopped as stopped:
            status = stopped.status
        search.set_aside()
        left = search.waiting.hand_over(search.waiting.count())
        # If a report was lost, the coordinator does not know of the solution by which this search has pruned.
        unheard = [solution for solution in self._latest if solution[0] < task.to_beat]
        return Report(
            subtrees=left,
            solutions=self._solutions or unheard,
            pseudocosts=Sparse.of(search.space.pseudocosts.table() - known),
            rows=self._new_rows(),
            nodes=self._nodes,
            stats=(before, run.stats.copy()),
            ledger=run.ledger,
            warnings=run.warnings,
            unsettled_bound=run.unsettled_bound,
            loose_bound=run.loose_bound,
            ranked=search.waiting.ranked,
            untouched=int((left.numbers() < task.first_number).sum()),
            seconds=time.perf_counter() - started,
            cpu_seconds=time.thread_time() - cpu_started,
            status=status,
        )

    def close(self) -> None:
        self._run.close()

    def node_done(self, number: int, parent_number: int, depth: int, bound: float, fate: Fate) -> None:
        if not self._wants_nodes:
            self._nodes.clear()
        self._nodes.append((number, parent_number, depth, bound, fate))

    def improved(self, source: str) -> None:
        self._latest = [(*self._run.primal.solutions[0], source)]
        self._solutions += self._latest

    def _catch_up(self, task: Task) -> None:
        run, search = self._run, self._search
        self._solutions, self._nodes = [], []
        run.ledger = Ledger()
        run.stats.nodes = task.nodes_done
        run.options.time_limit = run.limits.seconds() + task.time_left
        for objective, x in task.best:
            if objective < run.primal.best:
                run.primal.add(objective, None if x is None else x.dense())
        run.primal.restrict_to(task.to_beat)
        search.waiting.bound_elsewhere = task.bound
        search.evaluator.children.last_number = task.first_number
        search.space.pseudocosts.set_table(task.pseudocosts.dense())
        learn_rows(search, task.rows)
        self._shared.update(task.rows)

    def _new_rows(self) -> list[GeneratedRow]:
        """The application's global rows, and the cuts that had a dual in the last LP."""
        rows = self._search.space.rows
        cuts = [row for row, needed in zip(rows.in_lp, rows.needed(), strict=True) if needed and is_cut(row)]
        new_cuts = [row for row in cuts if row not in self._shared][:MOST_SHARED_CUTS]
        new = [row for row in rows.declared.members() if row not in self._shared] + new_cuts
        self._shared = self._shared.union(new).intersection((*rows.current(), *rows.pool.members()))
        return new


def _run_of(job: Job, app: Application | None) -> Run:
    original = Original(job.model, False, job.name, job.variable_names, job.constraint_names)
    original.sign, original.edited_bounds = job.sign, job.edited_bounds
    options = job.options
    options.output = options.output or 1  # warnings are the coordinator's to raise
    options.gap = options.absolute_gap = 0.0
    options.restarts, options.node_storage = False, None
    options.node_limit = options.time_limit = options.cpu_limit = math.inf
    run = Run(original, options, job.backend)
    run.level, run.stats, run.priorities = job.level, job.stats, job.priorities
    run.overridden, run.features = job.hooks, job.features
    if job.checks_data:
        run.check_data = json_data.check
    if job.features.watched:
        run.hooks = Hooks(Application() if app is None else app, run)
        options._set_guard(OptionGuard(run, is_worker=True))
    return run
