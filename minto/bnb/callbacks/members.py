"""The variables and constraints that `ctx.formulation` hands out."""

import math
import operator
from collections.abc import Callable, Iterator
from typing import Any, Generic, Literal, TypeVar

import numpy as np

from minto.arrays import Floats, Ints
from minto.bnb.callbacks.requests import Requests
from minto.bnb.callbacks.user_space import UserSpace
from minto.branching.base import Cause
from minto.lp.rows import APPLICATION, BRANCHING, GeneratedRow
from minto.model import inputs, numerics
from minto.model.classes import ConstraintClass, classify
from minto.model.inputs import Terms
from minto.model.sparse import SparseRows

_T = TypeVar("_T")
Origin = Literal["original", "minto", "branching", "application"]
State = Literal["active", "inactive", "deleted"]
ORIGIN_OF_CAUSE: dict[Cause, Origin] = {
    Cause.BRANCHING: "branching",
    Cause.MINTO: "minto",
    Cause.APPLICATION: "application",
}


class Variable:
    """A live view: its bounds are always those at the node at hand. In `preprocess`, bounds and cost can be set."""

    __slots__ = ("_original", "_user", "index")

    def __init__(self, user: UserSpace, index: int) -> None:
        self._user = user
        self._original = user.original
        self.index = index

    @property
    def name(self) -> str:
        return self._original.variable_names[self.index]

    @property
    def data(self) -> Any:
        """The `data` of its `Column`, or None."""
        priced = self._original.priced.get(self.index)
        return None if priced is None else priced.source.data

    @property
    def generated(self) -> bool:
        """Whether it was priced."""
        return self.index in self._original.priced

    @property
    def cost(self) -> float:
        return self._original.sign * self._original.column(self.index)[0] + 0.0

    @cost.setter
    def cost(self, cost: float) -> None:
        self._original.set_cost(self.index, self._original.sign * self._user.edit(inputs.parse_number, cost, "cost"))

    @property
    def lower(self) -> float:
        return float(self._user.bounds()[0][self.index])

    @lower.setter
    def lower(self, bound: float) -> None:
        self._original.set_bound(self.index, False, self._user.edit(inputs.parse_bound, bound, "lower", -math.inf))

    @property
    def upper(self) -> float:
        return float(self._user.bounds()[1][self.index])

    @upper.setter
    def upper(self, bound: float) -> None:
        self._original.set_bound(self.index, True, self._user.edit(inputs.parse_bound, bound, "upper", math.inf))

    @property
    def integer(self) -> bool:
        return self._original.column(self.index)[3]

    @property
    def kind(self) -> Literal["binary", "integer", "continuous"]:
        """Its kind, judged by its bounds in the problem as given."""
        _, lower, upper, integer = self._original.column(self.index)
        return "continuous" if not integer else "binary" if lower >= 0 and upper <= 1 else "integer"

    @property
    def status(self) -> State:
        """A column that has been dropped is "deleted", and any other is "active"."""
        search = self._user.driver.search
        pricing = search and search.evaluator.lp.pricing
        return "deleted" if pricing and pricing.columns.is_dropped(self.index) else "active"

    @property
    def terms(self) -> dict[int, float]:
        """Its column, as `{constraint index: coefficient}`."""
        priced = self._original.priced.get(self.index)
        if priced is not None:
            terms = dict(zip(priced.rows, priced.values, strict=True))
        else:
            index, value = self._user.stated_columns().row(self.index)
            terms = dict(zip(index.tolist(), value.tolist(), strict=True))
        for i, row in enumerate(self._user.generated(), self._original.num_rows):
            terms.update((i, float(entry)) for entry in row.value[row.index == self.index])
        return terms

    @property
    def lower_origin(self) -> Origin:
        """Who set the present lower bound: "original", "minto", "branching" or "application"."""
        return self._origin(False, self.lower)

    @property
    def upper_origin(self) -> Origin:
        """Who set the present upper bound."""
        return self._origin(True, self.upper)

    @property
    def variable_lower_bound(self) -> tuple[int, float] | None:
        """(k, a) if a constraint says that this variable is at least a · x_k, for a binary x_k."""
        return self._user.variable_bounds.get((self.index, False))

    @property
    def variable_upper_bound(self) -> tuple[int, float] | None:
        """(k, a) if a constraint says that this variable is at most a · x_k, for a binary x_k."""
        return self._user.variable_bounds.get((self.index, True))

    def _origin(self, is_upper: bool, bound: float) -> Origin:
        if bound == self._original.column(self.index)[1 + is_upper]:
            return "application" if (self.index, is_upper) in self._original.edited_bounds else "original"
        search = self._user.driver.search
        if search is not None and search.node is not None:
            is_in_place, near = search.space.features.keeps_indices, 1 if self.integer else numerics.ZERO
            for j, side, value, cause in (each for node in search.node.lineage() for each in node.bounds()):
                column = j if is_in_place else search.space.source_columns[j]
                if column == self.index and side == is_upper and abs(value - bound) < near:
                    return ORIGIN_OF_CAUSE[cause]
        return "minto"

    def __index__(self) -> int:
        return self.index

    def __repr__(self) -> str:
        return f"<{self.kind} variable {self.index} {self.name!r} in [{self.lower:g}, {self.upper:g}]>"


class Constraint:
    """A live view of lower ≤ terms ≤ upper. In `preprocess`, the terms and sides can be set, and it can be deleted."""

    __slots__ = ("_original", "_row", "_user")

    def __init__(self, user: UserSpace, row: int | GeneratedRow) -> None:
        self._user = user
        self._original = user.original
        self._row = row

    @property
    def index(self) -> int | None:
        """Its index. That of a generated constraint can change, and is None at a node where it does not hold."""
        if isinstance(self._row, int):
            return self._row
        return self._user.generated_places().get(self._row)

    @property
    def name(self) -> str:
        row = self._row
        return self._original.constraint_names[row] if isinstance(row, int) else self._user.name_of(row)

    @property
    def data(self) -> Any:
        """The `data` of its `Row`, or None."""
        return None if isinstance(self._row, int) or self._row.source is None else self._row.source.data

    @property
    def terms(self) -> dict[int, float]:
        """Its row, as `{variable index: coefficient}`."""
        index, value, _, _ = self._parts()
        return dict(zip(index.tolist(), value.tolist(), strict=True))

    @terms.setter
    def terms(self, terms: Terms) -> None:
        self._set(*self._user.edit(inputs.parse_terms, terms, self._original.num_columns), self.lower, self.upper)

    @property
    def lower(self) -> float:
        return self._parts()[2]

    @lower.setter
    def lower(self, bound: float) -> None:
        self._set(*self._parts()[:2], self._user.edit(inputs.parse_bound, bound, "lower", -math.inf), self.upper)

    @property
    def upper(self) -> float:
        return self._parts()[3]

    @upper.setter
    def upper(self, bound: float) -> None:
        self._set(*self._parts()[:2], self.lower, self._user.edit(inputs.parse_bound, bound, "upper", math.inf))

    @property
    def sense(self) -> Literal["<=", ">=", "==", "range"]:
        _, _, lower, upper = self._parts()
        return "==" if lower == upper else "<=" if lower == -math.inf else ">=" if upper == math.inf else "range"

    @property
    def rhs(self) -> float:
        """The upper side, unless the sense is ">="."""
        return self.lower if self.sense == ">=" else self.upper

    @rhs.setter
    def rhs(self, rhs: float) -> None:
        sides = self._user.edit(inputs.parse_sense, "<=" if self.sense == "range" else self.sense, rhs)
        self._set(*self._parts()[:2], *((self.lower, sides[1]) if self.sense == "range" else sides))

    def delete(self) -> None:
        """Delete it, in `preprocess`. It keeps its index, but has no sides any more."""
        self.lower, self.upper = -math.inf, math.inf

    @property
    def constraint_class(self) -> ConstraintClass:
        """Its class in the manual's Table 2."""
        index, value, lower, upper = self._parts()
        model = self._original.model
        row = SparseRows.from_rows([(index, value)], model.num_columns)
        code = classify(row, np.array([lower]), np.array([upper]), model.lower, model.upper, model.integer)[0]
        return list(ConstraintClass)[int(code)]

    @property
    def status(self) -> State:
        """An inactive constraint is not in the LP: it is idle, or presolve found it redundant."""
        if self.lower == -math.inf and self.upper == math.inf:
            return "deleted"
        if not isinstance(self._row, int):
            return "active" if self._row.active else "deleted" if self.index is None else "inactive"
        return "active" if self._user.space() is None or self._user.lp_places()[self._row] >= 0 else "inactive"

    @property
    def local(self) -> bool:
        """Whether it holds only in a subtree."""
        return not isinstance(self._row, int) and self._row.local

    @property
    def origin(self) -> Origin:
        """Who made it: "original", "minto", "branching" or "application"."""
        if isinstance(self._row, int):
            return "original"
        family = self._row.family
        return "application" if family == APPLICATION else "branching" if family == BRANCHING else "minto"

    def _parts(self) -> tuple[Ints, Floats, float, float]:
        row = self._row
        return self._original.row(row) if isinstance(row, int) else (row.index, row.value, row.lower, row.upper)

    def _set(self, index: Ints, value: Floats, lower: float, upper: float) -> None:
        assert isinstance(self._row, int)  # nothing is generated before the search
        self._original.set_row(self._row, index, value, lower, upper)

    def __repr__(self) -> str:
        return f"<{self.origin} constraint {self.name!r}: {len(self._parts()[0])} terms {self.sense} {self.rhs:g}>"


class Members(Generic[_T]):
    """Variables or constraints, by index or by name."""

    def __init__(
        self,
        what: str,
        count: Callable[[], int],
        make: Callable[[int], _T],
        find: Callable[[str], int | None],
        requests: Requests,
    ) -> None:
        self._what, self._count, self._make, self._find, self._requests = what, count, make, find, requests

    def __len__(self) -> int:
        return self._count()

    def __iter__(self) -> Iterator[_T]:
        return map(self._make, range(self._count()))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._find(name) is not None

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return list(map(self._make, range(self._count())[key]))
        return self._make(self.index(key))

    def get(self, name: str) -> _T | None:
        place = self._find(name)
        return None if place is None else self._make(place)

    def index(self, key: int | str) -> int:
        if type(key) is int and 0 <= key < self._count():
            return key
        if isinstance(key, str):
            place = self._find(key)
            if place is None:
                raise self._requests.error(f"no {self._what} here is named {key!r}")
            return place
        if not hasattr(key, "__index__") or not -self._count() <= operator.index(key) < self._count():
            raise self._requests.error(f"{key!r} is not the index of a {self._what}: there are {self._count()}")
        return operator.index(key) % self._count()
