"""A decomposed solve, which to the log, the hooks and the result is a solve of the user's own problem."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import cached_property

import numpy as np

from minto.arrays import Floats
from minto.backends import LPStatus
from minto.bnb.driver import Driver
from minto.bnb.search import Ending, Search
from minto.bnb.state.events import Fate, NodeClosed
from minto.bnb.state.features import RESHAPING, WATCHING, Feature, Features
from minto.bnb.state.run import Run
from minto.decomposition.benders.master import BendersMaster, RowOnSubproblem, subproblems_of
from minto.decomposition.compact import CompactGate
from minto.decomposition.dantzig_wolfe.master import DantzigWolfeMaster
from minto.decomposition.given_blocks import given_blocks
from minto.decomposition.master import Compact, Master
from minto.decomposition.origin import moved_near_zero
from minto.errors import InputError, OptionError, TooLargeError
from minto.lp.relaxation import plain_relaxation
from minto.lp.rows import GeneratedRow
from minto.model.debug_solution import DebugSolution
from minto.model.display import counts
from minto.model.limits import SearchStopped
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY
from minto.model.result import Status
from minto.structure.block_detection import benders_blocks, dantzig_wolfe_blocks
from minto.structure.blocks import Blocks

HOOKS = WATCHING | {"separate", "is_feasible", "find_solutions", "solve_block"}
REFUSED_OPTIONS = {
    "checkpoint": "a checkpoint cannot hold the blocks and what has been generated from them",
    "resume": "a checkpoint cannot hold the blocks and what has been generated from them",
    "debug_solution": "it cannot be followed through a master problem",
}
TOO_LARGE = "the decomposition has come to numbers beyond 1e20: rescale the model, or solve it whole"
NEAR_CUTOFF = "the master problem meets the cutoff, but its solution misses it by the arithmetic's last digits"
GUIDE_WORK = 3e8  # for an LP relaxation whose duals are only a guide


class DecomposingDriver(Driver):
    """It has no search of its own."""

    def __init__(self, run: Run, hooks: frozenset[str]) -> None:
        super().__init__(run)
        _check(run, hooks)
        self._is_benders = run.options.decompose == "benders"
        self._master: Master | None = None

    @cached_property
    def features(self) -> Features:
        plain = Features.of(self.run, self.handlers, self.steering, False)
        kept = (Feature.OBJECTIVE_ROUNDING, Feature.PRICED_DIVES)
        lost = (*RESHAPING, Feature.DUAL_REDUCTIONS) if self._is_benders else (f for f in Feature if f not in kept)
        return replace(plain, is_lp=False, reasons=dict.fromkeys(lost, "the problem is decomposed"))

    @cached_property
    def _gate(self) -> CompactGate:
        return CompactGate(self.run, self.handlers)

    def tree(self) -> Search | None:
        return None if self._master is None else self._master.driver.search

    def bound(self) -> float:
        is_bounding = self._master is not None and not self._master.compact.is_any_solution_enough
        return self.run.bound(self._master.driver.bound() if self._master and is_bounding else -math.inf)

    def open_nodes(self) -> int:
        return 0 if self._master is None else self._master.driver.open_nodes()

    def lazy_rows(self) -> list[GeneratedRow]:
        return self._gate.rows

    def optimise(
        self,
        prepare: Callable[[], DebugSolution | None] = lambda: None,
        explore: Callable[[Search], Ending] = Search.explore,
    ) -> Status:
        run = self.run
        try:
            prepare()
            status = self._decompose()
        except NodeClosed:  # the application's preprocess has found the problem infeasible, or its LP is
            status = Status.INFEASIBLE
        except SearchStopped as stopped:
            if stopped.limits is not run.limits:
                raise
            return stopped.status
        except TooLargeError:  # a product of the model's numbers, such as a dual or the cost of a column
            run.leave_unsettled(self.bound(), TOO_LARGE)
            return Status.OPTIMAL if run.is_within_gap(math.inf) else Status.UNPROVEN
        if status is Status.INFEASIBLE and not run.primal.solutions and run.dual.loose < run.primal.to_beat:
            run.leave_unsettled(run.dual.loose, NEAR_CUTOFF)
            return Status.UNPROVEN
        if status is Status.INFEASIBLE:
            run.dual.proven = math.inf
        return Status.OPTIMAL if status is Status.INFEASIBLE and run.primal.solutions else status

    def close(self) -> None:
        if self._master is not None:
            self.run.dual.proven = max(self.run.dual.proven, self.bound())
            self._master.close()
            self._master = None

    def _decompose(self) -> Status:
        run, model = self.run, _with_whole_bounds(self.run.original.model)
        blocks = self._blocks(model)
        while run.starts:
            self._gate.submit_start(run.starts.pop())
        self.steering.announce_solutions()
        x, duals, is_unbounded = self._relax(model)
        if is_unbounded:
            run.primal.waive_cutoff()
            model = replace(model, cost=np.zeros(model.num_columns), offset=0.0)
        compact = Compact(*moved_near_zero(model, x), run, self.steering, self._gate, duals, is_unbounded)
        while True:
            self._master = BendersMaster(compact, blocks) if self._is_benders else DantzigWolfeMaster(compact, blocks)
            try:
                return self._master.optimise()
            except RowOnSubproblem:
                self.close()

    def _blocks(self, model: Model) -> Blocks:
        run, names = self.run, self.run.original.constraint_names
        blocks = None if run.options.blocks is None else given_blocks(run.options.blocks, run.original)
        if self._is_benders:
            blocks = blocks or benders_blocks(model)
            if subproblems_of(model, blocks)[0].count == 0:
                raise InputError(
                    "Benders decomposition needs a block with continuous variables of its own, and here every variable "
                    "is integer, or is in a master row, in several blocks or in no row"
                )
        elif (blocks := blocks or dantzig_wolfe_blocks(model, names)) is None:
            raise InputError(
                "Dantzig-Wolfe decomposition has found no blocks: no sort of rows or columns leaves two independent "
                "parts when it is taken out. If there are blocks, give them as `blocks`"
            )
        return blocks

    def _relax(self, model: Model) -> tuple[Floats | None, Floats | None, bool]:
        """The optimum and the duals of the LP relaxation, and whether it is unbounded. If not, no master is."""
        run, cost = self.run, model.cost
        may_be_unbounded = bool((((cost < 0) & np.isinf(model.upper)) | ((cost > 0) & np.isinf(model.lower))).any())
        if self._is_benders and not may_be_unbounded:
            return None, None, False
        with closing(run.new_lp()) as lp:
            relaxation = plain_relaxation(lp, model, run.limits, run.stats)
            most_iterations = math.inf if may_be_unbounded else GUIDE_WORK / relaxation.iteration_work
            status = relaxation.solve(math.inf, most_iterations)
            if status is LPStatus.FAILED:
                status = relaxation.solve_elsewhere(math.inf)
            if status is LPStatus.INFEASIBLE:
                raise NodeClosed(Fate.INFEASIBLE, "the LP relaxation")
            if status is LPStatus.OPTIMAL:
                run.dual.proven = relaxation.objective()
                return lp.values(), lp.duals(), False
        if status is LPStatus.UNBOUNDED and self._gate.has_handlers:
            raise InputError(
                "a problem with separate or is_feasible can be decomposed only if its LP relaxation is bounded without "
                "them; give its variables bounds"
            )
        if status is LPStatus.FAILED and may_be_unbounded:
            run.leave_unsettled(-math.inf, f"{run.backend} could not solve the LP relaxation")
            raise run.limits.stop(Status.UNPROVEN)
        return None, None, status is LPStatus.UNBOUNDED


def _with_whole_bounds(model: Model) -> Model:
    lower = np.where(model.integer, np.ceil(model.lower - FEASIBILITY) + 0.0, model.lower)
    return replace(model, lower=lower, upper=np.where(model.integer, np.floor(model.upper + FEASIBILITY), model.upper))


def _check(run: Run, hooks: frozenset[str]) -> None:
    options = run.options
    for name, why in REFUSED_OPTIONS.items():
        if getattr(options, name) is not None:
            raise OptionError(f"{name} cannot be used with decompose: {why}")
    if (options.best or 1) > 1:
        raise OptionError("best cannot be used with decompose, which generates only what an optimum needs")
    if refused := sorted(hooks - HOOKS):
        raise OptionError(
            f"{', '.join(refused)} cannot be used with decompose, as the search is on a master problem that the "
            f"application does not see. The hooks that can are {', '.join(sorted(HOOKS))}"
        )
    if disjunctions := run.original.model.disjunctions:
        raise InputError(
            f"a problem with constraints that are not rows ({counts(disjunctions.counts())}) cannot be decomposed"
        )
