"""The model that is searched: the user's, with the columns, rows and switched bounds that state its disjunctions.

With a switch for each choice, propagation, conflict analysis, pseudocosts and the heuristics need know nothing of sets
or functions. These *own* columns follow the user's, and never leave the search.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minto.arrays import Floats, Ints, padded
from minto.model.disjunctions.base import NO_DISJUNCTIONS
from minto.model.model import Model
from minto.model.sparse import SparseRows
from minto.model.switched import SwitchedBounds

Values: TypeAlias = Callable[[Floats], NDArray[Any]]  # of some columns, at a solution in the user's variables
Entries: TypeAlias = tuple[ArrayLike, ArrayLike, ArrayLike]  # rows, columns and coefficients; a scalar is repeated


class Extension:
    """Handlers add to it, and then `model` is read. With `may_relax`, it need only keep some optimal solution."""

    def __init__(self, stated: Model, may_relax: bool = False) -> None:
        self.stated, self.may_relax = stated, may_relax
        self.num_own = 0
        self._columns: list[Floats] = []  # (lower, upper, integer, leader)
        self._values: list[Values] = []
        self._resets: list[tuple[Ints, Values]] = []
        self._num_rows = 0
        self._entries: list[Floats] = [np.zeros((0, 3))]
        self._sides: list[Floats] = [np.zeros((0, 2))]
        self._switched: list[Floats] = [stated.switched.table()]

    def add_columns(self, lower: Floats, upper: ArrayLike, values: Values) -> Ints:
        """Continuous ones, at no cost."""
        return self._add(_table(lower, upper, False, 0), values)

    def add_switches(self, leaders: Ints, values: Values) -> Ints:
        """Binary columns. Each has the branching priority of its leader, which is one of the user's."""
        return self._add(_table(0.0, 1.0, True, leaders), values)

    def add_rows(self, lower: ArrayLike, upper: ArrayLike, count: int, *entries: Entries) -> None:
        """The entries number these rows from 0."""
        self._entries += [_table(*each) + np.array([self._num_rows, 0, 0]) for each in entries]
        self._sides.append(_table(np.full(count, lower), upper))
        self._num_rows += count

    def switch_bounds(
        self, switches: Ints, when: ArrayLike, columns: Ints, is_upper: ArrayLike, bound: ArrayLike
    ) -> None:
        self._switched.append(_table(2 * switches + np.asarray(when), columns, is_upper, bound))

    def reset_on_return(self, columns: Ints, values: Values) -> None:
        """The user's columns that were relaxed get these values in a solution."""
        self._resets.append((columns, values))

    @cached_property
    def model(self) -> Model:
        stated = self.stated
        if not stated.disjunctions:
            return stated
        lower, upper, integer, _ = self._own_columns
        rows, columns, values = np.vstack(self._entries).T
        matrix = SparseRows.from_triplets(rows, columns, values, self._num_rows, stated.num_columns + self.num_own)
        return replace(
            stated.with_rows(matrix, *np.vstack(self._sides).T),
            cost=padded(stated.cost, matrix.width),
            lower=np.append(stated.lower, lower),
            upper=np.append(stated.upper, upper),
            integer=np.append(stated.integer, integer != 0),
            disjunctions=NO_DISJUNCTIONS,
            switched=SwitchedBounds.from_table(np.vstack(self._switched)),
        )

    def extended(self, x: Floats) -> Floats:
        """A solution in the user's variables, as one of `model`."""
        return np.concatenate([x, *(values(x) for values in self._values)]) if self.num_own else x

    def as_stated(self, x: Floats) -> Floats:
        """The other way."""
        if not self.num_own:
            return x
        x = x[: self.stated.num_columns].copy()
        for columns, values in self._resets:
            x[columns] = values(x)
        return x

    def priorities(self, given: Floats) -> Floats:
        return np.append(given, given[self._own_columns[3].astype(np.int32)])

    @property
    def _own_columns(self) -> Floats:
        return np.vstack([np.zeros((0, 4)), *self._columns]).T

    def _add(self, table: Floats, values: Values) -> Ints:
        first = self.stated.num_columns + self.num_own
        self._columns.append(table)
        self._values.append(values)
        self.num_own += len(table)
        return np.arange(first, first + len(table), dtype=np.int32)


def _table(*columns: ArrayLike) -> Floats:
    return np.array(np.broadcast_arrays(*columns), np.float64).T
