"""A pure LP that stays in its backend from solve to solve, and is handed only what has changed.

This is a short cut for the usual case: a quick solve with an answer that the LP layer has proven. All else is left to
an ordinary solve, which then starts from the basis that has been reached here.
"""

import weakref
from collections.abc import Sequence
from math import inf
from time import perf_counter

import numpy as np

from minto import backends
from minto.arrays import Floats, Ints
from minto.backends import LPStatus, Method
from minto.backends.choice import choose_backend
from minto.model import inputs
from minto.model.accuracy import is_accurate
from minto.model.limits import cpu_clock
from minto.model.model import Model
from minto.model.numerics import OPTIMALITY, SMALL_COST
from minto.model.problem import Problem, matrix_state, rows_added_since, to_model
from minto.model.result import Result, Solution, Stats, Status
from minto.model.sparse import SparseRows
from minto.reuse import warm_loops
from minto.reuse.memory import StatedBasis

MOST_SECONDS = 0.25  # for so long, nobody needs to watch the signals and the limits
VECTORS = ("c", "lower", "upper", "row_lower", "row_upper")
UNSEEN = [None] * len(VECTORS)


class WarmLP:
    def __init__(self, problem: Problem, asked_for: str | None, basis: StatedBasis) -> None:
        self.asked_for, self._backend = asked_for, choose_backend(asked_for)
        self._lp = backends.create(self._backend)
        self.close = weakref.finalize(self, self._lp.close)
        self._warnings: list[str] = []
        self._lp.warn = self._warnings.append
        self._sign, self._has_small_costs = 1.0, False
        self._seen: Sequence[bytes | None] = UNSEEN  # the problem's vectors, as the LP has them
        self._load(problem, basis)

    def basis(self) -> StatedBasis:
        statuses = self._lp.get_basis()
        return StatedBasis(statuses[: self._lp.num_columns], statuses[self._lp.num_columns :])

    def solve(self, problem: Problem) -> Result | None:
        """None if the LP needs an ordinary solve."""
        started, cpu_started, lp = perf_counter(), cpu_clock(), self._lp
        method = self._follow(problem)
        if self._has_small_costs:
            return None
        in_lp = perf_counter()
        status = lp.solve(method, None, MOST_SECONDS)
        stats = Stats(nodes=1, lp_solves=1, lp_iterations=lp.iterations, lp_seconds=perf_counter() - in_lp)
        stats.max_lp_rows, stats.max_lp_columns, sign = lp.num_rows, lp.num_columns, self._sign
        if status is LPStatus.INFEASIBLE:
            result = Result(Status.INFEASIBLE, None, None, sign * inf, inf, [], self._backend, stats)
        elif status is LPStatus.OPTIMAL and (optimum := self._accurate_optimum()) is not None:
            x, objective = optimum[0], sign * optimum[1] + problem.offset + 0.0
            stats.gap, stats.root_lp, stats.root_bound, stats.solutions["lp"] = 0.0, objective, objective, 1
            prices = sign * lp.duals() + 0.0, sign * lp.reduced_costs() + 0.0
            solutions = [Solution(objective, x)]
            result = Result(Status.OPTIMAL, objective, x, objective, 0.0, solutions, self._backend, stats, *prices)
        else:
            return None
        vars(result).update(variable_names=problem.variable_names, warnings=self._warnings.copy())
        self._warnings.clear()
        stats.seconds, stats.cpu_seconds = perf_counter() - started, cpu_clock() - cpu_started
        return result

    def _accurate_optimum(self) -> tuple[Floats, float] | None:
        lp, x = self._lp, self._lp.values()
        value = warm_loops.tidy(x, lp.cost, lp.lower, lp.upper)
        return (x, value) if abs(value - lp.dual_bound()) <= OPTIMALITY and is_accurate(self._model, x) else None

    def _load(self, problem: Problem, basis: StatedBasis) -> None:
        lp, model = self._lp, to_model(problem, problem.maximize)
        lp.load(model.cost, model.lower, model.upper, model.matrix, model.row_lower, model.row_upper)
        basis = basis.resized(model.num_columns, model.num_rows)
        lp.set_basis(np.concatenate((basis.columns, basis.rows)))
        self._adopt(problem)

    def _extend(self, problem: Problem, rows: SparseRows) -> None:
        """Costs and bounds follow, as for any other edit."""
        lp, count = self._lp, problem.num_variables - self._lp.num_columns
        if count:
            lp.add_columns(0.0, 0.0, 0.0, SparseRows.empty(count, lp.num_rows))
        lp.add_rows(rows, -inf, inf)
        self._adopt(problem)

    def _adopt(self, problem: Problem) -> None:
        """The LP has the problem's matrix now. Our model shares the LP's arrays, and so follows its edits."""
        lp, none = self._lp, np.zeros(self._lp.num_columns, np.bool_)
        self._model = Model(lp.cost, lp.rows, lp.row_lower, lp.row_upper, lp.lower, lp.upper, none)
        self._matrix = matrix_state(problem)

    def _follow(self, problem: Problem) -> Method:
        """Make the LP the problem's. Returns the simplex method for which the basis is still feasible, if any is."""
        lp = self._lp
        if (sign := -1.0 if problem.maximize else 1.0) != self._sign:
            self._sign, self._seen = sign, UNSEEN
        if matrix_state(problem) != self._matrix:
            if (rows := rows_added_since(problem, self._matrix)) is not None:
                self._extend(problem, rows)
            else:
                self._load(problem, self.basis())
                self._seen = UNSEEN
        now = [getattr(problem, name).tobytes() for name in VECTORS]
        before, self._seen = self._seen, UNSEEN  # in case a number is refused half-way
        if now[0] != before[0]:
            costs = warm_loops.new_costs(problem.c, self._sign, lp.cost)
            if costs is None:
                inputs.parse_numbers(problem.c, "c", lp.num_columns)  # which raises
            assert costs is not None
            lp.set_costs(*costs[:2])
            self._has_small_costs = 0 < costs[2] < SMALL_COST
        if now[1:3] != before[1:3]:
            lp.set_bounds(*_new_bounds(problem, "lower", "upper", lp.lower, lp.upper))
        if now[3:] != before[3:]:
            lp.set_row_bounds(*_new_bounds(problem, "row_lower", "row_upper", lp.row_lower, lp.row_upper))
        self._seen = now
        return Method.PRIMAL if now[0] != before[0] and now[1:] == before[1:] else Method.DUAL


def _new_bounds(problem: Problem, low: str, high: str, lower: Floats, upper: Floats) -> tuple[Ints, Floats, Floats]:
    """Where the problem's attributes of these names differ from the LP's, and their values there."""
    changes = warm_loops.new_bounds(getattr(problem, low), getattr(problem, high), lower, upper)
    if changes is None:  # so one of these raises
        inputs.parse_bounds(getattr(problem, low), low, len(lower), -inf)
        inputs.parse_bounds(getattr(problem, high), high, len(upper), inf)
    assert changes is not None
    return changes
