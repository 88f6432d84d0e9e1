"""The user's problem: what every solution is checked against."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from minto.arrays import Floats, Ints
from minto.errors import ApplicationError
from minto.lp.columns import NewColumn, attributes_of, entries_of
from minto.model.checker import Infeasibility
from minto.model.model import Model
from minto.model.names import unused_name
from minto.model.numerics import SMALL_COST
from minto.model.sparse import SparseRows

MOST_DOUBLINGS = 60


class Original:
    """A minimisation, with the columns priced so far. A value times `sign` is the user's.

    `sign` is ±1 whenever there are hooks, and may else undo a magnification.
    """

    def __init__(
        self,
        model: Model,
        maximize: bool = False,
        name: str = "",
        variable_names: Sequence[str] = (),
        constraint_names: Sequence[str] = (),
    ) -> None:
        self.sign = -1.0 if maximize else 1.0
        self.name = name
        self.variable_names = list(variable_names)
        self.constraint_names = list(constraint_names)
        self.num_columns = model.num_columns
        self.num_rows = model.num_rows
        self.priced: dict[int, NewColumn] = {}
        self.edited_bounds: set[tuple[int, bool]] = set()  # (column, is_upper), by the preprocess hook
        self._model = model
        self._edited_rows: dict[int, tuple[Ints, Floats, float, float]] = {}

    @property
    def model(self) -> Model:
        """Edits and new columns are folded in only now, as that takes a pass over the matrix."""
        if self._edited_rows:
            self._fold_rows()
        if self._model.num_columns < self.num_columns:
            self._fold_columns()
        return self._model

    @cached_property
    def _variable_places(self) -> dict[str, int]:
        return {name: j for j, name in enumerate(self.variable_names)}

    def is_lp(self) -> bool:
        """Whether the bounds leave no integer variable a choice, and there is no disjunction."""
        model = self.model
        return not model.disjunctions and not (model.integer & (np.ceil(model.lower) != np.floor(model.upper))).any()

    def magnify_small_costs(self) -> None:
        """LP solvers take a reduced cost below 1e-7 for zero. A power of two changes no digit."""
        model = self._model
        largest = float(np.abs(model.cost).max(initial=0.0))
        if 0 < largest < SMALL_COST:
            factor = 2.0 ** min(-math.frexp(largest)[1], MOST_DOUBLINGS)
            self._model = replace(model, cost=factor * model.cost, offset=factor * model.offset)
            self.sign /= factor

    def variable_index(self, name: str) -> int | None:
        return self._variable_places.get(name)

    def describe(self, violation: Infeasibility) -> str:
        if violation.kind == "disjunction":
            violated = self._model.disjunctions[violation.index]
            what, name = f"the {violated.label} constraint", violated.name
        else:
            what = {"row": "constraint", "bound": "a bound of", "integrality": "the integrality of"}[violation.kind]
            names = self.constraint_names if violation.kind == "row" else self.variable_names
            name = names[violation.index] if names else str(violation.index)  # a sub-MIP has none
        return f"it violates {what} {name!r} by {violation.amount:.3g}"

    def add_column(self, column: NewColumn) -> int:
        j, places = self.num_columns, self._variable_places
        name = column.source.name or f"x{j}"
        if name in places:
            if column.source.name is not None:
                raise ApplicationError(f"price: a different variable is already named {name!r}")
            name = unused_name(name, places)
        self.priced[j], places[name] = column, j
        self.variable_names.append(name)
        self.num_columns += 1
        return j

    def column(self, j: int) -> tuple[float, float, float, bool]:
        """Cost, bounds and integrality."""
        if j in self.priced:
            priced = self.priced[j]
            return priced.cost, priced.lower, priced.upper, priced.integer
        model = self._model
        return float(model.cost[j]), float(model.lower[j]), float(model.upper[j]), bool(model.integer[j])

    def row(self, i: int) -> tuple[Ints, Floats, float, float]:
        if i in self._edited_rows:
            return self._edited_rows[i]
        model = self._model if self._edited_rows else self.model
        return *model.matrix.row(i), float(model.row_lower[i]), float(model.row_upper[i])

    def set_row(self, i: int, index: Ints, value: Floats, lower: float, upper: float) -> None:
        """Before the search only. `i` may be `num_rows`, to append."""
        self._edited_rows[i] = index, value, lower, upper
        self.num_rows = max(self.num_rows, i + 1)

    def set_bound(self, column: int, is_upper: bool, bound: float) -> None:
        """Before the search only, when nothing else shares the arrays yet."""
        (self._model.upper if is_upper else self._model.lower)[column] = bound
        self.edited_bounds.add((column, is_upper))

    def set_cost(self, column: int, cost: float) -> None:
        self._model.cost[column] = cost

    def _fold_rows(self) -> None:
        model = self._model
        places = np.fromiter(self._edited_rows, np.int32)
        edits = list(self._edited_rows.values())
        taken_from = np.arange(self.num_rows, dtype=np.int32)
        taken_from[places] = model.num_rows + np.arange(len(places))
        both = model.matrix.stacked(SparseRows.from_rows([edit[:2] for edit in edits], model.num_columns))
        self._model = replace(
            model,
            matrix=both.take_rows(taken_from),
            row_lower=np.append(model.row_lower, [edit[2] for edit in edits])[taken_from],
            row_upper=np.append(model.row_upper, [edit[3] for edit in edits])[taken_from],
        )
        self._edited_rows = {}

    def _fold_columns(self) -> None:
        model = self._model
        new = [self.priced[j] for j in range(model.num_columns, self.num_columns)]
        cost, lower, upper, integer = attributes_of(new)
        self._model = replace(
            model,
            cost=np.concatenate((model.cost, cost)),
            matrix=model.matrix.with_columns(entries_of(new, model.num_rows)),
            lower=np.concatenate((model.lower, lower)),
            upper=np.concatenate((model.upper, upper)),
            integer=np.concatenate((model.integer, integer)),
        )
