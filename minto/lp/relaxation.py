"""The LP relaxation under the bounds of a domain."""

from dataclasses import replace
from time import perf_counter

import cython
import numpy as np
from numpy.typing import NDArray

from minto import backends
from minto.arrays import where
from minto.backends import LPSolver, LPStatus, Method
from minto.errors import BackendError
from minto.model import numerics
from minto.model.limits import Limits
from minto.model.model import Model
from minto.model.result import Stats, Status
from minto.model.sparse import SparseRows
from minto.structure.structure import Structure

if not cython.compiled:
    from math import fabs, inf, sqrt

    from numpy import rint

    from minto.arrays import Int, Ints
    from minto.backends.program import Certifier, Program
    from minto.lp.node_solution import NodeSolution
    from minto.lp.switch_reader import SwitchReader
    from minto.propagation.domain import Domain
    from minto.propagation.dual_proofs import DualProofs

INTEGRALITY = cython.declare(cython.double, numerics.INTEGRALITY)
OPTIMALITY = cython.declare(cython.double, numerics.OPTIMALITY)
ZERO = cython.declare(cython.double, numerics.ZERO)
SOLVE_OVERHEAD = 10  # what starting a solve costs, in iterations
# Work, fitted to CLP's times on the public instances. An iteration has a fixed part, and parts for the square roots of
# the rows and of the nonzeros. Starting a solve has a fixed part, and one for each row, column and nonzero.
ITERATION_WORK, SOLVE_WORK = (500, 120, 60), (8000, 12, 1)
# On a large LP an iteration may take a tenth of that or thirty times as much, so some rows of the basis inverse are
# sampled. It has a fixed part, and parts for the square root of the rows, for the nonzeros that a sample's rows hold,
# and for the square root of a sample's length times the nonzeros of the basis.
LARGE, SAMPLED_ROWS, GAUGED_WORK = 10_000, 12, (900, 38, 1.4, 27)  # the first in nonzeros
FALLBACKS = ("highs", "clp", "glpk")
DUAL, OPTIMAL, TIME_LIMIT = Method.DUAL, LPStatus.OPTIMAL, LPStatus.TIME_LIMIT


class Relaxation:
    """An LP that follows a domain: each solve first pushes the bounds that have moved.

    Objective values, `cutoff` among them, include the model's offset.
    """

    def __init__(self, lp: LPSolver, model: Model, domain: Domain, limits: Limits, stats: Stats) -> None:
        self.lp = lp
        self.domain = domain
        self.set_columns(model.cost, model.integer)
        self.offset = model.offset
        self.effort: Int = 0  # in iterations
        self.proofs: DualProofs | None = None
        self.switches: SwitchReader | None = None
        self.has_local_rows = False
        self._basis_work = -1.0  # the part of an iteration's work that depends on the basis, once that is gauged
        self._model = model
        self._limits = limits
        self._stats = stats
        lp.must_stop, lp.accepts_close = limits.need_attention, True
        lp.load(model.cost, model.lower, model.upper, model.matrix, model.row_lower, model.row_upper)
        self._measure()

    def set_columns(self, cost: NDArray[np.float64], integer: NDArray[np.bool_]) -> None:
        self.cost = cost
        self.integer = integer
        self.integers = where(integer)
        self.integer_columns: Ints = self.integers

    def model(self) -> Model:
        """The rows that every solution must satisfy: the LP's, less the generated ones."""
        return self._model

    def as_model(self) -> Model:
        """The LP as it stands, generated rows included, with the domain's bounds."""
        lp, domain = self.lp, self.domain
        return replace(
            self._model,
            matrix=lp.rows,
            row_lower=lp.row_lower.copy(),
            row_upper=lp.row_upper.copy(),
            lower=domain.lower.copy(),
            upper=domain.upper.copy(),
        )

    def solve(self, cutoff: float = inf, iteration_limit: float = inf, method: Method = DUAL) -> LPStatus:
        """Never returns TIME_LIMIT: a solve that runs out of time raises SearchStopped."""
        self.push_bounds()
        return self.solve_as_it_is(cutoff, iteration_limit, method)

    def solve_as_it_is(self, cutoff: float = inf, iteration_limit: float = inf, method: Method = DUAL) -> LPStatus:
        if self.lp.working_rows is not self._measured:
            self._measure()
        affordable: float = (self._limits.work_limit - self._limits.work) / self.iteration_work
        if affordable < 0:
            raise self._limits.stop(Status.NODE_LIMIT)
        iterations = None if min(iteration_limit, affordable) == inf else int(min(iteration_limit, affordable))
        while True:
            seconds = self._limits.remaining()
            started = perf_counter()
            status = self.lp.solve(method, iterations, seconds, cutoff - self.offset)
            self._count_solve(started, self.lp.iterations)
            if self.lp.is_unrefined and status is OPTIMAL and self.count_fractional() == 0:
                return self._solve_closely(cutoff, iteration_limit)
            if affordable < iteration_limit and status is LPStatus.ITERATION_LIMIT:
                raise self._limits.stop(Status.NODE_LIMIT)
            if status is not TIME_LIMIT:
                return status
            if seconds == inf and not self.lp.was_stopped:
                return LPStatus.FAILED

    def _solve_closely(self, cutoff: float, iteration_limit: float) -> LPStatus:
        """An integral point may close its node, so it must leave nothing to gain. Any other only gives a bound."""
        self.lp.accepts_close = False
        try:
            return self.solve_as_it_is(cutoff, iteration_limit)
        finally:
            self.lp.accepts_close = True

    def solve_elsewhere(self, cutoff: float) -> LPStatus:
        """The last resort after FAILED: each other backend that is installed, in turn."""
        lp, status = self.lp, LPStatus.FAILED
        for name in FALLBACKS:
            if status is not LPStatus.FAILED or name == lp.name:
                continue
            try:
                other = backends.create(name)
            except BackendError:
                continue
            other.warn = lp.warn
            try:
                status = TIME_LIMIT
                while status is TIME_LIMIT:
                    seconds, started = self._limits.remaining(), perf_counter()
                    status = lp.solve_on(other, seconds, cutoff - self.offset)
                    self._count_solve(started, lp.iterations)
            finally:
                other.close()
            if status is not LPStatus.FAILED:
                lp.warn(f"{lp.name} could not solve an LP; each such LP is solved on another backend")
        return status

    def start_from(self, other: LPSolver, method: Method, iteration_limit: float) -> LPStatus:
        """Have another solver solve the LP from cold, and take over its basis if it ends with an optimal one."""
        lp, started = self.lp, perf_counter()
        self.push_bounds()
        other.must_stop, other.accepts_close = lp.must_stop, True
        other.load(lp.cost, lp.lower, lp.upper, lp.rows, lp.row_lower, lp.row_upper)
        status = other.solve(method, None if iteration_limit == inf else int(iteration_limit), self._limits.remaining())
        if status is OPTIMAL and other.has_basis:
            lp.set_basis(other.get_basis())
        self._count_solve(started, other.iterations)
        if status is TIME_LIMIT:
            self._limits.remaining()
        return status

    def _count_solve(self, started: float, iterations: Int) -> None:
        stats = self._stats
        stats.lp_seconds += perf_counter() - started
        stats.lp_solves += 1
        stats.lp_iterations += iterations
        self.effort += iterations + SOLVE_OVERHEAD
        self._limits.work += self._solve_work + iterations * self.iteration_work

    def iterations_in_all(self) -> float:
        """That the limit on work would pay for."""
        return self._limits.work_limit / self.iteration_work

    def is_large(self) -> bool:
        return bool(self.lp.rows.nonzeros >= LARGE)

    def gauge(self) -> None:
        """Learn from the present basis what an iteration costs."""
        lp, working = self.lp, self.lp.working_rows
        if not self.is_large():
            return
        self._basis_work = 0.0
        if lp.has_basis and len(places := where((basic := lp.basic_variables()) < lp.num_columns)):
            sample = places[np.linspace(0, len(places) - 1, SAMPLED_ROWS).astype(np.int32)].tolist()
            times_met = sum([lp.inverse_row(k) != 0 for k in sample], np.zeros(lp.num_rows)) / SAMPLED_ROWS
            basis_nonzeros = np.bincount(working.index, minlength=lp.num_columns)[basic[places]].sum()
            self._basis_work = GAUGED_WORK[2] * float(times_met @ lp.rows.lengths())
            self._basis_work += GAUGED_WORK[3] * sqrt(times_met.sum() * basis_nonzeros)
        self._measure()

    def _measure(self) -> None:
        rows = self.lp.rows
        working = self._measured = self.lp.working_rows
        size = rows.height + rows.width
        if self._basis_work >= 0:
            self.iteration_work = GAUGED_WORK[0] + GAUGED_WORK[1] * sqrt(working.height) + self._basis_work
        else:
            self.iteration_work = ITERATION_WORK[0] + ITERATION_WORK[1] * sqrt(working.height)
            self.iteration_work += ITERATION_WORK[2] * sqrt(working.nonzeros)
        self._solve_work = SOLVE_WORK[0] + SOLVE_WORK[1] * size + SOLVE_WORK[2] * rows.nonzeros

    def learn_from_closing(self) -> None:
        """If the LP has just been found infeasible, or beyond the cutoff."""
        if self.proofs is not None and not self.has_local_rows:
            answer: Certifier = self.lp._answer
            if self.lp.status is LPStatus.INFEASIBLE:
                self.proofs.learn(answer.lp, answer.ray, 0.0)
            elif self.lp.status is LPStatus.OBJECTIVE_LIMIT:
                self.proofs.learn(answer.lp, answer.y, 1.0)

    def push_bounds(self) -> None:
        program: Program = self.lp._lp
        domain = self.domain
        while domain.num_changed > 0:
            column = domain.pop_changed()
            program.set_bound(column, domain.lb[column], domain.ub[column])

    def set_bounds(self, columns: NDArray[np.int32], lower: NDArray[np.float64], upper: NDArray[np.float64]) -> None:
        """Give the LP other bounds than the domain's, until those next move."""
        self.lp.set_bounds(columns, lower, upper)

    def add_rows(self, rows: SparseRows, lower: NDArray[np.float64], upper: NDArray[np.float64]) -> None:
        self.lp.add_rows(rows, lower, upper)

    def objective(self) -> float:
        """What an optimal solve has proven: the point's value if its duals bear that out, and else their bound."""
        answer: Certifier = self.lp._answer
        # What the value is above the bound would come on top of the tolerance with which a node is closed.
        is_borne_out = -OPTIMALITY / 2 <= answer.objective - answer.bound <= ZERO
        return (answer.objective if is_borne_out else answer.bound) + self.offset

    def bound_error(self, size: float) -> float:
        """The rounding error of the last bound, whose terms have this size. A penalty's huge duals make it larger."""
        is_coarse = self.lp.status is not None and np.abs(self.lp.duals()).max(initial=0.0) > numerics.LARGEST_DERIVED
        return numerics.sum_error(size) if is_coarse else numerics.last_digits(size)

    def dual_bound(self) -> float:
        return self.lp.dual_bound() + self.offset

    def describe(self, node: NodeSolution) -> None:
        """Copy the optimum into `node`."""
        answer: Certifier = self.lp._answer
        node.take(answer.x, answer.reduced, self.integer_columns)
        node.objective = self.objective()
        if self.switches is not None:
            self.switches.read(node)

    def values(self) -> NDArray[np.float64]:
        return self.spread(self.lp.values())

    def reduced_costs(self) -> NDArray[np.float64]:
        return self.spread(self.lp.reduced_costs())

    def columns(self) -> NDArray[np.int32]:
        """For each column of the LP, the domain's column that it is."""
        return np.arange(self.lp.num_columns, dtype=np.int32)

    def get_basis(self) -> NDArray[np.int8]:
        """The statuses of the domain's columns, then of the LP's rows."""
        return self.lp.get_basis()

    def set_basis(self, statuses: NDArray[np.int8]) -> None:
        self.lp.set_basis(statuses)

    def spread(self, of_lp_columns: NDArray[np.float64]) -> NDArray[np.float64]:
        """Numbers for the LP's columns as numbers for the domain's."""
        return of_lp_columns

    def count_fractional(self) -> Int:
        """How many integer columns the optimum leaves fractional, and switches violated."""
        answer: Certifier = self.lp._answer
        count: Int = 0
        for k in range(len(self.integer_columns)):
            value = answer.x[self.integer_columns[k]]
            if value != 0 and fabs(value - rint(value)) > INTEGRALITY:
                count += 1
        return count if self.switches is None else count + self.switches.count_violated(answer.x)


def plain_relaxation(lp: LPSolver, model: Model, limits: Limits, stats: Stats) -> Relaxation:
    """For an LP apart from the search, whose bounds nothing propagates."""
    return Relaxation(lp, model, Domain(Structure.bare(model), False), limits, stats)
