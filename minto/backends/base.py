"""The LP interface. Its conventions hold on every backend:

- The LP is  min cost·x,  row_lower ≤ A x ≤ row_upper,  lower ≤ x ≤ upper.  ±inf, or anything from 1e20 on, is no bound.
- Reduced costs are cost - Aᵀ·duals. A dual is ≥ 0 on a row at its lower bound and ≤ 0 at its upper; so is a Farkas ray.
- Variable j is column j, and variable num_columns + i is the activity r_i of row i, in the system A x - r = 0.
- No backend is taken at its word: OPTIMAL, INFEASIBLE, UNBOUNDED and OBJECTIVE_LIMIT are each checked against our own
  copy of the LP. A solve that fails the check is retried in other ways, and in the end is FAILED.
- Results describe the last solve, whatever has been edited since.
- Bad input is a BackendError, and changes nothing.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from math import inf
from time import perf_counter
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from minto.arrays import Codes, Floats, Ints, where
from minto.backends import auxiliary, inputs
from minto.backends.adapter import Adapter
from minto.backends.conventions import BasisStatus, Care, LPControls, LPStatus, Method
from minto.backends.program import Certifier, Program
from minto.errors import BackendError
from minto.model import tolerances
from minto.model.sparse import SparseRows

# Looking a member up on its enum takes as long as a function call.
OPTIMAL, INFEASIBLE, UNBOUNDED, OBJECTIVE_LIMIT, ITERATION_LIMIT, TIME_LIMIT, FAILED = LPStatus
PRIMAL, DUAL, BARRIER = Method.PRIMAL, Method.DUAL, Method.BARRIER

# What is tried, in order, after a solve whose answer does not hold up: the method, the care, and whether to start cold.
RETRIES = (
    (DUAL, Care.FRESH, False),
    (DUAL, Care.UNSCALED, False),
    (PRIMAL, Care.FRESH, False),
    (PRIMAL, Care.UNSCALED, False),
    (DUAL, Care.FRESH, True),
    (PRIMAL, Care.FRESH, True),
    (PRIMAL, Care.UNSCALED, True),
    (DUAL, Care.UNSCALED, True),
)
# A run that takes this many iterations, and this many more for each row and column, is taken to be cycling.
PATIENCE, PATIENCE_PER_VARIABLE = 10_000, 30
# A dual bound that falls short of the objective limit by this share of it has reached it.
LIMIT_ROUNDING = 1e-12
# On an unbounded LP a backend may stop very far out, where the usual relative tolerance would pass any violation.
FAR_POINT_ROUNDING = 1e-14
CLOCK_SLACK = 0.002  # seconds by which a backend's clock may be ahead of ours
# Clp leaves duals this small on the wrong side whatever its tolerance. Setting one to zero can spoil the proof of an
# optimum that is right, so the most careful retries accept the optimum with the weaker dual bound that is left.
STUBBORN_DUAL = 1e-8
STAND_INS = {
    Method.NETWORK_PRIMAL: PRIMAL,
    Method.NETWORK_DUAL: DUAL,
    Method.BARRIER: DUAL,
    Method.BARRIER_CROSSOVER: DUAL,
    Method.PRIMAL: DUAL,
}


class LPSolver(Adapter):
    """An LP and its backend. `cost`, `lower`, `upper`, `rows`, `row_lower`, `row_upper` are read-only."""

    name = "unnamed"
    methods: ClassVar[frozenset[Method]] = frozenset({PRIMAL, DUAL})

    def __init__(self) -> None:
        self.warn: Callable[[str], None] = warnings.warn
        self.controls = LPControls()
        self.status: LPStatus | None = None
        self.iterations = 0
        self.retries = 0  # over the solver's life, auxiliary LPs included
        self.has_basis = True
        self._warned: set[str] = set()
        self._is_cold = True
        self._is_auxiliary = False
        self._is_shared = False  # the handle has been given out, so changes may not wait for the next solve
        self._is_closed = False
        self._primal_ray = np.zeros(0)
        self._adopt(*_no_lp())
        self._answer = Certifier(self._lp)

    def version(self) -> str:
        """The library's name and version, or "" if they are not known."""
        return ""

    # The LP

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
        self.has_basis = self._is_cold = True
        self._load()

    def _load(self) -> None:
        """Replace the binding's LP with our copy."""
        self._clear()
        if self.num_columns:
            self._add_columns(self.cost, self.lower, self.upper, SparseRows.empty(self.num_columns, 0))
        if self.num_rows:
            self._add_rows(self.rows, self.row_lower, self.row_upper)

    def add_rows(self, rows: SparseRows, lower: ArrayLike, upper: ArrayLike) -> None:
        """The new rows are basic."""
        self._flush()
        rows = inputs.matrix(rows, self.num_columns)
        lower, upper = inputs.bounds(lower, upper, rows.height)
        if rows.height:
            sides = np.concatenate((self.row_lower, lower)), np.concatenate((self.row_upper, upper))
            self._adopt(self.cost, self.lower, self.upper, self.rows.stacked(rows), *sides)
            self._add_rows(rows, lower, upper)

    def add_columns(self, cost: ArrayLike, lower: ArrayLike, upper: ArrayLike, columns: SparseRows) -> None:
        """Each row of `columns` is a new column, which is nonbasic."""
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
            self._add_columns(cost, lower, upper, columns)

    def delete_rows(self, indices: ArrayLike) -> None:
        self._flush()
        keep = np.ones(self.num_rows, np.bool_)
        keep[inputs.indices(indices, self.num_rows, "row")] = False
        if not keep.all():
            rows = self.rows.take_rows(where(keep))
            self._adopt(self.cost, self.lower, self.upper, rows, self.row_lower[keep], self.row_upper[keep])
            self._delete_rows(where(~keep))

    def delete_columns(self, indices: ArrayLike) -> None:
        self._flush()
        keep = np.ones(self.num_columns, np.bool_)
        keep[inputs.indices(indices, self.num_columns, "column")] = False
        if not keep.all():
            rows = self.rows.keep_columns(keep)
            self._adopt(self.cost[keep], self.lower[keep], self.upper[keep], rows, self.row_lower, self.row_upper)
            self._delete_columns(where(~keep))

    def set_bound(self, column: int, lower: float, upper: float) -> None:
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
            self._set_row_bounds(rows, self.row_lower[rows], self.row_upper[rows])

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        self._flush()
        columns = inputs.indices(columns, self.num_columns, "column")
        self.cost[columns] = inputs.costs(costs, len(columns))
        if len(columns):
            columns = _distinct(columns, self.num_columns)
            self._is_current = False
            self._set_costs(columns, self.cost[columns])

    def _adopt(
        self, cost: Floats, lower: Floats, upper: Floats, rows: SparseRows, row_lower: Floats, row_upper: Floats
    ) -> None:
        self._lp = Program(cost, lower, upper, rows, row_lower, row_upper)
        self.cost, self.lower, self.upper = cost, lower, upper
        self.rows, self.row_lower, self.row_upper = rows, row_lower, row_upper
        self.num_rows, self.num_columns = len(row_lower), len(cost)
        self._is_trivial = rows.nonzeros == 0
        self._patience = min(PATIENCE + PATIENCE_PER_VARIABLE * (self.num_rows + self.num_columns), 2**30)
        self._is_reshaped = True
        self._is_current = False  # whether the last solve's point is that of the binding's basis
        self._basis: Codes | None = None
        self._basic: Ints | None = None
        self._factors: Any = None

    def _flush(self, strict: bool = True) -> None:
        """Pass the column bounds that have changed on to the binding, if its LP still has the shape of ours."""
        if self._is_closed:
            raise BackendError("the LP solver has been closed")
        if self._is_shared and self._shape() != (self.num_rows, self.num_columns):
            if strict:
                raise BackendError("rows or columns were added or deleted through the handle; resync() undoes that")
            return
        lp = self._lp
        if lp.num_changed:
            self._is_current = False
            self._set_bounds(lp.take_changes(), lp.changed_columns, lp.changed_lower, lp.changed_upper)

    # Solving

    def configure(self, controls: LPControls) -> None:
        self._flush()
        self.controls = controls
        self._basic = self._factors = None
        for lacking, instead in self._configure(controls).items():
            self._lacks(lacking, instead)

    def _lacks(self, feature: str, instead: str) -> None:
        if feature not in self._warned:
            self._warned.add(feature)
            self.warn(f"the {self.name} backend has no {feature}; using {instead} instead")

    def solve(
        self,
        method: Method = DUAL,
        iteration_limit: int | None = None,
        time_limit: float = inf,
        objective_limit: float = inf,
    ) -> LPStatus:
        """Solve from the current basis. The limits count from this call; an optimum that reaches `objective_limit` is
        reported as OBJECTIVE_LIMIT, whatever the method."""
        if method is not DUAL:
            method = self._supported(method)
        budget = inf if iteration_limit is None else iteration_limit
        if not budget >= 0 or time_limit != time_limit or objective_limit != objective_limit:
            raise BackendError(f"bad limits: {iteration_limit} iterations, {time_limit} s, objective {objective_limit}")
        self._flush()
        if self._is_reshaped:
            self._answer = Certifier(self._lp)
            self._is_reshaped = False
        self.iterations = 0
        self._is_current = False
        self._basis = self._basic = self._factors = self.status = None

        status: LPStatus | None
        if self._lp.num_crossed:
            self._answer.ray.fill(0.0)
            status = INFEASIBLE
        elif self._is_trivial:
            status = self._solve_without_matrix()
        else:
            deadline = inf if time_limit == inf else perf_counter() + time_limit
            status = self._attempt(method, budget, deadline, objective_limit, False)
            if status is None:
                status = self._retry(budget, deadline, objective_limit)
        if status is OPTIMAL and self._answer.bound >= objective_limit:
            status = OBJECTIVE_LIMIT
        self.status = status
        return status

    def _supported(self, method: Method) -> Method:
        try:
            method = Method(method)
        except ValueError:
            raise BackendError(f"unknown LP method {method!r}; choose from {', '.join(Method)}") from None
        if method in self.methods:
            return method
        self._lacks(f"{method} method", f"the {STAND_INS[method]} simplex method")
        return STAND_INS[method]

    def _attempt(self, method: Method, budget: float, deadline: float, limit: float, is_retry: bool) -> LPStatus | None:
        """Run the backend once; None if what it claims cannot be confirmed."""
        answer = self._answer
        left = budget - self.iterations
        allowed = self._patience if left > self._patience else max(int(left), 0)
        seconds = inf if deadline == inf else max(deadline - perf_counter(), 0.0)
        claim, iterations = self._run(method, allowed, seconds, limit if limit > -1e30 else -1e30)
        self.iterations += iterations
        self._is_cold = self._is_current = False
        self.has_basis = method is not BARRIER

        if claim is INFEASIBLE:
            for candidate in self._farkas_candidates():
                if answer.proves_infeasible(candidate):
                    return INFEASIBLE
        self._read_solution(answer.values, answer.duals)
        if claim is OPTIMAL or (claim is FAILED and self.has_basis):  # a backend may give up at the optimum
            if answer.is_optimal():
                self._is_current = True
                return OPTIMAL
        else:
            answer.price()
            answer.multiply()
        if limit < inf and answer.bound > -inf and answer.bound >= limit - LIMIT_ROUNDING * abs(limit):
            return OBJECTIVE_LIMIT
        if claim is TIME_LIMIT and perf_counter() >= deadline - CLOCK_SLACK:
            return claim
        if claim is ITERATION_LIMIT and left <= self._patience:
            return claim
        if (claim is UNBOUNDED or (claim is INFEASIBLE and is_retry)) and not self._is_auxiliary:
            return self._diagnose(deadline)
        return None

    def _retry(self, budget: float, deadline: float, limit: float) -> LPStatus:
        try:
            for method, care, is_cold in RETRIES:
                self.retries += 1
                if is_cold or not self.has_basis:
                    self._install(self._slack_basis())
                self._take_care(care)
                self._answer.forgiven_dual = STUBBORN_DUAL if care is Care.UNSCALED else 0.0
                status = self._attempt(method, budget, deadline, inf, True)
                if status is not None:
                    return status
        finally:
            self._take_care(Care.FAST)
            self._answer.forgiven_dual = 0.0
            self._basis = None
        return (None if self._is_auxiliary else self._diagnose(deadline)) or FAILED

    def _diagnose(self, deadline: float) -> LPStatus | None:
        """Settle by auxiliary LPs whether the LP is infeasible or unbounded; None if it is neither."""
        answer = self._answer
        if not answer.is_feasible(FAR_POINT_ROUNDING):
            status, values, duals = self._solve_auxiliary(auxiliary.elastic(self._lp), deadline)
            if status is not OPTIMAL:
                return TIME_LIMIT if status is TIME_LIMIT else None
            if answer.proves_infeasible(duals):
                return INFEASIBLE
            answer.values[:] = values[: self.num_columns]
            if not answer.is_feasible(FAR_POINT_ROUNDING):
                return None
        status, values, _ = self._solve_auxiliary(auxiliary.recession(self._lp), deadline)
        if status is not OPTIMAL:
            return TIME_LIMIT if status is TIME_LIMIT else None
        values /= auxiliary.MAGNIFICATION
        values[((values > 0) & (self.upper < inf)) | ((values < 0) & (self.lower > -inf))] = 0.0
        self._primal_ray = values
        return UNBOUNDED if answer.proves_unbounded(values) else None

    def _solve_auxiliary(self, data: auxiliary.LPData, deadline: float) -> tuple[LPStatus, Floats, Floats]:
        self.retries += 1
        helper = self._sibling()
        try:
            helper._is_auxiliary = True
            helper.load(*data)
            status = helper.solve(time_limit=deadline - perf_counter())
            self.iterations += helper.iterations
            return status, helper.values(), helper.duals()
        finally:
            helper.close()

    def _sibling(self) -> LPSolver:
        """A new solver on the same backend. Override it if the constructor takes arguments."""
        return type(self)()

    def _solve_without_matrix(self) -> LPStatus:
        answer = self._answer
        self.has_basis = True
        violation = np.maximum(self.row_lower, -self.row_upper)
        if (violation > tolerances.ZERO).any():
            answer.ray[:] = (violation > tolerances.ZERO) * np.where(self.row_lower > 0, 1.0, -1.0)
            return INFEASIBLE
        basis = self._slack_basis()
        basis[: self.num_columns][self.cost < 0] = BasisStatus.AT_UPPER
        self._install(basis)
        place = basis[: self.num_columns]
        answer.values[:] = np.select(
            [place == BasisStatus.AT_LOWER, place == BasisStatus.AT_UPPER], [self.lower, self.upper]
        )
        answer.duals.fill(0.0)
        answer.price()
        answer.multiply()
        endless = np.where(self.cost < 0, self.upper == inf, self.lower == -inf)
        self._primal_ray = -np.sign(self.cost) * endless
        return UNBOUNDED if self._primal_ray.any() else OPTIMAL

    # Results

    def objective(self) -> float:
        """inf if INFEASIBLE, -inf if UNBOUNDED or FAILED, the dual bound at OBJECTIVE_LIMIT, and otherwise cost·x."""
        status = self.status
        if status is OPTIMAL or status is ITERATION_LIMIT or status is TIME_LIMIT:
            return self._answer.objective
        return self.dual_bound()

    def dual_bound(self) -> float:
        """A lower bound on the optimum, from the duals where the last solve stopped; -inf if they give none."""
        status = self.status
        if status is INFEASIBLE:
            return inf
        if status is UNBOUNDED or status is FAILED:
            return -inf
        return self._result().bound

    def values(self) -> Floats:
        return self._copied(self._result().values)

    def activities(self) -> Floats:
        return self._copied(self._result().activities)

    def duals(self) -> Floats:
        return self._copied(self._result().duals)

    def reduced_costs(self) -> Floats:
        return self._copied(self._result().reduced_costs)

    def _result(self) -> Certifier:
        if self.status is None:
            raise BackendError("the LP has not been solved")
        return self._answer

    def _copied(self, array: Floats) -> Floats:
        return np.zeros(len(array)) if self.status is INFEASIBLE or self.status is FAILED else array.copy()

    def farkas_ray(self) -> Floats:
        """Multipliers that prove infeasibility: a new column a ≥ 0 helps if a·ray > 0. Zero if bounds are crossed."""
        if self.status is not INFEASIBLE:
            raise BackendError("there is a Farkas ray only after a solve that ended INFEASIBLE")
        return self._answer.ray.copy()

    def primal_ray(self) -> Floats:
        """A direction along which `values()` stays feasible and the objective falls."""
        if self.status is not UNBOUNDED:
            raise BackendError("there is a primal ray only after a solve that ended UNBOUNDED")
        return self._primal_ray.copy()

    # The basis

    def get_basis(self) -> Codes:
        """`BasisStatus` codes, columns then rows. Without a basis, that of the rows alone."""
        self._flush()
        if self._basis is None:
            self._basis = self._get_basis() if self.has_basis and not self._is_trivial else self._slack_basis()
        self._lp.repair(self._basis)
        return self._basis.copy()

    def set_basis(self, basis: ArrayLike) -> None:
        """Missing rows are taken as basic, and a wrong count of basic variables or a singular basis is repaired."""
        self._flush()
        codes = np.array(basis, np.int8)
        if codes.shape != (self.num_columns + self.num_rows,):
            given, codes = codes.ravel(), self._slack_basis()
            codes[: len(given)] = given[: len(codes)]
        self._install(codes)

    def _install(self, basis: Codes) -> None:
        self._lp.repair(basis)
        if self._basis is not None and self.has_basis and self._basis.tobytes() == basis.tobytes():
            return
        self._basis = basis
        self._basic = self._factors = None
        self.has_basis = True
        self._is_cold = self._is_current = False
        if not self._is_trivial:
            self._set_basis(basis)

    def _slack_basis(self) -> Codes:
        basis = np.zeros(self.num_columns + self.num_rows, np.int8)
        basis[self.num_columns :] = BasisStatus.BASIC
        return basis

    def basic_variables(self) -> Ints:
        """The basic variables, in the order of the tableau's rows."""
        return self._factorised().copy()

    def inverse_row(self, k: int) -> Floats:
        """The multipliers y for which y·(A x - r) = 0 gives the k-th basic variable the coefficient 1."""
        if not isinstance(k, int | np.integer) or not 0 <= k < self.num_rows:
            raise BackendError(f"tableau row {k} is out of range: the LP has {self.num_rows} rows")
        basic = self._factorised()
        if self._is_trivial:
            return -np.eye(1, self.num_rows, k).ravel()
        return self._inverse_row(int(k), int(basic[k]))

    def tableau_row(self, k: int) -> tuple[Floats, Floats]:
        """That equation's coefficients on the columns, and on the rows' activities."""
        y = self.inverse_row(k)
        return self._lp.combine(y), -y

    def _factorised(self) -> Ints:
        if self._basic is None:
            self._flush()
            if not self.has_basis:
                raise BackendError("there is no basis after the barrier method without crossover")
            if self._is_trivial:
                self._basic = np.arange(self.num_rows, dtype=np.int32) + self.num_columns
            else:
                self._basic = self._factorise()
            self._basis = None
        return self._basic

    def _factorise(self) -> Ints:
        """Factorise the basis, repairing it if need be, and list its variables. Override it with `_inverse_row`."""
        from scipy.sparse import csr_array, eye_array, hstack
        from scipy.sparse.linalg import splu

        rows = csr_array((self.rows.value, self.rows.index, self.rows.start), (self.num_rows, self.num_columns))
        system = hstack((rows, -eye_array(self.num_rows)), format="csc")
        basic = where(self.get_basis() == BasisStatus.BASIC)
        try:
            self._factors = splu(system[:, basic])
        except RuntimeError:  # singular
            self._install(self._slack_basis())
            return self._factorise()
        return basic

    def _inverse_row(self, k: int, variable: int) -> Floats:
        return np.ascontiguousarray(self._factors.solve(np.eye(1, self.num_rows, k)[0], "T"))

    # The native handle

    @property
    def handle(self) -> Any:
        """The binding's live object. After changing or re-solving it, call `resync`."""
        self._flush(strict=False)
        self._is_shared = True
        return self._native()

    def native_shape(self) -> tuple[int, int]:
        """The binding's own count of rows and columns."""
        self._flush(strict=False)
        return self._shape()

    def matches_handle(self) -> bool:
        """Whether the binding's sizes, bounds, costs and number of nonzeros are those of our copy. Slow."""
        self._flush(strict=False)
        *theirs, nonzeros = self._read_program()
        ours = self.cost, self.lower, self.upper, self.row_lower, self.row_upper
        return nonzeros == self.rows.nonzeros and all(
            np.array_equal(*np.clip((a, b), -tolerances.INFINITE, tolerances.INFINITE)) if len(a) == len(b) else False
            for a, b in zip(ours, theirs, strict=True)
        )

    def resync(self) -> None:
        """Undo whatever was done to the handle, and drop the results. The basis is kept as far as it still fits."""
        num_rows, num_columns = self.native_shape()
        self._is_current = False
        self._forget()
        basis = self._slack_basis()
        if num_rows >= self.num_rows and num_columns >= self.num_columns and not self._is_trivial:
            native = self._get_basis()
            basis = np.concatenate((native[: self.num_columns], native[num_columns:][: self.num_rows]))
        self.load(self.cost, self.lower, self.upper, self.rows, self.row_lower, self.row_upper)
        self._configure(self.controls)
        self._install(basis)

    def close(self) -> None:
        """Free the binding's object. Results can still be read."""
        if not self._is_closed:
            self._is_closed = True
            self._adopt(*_no_lp())
            self._release()


def _no_lp() -> auxiliary.LPData:
    return np.zeros(0), np.zeros(0), np.zeros(0), SparseRows.empty(0, 0), np.zeros(0), np.zeros(0)


def _distinct(indices: Ints, limit: int) -> Ints:
    named = np.zeros(limit, np.bool_)
    named[indices] = True
    return where(named)
