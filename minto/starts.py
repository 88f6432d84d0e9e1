"""Values for variables that the user brings: a start, whole or partial, a debug solution, and priorities."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from minto.arrays import Flags, Floats
from minto.bnb.callbacks.parsing import Parser, has_columns
from minto.bnb.driver import solve_sub_mip
from minto.bnb.node.gate import Gate
from minto.bnb.state.run import Run
from minto.errors import InputError
from minto.formats.solution import read_solution
from minto.formats.spelling import lp_spelling, mps_spelling
from minto.lp.columns import PricedSolution
from minto.model import inputs
from minto.model.checker import flaw, unexcused_misses, worst_violation
from minto.model.debug_solution import DebugSolution
from minto.model.numerics import is_whole
from minto.model.problem import Problem
from minto.model.result import Result, Solution

COMPLETION_NODES = 500


def is_priced(start: Any, has_pricer: bool) -> bool:
    """Whether a start is made of columns that are not variables yet."""
    if has_columns(start) and not has_pricer:
        raise InputError("start can hold a Column only if the application overrides price")
    return has_pricer and (has_columns(start) or (isinstance(start, Result) and bool(start.columns)))


def use_priced_start(run: Run, start: Any, parser: Parser) -> None:
    try:
        found = parser.solution(start)
    except InputError as error:
        raise InputError(f"start: {error}") from None
    assert isinstance(found, PricedSolution)
    run.priced_start = found


def keep_priced_start(run: Run) -> None:
    """If a limit has come before the search could take it in. For a solve in which no hook may object to it."""
    start, run.priced_start = run.priced_start, None
    if start is not None:
        distinct = {each.source: each for each in start.columns}
        places = {source: run.original.add_column(column) for source, column in distinct.items()}
        Gate(run).submit_start(start.point([places[each.source] for each in start.columns], run.original.num_columns))


def given_values(given: Any, problem: Problem, argument: str) -> Floats:
    """One for each variable, NaN where none is given: from a file, a Result, a vector, or a dict by name or index."""
    size = problem.num_variables
    if isinstance(given, Result | Solution):
        if given.x is None:
            raise InputError(f"{argument} is a result that holds no solution")
        given = _result_by_name(given, problem, argument) if isinstance(given, Result) else given.x
    if isinstance(given, str | os.PathLike):
        given = read_solution(given, problem)
    if inputs.is_series(given) and _is_labelled(list(given.index), problem.variable_names):
        given = given.to_dict()
    if not isinstance(given, Mapping):
        return inputs.parse_numbers(given, argument, size)
    values = np.full(size, np.nan)
    for key, value in given.items():
        j = problem.variable_index(key) if isinstance(key, str) else key
        if not isinstance(j, int | np.integer) or not 0 <= j < size:
            raise InputError(f"{argument} has a value for {key!r}, which is no variable's name or index")
        values[j] = inputs.parse_number(value, f"{argument}[{key!r}]")
    return values


def _result_by_name(result: Result, problem: Problem, argument: str) -> dict[int, float] | Floats | None:
    """Its values by the problem's indices, or just its vector if the two have no name in common."""
    theirs, ours = result.variable_names, problem.variable_names
    if result.x is None or len(theirs) != len(result.x) or theirs == ours or not _share_names(theirs, ours):
        return result.x
    index = {name: j for j, name in enumerate(ours)}
    places = {k: index[name] for k, name in enumerate(theirs) if name in index}
    if len(theirs) == len(ours):
        for k in set(range(len(ours))).difference(places, places.values()):
            if _may_be_the_same(theirs[k], ours[k], k):
                places[k] = k
    if argument != "start":  # which may be partial
        for k in result.columns:
            if result.x[k] and k not in places:
                raise InputError(f"{argument} uses the priced column {theirs[k]!r}, which the problem does not have")
    return {j: result.x[k] for k, j in places.items()}


def _is_labelled(labels: Sequence[Any], names: Sequence[str]) -> bool:
    """Whether a Series goes by its labels: all are names, or some are and their positions say otherwise."""
    known = set(names)
    if known.issuperset(labels):
        return True
    is_in_order = len(labels) == len(names) and all(a == b for a, b in zip(labels, names, strict=True) if a in known)
    return not is_in_order and _share_names(labels, names)


def _share_names(theirs: Sequence[Any], ours: Sequence[str]) -> bool:
    """A default name only repeats its position, so it does not count, unless all the names are the same."""
    chosen = [{name for j, name in enumerate(names) if name != f"x{j}"} for names in (theirs, ours)]
    return set(theirs) == set(ours) or not chosen[0].isdisjoint(chosen[1])


def _may_be_the_same(one: str, other: str, position: int) -> bool:
    """Of two names at one position, one is a default, or is the other as a problem file spells it."""
    spellings = [{name, mps_spelling(name), lp_spelling(name)} for name in (one, other)]
    return f"x{position}" in (one, other) or one in spellings[1] or other in spellings[0]


def priorities(given: Any, problem: Problem) -> Floats:
    """A variable that is given none has 0."""
    return np.nan_to_num(given_values(given, problem, "priorities"))


def use_start(run: Run, values: Floats, is_gated: bool) -> None:
    """What is missing is first taken as 0, as solution files mean it, and then left for a short search to fill in."""
    model = run.original.model
    filled = np.nan_to_num(values)
    violation = flaw(model, filled)
    candidates = [] if violation else [filled]
    if violation or np.isnan(values).any():
        to_beat = math.inf if violation else model.objective(filled)
        # Where the rows are broken, the integers may still be right.
        for fixed in (~np.isnan(values), ~np.isnan(values) & model.integer)[: 2 if violation else 1]:
            if (completed := _completed(run, filled, fixed, to_beat)) is not None:
                candidates.append(completed)
                break
    if violation and not candidates:
        run.warn(f"the start solution is not used: {run.original.describe(violation)}, and it cannot be completed")
    is_wanted = run.primal.solutions or any(run.primal.is_improved_by(model.objective(x)) for x in candidates)
    if candidates and not is_wanted:
        run.warn("the start solution is not used: it is worse than the cutoff")
    if is_gated:
        run.starts = candidates  # the handlers' rows need an LP, so these wait for the root
        return
    for x in candidates:
        Gate(run).submit_start(x)


def _completed(run: Run, x: Floats, fixed: Flags, to_beat: float) -> Floats | None:
    model = run.original.model
    x = np.where(model.integer & is_whole(x), np.round(x), x)
    lower = np.where(fixed, np.maximum(x, model.lower), model.lower)
    upper = np.where(fixed, np.minimum(x, model.upper), model.upper)
    return solve_sub_mip(run, replace(model, lower=lower, upper=upper), to_beat, COMPLETION_NODES, math.inf).x


def debug_solution(run: Run, values: Floats) -> DebugSolution:
    model = run.original.model
    x = np.nan_to_num(values)
    is_plainly_off = unexcused_misses(model.near(x), x).max(initial=0.0) > 0
    if (is_plainly_off or worst_violation(model, x)) and (violation := flaw(model, x)):
        raise InputError(f"the debug solution is not feasible: {run.original.describe(violation)}")
    x = np.where(model.integer, np.round(x), x)
    return DebugSolution(x, model.objective(x))
