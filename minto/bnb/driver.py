"""Presolve and search, over and over while the search asks for restarts; and the same in small, for sub-MIPs."""

import copy
import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from minto.bnb.components import with_components_solved
from minto.bnb.node.gate import Gate, Verdict
from minto.bnb.pricing.pricer import Pricer
from minto.bnb.search import Ending, Search
from minto.bnb.state.events import NodeClosed
from minto.bnb.state.features import OUTSIDE_THE_SEARCH, Feature, Features
from minto.bnb.state.original import Original
from minto.bnb.state.run import Run, new_run
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.state.steering import Steering
from minto.constraints.base import ConstraintHandler
from minto.constraints.extension import Extension
from minto.constraints.handlers import HANDLERS
from minto.cuts.separation import FAMILIES
from minto.heuristics.base import SubMIPOutcome
from minto.lp.rows import GeneratedRow
from minto.model.debug_solution import DebugSolution
from minto.model.limits import SearchStopped
from minto.model.model import Model
from minto.model.result import Stats, Status, relative_gap
from minto.options import DEFAULTS
from minto.presolve.driver import REDUCTIONS, Presolved, PresolveSettings, presolve
from minto.presolve.knapsack import KNAPSACK, solve_knapsack

PRESOLVE_WORK, PRESOLVE_WORK_PER_NONZERO = 500_000, 200  # with setting up the search


class Driver:
    """One solve: its run, what is plugged into it, and the tree that it is searching."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.extra_handlers: list[ConstraintHandler] = []
        self.pricer: Pricer | None = None
        self.steering = Steering()
        self.search: Search | None = None

    @cached_property
    def handlers(self) -> list[ConstraintHandler]:
        listed = [kind(self.run.original.model, self.run.original.variable_names) for kind in HANDLERS]
        return [handler for handler in (*listed, *self.extra_handlers) if handler.applies()]

    @cached_property
    def features(self) -> Features:
        """Not to be read before the application's `preprocess` has had its say on the problem and the options."""
        return Features.of(self.run, self.handlers, self.steering, self.pricer is not None)

    @cached_property
    def extension(self) -> Extension:
        extension = Extension(self.run.original.model, self.features.allows(Feature.DUAL_REDUCTIONS))
        for handler in self.handlers:
            handler.extend(extension)
        return extension

    def bound(self) -> float:
        return self.run.bound(-math.inf if self.search is None else self.search.bound())

    def open_nodes(self) -> int:
        return 0 if self.search is None else self.search.open_nodes()

    def tree(self) -> Search | None:
        """The search that is under way, though its columns may not be the problem's."""
        return self.search

    def lazy_rows(self) -> list[GeneratedRow]:
        """Those that hold everywhere."""
        return [] if self.search is None else self.search.space.rows.declared.members()

    def refresh_stats(self) -> Stats:
        """The statistics, with those brought up to date that nobody counts as they happen."""
        run = self.run
        run.stats.seconds = run.limits.seconds()
        run.stats.cpu_seconds = run.limits.cpu_seconds() + run.cpu_seconds_elsewhere
        run.stats.hook_seconds = {name: account.seconds for name, account in run.ledger.hooks.items()}
        run.stats.gap = relative_gap(run.primal.best, self.bound())
        return run.stats

    def optimise(
        self,
        prepare: Callable[[], DebugSolution | None] = lambda: None,
        explore: Callable[[Search], Ending] = Search.explore,
    ) -> Status:
        """Leaves the solutions and the bound in the run. `prepare` runs first, within the limits."""
        run = self.run
        run.stats.cuts.update(dict.fromkeys(FAMILIES, 0))
        try:
            debug = prepare()
            search = None if run.dual.proven == math.inf else self.search or self._first_search(debug)
            while search is not None and explore(search) is Ending.RESTART:
                search = self._restarted(search)
        except NodeClosed:
            pass  # the application's preprocess has found the problem infeasible
        except SearchStopped as stopped:
            if stopped.limits is not run.limits:
                raise
            return stopped.status
        run.dual.proven, incumbent = math.inf, run.primal.to_beat
        if run.dual.unsettled < (self.search.space.step.cutoff(incumbent) if self.search else incumbent):
            return Status.OPTIMAL if run.is_within_gap(math.inf) else Status.UNPROVEN
        run.dual.unsettled = math.inf
        return Status.OPTIMAL if run.primal.solutions else Status.INFEASIBLE

    def new_search(self, presolved: Presolved) -> Search:
        stats, coefficients = self.run.stats, None if self.pricer is None else self.pricer.coefficients
        plugged = self.features, self.steering, self.handlers, coefficients, self.extension
        space = SearchSpace(self.run, presolved, *plugged)
        stats.max_lp_rows = max(stats.max_lp_rows, space.relaxation.lp.num_rows)
        stats.max_lp_columns = max(stats.max_lp_columns, space.relaxation.lp.num_columns)
        self.search = Search(space, self.pricer, partial(solve_sub_mip, self.run))
        return self.search

    def close(self) -> None:
        """Free the LP now, and the tree without waiting for the cycle collector."""
        if self.search is not None:
            self.run.dual.proven = max(self.run.dual.proven, self.search.bound())
            self.search.close()
            self.search = None

    def _first_search(self, debug: DebugSolution | None) -> Search | None:
        """None if presolve leaves nothing to search."""
        if debug is None and self._is_solved_as_knapsack():
            return None
        extension = self.extension
        presolved = self._presolve(extension.model, debug and replace(debug, x=extension.extended(debug.x)))
        is_stated = presolved.source_rows < extension.stated.num_rows
        presolved = replace(presolved, source_rows=np.where(is_stated, presolved.source_rows, np.int32(-1)))
        if self.features.uses(Feature.COMPONENTS, self.run.options) and not presolved.infeasible:
            solve = partial(solve_sub_mip, self.run)
            if (model := with_components_solved(presolved.structure.model, solve, presolved.debug)) is not None:
                again = self._presolve(model, presolved.debug)
                rows = np.append(presolved.source_rows, np.int32(-1))[again.source_rows]
                presolved = replace(again.after(presolved), source_rows=rows)
        return None if presolved.infeasible else self.new_search(presolved)

    def _is_solved_as_knapsack(self) -> bool:
        """It counts as a root that presolve has left nothing to do."""
        run, options, features = self.run, self.run.options, self.features
        is_allowed = features.allows(Feature.DUAL_REDUCTIONS) and self.steering.hooks <= OUTSIDE_THE_SEARCH
        if not is_allowed or options.presolve < 2 or KNAPSACK in options.disable or options.node_limit < 1:
            return False
        run.limits.remaining()
        if (x := solve_knapsack(run.original.model)) is None:
            return False
        if Gate(run).submit(x, KNAPSACK, lambda: False) not in (Verdict.ACCEPTED, Verdict.NO_BETTER):
            return False
        run.note("Presolved", "the problem is a single knapsack, and is solved without an LP")
        run.stats.nodes += 1
        run.stats.root_lp = run.stats.root_bound = run.original.sign * run.original.model.objective(x)
        return True

    def _restarted(self, earlier: Search) -> Search | None:
        self.run.stats.restarts += 1
        space = earlier.space
        debug = None if space.watch is None else space.watch.still_wanted()
        presolved = self._presolve(earlier.evaluator.orbital.model_for_restart(), debug)
        if presolved.infeasible:
            return None
        search = self.new_search(presolved.after(space.presolved))
        search.space.pseudocosts.inherit(space.pseudocosts, presolved.source_columns)
        search.space.inherit_basis(space, presolved)
        earlier.close()
        return search

    def _presolve(self, model: Model, debug: DebugSolution | None) -> Presolved:
        run, features = self.run, self.features
        run.limits.remaining()
        started = run.limits.seconds()
        settings = PresolveSettings(
            level=run.options.presolve if features.allows(Feature.PRESOLVE) else 0,
            dual_reductions=features.allows(Feature.DUAL_REDUCTIONS),
            keep_indices=not features.allows(Feature.SUBSTITUTIONS),
            disabled=run.options.disable.intersection(REDUCTIONS),
            first_own_column=run.original.num_columns,
        )
        presolved = presolve(model, settings, run.limits.are_reached, debug)
        run.limits.work += PRESOLVE_WORK + PRESOLVE_WORK_PER_NONZERO * model.matrix.nonzeros
        seconds = run.limits.seconds() - started
        run.stats.presolve_seconds += seconds
        for listener in run.listeners:
            listener.presolved(presolved, seconds)
        if not presolved.infeasible:
            run.limits.remaining()  # no tree, and so no checkpoint, is built on a presolve that was cut short
        return presolved


def solve_sub_mip(outer: Run, model: Model, cutoff: float, node_limit: int, work: float) -> SubMIPOutcome:
    """Look for a solution of `model` below `cutoff`, with no application and no output."""
    options = copy.copy(outer.options)
    options.output, options.node_limit = 0, node_limit
    options.gap = options.absolute_gap = 0.0
    options.time_limit = options.cpu_limit = math.inf
    options.presolve = 1
    options.branching, options.node_selection = DEFAULTS["branching"], DEFAULTS["node_selection"]
    options.cut_frequency = options.dive_frequency = None
    options.lp_method, options.best = "auto", None
    options.seed = int(outer.random.integers(2**31))
    run = new_run(Original(model), options, outer.backend, outer, is_sub_mip=True)
    run.limits.work_limit = min(work, outer.limits.work_limit - outer.limits.work)
    run.primal.restrict_to(cutoff)
    try:
        with closing(Driver(run)) as driver:
            status = driver.optimise()
    except Exception as error:  # the search that asked can do without the answer
        outer.note_failure("a sub-MIP", error)
        status = Status.UNPROVEN
    finally:
        outer.limits.work += run.limits.work
        outer.stats.lp_solves += run.stats.lp_solves
        outer.stats.lp_iterations += run.stats.lp_iterations
        outer.stats.lp_seconds += run.stats.lp_seconds
    x = run.primal.best_point(model.num_columns)
    is_finished = status in (Status.OPTIMAL, Status.INFEASIBLE) and run.dual.loose >= run.primal.best
    return SubMIPOutcome(x, is_finished, run.limits.work, run.bound(-math.inf))
