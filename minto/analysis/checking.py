"""check(): whether a point solves a problem, by the solver's own tolerances, and where it fails."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from minto.analysis.common import Answer, ProblemOrPath, as_problem
from minto.arrays import Flags, Floats
from minto.formats.solution import read_with_objective
from minto.model.checker import pieces_as_rows, row_violations, unexcused_misses
from minto.model.display import Block, Table, number, plural
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY, PRINTED_DIGITS
from minto.model.problem import Problem, as_stated
from minto.starts import given_values

MOST_SHOWN = 20
UNSCALED = ("bound", "integrality")
SCALING = (
    "Scaled: divided by the row's largest term, if that exceeds 1 and no real violation is hidden by it. "
    "The tolerance applies to this amount."
)


@dataclass(frozen=True)
class Violation:
    kind: str  # "constraint", "bound" or "integrality"; or "sos", "indicator" or "piecewise"
    name: str
    index: int  # the last three kinds are counted together, in the order in which they were added
    value: float  # of the variable, or the row's activity
    limit: float  # the nearest value that is allowed
    amount: float  # their distance; a row's is divided by its largest term, if that exceeds 1 and hides nothing


@dataclass(frozen=True, repr=False)
class Check(Answer):
    """What `check` returns. It counts as True if the point is feasible, and prints as a report."""

    feasible: bool
    objective: float
    """The value of the point, as MINTO works it out."""
    stated_objective: float | None
    """The value that the solution file states, if any."""
    violations: list[Violation]
    """All that exceed the tolerance, worst first. Each has a `kind`, `name`, `index`, `value`, `limit` and `amount`."""
    largest: dict[str, float]
    """The largest violation of each kind, even if it is within the tolerance."""
    num_missing: int
    """The number of variables that were given no value, and so were taken as 0."""

    def __bool__(self) -> bool:
        return self.feasible

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __repr__(self) -> str:
        verdict = "feasible" if self.feasible else f"not feasible, {plural(len(self.violations), 'violation')}"
        return f"<Check: {verdict}, objective {number(self.objective, 12)}>"

    def _blocks(self) -> Iterator[Block]:
        failure = f"not feasible: {plural(len(self.violations), 'violation')} beyond {FEASIBILITY:g}"
        objective, stated = number(self.objective, 12), self.stated_objective
        if stated is not None and abs(stated - self.objective) > PRINTED_DIGITS * max(1.0, abs(stated)):
            objective += f", but the file says {number(stated, 12)}"
        scaled = [kind for kind, amount in self.largest.items() if amount and kind not in UNSCALED]
        largest = (f"{kind} {amount:.3g}{' (scaled)' * (kind in scaled)}" for kind, amount in self.largest.items())
        summary = [
            ("Solution", "feasible" if self.feasible else failure),
            ("Objective", objective),
            ("Largest violation", ", ".join(largest)),
        ]
        if self.num_missing:
            summary.append(("Taken as 0", f"{plural(self.num_missing, 'variable')} with no value"))
        yield Table(summary)
        if self.violations:
            yield _table(self.violations[:MOST_SHOWN])
        if len(self.violations) > MOST_SHOWN:
            yield f"... and {len(self.violations) - MOST_SHOWN} more"
        if scaled:
            yield SCALING


def _table(violations: Sequence[Violation]) -> Table:
    heading = ["Violated", "name", "value", "must be", "violation"]
    rows = [
        [each.kind, each.name, number(each.value, 12), _wanted(each), f"{abs(each.value - each.limit):.3g}"]
        for each in violations
    ]
    if any(each.kind not in UNSCALED for each in violations):
        heading.append("scaled")
        for row, each in zip(rows, violations, strict=True):
            row.append("" if each.kind in UNSCALED else f"{each.amount:.3g}")
    return Table(rows, heading, range(2, len(heading)))


def _wanted(violation: Violation) -> str:
    if violation.kind == "integrality":
        return "integer"
    return f"{'<=' if violation.value > violation.limit else '>='} {number(violation.limit, 12)}"


def check(problem: ProblemOrPath, solution: Any) -> Check:
    """Verify a solution: any solver's file, a Result, a vector, or a dict by name or index. What is missing is 0."""
    problem = as_problem(problem)
    stated = None
    if isinstance(solution, str | os.PathLike):
        solution, stated = read_with_objective(solution, problem)
    given = given_values(solution, problem, "solution")
    x = np.nan_to_num(given)
    model, semicontinuous = as_stated(problem)
    violations: list[Violation] = []
    largest = {}
    for kind, names, values, limits, amounts in _measures(problem, model, semicontinuous, x):
        largest[kind] = float(amounts.max(initial=0.0)) + 0.0
        for k in np.flatnonzero(amounts > FEASIBILITY).tolist():
            violations.append(Violation(kind, names[k], k, float(values[k]), float(limits[k]), float(amounts[k])))
    largest |= {each.family: 0.0 for each in model.disjunctions}
    for violation in _of_disjunctions(model, x):
        largest[violation.kind] = max(largest[violation.kind], violation.amount)
        violations += [violation] if violation.amount > FEASIBILITY else []
    violations.sort(key=lambda violation: -violation.amount)
    return Check(not violations, model.objective(x), stated, violations, largest, int(np.isnan(given).sum()))


def _measures(
    problem: Problem, model: Model, semicontinuous: Flags, x: Floats
) -> Iterator[tuple[str, Sequence[str], Floats, Floats, Floats]]:
    """For each kind: the names, the values, the nearest allowed values, and the violations."""
    yield "constraint", problem.constraint_names, *_of_rows(model, x)
    nearest = _nearest(x, model.lower, model.upper)
    nearest[semicontinuous & (np.abs(x) < np.abs(x - nearest))] = 0.0
    yield "bound", problem.variable_names, x, nearest, np.abs(x - nearest)
    yield "integrality", problem.variable_names, x, np.round(x), np.abs(x - np.round(x)) * model.integer


def _of_rows(model: Model, x: Floats) -> tuple[Floats, Floats, Floats]:
    activity = model.matrix.dot(x)
    amounts = row_violations(model.matrix, model.row_lower, model.row_upper, x)
    amounts = np.where(amounts > FEASIBILITY, amounts, np.maximum(amounts, unexcused_misses(model, x)))
    return activity, _nearest(activity, model.row_lower, model.row_upper), amounts


def _of_disjunctions(model: Model, x: Floats) -> Iterator[Violation]:
    """For each that is missed at all, by the row of its nearest piece that is missed by most."""
    pieces, owner = pieces_as_rows(model, x)
    activity, limits, amounts = _of_rows(pieces, x)
    worst = {int(owner[i]): i for i in np.argsort(amounts).tolist() if amounts[i] > 0}
    for k, i in sorted(worst.items()):
        missed = model.disjunctions[k]
        value, limit = missed.as_reported(x, float(activity[i]), float(limits[i]))
        yield Violation(missed.family, missed.name, k, value, limit, float(amounts[i]))


def _nearest(values: Floats, lower: Floats, upper: Floats) -> Floats:
    """Of crossed bounds, the one that is violated more."""
    return np.where(lower - values > values - upper, np.maximum(values, lower), np.minimum(values, upper))
