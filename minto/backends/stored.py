"""The first layer of the LP interface: our own copy of the LP, and the edits that keep the binding's in step."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from minto.arrays import Codes, Floats, Ints, where
from minto.backends import auxiliary, inputs
from minto.backends.adapter import FAULTS, Adapter
from minto.backends.conventions import LPControls, LPStatus
from minto.backends.program import Program
from minto.errors import BackendError
from minto.model.sparse import SparseRows

# A run that takes this many iterations, and this many more for each row and column, is taken to be cycling.
PATIENCE, PATIENCE_PER_VARIABLE = 10_000, 30
WORK_PER_ROW = 30  # an iteration costs about as much as touching the nonzeros, and so many for each row
# On some badly scaled LPs a simplex loops without counting iterations. A run is taken to be doing so after this long,
# plus this for each nonzero that its iterations may touch, which is some twenty times what Clp needs.
LOOP_SECONDS, SECONDS_PER_WORK = 1.0, 1 / 10_000_000
SETUP_ITERATIONS = 200  # for its factorisations


class StoredLP(Adapter):
    name = "unnamed"

    def __init__(self) -> None:
        self.warn: Callable[[str], None] = warnings.warn
        self.controls = LPControls()
        self.status: LPStatus | None = None
        self.has_basis = True
        self._warned: set[str] = set()
        self._is_cold = True
        self._is_shared = False  # the handle has been given out, so changes may not wait for the next solve
        self._is_closed = False
        self._is_lost = False  # the binding has raised, so its LP is unknown until it is loaded again
        self._adopt(*no_lp())

    @property
    def working_rows(self) -> SparseRows:
        """Those that the binding holds, and that an iteration pays for."""
        return self.rows

    def load(
        self,
        cost: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        rows: SparseRows,
        row_lower: ArrayLike,
        row_upper: ArrayLike,
    ) -> None:
        """Replace the LP. The next solve starts cold."""
        self._flush(strict=False)
        rows = inputs.matrix(rows, rows.width)
        cost = inputs.costs(cost, rows.width)
        lower, upper = inputs.bounds(lower, upper, rows.width)
        row_lower, row_upper = inputs.bounds(row_lower, row_upper, rows.height)
        self._adopt(cost, lower, upper, rows, row_lower, row_upper)
        self.status = None
        self._reload()

    def _load(self) -> None:
        """Replace the binding's LP with our copy."""
        self._clear()
        if self.num_columns:
            self._add_columns(self.cost, self.lower, self.upper, SparseRows.empty(self.num_columns, 0))
        if self.num_rows:
            self._add_rows(self.rows, self.row_lower, self.row_upper)

    def add_rows(self, rows: SparseRows, lower: ArrayLike, upper: ArrayLike) -> None:
        """Append rows. They are basic."""
        self._flush()
        rows = inputs.matrix(rows, self.num_columns)
        lower, upper = inputs.bounds(lower, upper, rows.height)
        if rows.height:
            sides = np.concatenate((self.row_lower, lower)), np.concatenate((self.row_upper, upper))
            self._adopt(self.cost, self.lower, self.upper, self.rows.stacked(rows), *sides)
            self._pass_on(self._add_rows, rows, lower, upper)

    def add_columns(self, cost: ArrayLike, lower: ArrayLike, upper: ArrayLike, columns: SparseRows) -> None:
        """Append columns, each given as a row of `columns`. They are nonbasic."""
        self._flush()
        columns = inputs.matrix(columns, self.num_rows)
        cost = inputs.costs(cost, columns.height)
        lower, upper = inputs.bounds(lower, upper, columns.height)
        if columns.height:
            self._adopt(
                np.concatenate((self.cost, cost)),
                np.concatenate((self.lower, lower)),
                np.concatenate((self.upper, upper)),
                self.rows.with_columns(columns),
                self.row_lower,
                self.row_upper,
            )
            self._pass_on(self._add_columns, cost, lower, upper, columns)

    def delete_rows(self, indices: ArrayLike) -> None:
        self._flush()
        keep = np.ones(self.num_rows, np.bool_)
        keep[inputs.indices(indices, self.num_rows, "row")] = False
        if not keep.all():
            rows = self.rows.take_rows(where(keep))
            self._adopt(self.cost, self.lower, self.upper, rows, self.row_lower[keep], self.row_upper[keep])
            self._pass_on(self._delete_rows, where(~keep))

    def delete_columns(self, indices: ArrayLike) -> None:
        self._flush()
        keep = np.ones(self.num_columns, np.bool_)
        keep[inputs.indices(indices, self.num_columns, "column")] = False
        if not keep.all():
            rows = self.rows.keep_columns(keep)
            self._adopt(self.cost[keep], self.lower[keep], self.upper[keep], rows, self.row_lower, self.row_upper)
            self._pass_on(self._delete_columns, where(~keep))

    def set_bound(self, column: int, lower: float, upper: float) -> None:
        """Set the bounds of one column."""
        try:
            self._lp.set_bound(column, lower, upper)
        except (TypeError, OverflowError) as error:
            raise BackendError(f"set_bound takes a column's index and two numbers: {error}") from error
        if self._is_shared:
            self._flush(strict=False)

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Bounds that are already in place cost next to nothing. Of a column named twice, the last bounds hold."""
        try:
            self._lp.set_bounds(columns, lower, upper)  # type: ignore[arg-type]
        except (TypeError, ValueError, IndexError, BufferError):
            columns = inputs.indices(columns, self.num_columns, "column")
            self._lp.set_bounds(columns, *inputs.bounds(lower, upper, len(columns)))
        if self._is_shared:
            self._flush(strict=False)

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        self._flush()
        rows = inputs.indices(rows, self.num_rows, "row")
        self.row_lower[rows], self.row_upper[rows] = inputs.bounds(lower, upper, len(rows))
        if len(rows):
            rows = _distinct(rows, self.num_rows)
            self._lp.count_crossed()
            self._is_current = False
            self._pass_on(self._set_row_bounds, rows, self.row_lower[rows], self.row_upper[rows])

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        self._flush()
        columns = inputs.indices(columns, self.num_columns, "column")
        self.cost[columns] = inputs.costs(costs, len(columns))
        if len(columns):
            columns = _distinct(columns, self.num_columns)
            self._is_current = False
            self._pass_on(self._set_costs, columns, self.cost[columns])

    def _adopt(
        self, cost: Floats, lower: Floats, upper: Floats, rows: SparseRows, row_lower: Floats, row_upper: Floats
    ) -> None:
        self._lp = Program(cost, lower, upper, rows, row_lower, row_upper)
        self.cost, self.lower, self.upper = cost, lower, upper
        self.rows, self.row_lower, self.row_upper = rows, row_lower, row_upper
        self.num_rows, self.num_columns = len(row_lower), len(cost)
        self._is_trivial = rows.nonzeros == 0
        self._patience = min(PATIENCE + PATIENCE_PER_VARIABLE * (self.num_rows + self.num_columns), 2**30)
        self._iteration_work = rows.nonzeros + WORK_PER_ROW * self.num_rows
        self._is_reshaped = True
        self._is_current = False  # whether the last solve's point is that of the binding's basis
        self._basis: Codes | None = None
        self._basic: Ints | None = None
        self._factors: Any = None

    def _longest_run(self, iterations: int) -> float:
        return (
            LOOP_SECONDS
            + SECONDS_PER_WORK * (min(iterations, self._patience) + SETUP_ITERATIONS) * self._iteration_work
        )

    def _flush(self, strict: bool = True) -> None:
        """Pass the column bounds that have changed on to the binding, if its LP still has the shape of ours."""
        if self._is_closed:
            raise BackendError("the LP solver has been closed")
        if self._is_shared and not self._is_lost and self._shape() != (self.num_rows, self.num_columns):
            if strict:
                raise BackendError("rows or columns were added or deleted through the handle; resync() undoes that")
            return
        lp = self._lp
        if lp.num_changed:
            self._is_current = False
            self._pass_on(self._set_bounds, lp.take_changes(), lp.changed_columns, lp.changed_lower, lp.changed_upper)

    def _pass_on(self, primitive: Callable[..., None], *arguments: Any) -> None:
        if not self._is_lost:
            try:
                primitive(*arguments)
            except FAULTS as error:
                self._lose(error)

    def _lose(self, error: Exception) -> None:
        self._is_lost = True
        self._warn_once("raised", f"the {self.name} backend raised {error!r}; its LP is loaded again")

    def _reload(self) -> None:
        """Replace the binding's LP with our copy, whatever has become of it. The next solve starts cold."""
        self._is_lost = self._is_current = False
        self._basis = self._basic = self._factors = None
        self.has_basis = self._is_cold = True
        self._pass_on(self._load)

    def _warn_once(self, topic: str, message: str) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            self.warn(message)


def no_lp() -> auxiliary.LPData:
    return np.zeros(0), np.zeros(0), np.zeros(0), SparseRows.empty(0, 0), np.zeros(0), np.zeros(0)


def _distinct(indices: Ints, limit: int) -> Ints:
    named = np.zeros(limit, np.bool_)
    named[indices] = True
    return where(named)
