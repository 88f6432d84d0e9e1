"""What one solve leaves to the next.

Pseudocosts and a basis only guide, so they cannot make an answer wrong. Solutions pass the gate again, and are left out
where a hook may rule them out behind its back. Lazy rows, priced columns and the proof of optimality are checked
against the edit.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from minto.arrays import Codes, Floats, Ints, padded
from minto.backends import BasisStatus
from minto.bnb.callbacks.hooks import Hooks
from minto.bnb.driver import Driver
from minto.bnb.node.gate import EARLIER_SOLVE, Gate, Verdict
from minto.bnb.search import Search
from minto.bnb.state.events import Listener
from minto.bnb.state.features import OUTSIDE_THE_SEARCH, RESTRICTING
from minto.bnb.state.run import Run
from minto.bnb.state.search_space import SearchSpace
from minto.heuristics.portfolio import Rest
from minto.model.display import plural
from minto.model.model import Model
from minto.model.result import Status
from minto.reuse.application_state import Digests, digests_of
from minto.reuse.edit import Edit
from minto.reuse.generated import Generated

MOST_SAMPLES = 2.0  # that an earlier pseudocost counts for, so that new ones soon outweigh it
# The heuristics rest for so many times the work of the last search, if the first gap is at most so many times its gap.
REST_WORK, REST_GAP = 1.5, 2.0


@dataclass(frozen=True)
class StatedBasis:
    """A BasisStatus for each of the problem's own columns and rows."""

    columns: Codes
    rows: Codes

    def resized(self, num_columns: int, num_rows: int) -> StatedBasis:
        """New columns are at their lower bounds, and new rows basic."""
        columns = np.full(num_columns, BasisStatus.AT_LOWER, np.int8)
        rows = np.full(num_rows, BasisStatus.BASIC, np.int8)
        columns[: len(self.columns)], rows[: len(self.rows)] = self.columns[:num_columns], self.rows[:num_rows]
        return StatedBasis(columns, rows)


@dataclass
class Memory:
    model: Model | None = None  # that was solved last, as the application's `preprocess` left it
    sign: float = 0.0  # of that solve
    solutions: list[Floats] = field(default_factory=list)  # best first
    is_proven: bool = False  # that the first of them was optimal
    rest: Rest = field(default_factory=Rest)
    pseudocosts: Floats = field(default_factory=lambda: np.zeros((5, 0)))  # as a table, by the problem's columns
    basis: StatedBasis | None = None  # of the first LP
    generated: Generated | None = None

    def attach(self, driver: Driver, hooks: Hooks | None) -> Reuse:
        reuse = Reuse(self, driver, hooks)
        driver.run.listeners.append(reuse)
        return reuse


class Reuse(Listener):
    """Hands the memory to one solve, and renews it from that solve. One that raises leaves it as it was."""

    def __init__(self, memory: Memory, driver: Driver, hooks: Hooks | None) -> None:
        self._memory, self._driver, self._run, self._hooks = memory, driver, driver.run, hooks
        self._is_plain = hooks is None or hooks.names <= OUTSIDE_THE_SEARCH
        self._model: Model | None = None
        self._app_before: Digests | None = None
        self._generated: Generated | None = None
        self._basis = memory.basis
        self._is_first_search = True

    def before_presolve(self) -> None:
        run, memory = self._run, self._memory
        self._model, self._app_before = run.original.model, self._app_digests()
        if memory.model is None:
            return
        edit = Edit(memory.model, self._model)
        self._generated = self._still_valid(edit)
        points = self._fitted_solutions(memory.model.num_columns) if self._does_the_gate_know_all() else []
        run.earlier_best = next(iter(points), None)
        if points and run.options.dive_frequency is None and not self._driver.features.priced:
            run.portfolio.rest = memory.rest._replace(but_for_rins=not edit.only_restricts)
        if self._driver.features.gated or self._driver.features.priced:
            run.earlier = points  # the handlers' rows need an LP, so these wait for the root
        else:
            for x in sorted(points, key=self._model.objective):
                if Gate(run).submit(x, EARLIER_SOLVE) is Verdict.ACCEPTED and run.options.best is None:
                    break
        if memory.generated is not None and self._generated is None:
            run.note("Dropped", "the last solve's lazy rows and columns: the application or the problem has changed")
        rows, columns = (self._generated.rows, self._generated.columns) if self._generated else ((), ())
        kept = {"solution": len(run.primal.solutions or points), "lazy row": len(rows), "column": len(columns)}
        if self._is_still_optimal(edit):
            run.dual.proven = math.inf
            run.note("Kept", "the last optimum, which no edit has ruled out or beaten")
        elif any(kept.values()):
            listed = ", ".join(plural(count, noun) for noun, count in kept.items() if count)
            run.note("Kept", f"from the last solve: {listed}")

    def before_search(self, search: Search) -> None:
        if not self._is_first_search:
            return
        self._is_first_search, space = False, search.space
        if self._memory.pseudocosts.size:
            space.pseudocosts.set_table(_columns_of(self._memory.pseudocosts, space.source_columns))
        if self._basis is not None:
            stated = self._basis.resized(*_shape_of(space))
            rows = np.append(stated.rows, np.int8(BasisStatus.BASIC))[space.source_rows]
            space.relaxation.set_basis(np.concatenate((stated.columns[space.source_columns], rows)))
        if self._generated is not None:
            self._generated.bring_into(search)

    def root_round(self, number: int) -> None:
        if number == 0:
            self._keep_basis()

    def after_search(self, status: Status) -> None:
        run, memory, driver, hooks = self._run, self._memory, self._driver, self._hooks
        if self._model is None:
            return
        if self._basis is memory.basis and status is Status.INFEASIBLE:  # it may well prove that of the next LP too
            self._keep_basis()
        if points := [x for _, x in run.primal.solutions if x is not None]:
            memory.solutions = points
        elif driver.features.priced:
            memory.solutions = []
        is_proven = status is Status.OPTIMAL and driver.bound() >= run.primal.best
        memory.is_proven = is_proven and self._is_plain and bool(points)
        memory.model, memory.sign, memory.basis = self._model, run.original.sign, self._basis
        memory.generated = None if hooks is None else Generated.of(driver, hooks, self._app_before, self._app_digests())
        if driver.search is not None:
            memory.rest = _rest_after(run) if status is Status.OPTIMAL else Rest()
            memory.pseudocosts = _with_pseudocosts_of(driver.search.space, memory.pseudocosts)

    def _keep_basis(self) -> None:
        search = self._driver.search
        if self._run.stats.restarts or search is None or not search.space.relaxation.lp.has_basis:
            return
        space = search.space
        statuses, is_stated = space.relaxation.get_basis(), space.source_rows >= 0
        self._basis = StatedBasis(statuses[:0], statuses[:0]).resized(*_shape_of(space))
        self._basis.columns[space.source_columns] = statuses[: len(space.source_columns)]
        of_rows = statuses[len(statuses) - space.relaxation.lp.num_rows :][: len(is_stated)]
        self._basis.rows[space.source_rows[is_stated]] = of_rows[is_stated]

    def _app_digests(self) -> Digests | None:
        hooks = self._hooks
        return digests_of(hooks.app) if hooks is not None and hooks.names & {"separate", "price"} else None

    def _still_valid(self, edit: Edit) -> Generated | None:
        generated, options = self._memory.generated, self._run.options
        # The last solve has not checked their names and data for these options.
        is_comparable = self._memory.sign == self._run.original.sign and not (options.names or options.checkpoint)
        if generated is None or self._hooks is None or not is_comparable:
            return None
        return generated if generated.fit(edit, self._app_before, bool(self._hooks.app.complete)) else None

    def _does_the_gate_know_all(self) -> bool:
        hooks = self._hooks
        return hooks is None or bool(hooks.app.complete) or hooks.names & RESTRICTING <= {"separate", "is_feasible"}

    def _fitted_solutions(self, num_stated: int) -> list[Floats]:
        """A new variable is as near zero as its bounds allow. A priced one counts only if it is still there."""
        model, solutions = self._run.original.model, self._memory.solutions
        if self._generated is not None and self._generated.columns:
            return list(solutions)
        size = min(num_stated, model.num_columns)
        rest = np.clip(0.0, model.lower[size:], model.upper[size:])
        return [np.concatenate((padded(x[:size], size), rest)) for x in solutions]

    def _is_still_optimal(self, edit: Edit) -> bool:
        """An LP is solved all the same, for its duals, and so is a problem whose search is to be saved or listed."""
        run, memory, options = self._run, self._memory, self._run.options
        if not (memory.is_proven and self._is_plain and memory.sign == run.original.sign):
            return False
        if self._driver.features.is_lp or (options.best or 1) > 1 or options.checkpoint is not None:
            return False
        optimum = memory.solutions[0]
        is_feasible = any(x is not None and np.array_equal(x, optimum) for _, x in run.primal.solutions[:1])
        return is_feasible and edit.keeps_optimal(optimum)


def _rest_after(run: Run) -> Rest:
    if run.stats.root_lp is None:
        return Rest()
    return Rest(REST_WORK * run.limits.work, REST_GAP * (run.primal.best - run.stats.root_lp / run.original.sign))


def _shape_of(space: SearchSpace) -> tuple[int, int]:
    """Of the model that was presolved."""
    return space.extension.model.num_columns, space.extension.stated.num_rows


def _columns_of(table: Floats, columns: Ints) -> Floats:
    """Zeros for those that the table does not have."""
    by_column, known = table.reshape(len(table), -1, 2), columns < table.shape[1] // 2
    taken = np.zeros((len(table), len(columns), 2))
    taken[:, known] = by_column[:, columns[known]]
    return taken.reshape(len(table), -1)


def _with_pseudocosts_of(space: SearchSpace, earlier: Floats) -> Floats:
    """Columns that this search did not have keep their earlier ones."""
    size, sources = _shape_of(space)[0], space.source_columns
    table = _columns_of(earlier, np.arange(size, dtype=np.int32)).reshape(len(earlier), size, 2)
    table[:, sources] = space.pseudocosts.table()[:, : 2 * len(sources)].reshape(len(earlier), len(sources), 2)
    table[:2] *= MOST_SAMPLES / np.maximum(table[1], MOST_SAMPLES)
    table[2:] *= MOST_SAMPLES / np.maximum(table[2], MOST_SAMPLES)
    return table.reshape(len(earlier), 2 * size)
