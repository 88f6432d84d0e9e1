"""The LP interface. Its conventions hold on every backend:

- The LP is  min cost·x,  row_lower ≤ A x ≤ row_upper,  lower ≤ x ≤ upper.  ±inf, or anything from 1e20 on, is no bound.
- Reduced costs are cost - Aᵀ·duals. A dual is ≥ 0 on a row at its lower bound and ≤ 0 at its upper; so is a Farkas ray.
- Variable j is column j, and variable num_columns + i is the activity r_i of row i, in the system A x - r = 0.
- No backend is taken at its word: OPTIMAL, INFEASIBLE, UNBOUNDED and OBJECTIVE_LIMIT are each checked against our own
  copy of the LP. A solve that fails the check is refined or retried in other ways, and in the end is FAILED.
- Results describe the last solve, whatever has been edited since.
- Bad input is a BackendError, and changes nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import perf_counter
from typing import ClassVar

import numpy as np

from minto.arrays import Floats
from minto.backends import auxiliary
from minto.backends.adapter import FAULTS
from minto.backends.conventions import BasisStatus, Care, LPControls, LPStatus, Method
from minto.backends.handle import LPWithHandle
from minto.backends.program import Certifier
from minto.backends.refinement import Correction
from minto.backends.reserve import Reserve
from minto.errors import BackendError
from minto.model import numerics
from minto.model.numerics import LAST_DIGITS, ROUNDING, ZERO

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
CHEAP_RETRIES = 2  # no others are made once there is a passable answer
REFINEMENTS = (Care.FRESH, Care.UNSCALED, Care.UNSCALED)  # the rounds in which one answer is refined
# Clp's dual simplex can leave a free variable nonbasic at 1e10 and more, and a barrier can run off along an edge.
ADRIFT, INTERIOR_ADRIFT = 1e5, 1e9
CLOCK_SLACK = 0.002  # seconds by which a backend's clock may be ahead of ours
STAND_INS = {
    Method.NETWORK_PRIMAL: PRIMAL,
    Method.NETWORK_DUAL: DUAL,
    Method.BARRIER: DUAL,
    Method.BARRIER_CROSSOVER: DUAL,
    Method.PRIMAL: DUAL,
}


class LPSolver(LPWithHandle):
    """An LP and its backend. `cost`, `lower`, `upper`, `rows`, `row_lower`, `row_upper` are read-only."""

    methods: ClassVar[frozenset[Method]] = frozenset({PRIMAL, DUAL})
    can_stop_presolved: ClassVar[bool] = True  # whether `must_stop` also ends a solve with the backend's presolve
    _strands_variables: ClassVar[bool] = False  # whether a nonbasic one may be left far from its bounds

    def __init__(self) -> None:
        super().__init__()
        self.iterations = 0
        self.retries = 0  # over the solver's life, auxiliary LPs included
        self.accepts_close = False  # whether a value and a bound that agree to eight digits are left at that
        self.is_unrefined = False  # whether the last solve has done so
        self.has_left_dual = False  # whether the backend, asked for the dual simplex, was last seen in its primal one
        self.is_casual = False  # whether one retry will do, as the caller can do without an answer
        self._doubts_huge_duals = False  # even if the point bears their bound out, as the caller can branch instead
        self._is_auxiliary = False
        self._reserve: Reserve | None = None  # of the solve under way, once a claim has not held up

    def version(self) -> str:
        """The library's name and version, or "" if they are not known."""
        return ""

    def configure(self, controls: LPControls) -> None:
        """Set the controls. One that the backend lacks gives a warning, once."""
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
        self._begin()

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
        if self._doubts_huge_duals and self._answer.excused:
            self._answer.excuse_nothing()
        if status is OPTIMAL and self._answer.bound >= objective_limit:
            status = OBJECTIVE_LIMIT
        self.status = status
        return status

    def _begin(self) -> None:
        self._flush()
        if self._is_reshaped:
            self._answer = Certifier(self._lp)
            self._is_reshaped = False
            self._start_watching()
        self.iterations = 0
        self._is_current = self.was_stopped = self.is_unrefined = False
        self._basis = self._basic = self._factors = self.status = self._reserve = None

    def solve_on(self, other: LPSolver, time_limit: float = inf, objective_limit: float = inf) -> LPStatus:
        """After FAILED: have another solver solve this LP from cold, and make its results and its basis ours."""
        other.must_stop, other._doubts_huge_duals = self.must_stop, self._doubts_huge_duals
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

    def _run_once(self, method: Method, left: float, deadline: float, limit: float) -> LPStatus | None:
        """What the backend claims; None if it has raised. A proof of infeasibility sets the status."""
        answer = self._answer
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
                        self.status = INFEASIBLE
                        return claim
            self._read_solution(answer.values, answer.duals)
        except FAULTS as error:
            self._is_running = False
            self._lose(error)
            return None
        return claim

    def _attempt(self, method: Method, budget: float, deadline: float, limit: float, is_retry: bool) -> LPStatus | None:
        """Run the backend once; None if what it claims cannot be confirmed."""
        answer = self._answer
        left = budget - self.iterations
        claim = self._run_once(method, left, deadline, limit)
        if claim is None or self.status is INFEASIBLE:
            return self.status
        # A backend may give up at the optimum.
        may_be_optimal = claim is OPTIMAL or (claim is FAILED and self.has_basis)
        if not may_be_optimal:
            answer.price()
        elif answer.is_optimal() or self._leaves_unrefined():
            if answer.farthest > ADRIFT and self._is_adrift():
                self._start_again_from_basis()
                return None
            self._is_current = True
            return OPTIMAL
        # The backend stops by its own sums. But of a huge limit, even the last digits may be a gain.
        bound = answer.bound - answer.excused
        if limit < inf and bound > -inf and bound >= limit - min(LAST_DIGITS * abs(limit), ZERO):
            return OBJECTIVE_LIMIT
        if claim is ITERATION_LIMIT and left <= self._patience and not self.was_stopped:
            return claim

        reserve = self._reserve = self._reserve or Reserve(answer)
        reserve.note_bound()
        if self.was_stopped or (claim is TIME_LIMIT and perf_counter() >= deadline - CLOCK_SLACK):
            return self._stop_short(reserve)
        # Far from zero a backend has few digits left to work with, so any claim may be down to that. And an
        # infeasibility that cannot be proven may be too slight to count.
        if self.has_basis and (may_be_optimal or (is_retry and (claim is INFEASIBLE or answer.farthest > ADRIFT))):
            status = self._refine(reserve, may_be_optimal, budget, deadline)
            if status is not None:
                return status
        if (claim is UNBOUNDED or (claim is INFEASIBLE and is_retry)) and not (self._is_auxiliary or self.is_casual):
            status = self._diagnose(deadline)
            return self._stop_short(reserve) if status is TIME_LIMIT else status
        return None

    def _leaves_unrefined(self) -> bool:
        """Whether an answer that is close will do. An interior one could only be bettered by starting again."""
        answer = self._answer
        if not answer.holds or answer.is_loose:
            return False
        self.is_unrefined = self.has_basis and self.accepts_close
        return self.is_unrefined or not self.has_basis

    def _refine(self, reserve: Reserve, has_duals: bool, budget: float, deadline: float) -> LPStatus | None:
        """Mend an answer that has lost its last digits. What is passable on the way goes into the reserve."""
        answer = self._answer
        was_refined, is_widened = reserve.has_answer, False
        self._basis = None
        if has_duals and not self._is_adrift():
            reserve.offer(self.get_basis())
        if not has_duals:
            answer.duals.fill(0.0)
            answer.price()
        for care in () if was_refined else REFINEMENTS:
            correction = Correction(self._lp, answer, self.get_basis(), is_widened)
            if not (correction.is_slight if has_duals else correction.is_possible):
                break
            claim = self._correct(correction, care, budget, deadline)
            if self.status is INFEASIBLE:
                return INFEASIBLE
            if claim is not OPTIMAL:
                if is_widened or claim is TIME_LIMIT or claim is ITERATION_LIMIT:
                    break
                is_widened = True
                continue
            is_optimal = answer.is_optimal()
            if self._is_adrift():
                break
            if is_optimal:
                return OPTIMAL
            reserve.offer(self.get_basis())
        return self._fall_back(reserve) if reserve.is_sound else None

    def _correct(self, correction: Correction, care: Care, budget: float, deadline: float) -> LPStatus | None:
        """Solve the correction's LP. Its optimum becomes our point, duals and basis; a proof sets our status."""
        answer = self._answer
        with self._helper(correction.data()) as helper:
            helper._install(correction.basis())
            helper._pass_on(helper._take_care, care)
            helper._begin()
            claim = helper._run_once(DUAL, budget - self.iterations, deadline, inf)
            if claim is OPTIMAL:
                correction.apply(helper._answer.values, helper._answer.duals)
                self._install(correction.original_basis(helper.get_basis()))
            elif claim is INFEASIBLE and not answer.holds:
                ray = helper._answer.ray
                if helper.status is not INFEASIBLE and not self._is_auxiliary:
                    ray = self._solve_auxiliary(auxiliary.elastic(helper._lp), deadline)[2]
                if answer.proves_infeasible(ray):
                    self.status = INFEASIBLE
        return claim

    def _fall_back(self, reserve: Reserve) -> LPStatus:
        self._basis = None
        self._install(reserve.restore_answer())
        return OPTIMAL

    def _stop_short(self, reserve: Reserve) -> LPStatus:
        """Time is up, but what has been proven stands."""
        if reserve.has_answer:
            return self._fall_back(reserve)
        reserve.restore_bound()
        return TIME_LIMIT

    def _is_adrift(self) -> bool:
        """Whether the point has slid far along an edge that costs nothing, and so has lost its digits for no reason."""
        if not self.has_basis:
            return bool(self._answer.far_from_bounds(INTERIOR_ADRIFT).any())
        if not self._strands_variables or self._answer.farthest <= ADRIFT:
            return False
        return bool((self._native_basis()[self._answer.far_from_bounds(ADRIFT)] != BasisStatus.BASIC).any())

    def _start_again_from_basis(self) -> None:
        """Clp remembers where it has left a variable that is neither basic nor at a bound."""
        basis = self.get_basis()
        self._reload()
        self._install(basis)

    def _retry(self, budget: float, deadline: float, limit: float) -> LPStatus:
        reserve = self._reserve = self._reserve or Reserve(self._answer)
        try:
            for count, (method, care, is_cold) in enumerate(RETRIES):
                if (reserve.has_answer and count >= CHEAP_RETRIES) or (self.is_casual and count > 0):
                    break
                if self._is_told_to_stop() or perf_counter() >= deadline:
                    return self._stop_short(reserve)
                self.retries += 1
                if self._is_lost or (method, care, is_cold) == RETRIES[-1]:
                    self._reload()
                self._basis = None
                if is_cold or not self.has_basis:
                    self._install(self._slack_basis())
                self._pass_on(self._take_care, care)
                status = self._attempt(method, budget, deadline, inf, True)
                if status is not None:
                    return status
        finally:
            self._pass_on(self._take_care, Care.FAST)
            self._basis = None
        if reserve.has_answer:
            return self._fall_back(reserve)
        status = None if self._is_auxiliary or self.is_casual else self._diagnose(deadline)
        return self._stop_short(reserve) if status is TIME_LIMIT else status or FAILED

    def _diagnose(self, deadline: float) -> LPStatus | None:
        """Settle by auxiliary LPs whether the LP is infeasible or unbounded; None if it is neither."""
        answer = self._answer
        if not answer.is_feasible(ROUNDING, ROUNDING):
            status, values, duals = self._solve_auxiliary(auxiliary.elastic(self._lp), deadline)
            if status is not OPTIMAL:
                return TIME_LIMIT if status is TIME_LIMIT else None
            if answer.proves_infeasible(duals):
                return INFEASIBLE
            answer.values[:] = values[: self.num_columns]
            if not answer.is_feasible(ROUNDING, ROUNDING):
                return None
        return self._find_ray(deadline)

    def _find_ray(self, deadline: float) -> LPStatus | None:
        """A ray must hold its rows far more closely than a point, so it is refined until it does."""
        if self._is_ray(auxiliary.unhindered(self._lp)):  # which needs no LP, however badly this one is scaled
            return UNBOUNDED
        with self._helper(auxiliary.recession(self._lp)) as helper:
            status = helper.solve(time_limit=deadline - perf_counter())
            if status is not OPTIMAL:
                return TIME_LIMIT if status is TIME_LIMIT else None
            found, has_failed = helper._answer, False
            for care in (*REFINEMENTS, None):
                found.price()
                if self._is_ray(auxiliary.pruned(self._lp, found.values / auxiliary.MAGNIFICATION)):
                    return UNBOUNDED
                if care is None or not found.objective < 0:
                    break
                correction = Correction(helper._lp, found, helper.get_basis(), has_failed)
                if correction.is_possible:
                    has_failed = helper._correct(correction, care, inf, deadline) is not OPTIMAL
        return None

    def _is_ray(self, direction: Floats) -> bool:
        self._primal_ray = direction
        return self._answer.proves_unbounded(direction)

    def _solve_auxiliary(self, data: auxiliary.LPData, deadline: float) -> tuple[LPStatus, Floats, Floats]:
        with self._helper(data) as helper:
            return helper.solve(time_limit=deadline - perf_counter()), helper.values(), helper.duals()

    @contextmanager
    def _helper(self, data: auxiliary.LPData) -> Iterator[LPSolver]:
        """A solver for an auxiliary LP, whose work counts as ours."""
        self.retries += 1
        helper = self._sibling()
        try:
            helper._is_auxiliary = True
            helper.name, helper.warn, helper.must_stop = self.name, self.warn, self.must_stop
            helper.load(*data)
            yield helper
            self.iterations += helper.iterations
            self.was_stopped |= helper.was_stopped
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
        endless = np.where(self.cost < 0, self.upper == inf, self.lower == -inf)
        self._primal_ray = -np.sign(self.cost) * endless
        return UNBOUNDED if self._primal_ray.any() else OPTIMAL
