"""The writer of the CPLEX LP format."""

from collections.abc import Iterable, Iterator
from math import inf

import numpy as np

from minto.arrays import Floats, Ints
from minto.errors import InputError
from minto.formats.disjunctions import indicators_of, sets_of, without_piecewise
from minto.formats.lp_names import NO_ARITHMETIC, name_like_arithmetic
from minto.formats.spelling import claim, lp_spelling, mps_spelling, number_text, written_names
from minto.model.problem import Problem, as_stated

LINE_WIDTH = 100


def lp_lines(problem: Problem) -> Iterator[str]:
    problem = without_piecewise(problem)
    model, semicontinuous = as_stated(problem)
    if model.num_rows and not model.num_columns:
        raise InputError("the LP format cannot state constraints without any variable; MPS can")
    columns = written_names(problem.variable_names, lp_spelling)
    rows = written_names(problem.constraint_names, lp_spelling)
    taken = set(rows)

    if problem.name.strip():
        yield f"\\ Problem name: {' '.join(map(mps_spelling, problem.name.split()))[:LINE_WIDTH]}"
    if name_like_arithmetic(set(columns)):
        yield NO_ARITHMETIC
    yield "Maximize" if problem.maximize else "Minimize"
    # Readers number the variables as they meet them, so the objective lists them all.
    constant = [_term(model.offset, "").rstrip()] if model.offset else []
    yield from _wrapped([f"{claim('obj', 1, taken)}:", *map(_term, model.cost.tolist(), columns), *constant])

    yield "Subject To"
    for i, (lower, upper) in enumerate(zip(model.row_lower.tolist(), model.row_upper.tolist(), strict=True)):
        terms = _sum(*model.matrix.row(i), columns)
        if -inf < lower != upper < inf:  # other readers take no row with two sides
            yield from _wrapped([f"{rows[i]}:", *terms, _side(lower, inf)])
            yield from _wrapped([f"{claim(f'{rows[i]}_upper', i, taken)}:", *terms, _side(-inf, upper)])
        else:
            yield from _wrapped([f"{rows[i]}:", *terms, _side(lower, upper)])
    for k, each in enumerate(indicators_of(model)):
        head = f"{claim(lp_spelling(each.name), k, taken)}: {columns[each.switch]} = {each.when} ->"
        yield from _wrapped([head, *_sum(*each.terms, columns), _side(each.lower, each.upper)])

    yield "Bounds"
    for name, lower, upper in zip(columns, model.lower.tolist(), model.upper.tolist(), strict=True):
        if lower == upper:
            yield f" {name} = {number_text(lower)}"
        elif upper < inf:
            yield f" {'-inf' if lower == -inf else number_text(lower)} <= {name} <= {number_text(upper)}"
        elif lower != 0:
            yield f" {name} free" if lower == -inf else f" {name} >= {number_text(lower)}"
    for header, flags in (("Generals", model.integer), ("Semi-Continuous", semicontinuous)):
        if flags.any():
            yield header
            yield from _wrapped(columns[j] for j in np.flatnonzero(flags))
    if sets := sets_of(model):
        yield "SOS"
    for k, sos in enumerate(sets):
        members = zip(sos.columns.tolist(), sos.weights.tolist(), strict=True)
        head = f"{claim(lp_spelling(sos.name), k, taken)}: S{sos.kind}::"
        yield from _wrapped([head, *(f"{columns[j]}:{number_text(weight)}" for j, weight in members)])
    yield "End"


def _sum(index: Ints, value: Floats, columns: list[str]) -> list[str]:
    terms = [_term(a, columns[j]) for j, a in zip(index.tolist(), value.tolist(), strict=True)]
    return terms or [_term(0.0, columns[0])]


def _side(lower: float, upper: float) -> str:
    sense, rhs = ("=", lower) if lower == upper else ("<=", upper) if lower == -inf else (">=", lower)
    return f"{sense} {number_text(rhs)}"


def _term(coefficient: float, name: str) -> str:
    return f"{'-' if coefficient < 0 else '+'} {number_text(abs(coefficient))} {name}"


def _wrapped(words: Iterable[str]) -> Iterator[str]:
    line = ""
    for word in words:
        if line and len(line) + len(word) >= LINE_WIDTH:
            yield line
            line = "  "
        line += f" {word}"
    yield line
