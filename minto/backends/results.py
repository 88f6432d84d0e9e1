"""The third layer of the LP interface: what the last solve has found."""

from math import inf

import numpy as np

from minto.arrays import Floats
from minto.backends.basis import LPWithBasis
from minto.backends.conventions import LPStatus
from minto.backends.program import Certifier
from minto.errors import BackendError

# Looking a member up on its enum takes as long as a function call.
OPTIMAL, INFEASIBLE, UNBOUNDED, OBJECTIVE_LIMIT, ITERATION_LIMIT, TIME_LIMIT, FAILED = LPStatus


class LPWithResults(LPWithBasis):
    def __init__(self) -> None:
        super().__init__()
        self._answer = Certifier(self._lp)
        self._primal_ray = np.zeros(0)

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
        """The value of each column."""
        return self._copied(self._result().values)

    def activities(self) -> Floats:
        """The value of each row's left side."""
        return self._copied(self._result().activities)

    def duals(self) -> Floats:
        """The dual of each row: ≥ 0 at its lower bound, and ≤ 0 at its upper."""
        return self._copied(self._result().duals)

    def reduced_costs(self) -> Floats:
        """cost - Aᵀ·duals."""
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
