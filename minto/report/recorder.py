"""The listener behind --report."""

import warnings

from minto.bnb.driver import Driver
from minto.bnb.state.events import Fate, Listener
from minto.bnb.state.features import Feature
from minto.errors import InputError, MintoWarning
from minto.formats.files import write_lines
from minto.model.display import sizes
from minto.model.result import Result
from minto.presolve.driver import Presolved
from minto.report.history import History, Moment
from minto.report.page import page_lines
from minto.report.tree_sample import SeenNode, TreeSample
from minto.structure.blocks import Blocks

ABANDONED_TREE = 200  # nodes kept of a tree that a restart has ended


class Recorder(Listener):
    wants_nodes = True

    def __init__(self, driver: Driver, path: str) -> None:
        self._driver = driver
        self._run = driver.run
        self._path = path
        self._result: Result | None = None
        self.history = History()

    def presolved(self, presolved: Presolved, seconds: float) -> None:
        run, history = self._run, self.history
        if not run.stats.restarts and presolved.counts and not presolved.infeasible:
            history.notes["After presolve"] = sizes(presolved.structure.model)
        if run.stats.restarts > len(history.restarts):
            if not history.trees[-1].nodes:  # a root that asks for a restart is not told as done
                history.trees[-1].add(1, SeenNode(0, 0, self._driver.bound(), Fate.RESTARTED))
            history.trees[-1].thin(ABANDONED_TREE)
            history.trees.append(TreeSample())
            history.restarts.append(run.limits.seconds() - seconds)

    def decomposed(self, blocks: Blocks) -> None:
        self.history.blocks = blocks

    def root_round(self, number: int) -> None:
        self._note_bound()

    def pricing_round(self, objective: float) -> None:
        if self._run.limits.seconds() >= self.history.next_bound_at:
            self._note_bound()

    def node_done(self, number: int, parent_number: int, depth: int, bound: float, fate: Fate) -> None:
        self.history.trees[-1].add(number, SeenNode(parent_number, depth, bound, fate))
        if self._run.limits.seconds() >= self.history.next_bound_at:
            self._note_bound()

    def improved(self, source: str) -> None:
        run = self._run
        self.history.add_solution(Moment(run.limits.seconds(), run.stats.nodes, run.primal.best, source))

    def note(self, label: str, text: str) -> None:
        self.history.notes[label] = text
        if self._run.primal.solutions and not self.history.solutions:  # one that nobody had to find
            self.improved("checkpoint")

    def warning(self, message: str) -> None:
        self.history.add_warning(message)

    def finished(self, result: Result) -> None:
        self._result = result
        self.history.add_bound(Moment(result.stats.seconds, result.stats.nodes, result.bound / self._run.original.sign))

    def close(self) -> None:
        """A page that cannot be written must not cost the caller the result."""
        if self._result is not None:
            run = self._run
            is_presolved = self._driver.features.uses(Feature.PRESOLVE, run.options)
            try:
                write_lines(self._path, page_lines(self._result, run.original, run.ledger, self.history, is_presolved))
            except InputError as error:
                warnings.warn(f"the report is lost: {error}", MintoWarning, stacklevel=2)

    def _note_bound(self) -> None:
        run = self._run
        self.history.add_bound(Moment(run.limits.seconds(), run.stats.nodes, self._driver.bound()))
