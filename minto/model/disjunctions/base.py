"""What all constraints that are not rows have in common.

Each is a *disjunction*: a union of *pieces*, and a piece is a few rows. So a point satisfies the constraint if it holds
the rows of its nearest piece, and it is judged by the tolerances of rows.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from minto.arrays import Flags, Floats, Ints
from minto.model.sparse import SparseRows

MOST_SHOWN = 12  # variables or points in the text of one constraint


class Pieces(NamedTuple):
    """lower ≤ rows x ≤ upper. A row's `owner` is the number of its constraint."""

    rows: SparseRows
    lower: Floats
    upper: Floats
    owner: Ints

    @staticmethod
    def of_bounds(columns: Ints, lower: ArrayLike, upper: ArrayLike, owner: Ints, width: int) -> Pieces:
        count = len(columns)
        rows = SparseRows(np.arange(count + 1, dtype=np.int32), columns, np.ones(count), width)
        return Pieces(rows, np.full(count, lower, np.float64), np.full(count, upper, np.float64), owner)

    def joined(self, other: Pieces) -> Pieces:
        lower, upper = np.append(self.lower, other.lower), np.append(self.upper, other.upper)
        return Pieces(self.rows.stacked(other.rows), lower, upper, np.append(self.owner, other.owner))


class DisjunctionTable(ABC):
    """All the constraints of one kind, as arrays."""

    @abstractmethod
    def __init__(self, members: Sequence[Any]) -> None: ...

    @abstractmethod
    def pieces_at(self, x: Floats) -> Pieces:
        """Those nearest to a finite point."""


@dataclass(frozen=True, eq=False)
class Disjunction(ABC):
    """Its fields after `name` are numbers, which go into a checkpoint's fingerprint in their order."""

    table: ClassVar[type[DisjunctionTable]]
    family: ClassVar[str]  # as `check` and `explain` give it

    name: str
    columns: Ints

    @property
    def label(self) -> str:
        """What a message calls its kind."""
        return self.family

    @abstractmethod
    def text(self, names: Sequence[str]) -> str:
        """What it says, in the variables' names."""

    def as_reported(self, x: Floats, value: float, limit: float) -> tuple[float, float]:
        """What is off and what it should be, given the activity and the side of the row that `x` misses."""
        return value, limit


_Table = TypeVar("_Table", bound=DisjunctionTable)


class Disjunctions:
    """Those of one model, in the order in which they were added."""

    def __init__(self, members: Iterable[Disjunction] = ()) -> None:
        self._members = tuple(members)

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[Disjunction]:
        return iter(self._members)

    def __getitem__(self, number: int) -> Disjunction:
        return self._members[number]

    def table(self, kind: type[_Table]) -> _Table | None:
        return next((table for table, _ in self._tables if isinstance(table, kind)), None)

    def counts(self) -> dict[str, int]:
        return dict(Counter(member.label for member in self))

    def columns(self) -> Ints:
        """Each as often as it is named."""
        return np.concatenate([np.zeros(0, np.int32), *(member.columns for member in self)])

    def take(self, chosen: Flags) -> Disjunctions:
        return Disjunctions(member for member, stays in zip(self, chosen.tolist(), strict=True) if stays)

    def keep_columns(self, keep: Flags) -> Disjunctions:
        """For a model of only these columns, which must be all that are named."""
        place = (np.cumsum(keep) - 1).astype(np.int32)
        return Disjunctions(replace(member, columns=place[member.columns]) for member in self)

    def pieces_at(self, x: Floats) -> Pieces:
        none = np.zeros(0, np.int32)
        pieces = Pieces.of_bounds(none, 0.0, 0.0, none, len(x))
        for table, numbers in self._tables:
            more = table.pieces_at(x)
            pieces = pieces.joined(more._replace(owner=numbers[more.owner]))
        return pieces

    @cached_property
    def _tables(self) -> list[tuple[DisjunctionTable, Ints]]:
        numbers: dict[type[DisjunctionTable], list[int]] = {}
        for number, member in enumerate(self):
            numbers.setdefault(member.table, []).append(number)
        return [(kind([self[k] for k in own]), np.array(own, np.int32)) for kind, own in numbers.items()]


def width_of(members: Sequence[Disjunction]) -> int:
    """That of the narrowest matrix that has all their columns."""
    return int(Disjunctions(members).columns().max(initial=-1)) + 1


def abridged(words: Sequence[str]) -> str:
    more = [f"... ({len(words) - MOST_SHOWN} more)"] if len(words) > MOST_SHOWN else []
    return ", ".join([*words[:MOST_SHOWN], *more])


NO_DISJUNCTIONS = Disjunctions()
