"""The sizes of a model's numbers, and when they call for a warning."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from minto.arrays import Floats
from minto.model.model import Model

# A double has 16 digits, and the tolerances take 6 or 7 of them.
WIDE = 1e9  # the size of a coefficient, or the ratio of two, that is warned of
LARGE = 1e10  # the same for the size of a cost, a bound or a right-hand side
EXTREME = 1e15  # from here on, one coefficient is lost in the rounding error of another


class Range(NamedTuple):
    """The least and the greatest absolute value, with zeros and infinities left out."""

    smallest: float
    largest: float


class RangeWarning(NamedTuple):
    message: str
    is_extreme: bool


def ranges(model: Model) -> dict[str, Range | None]:
    return {
        "matrix": _range(model.matrix.value),
        "costs": _range(model.cost),
        "bounds": _range(np.concatenate((model.lower, model.upper))),
        "right-hand sides": _range(np.concatenate((model.row_lower, model.row_upper))),
    }


def range_warnings(model: Model, variables: Sequence[str], constraints: Sequence[str]) -> Iterator[RangeWarning]:
    found = ranges(model)
    if matrix := found.pop("matrix"):
        width = max(matrix.largest, 1.0) / min(matrix.smallest, 1.0)
        if width >= WIDE:
            least, most = (f"{size:.3g}{_place(model, size, variables, constraints)}" for size in matrix)
            advice = "rescaling, or a smaller big-M, makes the arithmetic safer"
            yield RangeWarning(f"the matrix coefficients range from {least} to {most}: {advice}", width >= EXTREME)
    for part, span in found.items():
        if span and span.largest >= LARGE:
            advice = "rescale them" if part == "costs" else "rescale them, or leave out those that stand for infinity"
            yield RangeWarning(f"the {part} reach {span.largest:.3g}, where rounding exceeds 1e-6: {advice}", False)


def _range(numbers: Floats) -> Range | None:
    sizes = np.abs(numbers)
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    return Range(float(sizes.min()), float(sizes.max())) if len(sizes) else None


def _place(model: Model, size: float, variables: Sequence[str], constraints: Sequence[str]) -> str:
    entry = int(np.argmax(np.abs(model.matrix.value) == size))
    i, j = int(np.searchsorted(model.matrix.start, entry, "right")) - 1, int(model.matrix.index[entry])
    return f" ({variables[j]!r} in {constraints[i]!r})"
