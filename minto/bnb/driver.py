"""Presolve and search, over and over while the search asks for restarts; and the same in small, for sub-MIPs."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from functools import partial

from minto.arrays import Floats
from minto.bnb.components import with_components_solved
from minto.bnb.cutting import SWITCHES
from minto.bnb.events import NodeClosed
from minto.bnb.original import Original
from minto.bnb.run import Run
from minto.bnb.search import Search
from minto.bnb.workspace import Workspace
from minto.heuristics.base import SubMIPOutcome
from minto.model.debug_solution import DebugSolution
from minto.model.limits import SearchStopped
from minto.model.model import Model
from minto.model.result import Status, relative_gap
from minto.options import DEFAULTS
from minto.presolve.driver import REDUCTIONS, Presolved, PresolveSettings, presolve
from minto.structure.relaxation import SOLVE_OVERHEAD


def optimise(run: Run, prepare: Callable[[], DebugSolution | None] = lambda: None) -> Status:
    """Leaves the solutions, the bound and the last search in `run`. `prepare` runs first, within the limits."""
    run.stats.cuts.update(dict.fromkeys(SWITCHES, 0))
    try:
        _presolve_and_search(run, prepare())
    except NodeClosed:
        pass  # the application's preprocess has found the problem infeasible
    except SearchStopped as stopped:
        if stopped.limits is not run.limits:
            raise
        return stopped.status
    run.proven_bound = math.inf
    incumbent = run.incumbents.objective
    if run.unsettled_bound < (run.search.space.step.cutoff(incumbent) if run.search else incumbent):
        return Status.OPTIMAL if relative_gap(run.incumbents.best, run.bound()) <= run.options.gap else Status.UNPROVEN
    run.unsettled_bound = math.inf
    return Status.OPTIMAL if run.incumbents.pool else Status.INFEASIBLE


def _presolve_and_search(run: Run, debug: DebugSolution | None) -> None:
    model, stats = run.original.model, run.stats
    reductions: list[Presolved] = []
    has_looked_for_components = False
    while True:
        run.limits.remaining()
        reductions.append(_presolve(run, model, debug))
        if reductions[-1].infeasible:
            return
        debug = reductions[-1].debug
        if not has_looked_for_components and _may_split(run):
            has_looked_for_components = True
            fixed = with_components_solved(reductions[-1].structure.model, partial(solve_sub_mip, run), debug)
            if fixed is not None:
                model = fixed
                continue
        earlier, space = run.search, Workspace(run, reductions)
        if earlier is not None:
            space.pseudocosts.inherit(earlier.space.pseudocosts, reductions[-1].source_columns)
            earlier.space.relaxation.lp.close()
        stats.max_lp_rows = max(stats.max_lp_rows, space.relaxation.lp.num_rows)
        stats.max_lp_columns = max(stats.max_lp_columns, space.relaxation.lp.num_columns)
        run.search = search = Search(run, space, debug, partial(solve_sub_mip, run))
        if search.explore():
            return
        stats.restarts += 1
        model = space.strengthened_model()
        debug = None if search.evaluator.watch is None else search.evaluator.watch.still_wanted()


def _may_split(run: Run) -> bool:
    allowed = run.options.components and run.options.presolve > 0 and not run.safeguards.watched
    return allowed and not run.nesting and bool(run.original.model.integer.any())


def _presolve(run: Run, model: Model, debug: DebugSolution | None) -> Presolved:
    safeguards, started = run.safeguards, run.limits.seconds()
    is_left_alone = safeguards.priced or not run.original.model.integer.any()
    settings = PresolveSettings(
        level=0 if is_left_alone else run.options.presolve,
        dual_reductions=safeguards.dual_reductions,
        keep_indices=safeguards.watched,
        disabled=run.options.disable.intersection(REDUCTIONS),
    )
    presolved = presolve(model, settings, run.limits.are_reached, debug)
    seconds = run.limits.seconds() - started
    run.stats.presolve_seconds += seconds
    run.listener.presolved(presolved, seconds)
    return presolved


def solve_sub_mip(outer: Run, model: Model, cutoff: float, node_limit: int, effort: float) -> SubMIPOutcome:
    """Look for a solution of `model` below `cutoff`, with no application and no output."""
    options = copy.copy(outer.options)
    options.output, options.node_limit, options.gap = 0, node_limit, 0.0
    options.time_limit = options.cpu_limit = math.inf
    options.presolve = 1
    options.branching, options.node_selection = DEFAULTS["branching"], DEFAULTS["node_selection"]
    options.cut_frequency = options.dive_frequency = None
    options.lp_method = "auto"
    options.seed = int(outer.random.integers(2**31))
    run = Run(Original(model), options, outer.backend, outer)
    run.nesting = outer.nesting + 1
    run.incumbents.objective = cutoff
    run.effort_limit = effort
    try:
        status = optimise(run)
    finally:
        run.close()
        outer.stats.lp_solves += run.stats.lp_solves
        outer.stats.lp_iterations += run.stats.lp_iterations
        outer.stats.lp_seconds += run.stats.lp_seconds
    x: Floats | None = run.incumbents.best_point(model.num_columns)
    return SubMIPOutcome(x, status in (Status.OPTIMAL, Status.INFEASIBLE), _effort(run))


def _effort(run: Run) -> int:
    return run.stats.lp_iterations + SOLVE_OVERHEAD * run.stats.lp_solves
