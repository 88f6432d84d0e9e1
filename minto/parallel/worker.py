"""A worker: searches the subtrees that it is handed, and keeps its problem and its LP from one task to the next."""

import math
import time
from collections.abc import Callable

import numpy as np
from numpy.random import default_rng

from minto.arrays import Codes, Floats
from minto.backends import BasisStatus
from minto.bnb.callbacks.adapters import attach
from minto.bnb.callbacks.application import Application
from minto.bnb.driver import Driver
from minto.bnb.settings import SettingsCheck
from minto.bnb.state.events import Fate, Listener
from minto.bnb.state.ledger import Ledger
from minto.bnb.state.original import Original
from minto.bnb.state.run import as_running, new_run
from minto.lp.node_solution import NodeSolution
from minto.lp.rows import GeneratedRow, is_cut
from minto.model.limits import SearchStopped
from minto.model.result import Status
from minto.parallel.messages import Errand, Findings, Job, Report, Sparse, Task
from minto.presolve.driver import Presolved

MOST_SHARED_CUTS = 50  # of one task


class Worker(Listener):
    """It listens to its own search, for the report."""

    def __init__(self, job: Job, app: Application | None) -> None:
        self._wants_nodes = job.wants_nodes
        self._driver = _driver_of(job, app)
        self._run = self._driver.run
        self._run.listeners.append(self)
        self._search = self._driver.new_search(Presolved.from_state(job.root))
        self._search.restore_state(job.root, [])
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
            with as_running(run):
                search.waiting.adopt(task.subtrees)
                if search.has_new_incumbent():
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
            dual=run.dual,
            ranked=search.waiting.ranked,
            untouched=int((left.numbers() < task.first_number).sum()),
            seconds=time.perf_counter() - started,
            cpu_seconds=time.thread_time() - cpu_started,
            status=status,
        )

    def scout(self, errand: Errand) -> Findings:
        """A better solution ends the errand, so that the search soon hears of it."""
        run, guide = self._run, NodeSolution()
        until, cpu_started = time.perf_counter() + errand.seconds, time.thread_time()
        self._take_news(errand)
        run.random.bit_generator.state = default_rng(errand.seed).bit_generator.state
        if len(errand.lp_solution):
            guide.take(errand.lp_solution[0], errand.lp_solution[1], self._search.space.relaxation.integers)
        guide.objective = self._search.space.root.bound = errand.bound
        status, has_more = None, True
        try:
            with as_running(run):
                self._take_basis(errand.basis)
                while has_more and not self._solutions and time.perf_counter() < until:
                    has_more = self._search.evaluator.scout(guide)
        except SearchStopped as stopped:
            status = stopped.status
        return Findings(self._solutions, run.ledger, not has_more, time.thread_time() - cpu_started, status)

    def close(self) -> None:
        self._driver.close()

    def node_done(self, number: int, parent_number: int, depth: int, bound: float, fate: Fate) -> None:
        if not self._wants_nodes:
            self._nodes.clear()
        self._nodes.append((number, parent_number, depth, bound, fate))

    def improved(self, source: str) -> None:
        self._latest = [(*self._run.primal.solutions[0], source)]
        self._solutions += self._latest

    def _take_basis(self, basis: Codes) -> None:
        relaxation = self._search.space.relaxation
        if len(basis) and relaxation.effort == 0:
            cuts = relaxation.lp.num_columns + relaxation.lp.num_rows - len(basis)
            relaxation.set_basis(np.append(basis, np.full(cuts, BasisStatus.BASIC, np.int8)))
            relaxation.solve()
            relaxation.gauge()

    def _take_news(self, task: Task | Errand) -> None:
        run = self._run
        self._solutions, self._nodes = [], []
        run.ledger = Ledger()
        run.options.time_limit = run.limits.seconds() + task.time_left
        for objective, x in task.best:
            if objective < run.primal.best:
                run.primal.add(objective, None if x is None else x.dense())
        run.primal.restrict_to(task.to_beat)

    def _catch_up(self, task: Task) -> None:
        search = self._search
        self._take_news(task)
        self._run.stats.nodes = task.nodes_done
        search.waiting.bound_elsewhere = task.bound
        search.space.last_number = task.first_number
        search.space.pseudocosts.set_table(task.pseudocosts.dense())
        search.space.learn_rows(task.rows)
        self._shared.update(task.rows)

    def _new_rows(self) -> list[GeneratedRow]:
        """The global lazy rows, and the cuts that had a dual in the last LP."""
        rows = self._search.space.rows
        cuts = [row for row, needed in zip(rows.in_lp, rows.needed(), strict=True) if needed and is_cut(row)]
        new_cuts = [row for row in cuts if row not in self._shared][:MOST_SHARED_CUTS]
        new = [row for row in rows.declared.members() if row not in self._shared] + new_cuts
        self._shared = self._shared.union(new).intersection((*rows.current(), *rows.pool.members()))
        return new


def _driver_of(job: Job, app: Application | None) -> Driver:
    original = Original(job.model, False, job.name, job.variable_names, job.constraint_names)
    original.sign, original.edited_bounds = job.sign, job.edited_bounds
    options = job.options
    options.output = options.output or 1  # warnings are the coordinator's to raise
    options.gap = options.absolute_gap = 0.0
    options.restarts, options.node_storage = False, None
    options.node_limit = options.time_limit = options.cpu_limit = math.inf
    driver = Driver(
        new_run(original, options, job.backend, level=job.level, stats=job.stats, priorities=job.priorities)
    )
    driver.features = job.features
    driver.run.portfolio, driver.run.limits.work = job.portfolio, job.work
    if app is not None:
        SettingsCheck(driver, attach(app, job.hooks, driver), is_worker=True)
    return driver
