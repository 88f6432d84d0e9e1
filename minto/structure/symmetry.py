"""Permutations of the columns that leave a model as it is.

Columns and rows get colours that only alike ones share, and each takes in the colours of its neighbours until nothing
splits. Singling out a column and refining again, until all differ, numbers the columns; two such numberings give a
permutation, which is then checked exactly. (McKay and Piperno, "Practical graph isomorphism, II", 2014; Darga, Sakallah
and Markov, "Faster symmetry discovery using sparsity of symmetries", 2008.)
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from minto.arrays import Ints, where
from minto.model.model import Model

Colours: TypeAlias = NDArray[np.uint64]

ROUND_WORK = 3000  # what a round of refinement costs beside its nonzeros
MOST_ROUNDS = 30
PATH_SHARE = 0.25  # of the work; finding the symmetries along a path takes several times as much as walking it
LEAST_ORBIT = 3  # where columns are only alike in pairs, there is too little to gain
MOST_TRIES = 3  # columns at each level, in looking for a numbering that matches


@dataclass(frozen=True, eq=False)
class Level:
    """A symmetry takes each column of `orbit` to `leader`, and leaves the earlier levels' leaders where they are."""

    leader: int
    orbit: Ints  # without the leader
    generators: list[Ints]  # x[g] is as good as x


def stabiliser_chain(model: Model, work: float, should_stop: Callable[[], bool] = lambda: False) -> list[Level]:
    """What is found within `work`, in nonzeros touched. The orbits may be incomplete, but are never too large."""
    return _Finder(model, work, should_stop).chain() if model.matrix.nonzeros else []


class _OutOfWork(Exception):
    pass


class _Finder:
    def __init__(self, model: Model, work: float, should_stop: Callable[[], bool]) -> None:
        self._model = model
        self._work = work
        self._should_stop = should_stop
        self._entry_rows = model.matrix.entry_rows()
        self._entry_colours = _colours_of(model.matrix.value) | np.uint64(1)
        self._row_colours = _colours_of(model.row_lower, model.row_upper)
        self._path: list[tuple[Colours, int]] = []  # the colours at each level, and the column singled out
        self._outcomes: list[Colours] = []  # the colours after that

    def chain(self) -> list[Level]:
        model = self._model
        levels: list[Level] = []
        try:
            if self._walk_first_path(self._refined(_colours_of(model.cost, model.lower, model.upper, model.integer))):
                labels = np.arange(model.num_columns)
                generators: list[Ints] = []
                for depth in reversed(range(len(self._path))):
                    try:
                        self._complete_orbit(depth, labels, generators)
                    finally:
                        leader = self._path[depth][1]
                        orbit = where(labels == labels[leader])
                        if len(orbit) > 1:
                            levels.insert(0, Level(leader, orbit[orbit != leader], list(generators)))
        except _OutOfWork:
            pass
        return levels

    def _walk_first_path(self, colours: Colours) -> bool:
        """Returns whether it ends with all columns told apart."""
        model = self._model
        weights = np.bincount(model.matrix.index, np.abs(model.matrix.value), model.num_columns) + np.abs(model.cost)
        has_followed = np.zeros(model.num_columns, np.bool_)
        reserve = (1 - PATH_SHARE) * self._work
        while self._work >= reserve:
            _, first, classes, counts = np.unique(colours, True, True, True)
            if counts.max() == 1:
                return True
            # A leader says most if it is an integer, of a large class, that an earlier leader has not bounded already.
            merits = -first, weights[first], counts, ~has_followed[first], model.integer[first], counts > 1
            best = np.lexsort(merits)[-1]
            column = int(first[best])
            if not self._path and not (model.integer[column] and counts[best] >= LEAST_ORBIT):
                return False
            has_followed[classes == best] = True
            self._path.append((colours, column))
            colours = self._singled_out(colours, column)
            self._outcomes.append(colours)
        return False

    def _complete_orbit(self, depth: int, labels: NDArray[np.intp], generators: list[Ints]) -> None:
        """Columns with one label are known to share an orbit."""
        colours, leader = self._path[depth]
        strangers: list[int] = []
        for column in np.flatnonzero(colours == colours[leader]).tolist():
            if labels[column] == labels[leader] or labels[column] in labels[strangers]:
                continue
            permutation = self._match(depth, colours, column)
            if permutation is None or permutation[leader] != column or not self._fixes_leaders(permutation, depth):
                strangers.append(column)
            else:
                generators.append(permutation)
                _join_orbits(labels, generators)

    def _match(self, depth: int, colours: Colours, column: int) -> Ints | None:
        """A symmetry that takes the first path to one that singles out `column` at this depth."""
        colours, wanted = self._singled_out(colours, column), self._outcomes[depth]
        if colours.sum() != wanted.sum():
            return None
        # Most symmetries move few columns: if those that differ are told apart, try leaving the rest where they are.
        moved = where(colours != wanted)
        if len(moved) and _count_distinct(colours[moved]) == len(moved):
            permutation = np.arange(len(colours), dtype=np.int32)
            permutation[moved[wanted[moved].argsort()]] = moved[colours[moved].argsort()]
            if self._is_symmetry(permutation):
                return permutation
        if depth + 1 == len(self._path):
            return None
        first_colours, first_column = self._path[depth + 1]
        alike = np.flatnonzero(colours == first_colours[first_column]).tolist()
        alike.sort(key=lambda each: each != first_column)
        for following in alike[:MOST_TRIES]:
            if (found := self._match(depth + 1, colours, following)) is not None:
                return found
        return None

    def _fixes_leaders(self, permutation: Ints, depth: int) -> bool:
        return all(permutation[leader] == leader for _, leader in self._path[:depth])

    def _singled_out(self, colours: Colours, column: int) -> Colours:
        colours = colours.copy()
        colours[column : column + 1] += np.uint64(1)
        return self._refined(colours)

    def _refined(self, colours: Colours) -> Colours:
        index, count = self._model.matrix.index, _count_distinct(colours)
        for _ in range(MOST_ROUNDS):
            if count == len(colours):
                break
            self._spend(ROUND_WORK + len(index) + len(colours))
            sums = colours.copy()
            np.add.at(sums, index, self._entry_colours * self._rows_under(colours)[self._entry_rows])
            colours, before = _mixed(sums), count
            if (count := _count_distinct(colours)) == before:
                break
        return colours

    def _rows_under(self, colours: Colours) -> Colours:
        sums = self._row_colours.copy()
        np.add.at(sums, self._entry_rows, self._entry_colours * _mixed(colours)[self._model.matrix.index])
        return _mixed(sums)

    def _is_symmetry(self, permutation: Ints) -> bool:
        """Colours only suggest which row becomes which. The numbers themselves are compared."""
        model, matrix = self._model, self._model.matrix
        self._spend(4 * (ROUND_WORK + matrix.nonzeros))
        columns = model.cost, model.lower, model.upper, model.integer
        if any((values != values[permutation]).any() for values in columns):
            return False
        forms = []
        for numbering in (np.arange(model.num_columns), permutation):
            rows = self._rows_under(numbering.astype(np.uint64)).argsort()
            places = rows.argsort()[self._entry_rows] * model.num_columns + numbering[matrix.index]
            order = places.argsort()
            forms.append((model.row_lower[rows], model.row_upper[rows], places[order], matrix.value[order]))
        return all(np.array_equal(one, other) for one, other in zip(*forms, strict=True))

    def _spend(self, work: int) -> None:
        self._work -= work
        if self._work < 0 or self._should_stop():
            raise _OutOfWork


def _join_orbits(labels: NDArray[np.intp], generators: list[Ints]) -> None:
    """Give one label to the orbits that the last generator joins."""
    image = labels[generators[-1]]
    leads_to = np.arange(len(labels))
    pairs = np.unique(np.column_stack((labels, image))[labels != image], axis=0)
    for one, other in pairs.tolist():
        while leads_to[one] != one:
            one = leads_to[one]
        while leads_to[other] != other:
            other = leads_to[other]
        leads_to[max(one, other)] = min(one, other)
    while (leads_to[leads_to] != leads_to).any():
        leads_to = leads_to[leads_to]
    labels[:] = leads_to[labels]


def _colours_of(*numbers: NDArray[np.generic]) -> Colours:
    colours = np.zeros(len(numbers[0]), np.uint64)
    for each in numbers:
        colours = _mixed(colours + (each.astype(np.float64) + 0.0).view(np.uint64))
    return colours


def _mixed(words: Colours) -> Colours:
    """The finaliser of SplitMix64 (Steele, Lea and Flood, 2014)."""
    words = words + np.uint64(0x9E3779B97F4A7C15)
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return words ^ (words >> np.uint64(31))


def _count_distinct(colours: Colours) -> int:
    ordered = np.sort(colours)
    return 1 + int(np.count_nonzero(ordered[1:] != ordered[:-1]))
