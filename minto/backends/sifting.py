"""Row sifting: of an LP with far more rows than columns, the backend is given only the rows that its points run into.

No more rows can be tight at a vertex than there are columns. The others are basic and have no dual, so they can be left
out of the backend's LP until a point violates them. To its users this is a solver like any other, of the whole LP.
"""

from collections.abc import Callable, Iterator
from time import perf_counter
from typing import Any, NoReturn

import numpy as np

from minto.arrays import Codes, Floats, Ints, where
from minto.backends.base import LPSolver
from minto.backends.conventions import BasisStatus, Care, LPControls, LPStatus, Method
from minto.errors import BackendError
from minto.model.model import Model
from minto.model.numerics import LP_TOLERANCE
from minto.model.sparse import SparseRows

# It pays from so many inequalities, and so many for each column.
LEAST_ROWS, LEAST_ROWS_PER_COLUMN = 600, 3
ENTERING_SHARE, LEAST_ENTERING = 0.5, 100  # rows in one round: this share of the columns, or so many
IDLE_AGE = 30  # optima in a row at which a row has had no dual
IDLE_SHARE = 0.25  # deleting rows costs a factorisation, so it waits until this share of the backend's is idle
NEEDS_ALL_ROWS = (LPStatus.UNBOUNDED, LPStatus.FAILED)


def is_tall(model: Model) -> bool:
    inequalities = int(np.count_nonzero(model.row_lower < model.row_upper))
    return inequalities >= max(LEAST_ROWS, LEAST_ROWS_PER_COLUMN * model.num_columns)


class SiftingSolver(LPSolver):
    """Its binding is another solver, the core. In the tableau, the core's rows come first."""

    def __init__(self, new_core: Callable[[], LPSolver]) -> None:
        self._new_core, self._core = new_core, new_core()
        self._in_core: Ints = np.zeros(0, np.int32)  # for each of its rows, ours
        self._ages: Ints = np.zeros(0, np.int32)  # of the same
        super().__init__()
        self.name, self.warn = self._core.name, self._core.warn
        self._core.accepts_close = True  # its answers are refined here

    @property
    def working_rows(self) -> SparseRows:
        return self._core.rows

    def version(self) -> str:
        return self._core.version()

    def _supported(self, method: Method) -> Method:
        return self._core._supported(method)

    def _sibling(self) -> LPSolver:
        return self._new_core()

    def _start_watching(self) -> None:
        self._core.must_stop = self.must_stop

    def _release(self) -> None:
        self._core.close()

    def _configure(self, controls: LPControls) -> dict[str, str]:
        self._core.configure(controls)
        return {}

    def _take_care(self, care: Care) -> None:
        if care is not Care.FAST:
            self._bring_in(self._left_out())
        self._core._take_care(care)

    def _native(self) -> NoReturn:
        raise BackendError("a sifted LP has no handle, as the backend holds only some of its rows")

    def _read_program(self) -> Any:
        self._native()

    def _clear(self) -> None:
        self._core.load([], [], [], SparseRows.empty(0, 0), [], [])
        self._in_core, self._ages = self._in_core[:0], self._ages[:0]

    def _load(self) -> None:
        self._clear()
        self._core.load(self.cost, self.lower, self.upper, SparseRows.empty(0, self.num_columns), [], [])
        self._bring_in(where(self.row_lower == self.row_upper))

    def _add_rows(self, rows: SparseRows, lower: Floats, upper: Floats) -> None:
        self._bring_in(np.arange(self.num_rows - rows.height, self.num_rows, dtype=np.int32))

    def _add_columns(self, cost: Floats, lower: Floats, upper: Floats, columns: SparseRows) -> None:
        self._core.add_columns(cost, lower, upper, columns.transposed().take_rows(self._in_core).transposed())

    def _delete_rows(self, rows: Ints) -> None:
        self._take_out(where(np.isin(self._in_core, rows)))
        self._in_core -= np.searchsorted(rows, self._in_core).astype(np.int32)

    def _delete_columns(self, columns: Ints) -> None:
        self._core.delete_columns(columns)

    def _set_bounds(self, count: int, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._core.set_bounds(columns[:count], lower[:count], upper[:count])

    def _set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        places = where(np.isin(self._in_core, rows))
        self._core.set_row_bounds(places, self.row_lower[self._in_core[places]], self.row_upper[self._in_core[places]])

    def _set_costs(self, columns: Ints, costs: Floats) -> None:
        self._core.set_costs(columns, costs)

    def _run(self, method: Method, iterations: int, seconds: float, objective_limit: float) -> tuple[LPStatus, int]:
        core, used, deadline = self._core, 0, perf_counter() + seconds
        core.is_casual, core._doubts_huge_duals = self.is_casual, self._doubts_huge_duals
        self._retire_idle()
        while True:
            status = core.solve(method, max(iterations - used, 0), deadline - perf_counter(), objective_limit)
            used += core.iterations
            self.was_stopped |= core.was_stopped
            self.has_left_dual = core.has_left_dual
            if status is LPStatus.OPTIMAL:
                entering = self._most_violated(core.values())
            else:
                entering = self._left_out() if status in NEEDS_ALL_ROWS else self._in_core[:0]
            if len(entering) == 0:
                break
            self._bring_in(entering)
            if used >= iterations and status is LPStatus.OPTIMAL:
                status = LPStatus.ITERATION_LIMIT
                break
        if status is LPStatus.OPTIMAL:
            self._ages = np.where(core.duals() == 0, self._ages + 1, 0)
        return status, used

    def _most_violated(self, x: Floats) -> Ints:
        """Of the rows that are left out, by their distance from the point."""
        misses = self._lp.misses(x)
        misses[self._in_core] = 0.0
        violated = where(misses > LP_TOLERANCE)
        most = max(LEAST_ENTERING, int(ENTERING_SHARE * self.num_columns))
        if len(violated) <= most:
            return violated
        rows = self.rows.take_rows(violated)
        distances = misses[violated] ** 2 / np.maximum(rows.reduce_rows(np.add, rows.value**2), LP_TOLERANCE)
        return np.sort(violated[np.argsort(-distances, kind="stable")[:most]])

    def _retire_idle(self) -> None:
        core, is_old = self._core, self._ages >= IDLE_AGE
        if core.has_basis and np.count_nonzero(is_old) > IDLE_SHARE * core.num_rows:
            is_loose = core.get_basis()[core.num_columns :] == BasisStatus.BASIC
            self._ages[is_old] = 0
            self._take_out(where(is_old & is_loose & (core.row_lower < core.row_upper)))

    def _left_out(self) -> Ints:
        is_out = np.ones(self.num_rows, np.bool_)
        is_out[self._in_core] = False
        return where(is_out)

    def _bring_in(self, rows: Ints) -> None:
        if len(rows):
            self._core.add_rows(self.rows.take_rows(rows), self.row_lower[rows], self.row_upper[rows])
            self._in_core = np.concatenate((self._in_core, rows))
            self._ages = np.concatenate((self._ages, np.zeros(len(rows), np.int32)))

    def _take_out(self, places: Ints) -> None:
        self._core.delete_rows(places)
        self._in_core, self._ages = np.delete(self._in_core, places), np.delete(self._ages, places)

    def _spread(self, of_core_rows: Floats) -> Floats:
        """Rows that have come in since the core's last solve get 0, like those that are out."""
        result = np.zeros(self.num_rows)
        result[self._in_core[: len(of_core_rows)]] = of_core_rows
        return result

    def _read_solution(self, values: Floats, duals: Floats) -> None:
        values[:], duals[:] = self._core.values(), self._spread(self._core.duals())

    def _farkas_candidates(self) -> Iterator[Floats]:
        yield self._spread(self._core.farkas_ray())

    def _get_basis(self) -> Codes:
        n, basis, of_core = self.num_columns, self._slack_basis(), self._core.get_basis()
        basis[:n], basis[n + self._in_core] = of_core[:n], of_core[n:]
        return basis

    def _set_basis(self, basis: Codes) -> None:
        n = self.num_columns
        is_missing = basis[n:] != BasisStatus.BASIC
        is_missing[self._in_core] = False
        self._bring_in(where(is_missing))
        self._core.set_basis(np.concatenate((basis[:n], basis[n + self._in_core])))

    def _factorise(self) -> Ints:
        n = self.num_columns
        ours = np.concatenate((np.arange(n, dtype=np.int32), n + self._in_core))
        return np.concatenate((ours[self._core.basic_variables()], n + self._left_out()))

    def _inverse_row(self, k: int, variable: int) -> Floats:
        core = self._core
        if k < core.num_rows:
            return self._spread(core.inverse_row(k))
        # The row's own equation, less the tableau rows of the basic columns that are in it.
        row, basic = variable - self.num_columns, core.basic_variables()
        coefficients = np.zeros(self.num_columns + core.num_rows)
        index, value = self.rows.row(row)
        coefficients[index] = value
        terms = (coefficients[basic[place]] * core.inverse_row(place) for place in where(coefficients[basic] != 0))
        multipliers = self._spread(sum(terms, np.zeros(core.num_rows)))
        multipliers[row] = -1.0
        return multipliers
