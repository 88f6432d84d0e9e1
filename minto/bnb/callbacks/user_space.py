"""The search as hooks see it: in the user's own variables and constraints."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from minto.arrays import Floats, Ints, where
from minto.bnb.callbacks.requests import Requests
from minto.bnb.callbacks.stand_in import StandIn
from minto.bnb.driver import Driver
from minto.bnb.state.search_space import SearchSpace
from minto.errors import InputError
from minto.lp.rows import GeneratedRow
from minto.model.names import unused_name
from minto.model.sparse import SparseRows

_T = TypeVar("_T")
_Scalar = TypeVar("_Scalar", bound=np.generic)


def frozen(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """A read-only copy."""
    copy = array.copy()
    copy.flags.writeable = False
    return copy


class UserSpace:
    """What the views of `ctx` share."""

    def __init__(self, driver: Driver) -> None:
        self.driver = driver
        self.original = driver.run.original
        self.requests = Requests()
        self._listed: list[GeneratedRow] = []
        self._listed_revision = -1
        self._places: dict[GeneratedRow, int] | None = None
        self._known_lp_places: tuple[object, object, Ints] = None, None, np.zeros(0, np.int32)
        self.stand_in: StandIn | None = None
        self._named = 0
        self._stated_places: dict[str, int] = {}
        self._columns: tuple[SparseRows, SparseRows] | None = None

    def edit(self, parse: Callable[..., _T], *arguments: Any) -> _T:
        if self.requests.hook != "preprocess":
            raise self.requests.error(
                "the formulation can be changed in preprocess only; at a node, give a Bound or a Row"
            )
        self.__dict__.pop("variable_bounds", None)
        try:
            return parse(*arguments)
        except InputError as error:
            raise self.requests.error(str(error)) from None

    def space(self) -> SearchSpace | None:
        """None before the search, and throughout one whose columns are not the user's."""
        search = self.driver.search
        return search.space if search is not None and search.space.features.keeps_indices else None

    def shown_space(self) -> SearchSpace | None:
        """What `ctx.lp` shows. If the search has other columns, that is the stand-in, solved for the node's bounds."""
        if (presolved := self.presolved_space()) is None:
            return self.space()
        self.stand_in = self.stand_in or StandIn(presolved)
        if not self.stand_in.is_current:
            self.stand_in.solve(*self.bounds(), presolved)
        return self.stand_in.space

    def matches_handle(self) -> bool:
        space = self.space() if self.stand_in is None else self.stand_in.space
        return space is None or space.relaxation.lp.matches_handle()

    def presolved_space(self) -> SearchSpace | None:
        """The search, if `new_solution` watches one whose columns are not the user's."""
        search = self.driver.search
        return search.space if search and "new_solution" in self.driver.steering.hooks and not self.space() else None

    def of_variables(self, of_columns: NDArray[_Scalar]) -> NDArray[_Scalar]:
        """Without the search's own columns, which state the disjunctions."""
        return of_columns[: self.original.num_columns]

    def bounds(self) -> tuple[Floats, Floats]:
        if (space := self.space()) is not None:
            return self.of_variables(space.domain.lower), self.of_variables(space.domain.upper)
        model = self.original.model
        if (space := self.presolved_space()) is None:
            return model.lower, model.upper
        lower, upper = map(self.of_variables, space.presolved.given_bounds(space.domain.lower, space.domain.upper))
        return np.maximum(lower, model.lower), np.minimum(upper, model.upper)

    def generated(self) -> list[GeneratedRow]:
        space = self.space()
        if space is not None and space.rows.revision != self._listed_revision:
            self._listed = space.rows.current() + self._from_presolve
            if space.extension.num_own:
                self._listed = [row for row in self._listed if (row.index < self.original.num_columns).all()]
            self._listed_revision, self._places = space.rows.revision, None
        return self._listed

    @cached_property
    def _from_presolve(self) -> list[GeneratedRow]:
        space = self.shown_space()
        assert space is not None
        model, rows = space.structure.model, []
        for i in where(space.source_rows < 0).tolist():
            rows.append(GeneratedRow(*model.matrix.row(i), model.row_lower[i], model.row_upper[i], "presolve"))
            rows[-1].active = True
        return rows

    def generated_places(self) -> dict[GeneratedRow, int]:
        rows = self.generated()
        if self._places is None:
            self._places = {row: i for i, row in enumerate(rows, self.original.num_rows)}
        return self._places

    def indices_of(self, in_lp: Sequence[GeneratedRow]) -> Ints:
        """For each row of an LP that holds these generated rows, its index here, or -1."""
        space = self.shown_space()
        assert space is not None
        if not in_lp and not self._from_presolve:
            return space.source_rows
        places = self.generated_places()
        indices = np.append(space.source_rows, [places.get(row, -1) for row in in_lp]).astype(np.int32)
        indices[where(space.source_rows < 0)] = [places.get(row, -1) for row in self._from_presolve]
        return indices

    def lp_places(self) -> Ints:
        """For each constraint, its row in the LP, or -1."""
        space = self.shown_space()
        assert space is not None
        listed, (listed_then, in_lp_then, places) = self.generated(), self._known_lp_places
        if listed is not listed_then or space.rows.in_lp is not in_lp_then:
            places = np.full(self.count_constraints(), -1, np.int32)
            indices = self.indices_of(space.rows.in_lp)
            places[indices[indices >= 0]] = where(indices >= 0)
            self._known_lp_places = listed, space.rows.in_lp, places
        return places

    def matrix(self) -> SparseRows:
        stated = self.original.model.matrix
        generated = [(row.index, row.value) for row in self.generated()]
        return stated.stacked(SparseRows.from_rows(generated, stated.width)) if generated else stated

    def stated_columns(self) -> SparseRows:
        matrix = self.original.model.matrix
        if self._columns is None or self._columns[0] is not matrix:
            self._columns = matrix, matrix.transposed()
        return self._columns[1]

    def count_constraints(self) -> int:
        return self.original.num_rows + len(self.generated())

    def find_constraint(self, name: str) -> int | None:
        """Of generated ones that share a name, the last."""
        names, known = self.original.constraint_names, self._stated_places
        known.update((names[i], i) for i in range(len(known), len(names)))
        if name in known:
            return known[name]
        return next((i for row, i in reversed(self.generated_places().items()) if row.name == name), None)

    def __contains__(self, name: object) -> bool:
        """Whether a constraint has this name."""
        return isinstance(name, str) and self.find_constraint(name) is not None

    def name_of(self, row: GeneratedRow) -> str:
        if row.name is None:
            self._named += 1
            row.name = unused_name(f"{row.family}_{self._named}", self)
        return row.name

    @cached_property
    def variable_bounds(self) -> dict[tuple[int, bool], tuple[int, float]]:
        """From the rows a·y + b·x ≤ 0 (or ≥, or =) with x binary and y not, by (y, is_upper)."""
        model, found = self.original.model, {}
        binary = model.binary()
        for i in where(model.matrix.lengths() == 2).tolist():
            index, value = model.matrix.row(i)
            if binary[index[0]] != binary[index[1]]:
                (y, k), (a, b) = (part[:: -1 if binary[index[0]] else 1].tolist() for part in (index, value))
                if model.row_upper[i] == 0:
                    found[int(y), a > 0] = int(k), -b / a
                if model.row_lower[i] == 0:
                    found[int(y), a < 0] = int(k), -b / a
        return found
