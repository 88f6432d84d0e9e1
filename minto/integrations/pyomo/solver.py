"""The solver that `pyomo.environ.SolverFactory("minto")` makes."""

from __future__ import annotations

import logging
import re
import sys
import time
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.kernel.block import IBlock
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import OptSolver, Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

import minto
from minto.integrations import common
from minto.integrations.pyomo import settings, suffixes, translation
from minto.integrations.pyomo.translation import PyomoTranslation

ENDINGS = {
    minto.Status.OPTIMAL: (SolverStatus.ok, TerminationCondition.optimal),
    minto.Status.INFEASIBLE: (SolverStatus.warning, TerminationCondition.infeasible),
    minto.Status.UNBOUNDED: (SolverStatus.warning, TerminationCondition.unbounded),
    minto.Status.TIME_LIMIT: (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
    minto.Status.NODE_LIMIT: (SolverStatus.aborted, TerminationCondition.maxEvaluations),
    minto.Status.MEMORY_LIMIT: (SolverStatus.aborted, TerminationCondition.resourceInterrupt),
    minto.Status.INTERRUPTED: (SolverStatus.aborted, TerminationCondition.userInterrupt),
    minto.Status.STOPPED: (SolverStatus.aborted, TerminationCondition.userInterrupt),
}
ANY_OTHER_ENDING = SolverStatus.warning, TerminationCondition.other


class MINTO(OptSolver):
    """Every keyword of `minto.solve` can be given here, in `options`, or to `solve`; the later wins.

    `app`, `start` and `priorities` may speak of Pyomo's variables. After a solve, `result` is the `minto.Result`.
    """

    def __init__(self, options: str | Mapping[str, Any] | None = None, name: str = "minto", **keywords: Any) -> None:
        super().__init__(type="minto", name=name)
        for key, value in {**_as_keywords(options), **settings.renamed(keywords)}.items():
            self.options[key] = value
        self._capabilities.linear = self._capabilities.integer = True
        self._capabilities.sos1 = self._capabilities.sos2 = True
        self.result: minto.Result | None = None
        self._last = common.LastModel()

    def warm_start_capable(self) -> bool:
        return True

    def _get_version(self) -> tuple[int, ...]:
        return common.version()

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        logfile: str | None = None,
        load_solutions: bool = True,
        warmstart: bool = False,
        symbolic_solver_labels: bool = False,
        options: str | Mapping[str, Any] | None = None,
        options_string: str = "",
        **keywords: Any,
    ) -> Any:
        """`options` is a dict or MINTO's option string. `options_string` is that string, or Pyomo's "name=value"."""
        is_flags = options_string.lstrip().startswith("-")
        layers = self.options, options, options_string if is_flags else self._options_string_to_dict(options_string)
        given: dict[str, Any] = {}
        flags = []
        for layer in (*layers, keywords.pop("solver_options", None), keywords.pop("io_options", None), keywords):
            given.update(settings.renamed(_as_keywords(layer)))
            flags.append(given.pop("options", ""))
        given["options"] = " ".join(flags)
        wanted = _matching(given.pop("suffixes", ()))
        reports_timing, started = given.pop("report_timing", False), time.perf_counter()
        self.result = None
        with common.log_to([sys.stdout] if tee else [], logfile) as verbose:
            result, translated = translation.solve(model, given, verbose, warmstart, self._last)
        if reports_timing:
            print(f"      {time.perf_counter() - started - result.stats.seconds:6.2f} seconds required for presolve")
            print(f"      {result.stats.seconds:6.2f} seconds required for solver")
        self.result = result
        StaleFlagManager.mark_all_as_stale()
        results = _results(result, translated)
        if result.x is not None:
            _attach_solution(results, result, translated, wanted | suffixes.imported(model), symbolic_solver_labels)
        if load_solutions:
            _load(results, model)
        return results


def _as_keywords(options: str | Mapping[str, Any] | None) -> dict[str, Any]:
    return {"options": options} if isinstance(options, str) else dict(options or {})


def _matching(patterns: Iterable[str]) -> set[str]:
    """The suffixes that the argument `suffixes` asks for, by regular expressions."""
    wanted: set[str] = set()
    for pattern in patterns:
        names = {name for name in suffixes.FILLED if re.match(pattern, name)}
        if not names:
            suffixes.warn_of_unknown(pattern)
        wanted |= names
    return wanted


def _results(result: minto.Result, translated: PyomoTranslation) -> Any:
    results, problem = SolverResults(), translated.problem
    solver = results.solver
    solver.name = f"MINTO on {result.backend}"
    solver.status, solver.termination_condition = ENDINGS.get(result.status, ANY_OTHER_ENDING)
    solver.termination_message = solver.message = f"MINTO ended with status {result.status}"
    solver.wallclock_time, solver.user_time = result.stats.seconds, result.stats.cpu_seconds
    solver.statistics.branch_and_bound.number_of_bounded_subproblems = result.stats.nodes
    solver.statistics.black_box.number_of_iterations = result.stats.lp_iterations

    summary = results.problem
    summary.name = problem.name
    summary.sense = pyo.maximize if problem.maximize else pyo.minimize
    summary.number_of_objectives = int(translated.objective is not None)
    summary.number_of_constraints = problem.num_constraints
    summary.number_of_variables = problem.num_variables
    summary.number_of_integer_variables = int(problem.integer.sum())
    summary.number_of_continuous_variables = int((~problem.integer).sum())
    bound, attained = ("upper_bound", "lower_bound") if problem.maximize else ("lower_bound", "upper_bound")
    setattr(summary, bound, result.bound)
    if result.objective is not None:
        setattr(summary, attained, result.objective)
    return results


def _attach_solution(
    results: Any, result: minto.Result, translated: PyomoTranslation, wanted: set[str], symbolic: bool
) -> None:
    assert result.x is not None and result.objective is not None
    x = result.x.tolist()
    solution, symbols = Solution(), SymbolMap()
    solution.status = SolutionStatus.optimal if result.status == minto.Status.OPTIMAL else SolutionStatus.feasible
    solution.gap = abs(result.objective - result.bound)

    def symbol(member: Any, default: str) -> str:
        chosen = member.name if symbolic and member.name not in symbols.bySymbol else default
        symbols.addSymbol(member, chosen)
        return str(chosen)

    if translated.objective is not None:
        solution.objective[symbol(translated.objective, "_o")] = {"Value": result.objective}
    of_variables = {"Value": x}
    of_constraints = {}
    if result.reduced_costs is not None and "rc" in wanted:
        of_variables["Rc"] = result.reduced_costs.tolist()
    if result.duals is not None and "dual" in wanted:
        of_constraints["Dual"] = result.duals.tolist()
    if "slack" in wanted:
        of_constraints["Slack"] = translated.slacks(x)
    for j, variable in enumerate(translated.variables):
        if not variable.fixed:
            solution.variable[symbol(variable, f"_x{j}")] = {key: each[j] for key, each in of_variables.items()}
    has_a_side = np.isfinite(translated.problem.row_lower) | np.isfinite(translated.problem.row_upper)
    for i in np.flatnonzero(has_a_side).tolist() if of_constraints else ():
        entry = {key: each[i] for key, each in of_constraints.items()}
        solution.constraint[symbol(translated.constraints[i], f"_c{i}")] = entry
    results.solution.insert(solution)
    # The two modelling layers look for the symbols in different places.
    results._smap = results.solution(0).symbol_map = symbols
    results.solution(0).default_variable_value = None


def _load(results: Any, model: Any) -> None:
    if not len(results.solution):
        logging.getLogger("pyomo.solvers").warning("No solution is available: %s", results.solver.message)
    elif isinstance(model, IBlock):
        model.load_solution(results.solution(0))
    else:
        # A block that is solved alone keeps no solutions of its own.
        solutions = model.solutions if hasattr(model, "solutions") else ModelSolutions(model)
        solutions.load_from(results)
        results.solution.clear()
