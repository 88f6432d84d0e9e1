"""The numbers that end the log: the best solutions, the values of variables, and duals."""

import textwrap
from collections.abc import Iterator, Sequence

import numpy as np

from minto.arrays import Floats
from minto.model.display import number, plural
from minto.model.result import Result

WIDTH, LABEL_WIDTH = 100, 11


def objective_lines(result: Result) -> list[str]:
    """Nothing if there is no solution."""
    if not result.solutions:
        return []
    values = ", ".join(number(solution.objective, 12) for solution in result.solutions)
    text = f"{plural(len(result.solutions), 'solution')}: {values}"
    return textwrap.wrap(text, WIDTH, initial_indent="Best".ljust(LABEL_WIDTH), subsequent_indent=" " * LABEL_WIDTH)


def variable_lines(result: Result, of_each_solution: bool) -> Iterator[str]:
    if of_each_solution:
        for place, solution in enumerate(result.solutions, 1):
            title = f"Nonzero variables of solution {place}, objective {number(solution.objective, 12)}"
            yield from _nonzeros(title, result.variable_names, solution.x)
    else:
        yield from _nonzeros("Nonzero variables", result.variable_names, result.x)


def dual_lines(result: Result, constraint_names: Sequence[str]) -> Iterator[str]:
    yield from _nonzeros("Nonzero duals", constraint_names, result.duals)
    yield from _nonzeros("Nonzero reduced costs", result.variable_names, result.reduced_costs)


def _nonzeros(title: str, names: Sequence[str], values: Floats | None) -> Iterator[str]:
    if values is None:
        return
    yield from ("", title)
    yield from (f"  {names[k]:<24} {values[k]:.12g}" for k in np.flatnonzero(values).tolist())
    if not values.any():
        yield "  none"
