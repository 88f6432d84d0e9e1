"""Variable bounds: y ≤ b₀ + (b₁ - b₀) x, or the same with ≥, for a binary x and a y that is not binary.

A continuous y may also have such a bound on a general integer x, but only from a row.
They come from the rows with two unfixed columns and from the implication table.
(Van Roy and Wolsey, "Solving mixed integer programming problems using automatic reformulation", 1987.)
"""

from dataclasses import dataclass

import numpy as np

from minto.arrays import Flags, Floats, Ints, where
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY, last_digits
from minto.structure.structure import Structure

# Beyond this, a binary that is integral only within its tolerance moves the bound by whole units.
LARGEST_STEP = 1e9
Terms = tuple[Ints, Floats]


@dataclass(frozen=True, eq=False)
class BoundList:
    """Entry e bounds `column[e]` by `at_zero[e]` where `binary[e]` is 0, and by `at_one[e]` where it is 1.

    The entries are sorted by column, and no pair of columns has two.
    """

    column: Ints
    binary: Ints
    at_zero: Floats
    at_one: Floats

    def of(self, column: int) -> tuple[int, float] | None:
        """(x, c) if the column has a bound c·x, with no constant term."""
        first, last = np.searchsorted(self.column, [column, column + 1])
        for entry in range(first, last):
            if self.at_zero[entry] == 0:
                return int(self.binary[entry]), float(self.at_one[entry])
        return None


@dataclass(frozen=True, eq=False)
class LineList:
    """Entry e bounds `column[e]` by `constant[e] + slope[e]` times the general integer `integer[e]`.

    The slope is kept as it is. Taken from two values, it would carry their rounding error as far as the integer goes.
    """

    column: Ints
    integer: Ints
    constant: Floats
    slope: Floats


class VariableBounds:
    """`upper.of(j)` and `lower.of(j)` give the variable upper and lower bound of one column."""

    def __init__(self, structure: Structure) -> None:
        self.upper = _collect(structure, 1.0)
        self.lower = _collect(structure, -1.0)


def on_general_integers(model: Model, sign: float) -> LineList:
    """The upper bounds on sign·y, each widened by its rounding error."""
    (x, c), (y, a), side = _pairs(model, model.integer & ~model.binary(), ~model.integer, sign)
    slope = -c / a
    keep = np.isfinite(side) & (np.abs(slope) > FEASIBILITY) & (np.abs(slope) < LARGEST_STEP)
    constant = (side / a)[keep]
    return LineList(y[keep], x[keep], sign * (constant + 2 * last_digits(constant)), sign * slope[keep])


def _collect(structure: Structure, sign: float) -> BoundList:
    """The upper bounds on sign·y, each as tight as all that is known of its pair of columns."""
    model = structure.model
    stated, implied = _from_rows(structure, sign), _from_implications(structure, sign)
    column = np.concatenate((stated[0], implied[0]))
    literal = np.concatenate((stated[1], implied[1]))
    bound = np.concatenate((stated[2], implied[2]))
    width = max(model.num_columns, 1)
    pairs, pair_of = np.unique(column.astype(np.int64) * width + (literal >> 1), return_inverse=True)
    column, binary = (pairs // width).astype(np.int32), (pairs % width).astype(np.int32)
    simple = (model.upper if sign > 0 else -model.lower)[column]
    ends = np.stack((simple, simple))
    np.minimum.at(ends, (literal & 1, pair_of), bound)
    ends = np.where(model.integer[column], np.floor(ends + FEASIBILITY), ends)
    with np.errstate(invalid="ignore"):
        step = np.abs(ends[1] - ends[0])
    keep = (step > FEASIBILITY) & (step < LARGEST_STEP)
    return BoundList(column[keep], binary[keep], sign * ends[0][keep] + 0.0, sign * ends[1][keep] + 0.0)


def _from_rows(structure: Structure, sign: float) -> tuple[Ints, Ints, Floats]:
    """(y, literal, b) for each "literal implies sign·y ≤ b" that a row a·y + c·x states."""
    model = structure.model
    (x, c), (y, a), side = _pairs(model, model.binary(), ~model.binary(), sign)
    # The bound on an integer y is rounded down, and must keep a value that the row's tolerance admits.
    side += np.where(model.integer[y], np.sign(a) * (FEASIBILITY + last_digits(np.abs(c) + np.abs(side))), 0.0)
    return np.concatenate((y, y)), np.concatenate((2 * x, 2 * x + 1)), np.concatenate((side / a, (side - c) / a))


def _pairs(model: Model, may_be_x: Flags, may_be_y: Flags, sign: float) -> tuple[Terms, Terms, Floats]:
    """The rows whose only open columns are an x and a y, as c·x + a·(sign·y) and the side that bounds sign·y above."""
    matrix, fixed = model.matrix, model.lower == model.upper
    is_open = ~fixed[matrix.index]
    is_x, is_y = may_be_x[matrix.index] & is_open, may_be_y[matrix.index] & is_open
    num_x, num_y, size = (matrix.reduce_rows(np.add, flags.astype(np.float64)) for flags in (is_x, is_y, is_open))
    is_pair = (num_x == 1) & (num_y == 1) & (size == 2)
    rows, in_pair = where(is_pair), np.repeat(is_pair, matrix.lengths())
    x, c = matrix.index[in_pair & is_x], matrix.value[in_pair & is_x]
    y, a = matrix.index[in_pair & is_y], sign * matrix.value[in_pair & is_y]
    side = np.where(a > 0, model.row_upper[rows], model.row_lower[rows])
    return (x, c), (y, a), side - matrix.dot(np.where(fixed, model.lower, 0.0))[rows]


def _from_implications(structure: Structure, sign: float) -> tuple[Ints, Ints, Floats]:
    table = structure.implications.entries()
    literal, column = table[:, 0].astype(np.int32), table[:, 1].astype(np.int32)
    binary = structure.model.binary()
    keep = (table[:, 2] == (sign > 0)) & binary[literal >> 1] & ~binary[column]
    return column[keep], literal[keep], sign * table[keep, 3]
