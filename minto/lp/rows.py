"""Generated rows, and a store that finds those that a point violates."""

import zlib
from collections.abc import Hashable, Sequence
from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from minto.arrays import grown
from minto.model import numerics
from minto.model.generated import Row
from minto.model.model import Model
from minto.model.sparse import SparseRows

if not cython.compiled:
    from math import fabs, sqrt

    from minto.arrays import Flags, Floats, Int, Ints

FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
DRIFT = cython.declare(cython.double, numerics.DRIFT)

HANDLER = "handler"
APPLICATION = "application"
BRANCHING = "branching"


class GeneratedRow:
    """lower ≤ value · x[index] ≤ upper. `family` is a cut family, HANDLER, APPLICATION or BRANCHING."""

    __slots__ = (
        "_key",
        "active",
        "columns_seen",
        "family",
        "index",
        "label",
        "local",
        "lower",
        "name",
        "source",
        "upper",
        "value",
    )

    def __init__(
        self, index: NDArray[np.int32], value: NDArray[np.float64], lower: float, upper: float, family: str = HANDLER
    ) -> None:
        self.index = index
        self.value = value
        self.lower = lower
        self.upper = upper
        self.family = family
        self.name: str | None = None
        self.local = False
        self.active = False  # in the LP, or on its way there
        self.source: Any = None  # the application's own Row
        self.columns_seen = 0  # the entries of columns priced since are still to be asked for
        self.label: Any = None  # tells it from a row with the same entries so far
        self._key: int | None = None

    @property
    def key(self) -> int:
        """The same for a copy in another process. Two rows may share one, so nothing but speed may rest on it."""
        if self._key is None:
            self._key = zlib.crc32(np.concatenate((self.index, self.value, [self.lower, self.upper])).tobytes())
        return self._key

    def extend(self, entries: dict[int, float]) -> None:
        """With those of priced columns."""
        entries = {j: value for j, value in entries.items() if value}
        if entries:
            self.index = np.concatenate((self.index, np.fromiter(entries, np.int32)))
            self.value = np.concatenate((self.value, np.fromiter(entries.values(), np.float64)))


def is_cut(row: GeneratedRow) -> bool:
    """Whether the problem would be the same without it."""
    return row.family != APPLICATION and row.family != BRANCHING and row.family != HANDLER


def with_generated(model: Model, rows: Sequence[GeneratedRow]) -> Model:
    matrix = SparseRows.from_rows([(row.index, row.value) for row in rows], model.num_columns)
    return model.with_rows(matrix, np.array([row.lower for row in rows]), np.array([row.upper for row in rows]))


def label_of(source: Row) -> Hashable:
    data = source.data
    try:
        hash(data)
    except TypeError:
        data = data.tobytes() if isinstance(data, np.ndarray) else repr(data)
    return source.name, data


@cython.final
@cython.cclass
class RowPool:
    """Rows in the order of their coming. A removed one leaves a hole, until holes are half of the store."""

    places: dict[GeneratedRow, int]
    rows: list[GeneratedRow | None]
    start: Ints
    index: Ints
    value: Floats
    lower: Floats
    upper: Floats
    norm: Floats
    present: Flags

    def __init__(self) -> None:
        self.places = {}
        self.rows = []
        self.start = np.zeros(16, np.int32)
        self.index = np.zeros(64, np.int32)
        self.value = np.zeros(64)
        self.lower = np.zeros(16)
        self.upper = np.zeros(16)
        self.norm = np.zeros(16)
        self.present = np.zeros(16, np.bool_)

    def __len__(self) -> int:
        return len(self.places)

    def __contains__(self, row: GeneratedRow) -> bool:
        return row in self.places

    def members(self) -> list[GeneratedRow]:
        return list(self.places)

    def add(self, row: GeneratedRow) -> None:
        index: Ints = row.index
        value: Floats = row.value
        place: Int = len(self.rows)
        if place + 2 > len(self.start):
            self.start = grown(self.start, place + 2)
            self.lower = grown(self.lower, place + 2)
            self.upper = grown(self.upper, place + 2)
            self.norm = grown(self.norm, place + 2)
            self.present = grown(self.present, place + 2)
        first: Int = self.start[place]
        if first + len(index) > len(self.index):
            self.index = grown(self.index, first + len(index))
            self.value = grown(self.value, first + len(index))
        squares: float = 0.0
        for k in range(len(index)):
            self.index[first + k] = index[k]
            self.value[first + k] = value[k]
            squares += value[k] * value[k]
        self.start[place + 1] = first + len(index)
        self.lower[place] = row.lower
        self.upper[place] = row.upper
        self.norm[place] = sqrt(squares)
        self.present[place] = True
        self.rows.append(row)
        self.places[row] = place

    def remove(self, row: GeneratedRow) -> None:
        place: Int = self.places.pop(row)
        self.present[place] = False
        self.rows[place] = None
        if len(self.rows) > 2 * len(self.places) + 16:
            self.refresh()

    def refresh(self) -> None:
        """Close the holes, and take in what has changed in the rows."""
        members = self.members()
        self.places = {}
        self.rows = []
        for row in members:
            self.add(row)

    def shrink_to(self, size: int) -> None:
        """First in, first out."""
        while len(self.places) > size:
            self.remove(next(iter(self.places)))

    def violated(self, x: Floats, least_distance: float = 0.0, sizes: Floats | None = None) -> list[GeneratedRow]:
        """The rows that `x` misses by more than `row_tolerance`, and by that Euclidean distance; furthest first.

        `sizes` stand in for `x` in working out the rounding error.
        """
        size: Floats = x if sizes is None else sizes
        found: list[tuple[float, int]] = []
        for place in range(len(self.rows)):
            if not self.present[place]:
                continue
            activity: float = 0.0
            largest: float = 0.0
            for k in range(self.start[place], self.start[place + 1]):
                activity += self.value[k] * x[self.index[k]]
                largest = max(largest, fabs(self.value[k] * size[self.index[k]]))
            excess: float = max(activity - self.upper[place], self.lower[place] - activity)
            if excess > FEASIBILITY + DRIFT * largest and excess >= least_distance * self.norm[place]:
                found.append((-excess / max(self.norm[place], FEASIBILITY), place))
        found.sort()
        return [row for _, number in found if (row := self.rows[number]) is not None]
