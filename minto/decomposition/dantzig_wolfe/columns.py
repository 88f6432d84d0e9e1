"""What the master's priced columns stand for, and the way from their weights back to the blocks."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from minto.arrays import Flags, Floats, Ints, grown, where
from minto.bnb.state.original import Original
from minto.decomposition.dantzig_wolfe.reformulation import Group, Reformulation
from minto.lp.columns import NewColumn
from minto.model.generated import Column
from minto.model.numerics import NINE_DIGITS, ZERO, is_whole


class Label(NamedTuple):
    """The `data` of a column. Equal labels are the same variable."""

    group: int
    is_ray: bool
    point: bytes


class Mixture(NamedTuple):
    """What an LP point makes of a group: its distinct integer parts, each with its mean point and its weight."""

    points: Floats
    weights: Floats
    drift: Floats  # from its rays


class BlockColumns:
    def __init__(self, reformulation: Reformulation, master: Original) -> None:
        self._reformulation, self._master = reformulation, master
        self._first = self._known = len(reformulation.static)
        self._labels: set[Label] = set()
        self._group_of: Ints = np.zeros(self._first, np.int32)
        self._place_of: Ints = np.zeros(self._first, np.int32)
        self._is_roundable: Flags = np.zeros(self._first, np.bool_)

    def column(self, group: Group, point: Floats, is_ray: bool) -> NewColumn:
        entries = group.in_master.transposed_dot(point)
        index = (np.abs(entries) > ZERO * ZERO).nonzero()[0]
        if not is_ray and np.abs(entries[index]).min(initial=1.0) <= NINE_DIGITS:
            magnitudes = replace(group.in_master, value=np.abs(group.in_master.value))
            sizes = magnitudes.transposed_dot(np.abs(point) * group.model.integer)
            index = index[without_printing_errors(entries, sizes)[index] != 0]
        rows, values = index.tolist(), entries[index].tolist()
        if not is_ray:
            rows.append(len(entries) + group.number)
            values.append(1.0)
        cost, label = float(group.model.cost @ point), Label(group.number, is_ray, (point + 0.0).tobytes())
        return NewColumn(cost, tuple(rows), tuple(values), 0.0, np.inf, False, Column(cost, {}, data=label))

    def is_new(self, column: NewColumn) -> bool:
        """One that is not can look good only by the LP's tolerance, as the pool is priced first."""
        return column.source.data not in self._labels

    def catch_up(self) -> None:
        """With those that the master has taken."""
        end = self._master.num_columns
        if len(self._group_of) < end:
            self._group_of, self._place_of = grown(self._group_of, end), grown(self._place_of, end)
            self._is_roundable = grown(self._is_roundable, end)
        for j in range(self._known, end):
            number, is_ray, packed = self._master.priced[j].source.data
            self._labels.add(Label(number, is_ray, packed))
            point = np.frombuffer(packed)
            self._group_of[j], self._place_of[j] = number, self._reformulation.groups[number].add(point, is_ray)
            self._is_roundable[j] = not is_ray and point.any()  # to round up an idle block would only take it away
        self._known = end

    def roundable(self) -> Flags:
        self.catch_up()
        return self._is_roundable[: self._known]

    def by_group(self, columns: Ints) -> Iterator[tuple[Group, Ints, Ints]]:
        """Each group that has some of these priced columns: their positions in `columns`, and among its points."""
        self.catch_up()
        numbers = self._group_of[columns]
        order = np.argsort(numbers, kind="stable").astype(np.int32)
        for positions in np.split(order, where(np.diff(numbers[order]) != 0) + 1) if len(order) else ():
            yield self._reformulation.groups[numbers[positions[0]]], positions, self._place_of[columns[positions]]

    def in_use(self, weights: Floats) -> Iterator[tuple[Group, Ints, Floats]]:
        """Each group, with the places and weights of its columns that have any."""
        used = self._first + where(weights[self._first :] > ZERO * ZERO)
        for group, positions, places in self.by_group(used):
            yield group, places, weights[used[positions]]

    def spread(self, weights: Floats) -> tuple[Floats, dict[Group, Mixture]]:
        """The compact point. Of identical blocks it has nothing if their mixture is fractional, so that comes too."""
        reformulation = self._reformulation
        x, fractional = np.zeros(reformulation.model.num_columns), {}
        x[reformulation.static] = weights[: self._first]
        for group, places, shares in self.in_use(weights):
            if len(group.copies) == 1:
                x[group.copies[0]] = shares @ group.points[places]
                continue
            mixture = _mixture(group, places, shares)
            repeats = np.rint(mixture.weights).astype(np.int64)
            if not is_whole(mixture.weights).all() or repeats.sum() != len(group.copies):
                fractional[group] = mixture
                continue
            x[np.array(group.copies)] = mixture.points.repeat(repeats, axis=0)
            x[group.copies[0]] += mixture.drift
        return x, fractional


def without_printing_errors(entries: Floats, sizes: Floats) -> Floats:
    """Integer terms of these sizes may cancel but for their ninth digit. An LP would take the rest for exact data."""
    return np.where(np.abs(entries) <= NINE_DIGITS * np.minimum(sizes, 1.0), 0.0, entries)


def _mixture(group: Group, places: Ints, shares: Floats) -> Mixture:
    points, is_ray = group.points[places], group.is_ray[places]
    drift, points, shares = shares[is_ray] @ points[is_ray], points[~is_ray], shares[~is_ray]
    if group.model.integer.all():
        return Mixture(points, shares, drift)
    numbers: dict[bytes, int] = {}
    parts = [numbers.setdefault(point[group.model.integer].tobytes(), len(numbers)) for point in points]
    weights, sums = np.bincount(parts, shares).astype(np.float64), np.zeros((len(numbers), points.shape[1]))
    np.add.at(sums, parts, shares[:, None] * points)
    means = sums / weights[:, None]
    return Mixture(np.where(group.model.integer, np.rint(means), means), weights, drift)
