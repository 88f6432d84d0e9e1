"""The duals of a MIP: those of its LP with the integer columns fixed at the best solution."""

import copy
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from minto.arrays import Floats
from minto.bnb.node.fresh_lp import solve_afresh
from minto.bnb.state.run import Run, new_run
from minto.lp.rows import GeneratedRow, with_generated
from minto.model.limits import SearchStopped
from minto.model.model import Model
from minto.model.numerics import OPTIMALITY, lp_value_error, sum_error

LEAST_SECONDS = 0.5  # that the LP gets, even if the search has used up the time


def fixed_duals(run: Run, lazy_rows: Sequence[GeneratedRow], are_all: bool) -> tuple[Floats, Floats] | None:
    """Of the problem's rows, and the reduced costs. Each disjunction keeps the piece that the solution is in.

    Unless the `lazy_rows` `are_all` that there are, an LP that beats the solution may owe that to a missing one.
    """
    original = run.original
    if (x := run.primal.best_point(original.num_columns)) is None:
        return None
    model = with_generated(original.model.near(x), lazy_rows)
    lower, upper = np.where(model.integer, x, model.lower), np.where(model.integer, x, model.upper)
    options = copy.copy(run.options)
    options.time_limit = max(options.time_limit - run.limits.seconds(), LEAST_SECONDS)
    options.cpu_limit = max(options.cpu_limit - run.limits.cpu_seconds(), LEAST_SECONDS)
    own, why = new_run(original, options, run.backend, stats=run.stats), "the backend could not solve it"
    try:
        with own.limits.catching_signals():
            solved = solve_afresh(own, model, lower, upper)
        if not are_all and solved.x is not None and model.cost @ (x - solved.x) > _slack(model, x):
            why = "the search has ended before it had all the lazy rows that this LP needs"
        elif solved.x is not None and solved.duals is not None:
            return solved.duals[: original.num_rows], _reduced_costs(model, solved.duals)
    except SearchStopped as stopped:
        why = f"it ended with the status {stopped.status}"
    run.warn(f"fixed_duals has no duals to give for the LP with fixed integers: {why}")
    return None


def _slack(model: Model, x: Floats) -> float:
    return OPTIMALITY + lp_value_error(model.cost, x, model.lower, model.upper)


def _reduced_costs(model: Model, duals: Floats) -> Floats:
    """Without the rounding noise that a basic column would show."""
    sizes = replace(model.matrix, value=np.abs(model.matrix.value)).transposed_dot(np.abs(duals))
    reduced_costs = model.cost - model.matrix.transposed_dot(duals)
    return np.where(np.abs(reduced_costs) <= sum_error(sizes), 0.0, reduced_costs)
