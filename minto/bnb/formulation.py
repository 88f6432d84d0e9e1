"""`ctx.formulation`: the variables and constraints at the node at hand, in the user's own terms."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from minto.arrays import Flags, Floats, Ints, where
from minto.bnb.requests import Requests
from minto.bnb.run import Run
from minto.bnb.workspace import Workspace
from minto.branching.node import Cause
from minto.cuts.pool import APPLICATION, BRANCHING, GeneratedRow
from minto.errors import InputError
from minto.model import inputs
from minto.model.classes import ConstraintClass, classify
from minto.model.inputs import Terms
from minto.model.names import unused_name
from minto.model.sparse import SparseRows

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_T = TypeVar("_T")
_Scalar = TypeVar("_Scalar", bound=np.generic)
Origin = Literal["original", "minto", "branching", "application"]
State = Literal["active", "inactive", "deleted"]
ORIGIN_OF_CAUSE: dict[Cause, Origin] = {
    Cause.BRANCHING: "branching",
    Cause.MINTO: "minto",
    Cause.APPLICATION: "application",
}


def frozen(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """A read-only copy."""
    copy = array.copy()
    copy.flags.writeable = False
    return copy


class Variable:
    """A live view: its bounds are always those at the node at hand. In `preprocess`, bounds and cost can be set."""

    __slots__ = ("_of", "_original", "index")

    def __init__(self, formulation: Formulation, index: int) -> None:
        self._of = formulation
        self._original = formulation._run.original
        self.index = index

    @property
    def name(self) -> str:
        return self._original.variable_names[self.index]

    @property
    def data(self) -> Any:
        """That of its `Column`, or None."""
        priced = self._original.priced.get(self.index)
        return None if priced is None else priced.source.data

    @property
    def generated(self) -> bool:
        return self.index in self._original.priced

    @property
    def cost(self) -> float:
        return self._original.sign * self._original.column(self.index)[0] + 0.0

    @cost.setter
    def cost(self, cost: float) -> None:
        self._original.set_cost(self.index, self._original.sign * self._of._edit(inputs.parse_number, cost, "cost"))

    @property
    def lower(self) -> float:
        return float(self._of._bounds()[0][self.index])

    @lower.setter
    def lower(self, bound: float) -> None:
        self._original.set_bound(self.index, False, self._of._edit(inputs.parse_bound, bound, "lower", -math.inf))

    @property
    def upper(self) -> float:
        return float(self._of._bounds()[1][self.index])

    @upper.setter
    def upper(self, bound: float) -> None:
        self._original.set_bound(self.index, True, self._of._edit(inputs.parse_bound, bound, "upper", math.inf))

    @property
    def integer(self) -> bool:
        return self._original.column(self.index)[3]

    @property
    def kind(self) -> Literal["binary", "integer", "continuous"]:
        """By its bounds in the problem as given."""
        _, lower, upper, integer = self._original.column(self.index)
        return "continuous" if not integer else "binary" if lower >= 0 and upper <= 1 else "integer"

    @property
    def status(self) -> State:
        """A dropped column is deleted."""
        search = self._of._run.search
        pricing = search and search.evaluator.pricing
        return "deleted" if pricing and pricing.is_dropped(self.index) else "active"

    @property
    def terms(self) -> dict[int, float]:
        """{constraint: coefficient}."""
        priced = self._original.priced.get(self.index)
        index, value = (priced.index, priced.value) if priced else self._of._stated_columns().row(self.index)
        terms = dict(zip(index.tolist(), value.tolist(), strict=True))
        for i, row in enumerate(self._of._generated(), self._original.num_rows):
            terms.update((i, float(entry)) for entry in row.value[row.index == self.index])
        return terms

    @property
    def lower_origin(self) -> Origin:
        """Who set the present lower bound."""
        return self._origin(False, self.lower)

    @property
    def upper_origin(self) -> Origin:
        return self._origin(True, self.upper)

    @property
    def variable_lower_bound(self) -> tuple[int, float] | None:
        """(k, a) if a constraint says that this variable is at least a · x_k, for a binary x_k."""
        return self._of._variable_bounds.get((self.index, False))

    @property
    def variable_upper_bound(self) -> tuple[int, float] | None:
        return self._of._variable_bounds.get((self.index, True))

    def _origin(self, is_upper: bool, bound: float) -> Origin:
        if bound == self._original.column(self.index)[1 + is_upper]:
            return "application" if (self.index, is_upper) in self._original.edited_bounds else "original"
        search = self._of._run.search
        for node in search.node.lineage() if search and search.node else ():
            for column, side, value, cause in node.bounds():
                if column == self.index and side == is_upper and abs(value - bound) < (1 if self.integer else 1e-9):
                    return ORIGIN_OF_CAUSE[cause]
        return "minto"

    def __index__(self) -> int:
        return self.index

    def __repr__(self) -> str:
        return f"<{self.kind} variable {self.index} {self.name!r} in [{self.lower:g}, {self.upper:g}]>"


class Constraint:
    """A live view of lower ≤ terms ≤ upper. In `preprocess`, the terms and sides can be set, and it can be deleted."""

    __slots__ = ("_of", "_original", "_row")

    def __init__(self, formulation: Formulation, row: int | GeneratedRow) -> None:
        self._of = formulation
        self._original = formulation._run.original
        self._row = row

    @property
    def index(self) -> int | None:
        """A generated constraint's can change, and is None where it does not hold."""
        if isinstance(self._row, int):
            return self._row
        return self._of._generated_places().get(self._row)

    @property
    def name(self) -> str:
        row = self._row
        return self._original.constraint_names[row] if isinstance(row, int) else self._of._name_of(row)

    @property
    def data(self) -> Any:
        """That of its `Row`, or None."""
        return None if isinstance(self._row, int) or self._row.source is None else self._row.source.data

    @property
    def terms(self) -> dict[int, float]:
        """{variable: coefficient}."""
        index, value, _, _ = self._parts()
        return dict(zip(index.tolist(), value.tolist(), strict=True))

    @terms.setter
    def terms(self, terms: Terms) -> None:
        self._set(*self._of._edit(inputs.parse_terms, terms, self._original.num_columns), self.lower, self.upper)

    @property
    def lower(self) -> float:
        return self._parts()[2]

    @lower.setter
    def lower(self, bound: float) -> None:
        self._set(*self._parts()[:2], self._of._edit(inputs.parse_bound, bound, "lower", -math.inf), self.upper)

    @property
    def upper(self) -> float:
        return self._parts()[3]

    @upper.setter
    def upper(self, bound: float) -> None:
        self._set(*self._parts()[:2], self.lower, self._of._edit(inputs.parse_bound, bound, "upper", math.inf))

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
        sides = self._of._edit(inputs.parse_sense, "<=" if self.sense == "range" else self.sense, rhs)
        self._set(*self._parts()[:2], *((self.lower, sides[1]) if self.sense == "range" else sides))

    def delete(self) -> None:
        """It keeps its index, but has no sides any more."""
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
        return "active" if self._of._space() is None or self._of._lp_places()[self._row] >= 0 else "inactive"

    @property
    def local(self) -> bool:
        return not isinstance(self._row, int) and self._row.local

    @property
    def origin(self) -> Origin:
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
            return [self._make(k) for k in range(self._count())[key]]
        return self._make(self.index(key))

    def get(self, name: str) -> _T | None:
        place = self._find(name)
        return None if place is None else self._make(place)

    def index(self, key: int | str) -> int:
        if isinstance(key, str):
            place = self._find(key)
            if place is None:
                raise self._requests.error(f"no {self._what} here is named {key!r}")
            return place
        if not hasattr(key, "__index__") or not -self._count() <= operator.index(key) < self._count():
            raise self._requests.error(f"{key!r} is not the index of a {self._what}: there are {self._count()}")
        return operator.index(key) % self._count()


class Formulation:
    """Variables keep their indices for good, and priced ones follow in order. Original constraints keep theirs, and
    generated ones follow: the application's global rows, the local rows that hold here, and MINTO's.
    """

    def __init__(self, run: Run, requests: Requests) -> None:
        self._run = run
        self._requests = requests
        original = run.original
        self.variables: Members[Variable] = Members(
            "variable", lambda: original.num_columns, lambda j: Variable(self, j), original.variable_index, requests
        )
        self.constraints: Members[Constraint] = Members(
            "constraint", self._count_constraints, self._constraint, self._find_constraint, requests
        )
        self._listed: list[GeneratedRow] = []
        self._listed_revision = -1
        self._places: dict[GeneratedRow, int] | None = None
        self._known_lp_places: tuple[object, object, Ints] = None, None, np.zeros(0, np.int32)
        self._named = 0
        self._stated_places: dict[str, int] = {}
        self._columns: tuple[SparseRows, SparseRows] | None = None

    @property
    def name(self) -> str:
        return self._run.original.name

    @property
    def maximize(self) -> bool:
        return self._run.original.sign < 0

    @property
    def offset(self) -> float:
        return self._run.original.sign * self._run.original.model.offset + 0.0

    @property
    def c(self) -> Floats:
        """The costs."""
        space = self._space()
        return frozen(
            self._run.original.sign * (space.relaxation.cost if space else self._run.original.model.cost) + 0.0
        )

    @property
    def lower(self) -> Floats:
        return frozen(self._bounds()[0])

    @property
    def upper(self) -> Floats:
        return frozen(self._bounds()[1])

    @property
    def integer(self) -> Flags:
        return frozen(self._run.original.model.integer)

    @property
    def row_lower(self) -> Floats:
        return frozen(np.append(self._run.original.model.row_lower, [row.lower for row in self._generated()]))

    @property
    def row_upper(self) -> Floats:
        return frozen(np.append(self._run.original.model.row_upper, [row.upper for row in self._generated()]))

    @property
    def A(self) -> csr_array:
        """A copy of the whole matrix, generated rows included."""
        from scipy.sparse import csr_array

        rows = self._matrix()
        return csr_array((rows.value, rows.index, rows.start), shape=(rows.height, rows.width), copy=True)

    def add_constraint(self, terms: Terms, sense: str, rhs: float, name: str | None = None) -> int:
        """In `preprocess` only. It counts as an original constraint."""
        original = self._run.original
        row = self._edit(inputs.parse_terms, terms, original.num_columns)
        sides = self._edit(inputs.parse_sense, sense, rhs)
        if name is not None and (not isinstance(name, str) or name in self.constraints):
            raise self._requests.error(f"{name!r} cannot name a new constraint")
        original.constraint_names.append(name or unused_name(f"c{original.num_rows}", self.constraints))
        original.set_row(original.num_rows, *row, *sides)
        return original.num_rows - 1

    def _edit(self, parse: Callable[..., _T], *arguments: Any) -> _T:
        if self._requests.hook != "preprocess":
            raise self._requests.error(
                "the formulation can be changed in preprocess only; at a node, give a Bound or a Row"
            )
        self.__dict__.pop("_variable_bounds", None)
        try:
            return parse(*arguments)
        except InputError as error:
            raise self._requests.error(str(error)) from None

    def _space(self) -> Workspace | None:
        """None before the search, and throughout one that no hook watches, as its columns are not the user's."""
        return self._run.search.space if self._run.search is not None and self._run.safeguards.watched else None

    def _bounds(self) -> tuple[Floats, Floats]:
        holder = space.domain if (space := self._space()) else self._run.original.model
        return holder.lower, holder.upper

    def _generated(self) -> list[GeneratedRow]:
        space = self._space()
        if space is not None and space.rows.revision != self._listed_revision:
            self._listed = space.rows.current() + self._from_presolve
            self._listed_revision, self._places = space.rows.revision, None
        return self._listed

    @cached_property
    def _from_presolve(self) -> list[GeneratedRow]:
        space = self._space()
        assert space is not None
        model, rows = space.structure.model, []
        for i in where(space.source_rows < 0).tolist():
            rows.append(GeneratedRow(*model.matrix.row(i), model.row_lower[i], model.row_upper[i], "presolve"))
            rows[-1].active = True
        return rows

    def _generated_places(self) -> dict[GeneratedRow, int]:
        rows = self._generated()
        if self._places is None:
            self._places = {row: i for i, row in enumerate(rows, self._run.original.num_rows)}
        return self._places

    def _indices_of(self, in_lp: Sequence[GeneratedRow]) -> Ints:
        """For each row of an LP that holds these generated rows, its index here, or -1."""
        space = self._space()
        assert space is not None
        if not in_lp and not self._from_presolve:
            return space.source_rows
        places = self._generated_places()
        indices = np.append(space.source_rows, [places.get(row, -1) for row in in_lp]).astype(np.int32)
        indices[where(space.source_rows < 0)] = [places[row] for row in self._from_presolve]
        return indices

    def _lp_places(self) -> Ints:
        """For each constraint, its row in the LP, or -1."""
        space = self._space()
        assert space is not None
        listed, (listed_then, in_lp_then, places) = self._generated(), self._known_lp_places
        if listed is not listed_then or space.rows.in_lp is not in_lp_then:
            places = np.full(self._count_constraints(), -1, np.int32)
            indices = self._indices_of(space.rows.in_lp)
            places[indices[indices >= 0]] = where(indices >= 0)
            self._known_lp_places = listed, space.rows.in_lp, places
        return places

    def _matrix(self) -> SparseRows:
        stated = self._run.original.model.matrix
        generated = [(row.index, row.value) for row in self._generated()]
        return stated.stacked(SparseRows.from_rows(generated, stated.width)) if generated else stated

    def _stated_columns(self) -> SparseRows:
        matrix = self._run.original.model.matrix
        if self._columns is None or self._columns[0] is not matrix:
            self._columns = matrix, matrix.transposed()
        return self._columns[1]

    def _count_constraints(self) -> int:
        return self._run.original.num_rows + len(self._generated())

    def _constraint(self, i: int) -> Constraint:
        stated = self._run.original.num_rows
        return Constraint(self, i if i < stated else self._generated()[i - stated])

    def _find_constraint(self, name: str) -> int | None:
        """Of generated ones that share a name, the last."""
        names, known = self._run.original.constraint_names, self._stated_places
        known.update((names[i], i) for i in range(len(known), len(names)))
        if name in known:
            return known[name]
        return next((i for row, i in reversed(self._generated_places().items()) if row.name == name), None)

    def _name_of(self, row: GeneratedRow) -> str:
        if row.name is None:
            self._named += 1
            row.name = unused_name(f"{row.family}_{self._named}", self.constraints)
        return row.name

    @cached_property
    def _variable_bounds(self) -> dict[tuple[int, bool], tuple[int, float]]:
        """From the rows a·y + b·x ≤ 0 (or ≥, or =) with x binary and y not, by (y, is_upper)."""
        model, found = self._run.original.model, {}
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
