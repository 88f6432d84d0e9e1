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

from collections.abc import Callable
from contextlib import suppress
from math import inf
from time import perf_counter
from typing import Any, ClassVar

import numpy as np

from minto.arrays import Floats
from minto.backends import auxiliary
from minto.backends.adapter import FAULTS
from minto.backends.basis import LPWithBasis
from minto.backends.conventions import BasisStatus, Care, LPControls, LPStatus, Method
from minto.backends.program import Certifier
from minto.backends.stored import no_lp
from minto.backends.watcher import Watcher
from minto.errors import BackendError
from minto.model import numerics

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
# No solve of an LP with fewer nonzeros takes long enough to be worth watching.
WATCHED_NONZEROS = 3000
# A dual bound that falls short of the objective limit by this share of it has reached it.
LIMIT_ROUNDING = 1e-12
# On an unbounded LP a backend may stop very far out, where the usual relative tolerance would pass any violation.
FAR_POINT_ROUNDING = 1e-14
# Clp's dual simplex can leave a free variable nonbasic at 1e10 and more, and a barrier can run off along an edge.
ADRIFT, INTERIOR_ADRIFT = 1e5, 1e9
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


class LPSolver(LPWithBasis):
    """An LP and its backend. `cost`, `lower`, `upper`, `rows`, `row_lower`, `row_upper` are read-only."""

    methods: ClassVar[frozenset[Method]] = frozenset({PRIMAL, DUAL})
    _strands_variables: ClassVar[bool] = False  # whether a nonbasic one may be left far from its bounds

    def __init__(self) -> None:
        super().__init__()
        self.iterations = 0
        self.retries = 0  # over the solver's life, auxiliary LPs included
        self.must_stop: Callable[[], bool] | None = None  # asked during a long solve, perhaps from another thread
        self.was_stopped = False  # by `must_stop`; the status is then TIME_LIMIT
        self._is_running = False
        self._watcher: Watcher | None = None
        self._is_auxiliary = False
        self._primal_ray = np.zeros(0)
        self._answer = Certifier(self._lp)

    def version(self) -> str:
        """The library's name and version, or "" if they are not known."""
        return ""

    # Solving

    def configure(self, controls: LPControls) -> None:
        self._flush()
        self.controls = controls
        self._basic = self._factors = None
        for lacking, instead in self._configure(controls).items():
            self._lacks(lacking, instead)

    def _lacks(self, feature: str, instead: str) -> None:
        self._warn_once(feature, f"the {self.name} backend has no {feature}; using {instead} instead")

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
            self._start_watching()
        self.iterations = 0
        self._is_current = self.was_stopped = False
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

    def _start_watching(self) -> None:
        if self._watcher is None and self.must_stop is not None and self.rows.nonzeros >= WATCHED_NONZEROS:
            with suppress(RuntimeError):  # no thread to be had
                self._watcher = Watcher(self._cancel_if_told_to)

    def _stop_watching(self) -> None:
        """Before the binding's object goes, which the watcher may be about to call."""
        if self._watcher is not None:
            self._watcher.stop()
            self._watcher = None

    def _cancel_if_told_to(self) -> None:
        if self._is_running and self._is_told_to_stop():
            self._cancel()

    def _is_told_to_stop(self) -> bool:
        if self.must_stop is not None and self.must_stop():
            self.was_stopped = True
        return self.was_stopped

    def solve_on(self, other: LPSolver, time_limit: float = inf, objective_limit: float = inf) -> LPStatus:
        """After FAILED: have another solver solve this LP from cold, and make its results and its basis ours."""
        other.must_stop = self.must_stop
        other.load(self.cost, self.lower, self.upper, self.rows, self.row_lower, self.row_upper)
        status = other.solve(DUAL, None, time_limit, objective_limit)
        self.iterations, self.was_stopped = other.iterations, other.was_stopped
        if status is not FAILED:
            self.status, self._answer, self._primal_ray = status, other._answer, other._primal_ray
            self._is_reshaped = True  # that answer is tied to the other's copy of the LP
            self._install(other.get_basis())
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
        if self._is_lost:
            self._reload()
            if self._is_lost:
                return None
        try:
            self._is_running = True
            claim, iterations = self._run(method, allowed, seconds, limit if limit > -1e30 else -1e30)
            self._is_running = self._is_cold = self._is_current = False
            self.iterations += iterations if iterations > 0 else 0
            self.has_basis = method is not BARRIER
            if claim is INFEASIBLE:
                for candidate in self._farkas_candidates():
                    if answer.proves_infeasible(candidate):
                        return INFEASIBLE
            self._read_solution(answer.values, answer.duals)
        except FAULTS as error:
            self._is_running = False
            self._lose(error)
            return None
        if claim is OPTIMAL or (claim is FAILED and self.has_basis):  # a backend may give up at the optimum
            if answer.is_optimal():
                if answer.farthest > ADRIFT and self._is_adrift():
                    self._start_again_from_basis()
                    return None
                self._is_current = True
                return OPTIMAL
        else:
            answer.price()
            answer.multiply()
        if limit < inf and answer.bound > -inf and answer.bound >= limit - LIMIT_ROUNDING * abs(limit):
            return OBJECTIVE_LIMIT
        if self.was_stopped or (claim is TIME_LIMIT and perf_counter() >= deadline - CLOCK_SLACK):
            return TIME_LIMIT
        if claim is ITERATION_LIMIT and left <= self._patience:
            return claim
        if (claim is UNBOUNDED or (claim is INFEASIBLE and is_retry)) and not self._is_auxiliary:
            return self._diagnose(deadline)
        return None

    def _is_adrift(self) -> bool:
        """Whether the point has slid far along an edge that costs nothing, and so has lost its digits for no reason."""
        if not self.has_basis:
            return bool(self._answer.far_from_bounds(INTERIOR_ADRIFT).any())
        if not self._strands_variables:
            return False
        return bool((self._native_basis()[self._answer.far_from_bounds(ADRIFT)] != BasisStatus.BASIC).any())

    def _start_again_from_basis(self) -> None:
        """Clp remembers where it has left a variable that is neither basic nor at a bound."""
        basis = self.get_basis()
        self._reload()
        self._install(basis)

    def _retry(self, budget: float, deadline: float, limit: float) -> LPStatus:
        try:
            for method, care, is_cold in RETRIES:
                if self._is_told_to_stop() or perf_counter() >= deadline:
                    self._answer.price()
                    return TIME_LIMIT
                self.retries += 1
                if self._is_lost or (method, care, is_cold) == RETRIES[-1]:
                    self._reload()
                if is_cold or not self.has_basis:
                    self._install(self._slack_basis())
                self._pass_on(self._take_care, care)
                self._answer.forgiven_dual = STUBBORN_DUAL if care is Care.UNSCALED else 0.0
                status = self._attempt(method, budget, deadline, inf, True)
                if status is not None:
                    return status
        finally:
            self._pass_on(self._take_care, Care.FAST)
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
            helper.name, helper.warn, helper.must_stop = self.name, self.warn, self.must_stop
            helper.load(*data)
            status = helper.solve(time_limit=deadline - perf_counter())
            self.iterations += helper.iterations
            self.was_stopped = helper.was_stopped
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
        if (violation > numerics.ZERO).any():
            answer.ray[:] = (violation > numerics.ZERO) * np.where(self.row_lower > 0, 1.0, -1.0)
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

    # The native handle

    @property
    def handle(self) -> Any:
        """The binding's live object. After changing or re-solving it, call `resync`."""
        self._flush(strict=False)
        if self._is_lost:
            self._reload()
        if not self._is_shared:
            self._is_shared = True
            self._stop_watching()
            self._native()
            self._start_watching()
        return self._native()

    def native_shape(self) -> tuple[int, int]:
        """The binding's own count of rows and columns."""
        self._flush(strict=False)
        return self._shape()

    def matches_handle(self) -> bool:
        """Whether the binding's sizes, bounds, costs and number of nonzeros are those of our copy. Slow."""
        self._flush(strict=False)
        if self._is_lost:
            return True
        *theirs, nonzeros = self._read_program()
        ours = self.cost, self.lower, self.upper, self.row_lower, self.row_upper
        return nonzeros == self.rows.nonzeros and all(
            np.array_equal(*np.clip((a, b), -numerics.INFINITE, numerics.INFINITE)) if len(a) == len(b) else False
            for a, b in zip(ours, theirs, strict=True)
        )

    def resync(self) -> None:
        """Undo whatever was done to the handle, and drop the results. The basis is kept as far as it still fits."""
        num_rows, num_columns = self.native_shape()
        self._is_current = False
        self._forget()
        basis = self._slack_basis()
        if num_rows >= self.num_rows and num_columns >= self.num_columns and not self._is_trivial:
            with suppress(*FAULTS):
                native = self._get_basis()
                basis[:] = np.concatenate((native[: self.num_columns], native[num_columns:][: self.num_rows]))
        self.load(self.cost, self.lower, self.upper, self.rows, self.row_lower, self.row_upper)
        self._configure(self.controls)
        self._install(basis)

    def close(self) -> None:
        """Free the binding's object. Results can still be read."""
        if not self._is_closed:
            self._is_closed = True
            self._stop_watching()
            self._adopt(*no_lp())
            self._release()
