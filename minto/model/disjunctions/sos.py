"""Special ordered sets (Beale and Tomlin, 1970). A piece is a *window*: the members that may be nonzero."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from minto.arrays import Floats, Ints, where
from minto.errors import InputError
from minto.model import inputs
from minto.model.disjunctions.base import Disjunction, DisjunctionTable, Pieces, abridged, width_of
from minto.model.sparse import SparseRows


class SOSTable(DisjunctionTable):
    """Row i of `members` is set i. Each entry has its `owner`, and its `place` in that set."""

    def __init__(self, members: Sequence[SOS]) -> None:
        rows = [(each.columns, np.ones(len(each.columns))) for each in members]
        self.members = SparseRows.from_rows(rows, width_of(members))
        self.kinds = np.array([each.kind for each in members])
        self.owner = self.members.entry_rows()
        self.place = np.arange(self.members.nonzeros) - self.members.start[self.owner]

    def windows_at(self, x: Floats) -> Ints:
        """For each set, the place at which the window starts that holds the most of `x`."""
        sets, kind = self.members, self.kinds[self.owner]
        size = np.abs(x[sets.index])
        fits = self.place + kind <= sets.lengths()[self.owner]
        held = np.where(fits, size + (kind == 2) * np.roll(size, -1), -1.0)
        is_best = held == sets.reduce_rows(np.maximum, held)[self.owner]
        return sets.reduce_rows(np.minimum, np.where(is_best, self.place, np.inf)).astype(np.int32)

    def pieces_at(self, x: Floats) -> Pieces:
        into_window = self.place - self.windows_at(x)[self.owner]
        outside = where((into_window < 0) | (into_window >= self.kinds[self.owner]))
        return Pieces.of_bounds(self.members.index[outside], 0.0, 0.0, self.owner[outside], len(x))


@dataclass(frozen=True, eq=False)
class SOS(Disjunction):
    """At most `kind` of the columns are nonzero, and they are neighbours. The weights ascend."""

    table, family = SOSTable, "sos"

    kind: int
    weights: Floats

    @staticmethod
    def parse(name: str, variables: Any, kind: Any, weights: Any, names: Sequence[str]) -> SOS:
        if isinstance(kind, bool) or not isinstance(kind, int | np.integer) or kind not in (1, 2):
            raise InputError(f"kind must be 1 or 2, not {kind!r}")
        if isinstance(variables, set | frozenset) and (kind == 2 or weights is not None):
            raise InputError("the variables must be in order, which a set is not")
        columns = inputs.parse_indices(variables, "variables", len(names))
        if (twice := _repeated(columns)) is not None:
            raise InputError(f"the member {names[columns[twice[0]]]!r} is repeated")
        if weights is None:
            return SOS(name, columns, int(kind), np.arange(1.0, len(columns) + 1))
        numbers = inputs.parse_sequence(weights, "weights")
        if len(numbers) != len(columns):
            raise InputError(f"there are {len(columns)} variables, but {len(numbers)} weights")
        if (twice := _repeated(numbers)) is not None:
            pair = " and ".join(repr(names[columns[k]]) for k in twice)
            raise InputError(f"the weight {numbers[twice[0]]:g} is repeated, on {pair}; the weights give the order")
        order = np.argsort(numbers)
        return SOS(name, columns[order], int(kind), numbers[order])

    @property
    def label(self) -> str:
        return f"SOS{self.kind}"

    def text(self, names: Sequence[str]) -> str:
        most = "one" if self.kind == 1 else "two neighbours"
        return f"nonzero at most {most} of {abridged([names[j] for j in self.columns.tolist()])}"


def _repeated(values: Ints | Floats) -> tuple[int, int] | None:
    """Two places that have the same value."""
    seen: dict[float, int] = {}
    for place, value in enumerate(values.tolist()):
        if seen.setdefault(value, place) != place:
            return seen[value], place
    return None
