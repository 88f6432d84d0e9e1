"""Presolve and search, over and over while the search asks for restarts; and the same in small, for sub-MIPs."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from functools import partial

from minto.arrays import Floats
from minto.bnb.components import with_components_solved
from minto.bnb.search import Ending, Search
from minto.bnb.state.events import NodeClosed
from minto.bnb.state.features import Feature
from minto.bnb.state.original import Original
from minto.bnb.state.run import Run
from minto.bnb.state.search_space import SearchSpace
from minto.cuts.separation import FAMILIES
from minto.heuristics.base import SubMIPOutcome
from minto.lp.relaxation import SOLVE_OVERHEAD
from minto.model.debug_solution import DebugSolution
from minto.model.limits import SearchStopped
from minto.model.model import Model
from minto.model.result import Status
from minto.options import DEFAULTS
from minto.presolve.driver import REDUCTIONS, Presolved, PresolveSettings, presolve
from minto.presolve.symmetry_breaking import with_symmetry_broken


class Controller:
    """Leads each search to its end: this one from the root, in one go and in this process."""

    def resume(self) -> None:
        """Put into the run what an earlier one has left: solutions, a bound, a search. It is for `prepare` to call."""

    def explore(self, search: Search) -> Ending:
        return search.explore()

    def finish(self, status: Status) -> None:
        """The search has ended in an orderly way."""

    def close(self) -> None: ...


def optimise(
    run: Run, prepare: Callable[[], DebugSolution | None] = lambda: None, controller: Controller | None = None
) -> Status:
    """Leaves the solutions, the bound and the last search in `run`. `prepare` runs first, within the limits."""
    run.stats.cuts.update(dict.fromkeys(FAMILIES, 0))
    try:
        _presolve_and_search(run, prepare(), controller or Controller())
    except NodeClosed:
        pass  # the application's preprocess has found the problem infeasible
    except SearchStopped as stopped:
        if stopped.limits is not run.limits:
            raise
        return stopped.status
    run.proven_bound = math.inf
    incumbent = run.primal.to_beat
    if run.unsettled_bound < (run.search.space.step.cutoff(incumbent) if run.search else incumbent):
        return Status.OPTIMAL if run.is_within_gap() else Status.UNPROVEN
    run.unsettled_bound = math.inf
    return Status.OPTIMAL if run.primal.solutions else Status.INFEASIBLE


def _presolve_and_search(run: Run, debug: DebugSolution | None, controller: Controller) -> None:
    if run.proven_bound == math.inf:
        return
    search = run.search or _first_search(run, debug)
    while search is not None and controller.explore(search) is Ending.RESTART:
        search = _restarted(run, search)


def _first_search(run: Run, debug: DebugSolution | None) -> Search | None:
    """None if presolve leaves nothing to search."""
    presolved = _presolve(run, run.original.model, debug)
    for feature, simplify in ((Feature.COMPONENTS, _solve_components), (Feature.SYMMETRY, _break_symmetry)):
        if run.uses(feature) and not presolved.infeasible and (model := simplify(run, presolved)) is not None:
            presolved = _presolve(run, model, presolved.debug).after(presolved)
    return None if presolved.infeasible else new_search(run, presolved)


def _solve_components(run: Run, presolved: Presolved) -> Model | None:
    return with_components_solved(presolved.structure.model, partial(solve_sub_mip, run), presolved.debug)


def _break_symmetry(run: Run, presolved: Presolved) -> Model | None:
    model = with_symmetry_broken(presolved.structure.model, run.limits.are_reached, presolved.debug)
    if model is not None:
        run.listener.note("Symmetry", f"broken by {model.num_rows - presolved.structure.model.num_rows} rows")
    return model


def _restarted(run: Run, earlier: Search) -> Search | None:
    run.stats.restarts += 1
    watch = earlier.evaluator.watch
    presolved = _presolve(run, earlier.space.strengthened_model(), None if watch is None else watch.still_wanted())
    if presolved.infeasible:
        return None
    search = new_search(run, presolved.after(earlier.space.presolved))
    search.space.pseudocosts.inherit(earlier.space.pseudocosts, presolved.source_columns)
    earlier.close()
    return search


def new_search(run: Run, presolved: Presolved) -> Search:
    """It becomes the run's."""
    space, stats = SearchSpace(run, presolved), run.stats
    stats.max_lp_rows = max(stats.max_lp_rows, space.relaxation.lp.num_rows)
    stats.max_lp_columns = max(stats.max_lp_columns, space.relaxation.lp.num_columns)
    run.search = Search(run, space, presolved.debug, partial(solve_sub_mip, run))
    return run.search


def _presolve(run: Run, model: Model, debug: DebugSolution | None) -> Presolved:
    run.limits.remaining()
    features, started = run.features, run.limits.seconds()
    settings = PresolveSettings(
        level=run.options.presolve if features.allows(Feature.PRESOLVE) else 0,
        dual_reductions=features.allows(Feature.DUAL_REDUCTIONS),
        keep_indices=not features.allows(Feature.SUBSTITUTIONS),
        disabled=run.options.disable.intersection(REDUCTIONS),
    )
    presolved = presolve(model, settings, run.limits.are_reached, debug)
    seconds = run.limits.seconds() - started
    run.stats.presolve_seconds += seconds
    run.listener.presolved(presolved, seconds)
    if not presolved.infeasible:
        run.limits.remaining()  # no tree, and so no checkpoint, is built on a presolve that was cut short
    return presolved


def solve_sub_mip(outer: Run, model: Model, cutoff: float, node_limit: int, effort: float) -> SubMIPOutcome:
    """Look for a solution of `model` below `cutoff`, with no application and no output."""
    options = copy.copy(outer.options)
    options.output, options.node_limit = 0, node_limit
    options.gap = options.absolute_gap = 0.0
    options.time_limit = options.cpu_limit = math.inf
    options.presolve = 1
    options.branching, options.node_selection = DEFAULTS["branching"], DEFAULTS["node_selection"]
    options.cut_frequency = options.dive_frequency = None
    options.lp_method = "auto"
    options.seed = int(outer.random.integers(2**31))
    run = Run(Original(model), options, outer.backend, outer, outer.nesting + 1)
    run.primal.restrict_to(cutoff)
    run.effort_limit = effort
    try:
        status = optimise(run)
    except Exception as error:  # the search that asked can do without the answer
        outer.note_failure("a sub-MIP", error)
        status = Status.UNPROVEN
    finally:
        run.close()
        outer.stats.lp_solves += run.stats.lp_solves
        outer.stats.lp_iterations += run.stats.lp_iterations
        outer.stats.lp_seconds += run.stats.lp_seconds
    x: Floats | None = run.primal.best_point(model.num_columns)
    is_finished = status in (Status.OPTIMAL, Status.INFEASIBLE) and run.loose_bound >= run.primal.best
    return SubMIPOutcome(x, is_finished, _effort(run))


def _effort(run: Run) -> int:
    return run.stats.lp_iterations + SOLVE_OVERHEAD * run.stats.lp_solves
