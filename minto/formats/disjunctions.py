"""Sets and indicator rows on their way from a file, and piecewise-linear functions on their way to one."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from minto.arrays import Floats, padded
from minto.errors import InputError
from minto.formats.spelling import claim
from minto.formats.text import quoted
from minto.model.disjunctions.base import Disjunction, Disjunctions
from minto.model.disjunctions.indicator import Indicator
from minto.model.disjunctions.piecewise import Piecewise
from minto.model.disjunctions.sos import SOS
from minto.model.inputs import suggest
from minto.model.model import Model
from minto.model.problem import Problem, as_stated, from_model
from minto.model.sparse import SparseRows

SET_KINDS = {"S1": 1, "S2": 2}


@dataclass
class SetInFile:
    kind: int
    name: str | None
    line: int
    members: list[tuple[str, float | None, int]] = field(default_factory=list)  # name, weight and line


class IndicatorInFile(NamedTuple):
    name: str | None
    switch: int
    when: int
    row: int  # of the reader's matrix
    line: int


def add_sets(problem: Problem, sets: Sequence[SetInFile], file: str) -> None:
    places = {name: j for j, name in enumerate(problem.variable_names)} if sets else {}
    for each in sets:
        what = "a set" if each.name is None else f"SOS {quoted(each.name)}"
        weights = [weight for _, weight, _ in each.members if weight is not None]
        for name, weight, line in each.members:
            if name not in places:
                raise InputError(
                    f"{what} names {quoted(name)}, which is no variable{suggest(name, places)}", file, line
                )
            if weight is None and weights:
                raise InputError(f"{quoted(name)} has no weight, though other members of {what} have", file, line)
        with _on_line(file, each.line):
            problem.add_sos([places[name] for name, _, _ in each.members], each.kind, weights or None, each.name)


def add_indicators(
    problem: Problem, indicators: Sequence[IndicatorInFile], rows: SparseRows, lower: Floats, upper: Floats, file: str
) -> None:
    """A row with a range becomes two."""
    for name, switch, when, i, line in indicators:
        sides = [("==", lower[i])] if lower[i] == upper[i] else [(">=", lower[i]), ("<=", upper[i])]
        for sense, rhs in [side for side in sides if np.isfinite(side[1])] or sides[1:]:
            with _on_line(file, line):
                problem.add_indicator(switch, rows.row(i), sense, rhs, when, name)


@contextmanager
def _on_line(file: str, line: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(str(error), file, line) from None


def sets_of(model: Model) -> list[SOS]:
    """Those that have members: other readers take no empty one."""
    return [each for each in model.disjunctions if isinstance(each, SOS) and len(each.columns)]


def indicators_of(model: Model) -> list[Indicator]:
    return [each for each in model.disjunctions if isinstance(each, Indicator)]


def without_piecewise(problem: Problem) -> Problem:
    """Neither format has such functions. So (x, y) is written as a convex combination of the breakpoints, with weights
    that are new variables and form a set of kind 2."""
    model, semicontinuous = as_stated(problem)
    if not any(isinstance(each, Piecewise) for each in model.disjunctions):
        return problem
    names, row_names = list(problem.variable_names), list(problem.constraint_names)
    taken, rows, sides = {*names, *row_names}, [], []
    disjunctions: list[Disjunction] = []
    for each in model.disjunctions:
        if not isinstance(each, Piecewise):
            disjunctions.append(each)
            continue
        weights = np.arange(len(names), len(names) + len(each.values), dtype=np.int32)
        names += [claim(f"{each.name}_w{k}", 1, taken) for k in range(len(weights))]
        row_names += [claim(f"{each.name}_{part}", 1, taken) for part in ("x", "y", "sum")]
        for column, points in zip(each.columns, (each.breakpoints, each.values), strict=True):
            rows.append((np.append(column, weights[points != 0]), np.append(1.0, -points[points != 0])))
        rows.append((weights, np.ones(len(weights))))
        sides += [0.0, 0.0, 1.0]
        disjunctions.append(SOS(each.name, weights, 2, np.arange(1.0, len(weights) + 1)))
    size = len(names)
    wider = replace(
        model.with_rows(SparseRows.from_rows(rows, size), np.array(sides), np.array(sides)),
        cost=padded(model.cost, size) * (-1 if problem.maximize else 1),
        offset=model.offset * (-1 if problem.maximize else 1),
        lower=padded(model.lower, size),
        upper=np.append(model.upper, np.ones(size - model.num_columns)),
        integer=np.pad(model.integer, (0, size - model.num_columns)),
        disjunctions=Disjunctions(disjunctions),
    )
    written = from_model(wider, names, row_names, problem.maximize, problem.name)
    written.semicontinuous[: model.num_columns] = semicontinuous
    return written
