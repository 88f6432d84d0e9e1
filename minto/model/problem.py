"""The problem as its user states it, and the way from there to the solver's Model and back."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minto.arrays import Flags, Floats, Ints, grown
from minto.errors import InputError
from minto.model import inputs
from minto.model.disjunctions.base import Disjunction, Disjunctions
from minto.model.disjunctions.indicator import Indicator, IndicatorTable
from minto.model.disjunctions.piecewise import Piecewise
from minto.model.disjunctions.semicontinuous import with_zero_allowed
from minto.model.disjunctions.sos import SOS
from minto.model.display import Block, Table, as_html, counts, linear_sum, number, sizes, within
from minto.model.inputs import Terms
from minto.model.labels import aligned
from minto.model.model import Model
from minto.model.names import Names, parse_name
from minto.model.sparse import SparseRows

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_SHOWN = 10  # constraints, variables and terms in a notebook

_Scalar = TypeVar("_Scalar", bound=np.generic)


class _Vector(Generic[_Scalar]):
    """An attribute of Problem with an entry for each variable or constraint: a view of a buffer with room to grow."""

    def __init__(self, parse: Callable[[object, str, int], NDArray[_Scalar]], count: str) -> None:
        self._parse = parse
        self._count = count

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, problem: Problem | None, owner: type | None = None) -> NDArray[_Scalar]:
        if problem is None:
            return self  # type: ignore[return-value]
        return problem._buffers[self._name][: getattr(problem, self._count)]

    def __set__(self, problem: Problem, values: ArrayLike | None) -> None:
        problem._buffers[self._name] = self._parse(values, self._name, getattr(problem, self._count))


class Problem:
    """Minimise or maximise c·x + offset, with row_lower ≤ A x ≤ row_upper and lower ≤ x ≤ upper.

    `A` is any SciPy sparse or dense array, and a scalar stands for a vector of equal entries. A bound of 1e20 or more
    in size is no bound. A `semicontinuous` variable may be 0 as well as between its bounds.

    The arguments are copied, and each becomes an attribute that can be assigned to. Arrays can also be changed in
    place, as in `problem.upper[j] = 0`; fetch them anew after adding a variable or a constraint.
    """

    __slots__ = (
        "__weakref__",
        "_added_rows",
        "_buffers",
        "_constraint_names",
        "_disjunctions",
        "_lent_matrix",
        "_matrix",
        "_maximize",
        "_name",
        "_num_constraints",
        "_num_variables",
        "_offset",
        "_variable_names",
    )

    c = _Vector(inputs.parse_numbers, "num_variables")
    """The cost of each variable."""
    lower = _Vector(partial(inputs.parse_bounds, absent=-inf), "num_variables")
    upper = _Vector(partial(inputs.parse_bounds, absent=inf), "num_variables")
    integer = _Vector(inputs.parse_flags, "num_variables")
    """Whether each variable is integer."""
    semicontinuous = _Vector(inputs.parse_flags, "num_variables")
    row_lower = _Vector(partial(inputs.parse_bounds, absent=-inf), "num_constraints")
    row_upper = _Vector(partial(inputs.parse_bounds, absent=inf), "num_constraints")

    @inputs.suggesting_keywords
    def __init__(
        self,
        c: ArrayLike | None = None,
        A: Any = None,
        row_lower: ArrayLike | None = -inf,
        row_upper: ArrayLike | None = inf,
        lower: ArrayLike | None = 0.0,
        upper: ArrayLike | None = inf,
        integer: ArrayLike = False,
        maximize: bool = False,
        offset: float = 0.0,
        name: str = "",
        variable_names: Iterable[str | None] | None = None,
        constraint_names: Iterable[str | None] | None = None,
        *,
        semicontinuous: ArrayLike = False,
    ) -> None:
        columns = {"c": c, "lower": lower, "upper": upper, "integer": integer, "semicontinuous": semicontinuous}
        variable_names, c, lower, upper, integer, semicontinuous = aligned(A, 1, variable_names, columns)
        sides = {"row_lower": row_lower, "row_upper": row_upper}
        constraint_names, row_lower, row_upper = aligned(A, 0, constraint_names, sides)
        c = inputs.listed(c)
        width = inputs.vector_length({"c": c})
        if A is not None:
            self._matrix = inputs.parse_matrix(A, "A", width)
        else:
            if width is None:
                width = inputs.vector_length({"lower": lower, "upper": upper, "integer": integer})
            if width is None and c is not None:
                raise InputError("c is a scalar, and no other argument tells how many variables there are")
            self._matrix = SparseRows.empty(0, width or 0)
        if width not in (None, self._matrix.width):
            raise InputError(f"A has {self._matrix.width} columns, but c has {width} entries")
        self._added_rows: list[tuple[Ints, Floats]] = []
        self._lent_matrix: csr_array | None = None  # once handed out, this is the matrix: the user may edit it
        self._num_variables = self._matrix.width
        self._num_constraints = self._matrix.height
        self._buffers: dict[str, NDArray[Any]] = {}
        self._disjunctions: list[Disjunction] = []
        self.c = 0.0 if c is None else c
        self.row_lower = row_lower
        self.row_upper = row_upper
        self.lower = lower
        self.upper = upper
        self.integer = integer
        self.semicontinuous = semicontinuous
        self.maximize = maximize
        self.offset = offset
        self.name = name
        self.variable_names = variable_names
        self.constraint_names = constraint_names

    def add_variable(
        self,
        cost: float = 0.0,
        lower: float | None = 0.0,
        upper: float | None = inf,
        integer: bool = False,
        name: str | None = None,
        *,
        semicontinuous: bool = False,
    ) -> int:
        """Add a variable, and return its index."""
        entries = {
            "c": inputs.parse_number(cost, "cost"),
            "lower": -inf if lower is None else inputs.parse_bound(lower, "lower", -inf),
            "upper": inf if upper is None else inputs.parse_bound(upper, "upper", inf),
            "integer": inputs.parse_flag(integer, "integer"),
            "semicontinuous": inputs.parse_flag(semicontinuous, "semicontinuous"),
        }
        self._take_back_matrix()
        self._variable_names.append(name)
        self._store(self._num_variables, entries)
        self._num_variables += 1
        return self._num_variables - 1

    def add_constraint(self, terms: Terms, sense: str, rhs: float, name: str | None = None) -> int:
        """Add a row, and return its index.

        `terms` is {variable index: coefficient} or (indices, values), and `sense` is "<=", ">=" or "==".
        """
        row = inputs.parse_terms(terms, self._num_variables)
        lower, upper = inputs.parse_sense(sense, rhs)
        self._take_back_matrix()
        self._constraint_names.append(name)
        self._added_rows.append(row)
        self._store(self._num_constraints, {"row_lower": lower, "row_upper": upper})
        self._num_constraints += 1
        return self._num_constraints - 1

    def add_sos(
        self, variables: Iterable[int], kind: int = 1, weights: ArrayLike | None = None, name: str | None = None
    ) -> None:
        """Add a special ordered set: at most one of the variables is nonzero, or with `kind=2` two neighbours.

        Their order is that of the `weights`, or else the one given.
        """
        self._add_disjunction("SOS", name, SOS.parse, variables, kind, weights, self._variable_names.live())

    def add_indicator(
        self, switch: int, terms: Terms, sense: str, rhs: float, when: int = 1, name: str | None = None
    ) -> None:
        """Add a row that must hold if the binary variable `switch` is `when`, and need not otherwise."""
        self._add_disjunction("indicator", name, Indicator.parse, switch, terms, sense, rhs, when, self)

    def add_piecewise(self, x: int, y: int, breakpoints: ArrayLike, values: ArrayLike, name: str | None = None) -> None:
        """Let y = f(x), where f has these values at the breakpoints, and is linear between them.

        The breakpoints must increase, and x lies within them. y keeps its own bounds, which are 0 and inf by default.
        """
        self._add_disjunction("piecewise", name, Piecewise.parse, x, y, breakpoints, values, self._num_variables)

    def variable_index(self, name: str) -> int:
        """The index of the variable with this name."""
        return self._variable_names.index(name)

    def constraint_index(self, name: str) -> int:
        """The index of the constraint with this name."""
        return self._constraint_names.index(name)

    @property
    def num_variables(self) -> int:
        return self._num_variables

    @property
    def num_constraints(self) -> int:
        return self._num_constraints

    @property
    def A(self) -> csr_array:
        """The matrix, as a SciPy sparse array with one row for each constraint."""
        if self._lent_matrix is None:
            from scipy.sparse import csr_array

            rows = self._rows()
            matrix = csr_array((rows.value, rows.index, rows.start), shape=(rows.height, rows.width))
            matrix.sort_indices()
            self._lent_matrix = matrix
        return self._lent_matrix

    @A.setter
    def A(self, matrix: Any) -> None:
        self._matrix = self._parse_matrix(matrix)
        self._added_rows = []
        self._lent_matrix = None

    @property
    def maximize(self) -> bool:
        return self._maximize

    @maximize.setter
    def maximize(self, value: bool) -> None:
        self._maximize = inputs.parse_flag(value, "maximize")

    @property
    def offset(self) -> float:
        """The constant term of the objective."""
        return self._offset

    @offset.setter
    def offset(self, value: float) -> None:
        self._offset = inputs.parse_number(value, "offset")

    @property
    def name(self) -> str:
        return self._name

    @name.setter
    def name(self, value: str) -> None:
        if not isinstance(value, str):
            raise InputError(f"name must be a string, not {value!r}")
        self._name = value

    @property
    def variable_names(self) -> list[str]:
        """The name of each variable. Those not given are x0, x1 and so on."""
        return self._variable_names.listed()

    @variable_names.setter
    def variable_names(self, names: Iterable[str | None] | None) -> None:
        self._variable_names = Names("variable", "x", self._num_variables, names)

    @property
    def constraint_names(self) -> list[str]:
        """The name of each constraint. Those not given are c0, c1 and so on."""
        return self._constraint_names.listed()

    @constraint_names.setter
    def constraint_names(self, names: Iterable[str | None] | None) -> None:
        self._constraint_names = Names("constraint", "c", self._num_constraints, names)

    def __copy__(self) -> Problem:
        return copy.deepcopy(self)  # two problems that shared buffers would overwrite each other's additions

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        others = f", {counts(Disjunctions(self._disjunctions).counts())}" if self._disjunctions else ""
        return (
            f"<Problem{name}: {'maximize' if self.maximize else 'minimize'}, {self.num_variables} variables "
            f"({np.count_nonzero(self.integer)} integer), {self.num_constraints} constraints{others}>"
        )

    def _repr_html_(self) -> str:
        (model, semicontinuous), names = as_stated(self), self.variable_names
        used = np.flatnonzero(model.cost)
        objective = linear_sum(used.tolist(), model.cost[used].tolist(), names, MOST_SHOWN)
        objective += f" {'-' if self.offset < 0 else '+'} {number(abs(self.offset))}" if self.offset else ""
        rows = [("maximise" if self.maximize else "minimise", objective)]
        for i, name in enumerate(self.constraint_names[:MOST_SHOWN]):
            index, value = model.matrix.row(i)
            text = linear_sum(index.tolist(), value.tolist(), names, MOST_SHOWN)
            rows.append((name, within(text, model.row_lower[i], model.row_upper[i])))
        rows += [(each.name, each.text(names)) for each in self._disjunctions[:MOST_SHOWN]]
        for j, name in enumerate(names[:MOST_SHOWN]):
            kind = "semi-" * int(semicontinuous[j]) + ("integer" if model.integer[j] else "continuous")
            rows.append((kind, within(name, model.lower[j], model.upper[j])))
        blocks: list[Block] = [f"{self.name or 'Problem'}: {sizes(model)}", Table(rows)]
        if max(model.num_rows, model.num_columns, len(model.disjunctions)) > MOST_SHOWN:
            blocks.append(f"At most {MOST_SHOWN} constraints and {MOST_SHOWN} variables are shown.")
        return as_html(blocks)

    def _add_disjunction(self, label: str, name: str | None, parse: Callable[..., Disjunction], *given: Any) -> None:
        name = f"{label.lower()}{len(self._disjunctions)}" if name is None else parse_name(name, "name")
        try:
            self._disjunctions.append(parse(name, *given))
        except InputError as error:
            raise InputError(f"{label} {name!r}: {error}") from None

    def _store(self, place: int, entries: dict[str, float]) -> None:
        for attribute, value in entries.items():
            buffer = self._buffers[attribute]
            if place == len(buffer):
                buffer = self._buffers[attribute] = grown(buffer, place + 1)
            buffer[place] = value

    def _parse_matrix(self, matrix: Any) -> SparseRows:
        rows = inputs.parse_matrix(matrix, "A", self._num_variables)
        shape = (self._num_constraints, self._num_variables)
        if (rows.height, rows.width) != shape:
            raise InputError(f"A must have the shape {shape}, not {(rows.height, rows.width)}")
        return rows

    def _take_back_matrix(self) -> None:
        if self._lent_matrix is not None:
            self.A = self._lent_matrix

    def _rows(self) -> SparseRows:
        """A fresh copy of the matrix."""
        if self._lent_matrix is not None:
            return self._parse_matrix(self._lent_matrix)
        return self._matrix.stacked(SparseRows.from_rows(self._added_rows, self._num_variables))


def as_stated(problem: Problem) -> tuple[Model, Flags]:
    """Checked copies of the problem's arrays, with their own signs, and of its semi-continuous flags."""
    height, width = problem.num_constraints, problem.num_variables
    model = Model(
        cost=inputs.parse_numbers(problem.c, "c", width),
        matrix=problem._rows(),
        row_lower=inputs.parse_bounds(problem.row_lower, "row_lower", height, -inf),
        row_upper=inputs.parse_bounds(problem.row_upper, "row_upper", height, inf),
        lower=inputs.parse_bounds(problem.lower, "lower", width, -inf),
        upper=inputs.parse_bounds(problem.upper, "upper", width, inf),
        integer=problem.integer.copy(),
        offset=problem.offset,
        disjunctions=Disjunctions(problem._disjunctions),
    )
    if (indicators := model.disjunctions.table(IndicatorTable)) is not None:
        indicators.check_switches(model, problem.variable_names)
    return model, problem.semicontinuous.copy()


def matrix_state(problem: Problem) -> tuple[Any, ...]:
    """Equal for as long as the matrix stays as it is, and cheap to get."""
    if (lent := problem._lent_matrix) is not None:
        return lent.shape, lent.indptr.tobytes(), lent.indices.tobytes(), lent.data.tobytes()
    return problem._matrix, len(problem._added_rows), problem.num_variables


def rows_added_since(problem: Problem, state: tuple[Any, ...]) -> SparseRows | None:
    """None if more has happened to the matrix than `add_variable` and `add_constraint` do."""
    if problem._lent_matrix is not None or state[0] is not problem._matrix:
        return None
    return SparseRows.from_rows(problem._added_rows[state[1] :], problem.num_variables)


def has_only_rows(problem: Problem) -> bool:
    """Whether it has no constraint of another kind, nor a variable that is integer or semi-continuous."""
    return not (problem._disjunctions or b"\1" in problem.integer.tobytes() + problem.semicontinuous.tobytes())


def to_model(problem: Problem, maximize: bool) -> Model:
    """The problem as a minimisation that later changes to it do not reach."""
    model, semicontinuous = as_stated(problem)
    return with_zero_allowed(_negated(model) if maximize else model, semicontinuous, problem.variable_names)


def from_model(
    model: Model,
    variable_names: Sequence[str | None] | None = None,
    constraint_names: Sequence[str | None] | None = None,
    maximize: bool = False,
    name: str = "",
) -> Problem:
    """The inverse of `to_model`, but for semi-continuity. Columns and rows beyond the names get default ones."""
    if maximize:
        model = _negated(model)
    problem = Problem(
        model.cost,
        model.matrix,
        model.row_lower,
        model.row_upper,
        model.lower,
        model.upper,
        model.integer,
        maximize,
        model.offset,
        name,
        _padded(variable_names, model.num_columns),
        _padded(constraint_names, model.num_rows),
    )
    problem._disjunctions += model.disjunctions
    return problem


def _negated(model: Model) -> Model:
    return replace(model, cost=0.0 - model.cost, offset=0.0 - model.offset)  # unlike -x, this makes no -0.0


def _padded(names: Sequence[str | None] | None, size: int) -> list[str | None] | None:
    return None if names is None else [*names, *[None] * (size - len(names))]
