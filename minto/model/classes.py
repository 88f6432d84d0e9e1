"""The constraint classes of MINTO (Savelsbergh and Nemhauser, "Functional description of MINTO", 1998, Table 2).

A row belongs to the most specific class that it can be brought to by scaling it, negating it and complementing binary
variables. A ranged row has the more specific class of its two sides. A row with no sides has the general class of its
variables, and an empty row is NOBINUB or NOBINEQ.
"""

from enum import StrEnum

import numpy as np

from minto.arrays import Codes, Flags, Floats
from minto.model.model import Model
from minto.model.numerics import DRIFT, FEASIBILITY, last_digits
from minto.model.sparse import SparseRows


class ConstraintClass(StrEnum):
    """The kinds of constraint that the MINTO 3.0 manual tells apart. `describe` counts them, and prints their forms."""

    MIXUB = "MIXUB"
    MIXEQ = "MIXEQ"
    NOBINUB = "NOBINUB"
    NOBINEQ = "NOBINEQ"
    ALLBINUB = "ALLBINUB"
    ALLBINEQ = "ALLBINEQ"
    SUMVARUB = "SUMVARUB"
    SUMVAREQ = "SUMVAREQ"
    VARUB = "VARUB"
    VAREQ = "VAREQ"
    VARLB = "VARLB"
    BINSUMVARUB = "BINSUMVARUB"
    BINSUMVAREQ = "BINSUMVAREQ"
    BINSUM1VARUB = "BINSUM1VARUB"
    BINSUM1VAREQ = "BINSUM1VAREQ"
    BINSUM1UB = "BINSUM1UB"
    BINSUM1EQ = "BINSUM1EQ"


# x is binary and y is not, and the coefficients a are positive in every class with VAR or SUM.
FORMS = {
    ConstraintClass.MIXUB: "sum a x + sum a y <= b",
    ConstraintClass.MIXEQ: "sum a x + sum a y = b",
    ConstraintClass.NOBINUB: "sum a y <= b",
    ConstraintClass.NOBINEQ: "sum a y = b",
    ConstraintClass.ALLBINUB: "sum a x <= b",
    ConstraintClass.ALLBINEQ: "sum a x = b",
    ConstraintClass.SUMVARUB: "sum a y <= a_k x_k",
    ConstraintClass.SUMVAREQ: "sum a y = a_k x_k",
    ConstraintClass.VARUB: "a y <= a_k x_k",
    ConstraintClass.VAREQ: "a y = a_k x_k",
    ConstraintClass.VARLB: "a y >= a_k x_k",
    ConstraintClass.BINSUMVARUB: "sum a x <= a_k x_k",
    ConstraintClass.BINSUMVAREQ: "sum a x = a_k x_k",
    ConstraintClass.BINSUM1VARUB: "sum x <= a_k x_k",
    ConstraintClass.BINSUM1VAREQ: "sum x = a_k x_k",
    ConstraintClass.BINSUM1UB: "sum x <= 1",
    ConstraintClass.BINSUM1EQ: "sum x = 1",
}
_POSITION = {kind: position for position, kind in enumerate(ConstraintClass)}


def classify(
    matrix: SparseRows, row_lower: Floats, row_upper: Floats, lower: Floats, upper: Floats, integer: Flags
) -> Codes:
    """The class of each row, as its position in `list(ConstraintClass)`."""

    def count(entries: Flags) -> Floats:
        return matrix.reduce_rows(np.add, entries.astype(np.float64))

    def is_near(one: Floats, other: Floats) -> Flags:
        return np.abs(one - other) <= tolerance

    def each_is_near(target: Floats) -> Flags:
        distance: Floats = np.abs(size - np.repeat(target, length))
        return distance <= entry_tolerance

    length = matrix.lengths()
    binary = (integer & (lower == 0) & (upper == 1))[matrix.index]
    size = np.abs(matrix.value) * binary
    total = matrix.reduce_rows(np.add, size)
    tolerance = np.minimum(DRIFT * total, FEASIBILITY + last_digits(total))
    entry_tolerance = np.repeat(tolerance, length)
    smallest, largest = matrix.reduce_rows(np.minimum, size), matrix.reduce_rows(np.maximum, size)
    binaries = count(binary)
    others = length - binaries
    rising = count(~binary & (matrix.value > 0))
    all_binary = (others == 0) & (binaries > 0)
    switched = (others > 0) & (binaries == 1)

    # Each side as "Σ |a| x + Σ a y ≤ room", with the binaries of negative coefficient complemented.
    negative = matrix.reduce_rows(np.add, size * (matrix.value < 0))
    sides = ((row_upper + negative, rising), (total - negative - row_lower, others - rising))

    def on_a_side(target: Floats, num_rising: Floats | None = None) -> Flags:
        found = [is_near(room, target) & (num_rising is None or up == num_rising) for room, up in sides]
        either: Flags = found[0] | found[1]
        return either

    # Complementing x_k leaves a right-hand side of 0 exactly when |a_k| is the room.
    has_bounding_binary = count(each_is_near(sides[0][0]) | each_is_near(sides[1][0])) > 0
    rest_is_equal = (on_a_side(largest) & (count(each_is_near(smallest)) == length - 1)) | (
        on_a_side(smallest) & (count(each_is_near(largest)) == length - 1)
    )
    most_specific_first = {
        ConstraintClass.BINSUM1UB: all_binary & is_near(smallest, largest) & on_a_side(largest),
        ConstraintClass.BINSUM1VARUB: all_binary & rest_is_equal,
        ConstraintClass.BINSUMVARUB: all_binary & has_bounding_binary,
        ConstraintClass.ALLBINUB: all_binary,
        ConstraintClass.VARUB: switched & (others == 1) & on_a_side(total, others),
        ConstraintClass.VARLB: switched & (others == 1) & on_a_side(0 * total, 0 * others),
        ConstraintClass.SUMVARUB: switched & on_a_side(total, others),
        ConstraintClass.NOBINUB: binaries == 0,
    }
    positions = [_POSITION[kind] for kind in most_specific_first]
    codes = np.select(list(most_specific_first.values()), positions, _POSITION[ConstraintClass.MIXUB]).astype(np.int8)
    codes[(row_lower == row_upper) & (codes != _POSITION[ConstraintClass.VARLB])] += 1  # each EQ follows its UB
    return codes


def count_classes(model: Model) -> dict[ConstraintClass, int]:
    """How many rows each class has, for the classes that have any."""
    codes = classify(model.matrix, model.row_lower, model.row_upper, model.lower, model.upper, model.integer)
    counts = np.bincount(codes, minlength=len(ConstraintClass)).tolist()
    return {kind: count for kind, count in zip(ConstraintClass, counts, strict=True) if count}
