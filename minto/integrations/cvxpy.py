"""MINTO as a solver of CVXPY: `problem.solve(solver=MINTO())`."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

import minto
from minto.integrations import common

common.require("cvxpy", "CVXPY")

from cvxpy import settings  # noqa: E402
from cvxpy.error import SolverError  # noqa: E402
from cvxpy.reductions.solution import Solution, failure_solution  # noqa: E402
from cvxpy.reductions.solvers import utilities  # noqa: E402
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver  # noqa: E402

__all__ = ["MINTO"]

KEYWORDS = {"use_quad_obj": None}  # CVXPY's own, which it hands on
FAILURES = {minto.Status.INFEASIBLE: settings.INFEASIBLE, minto.Status.UNBOUNDED: settings.UNBOUNDED}
CONES = {
    "SOC": "quadratic terms or second-order cones",
    "ExpCone": "exponential cones",
    "PSD": "semidefinite cones",
    "PowCone3D": "power cones",
    "PowConeND": "power cones",
}
LINEAR_CONES = ("Zero", "NonNeg", "NonPos")
NO_VIOLATION = 1e-9  # up to this, it was a cutoff or an application that made the LP infeasible


class _Outcome(NamedTuple):
    result: minto.Result
    duals: NDArray[np.float64] | None


class MINTO(ConicSolver):
    """Every keyword of `minto.solve`, and the option string as `options`, can be given here or to `Problem.solve`.

    `start` and `priorities` may be {Variable: number or array}. `solver_stats.extra_stats` is the `minto.Result`.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def __init__(self, options: str = "", **keywords: Any) -> None:
        super().__init__()
        self._keywords = {"options": options, **keywords}

    def name(self) -> str:
        return "MINTO"

    def import_solver(self) -> None:
        """It is imported already."""

    def cite(self, data: Any) -> str:
        return (
            "@misc{minto,\n  author = {Savelsbergh, M. W. P. and Nemhauser, G. L.},\n"
            "  title = {Functional description of {MINTO}, version 3.0},\n  year = {1998}\n}"
        )

    def can_solve(self, problem_form: Any) -> bool:
        """Raises, since CVXPY's own refusal does not say what is in the way."""
        if super().can_solve(problem_form):
            return True
        cones = [cone.__name__ for cone in problem_form.cones(quad_obj=False)]
        found = sorted({CONES.get(name, f"{name} constraints") for name in cones if name not in LINEAR_CONES})
        raise SolverError(f"MINTO solves linear problems only, and this one has {' and '.join(found)}")

    def apply(self, problem: Any) -> tuple[Any, Any]:
        data, inverse_data = super().apply(problem)
        data[settings.OFFSET] = float(inverse_data[settings.OFFSET])
        return data, inverse_data

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Mapping[str, Any], solver_cache: Any = None
    ) -> _Outcome:
        program, problem = data[settings.PARAM_PROB], _problem(data)
        keywords = common.renamed({**self._keywords, **solver_opts}, KEYWORDS)
        for name in ("start", "priorities", "debug_solution"):
            if isinstance(keywords.get(name), Mapping):
                keywords[name] = _by_column(keywords[name], program, name)
        is_lp = not problem.integer.any()
        held = {variable: variable.value for variable in program.variables if variable.value is not None}
        if (
            warm_start
            and held
            and not is_lp
            and "start" not in keywords
            and "--start" not in keywords.get("options", "")
        ):
            with warnings.catch_warnings():
                # CVXPY asks for a warm start by default, so values that no longer fit are nobody's mistake.
                warnings.filterwarnings("ignore", r".*\bstart\b", minto.MintoWarning)
                result = common.solve(problem, {**keywords, "start": _by_column(held, program, "start")}, verbose)
        else:
            result = common.solve(problem, keywords, verbose)
        if is_lp and result.status == minto.Status.INFEASIBLE:
            seconds_left = max(0.0, float(keywords.get("time_limit", np.inf)) - result.stats.seconds)
            return _Outcome(result, _farkas_ray(problem, result.backend, seconds_left))
        return _Outcome(result, result.duals)

    def invert(self, solution: _Outcome, inverse_data: Any) -> Any:
        result, duals = solution.result, {}
        attributes = {
            settings.SOLVE_TIME: result.stats.seconds,
            settings.NUM_ITERS: result.stats.lp_iterations,
            settings.EXTRA_STATS: result,
        }
        if solution.duals is not None:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            duals = utilities.get_dual_values(0.0 - solution.duals, utilities.extract_dual_value, constraints)
        if result.status in FAILURES:
            return failure_solution(FAILURES[result.status], attributes, duals)
        if result.x is None:  # CVXPY has no status for this
            raise SolverError(f"MINTO ended with status {result.status} and without a solution")
        status = settings.OPTIMAL if result.status == minto.Status.OPTIMAL else settings.USER_LIMIT
        return Solution(status, result.objective, {inverse_data[self.VAR_ID]: np.array(result.x)}, duals, attributes)


def _farkas_ray(problem: minto.Problem, backend: str, time_limit: float) -> NDArray[np.float64] | None:
    """CVXPY gives an infeasible LP's proof as its duals. They are those of the LP of least violation."""
    height, identity = problem.num_constraints, sparse.eye_array(problem.num_constraints)
    elastic = minto.Problem(
        np.append(np.zeros(problem.num_variables), np.ones(2 * height)),
        sparse.hstack([problem.A, identity, -identity]),
        problem.row_lower,
        problem.row_upper,
        np.append(problem.lower, np.zeros(2 * height)),
        np.append(problem.upper, np.full(2 * height, np.inf)),
    )
    with warnings.catch_warnings(action="ignore", category=minto.MintoWarning):  # the first solve has given them
        result = minto.solve(elastic, backend=backend, time_limit=time_limit)
    return result.duals if (result.objective or 0.0) > NO_VIOLATION else None


def _problem(data: Any) -> minto.Problem:
    """CVXPY's form is A x + s = b, where s is 0 in the first rows and not negative in the rest."""
    program, rhs = data[settings.PARAM_PROB], np.array(data[settings.B], float)
    is_equation = np.arange(len(rhs)) < data[settings.DIMS].zero
    problem = minto.Problem(
        data[settings.C],
        data[settings.A],
        np.where(is_equation, rhs, -np.inf),
        rhs,
        data[settings.LOWER_BOUNDS],
        data[settings.UPPER_BOUNDS],
        offset=data[settings.OFFSET],
    )
    binary = [int(place[0]) for place in program.x.boolean_idx]
    problem.integer[[*binary, *(int(place[0]) for place in program.x.integer_idx)]] = True
    problem.lower[binary] = np.maximum(problem.lower[binary], 0)
    problem.upper[binary] = np.minimum(problem.upper[binary], 1)
    return problem


def _by_column(assignment: Mapping[Any, Any], program: Any, argument: str) -> dict[Any, Any]:
    """An entry of NaN is not given."""
    columns: dict[Any, Any] = {}
    for variable, given in assignment.items():
        if isinstance(variable, int | np.integer | str):
            columns[variable] = given
            continue
        own = program.id_to_var.get(getattr(variable, "id", None))
        if own is None or own.shape != variable.shape:
            raise minto.InputError(f"{argument}: {variable} is not a variable of the problem that CVXPY hands over")
        try:
            values: NDArray[np.float64] = np.broadcast_to(np.asarray(given, float), own.shape).ravel(order="F")
        except (TypeError, ValueError):
            raise minto.InputError(f"{argument}: {variable} takes a number or an array of shape {own.shape}") from None
        places = np.flatnonzero(~np.isnan(values))
        columns.update(zip((program.var_id_to_col[own.id] + places).tolist(), values[places].tolist(), strict=True))
    return columns
