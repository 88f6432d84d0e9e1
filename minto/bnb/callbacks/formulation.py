"""`ctx.formulation`: the variables and constraints at the node at hand, in the user's own terms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from minto.arrays import Flags, Floats, Ints, where
from minto.bnb.callbacks.members import Constraint, Members, Variable
from minto.bnb.callbacks.requests import Requests
from minto.bnb.state.run import Run
from minto.bnb.state.search_space import SearchSpace
from minto.errors import InputError
from minto.lp.rows import GeneratedRow
from minto.model import inputs
from minto.model.inputs import Terms
from minto.model.names import unused_name
from minto.model.sparse import SparseRows

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_T = TypeVar("_T")
_Scalar = TypeVar("_Scalar", bound=np.generic)


def frozen(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """A read-only copy."""
    copy = array.copy()
    copy.flags.writeable = False
    return copy


class Formulation:
    """Variables keep their indices for good, and priced ones follow in order. Original constraints keep theirs, and
    generated ones follow: the application's global rows, the local rows that hold here, and MINTO's.
    """

    def __init__(self, run: Run, requests: Requests) -> None:
        self._run = run
        self._requests = requests
        original = run.original
        self.variables: Members[Variable] = Members(
            "variable", lambda: original.num_columns, partial(Variable, self), original.variable_index, requests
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

    def _space(self) -> SearchSpace | None:
        """None before the search, and throughout one that no hook watches, as its columns are not the user's."""
        return self._run.search.space if self._run.search is not None and self._run.features.watched else None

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
