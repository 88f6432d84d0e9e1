"""Until the tree is worth sharing, the workers that are to spare run heuristics.

The search may be inside one LP for seconds, so a thread keeps each of them busy. Nothing depends on what they do: one
that fails or falls silent is simply not heard of again.
"""

import math
import threading
import uuid
from collections import deque
from concurrent.futures import wait
from contextlib import suppress
from itertools import count

import numpy as np

from minto.bnb.driver import Driver
from minto.bnb.search import Search
from minto.model.limits import SearchStopped
from minto.model.result import Status, relative_gap
from minto.parallel import tasks
from minto.parallel.executors import Executor
from minto.parallel.messages import Errand, Findings, Job, Sparse, incumbent_of
from minto.parallel.serialiser import UserCode

ERRAND_SECONDS = 0.2
# In a tree of few nodes they stay while the gap is wide. That ends once the solve has taken so many seconds more than
# twice what it had at its last solution, or at the end of the root.
FEW_NODES, WIDE_GAP, PATIENCE = 1000, 0.02, 5.0
POLL_SECONDS = 0.02  # between looks at whether to stop waiting


class Scouts:
    def __init__(self, driver: Driver, search: Search, executor: Executor, user_code: UserCode, size: int) -> None:
        self._driver, self._run, self._search, self._executor = driver, driver.run, search, executor
        self._serialiser, self._job = user_code.serialiser, uuid.uuid4().hex
        self._setup = user_code.packed, self._serialiser.dumps(Job.of(driver, search, frozenset()))
        tasks.at_home[self._job] = user_code
        self._lp_solution, self._basis = np.zeros((0, 0)), np.zeros(0, np.int8)
        self._last_news, self._best = 0.0, math.inf
        self._note_search()
        self._findings: deque[Findings] = deque()
        self._seeds = count(driver.run.options.seed + 1)
        self._is_over = threading.Event()
        self._threads = [threading.Thread(target=self._keep_busy, name="minto scout", daemon=True) for _ in range(size)]
        for thread in self._threads:
            thread.start()

    def exchange(self) -> None:
        """Take in what they have found, and let them see the latest LP solution."""
        self._note_search()
        self._take_all()
        self._driver.steering.announce_solutions()
        if self._search.evaluator.lp.any_solution_will_do and self._run.primal.solutions:
            raise self._run.limits.stop(Status.UNBOUNDED)

    def take_findings(self) -> None:
        """No hook runs in here, and the solve goes on. So a solution that would show it to be unbounded must wait."""
        if not self._search.evaluator.lp.any_solution_will_do:
            self._take_all()

    def _take_all(self) -> None:
        run = self._run
        run.portfolio.has_scouts = any(thread.is_alive() for thread in self._threads)
        while self._findings:
            findings = self._findings.popleft()
            run.ledger.merge(findings.ledger)
            run.cpu_seconds_elsewhere += findings.cpu_seconds
            for objective, x, source in findings.solutions:
                run.add_solution(objective, x, source)

    def are_worth_more_than_the_tree(self) -> bool:
        run = self._run
        if run.stats.nodes >= FEW_NODES or not run.portfolio.has_scouts:
            return False
        is_wide = relative_gap(run.primal.best, self._driver.bound()) >= WIDE_GAP
        return is_wide and run.limits.seconds() < 2 * self._last_news + PATIENCE

    def close(self) -> None:
        self._is_over.set()
        for thread in self._threads:
            thread.join(ERRAND_SECONDS)
        del tasks.at_home[self._job]
        tasks.dismiss(self._job)
        self._executor.dismiss(self._job)
        with suppress(SearchStopped):
            self.exchange()
        self._run.portfolio.has_scouts = False

    def _note_search(self) -> None:
        run, space = self._run, self._search.space
        if self._search.is_at_root() or run.primal.best < self._best:
            self._last_news, self._best = run.limits.seconds(), run.primal.best
        if len(space.solution.x):
            self._lp_solution, model = space.solution.as_table(), space.structure.model
            if not len(self._basis) and space.root.objective > -np.inf and space.relaxation.lp.has_basis:
                self._basis = space.relaxation.get_basis()[: model.num_columns + model.num_rows]

    def _keep_busy(self) -> None:
        """A scout goes on from its own best solution if the search has not taken that in yet."""
        run, setup, best = self._run, None, incumbent_of(self._run)
        with suppress(Exception, SearchStopped):
            while not self._is_over.is_set():
                best = min(best, incumbent_of(run), key=lambda known: known[0][0] if known else np.inf)
                limits = ERRAND_SECONDS, run.limits.remaining(), run.primal.to_beat
                root = self._search.space.root.bound, self._lp_solution, self._basis
                errand = Errand(*limits, best, next(self._seeds), *root)
                future = self._executor.submit(self._job, setup, self._serialiser.dumps(errand))
                while not wait([future], POLL_SECONDS).done:
                    if self._is_over.is_set():
                        self._executor.cancel([future])
                        return
                setup = self._setup if (answer := future.result()) is None else None
                if answer is None:
                    continue
                if not isinstance(answer, bytes):
                    return
                findings: Findings = self._serialiser.loads(answer)
                self._findings.append(findings)
                best = [(value, Sparse.of(x)) for value, x, _ in findings.solutions[-1:] if x is not None] or best
                if findings.is_exhausted or findings.status is not None:
                    return
