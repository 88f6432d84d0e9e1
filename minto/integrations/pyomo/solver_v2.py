"""The solver for Pyomo's second interface, `pyomo.contrib.solver`."""

from __future__ import annotations

import io
import time
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.config import ConfigValue
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.core.staleflag import StaleFlagManager

import minto
from minto.integrations import common
from minto.integrations.pyomo import settings, translation
from minto.integrations.pyomo.solver import MINTO
from minto.integrations.pyomo.translation import PyomoTranslation

CONDITIONS = {
    minto.Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    minto.Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    minto.Status.UNBOUNDED: TerminationCondition.unbounded,
    minto.Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    minto.Status.NODE_LIMIT: TerminationCondition.iterationLimit,
    minto.Status.MEMORY_LIMIT: TerminationCondition.interrupted,
    minto.Status.INTERRUPTED: TerminationCondition.interrupted,
    minto.Status.STOPPED: TerminationCondition.interrupted,
}


def _config() -> Any:
    config = BranchAndBoundConfig()
    config.declare("warmstart", ConfigValue(False, bool, "Start from the values that the variables hold."))
    return config


class MintoV2(SolverBase):
    """Every keyword of `minto.solve` can be given to `solve`, and those that are plain values in `solver_options`."""

    CONFIG = _config()

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{name: keywords.pop(name) for name in [*self.CONFIG, "name"] if name in keywords})
        self._keywords = keywords  # a configuration would copy the application, and take dicts apart
        self.result: minto.Result | None = None
        self._last = common.LastModel()

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return common.version()

    def solve(self, model: Any, **keywords: Any) -> Any:
        results, started = Results(), time.perf_counter()
        results.timing_info.start_timestamp = datetime.now(UTC)
        configured = {name: keywords.pop(name) for name in self.config if name in keywords}
        config = self.config(value=configured, preserve_implicit=True)
        entries = {name: config[name] for name in ("time_limit", "rel_gap", "abs_gap", "threads", "working_dir")}
        given: dict[str, Any] = {}
        for layer in (self._keywords, entries, config.solver_options.value(), keywords):
            given.update(settings.renamed(layer))
        timer = results.timing_info.timer = config.timer or HierarchicalTimer()
        log = io.StringIO()
        self.result = None
        timer.start("optimize")
        try:
            with common.log_to([*config.tee, log] if config.tee else []) as verbose:
                result, translated = translation.solve(model, given, verbose, config.warmstart, self._last)
        finally:
            timer.stop("optimize")
        self.result = result
        StaleFlagManager.mark_all_as_stale()

        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, log.getvalue()
        results.termination_condition = CONDITIONS.get(result.status, TerminationCondition.unknown)
        if result.x is not None:
            is_optimal = result.status == minto.Status.OPTIMAL
            results.solution_status = SolutionStatus.optimal if is_optimal else SolutionStatus.feasible
        if translated.objective is not None:
            results.incumbent_objective, results.objective_bound = result.objective, result.bound
        results.solution_loader = _Loader(result, translated)
        results.timing_info.wall_time = time.perf_counter() - started
        if config.raise_exception_on_nonoptimal_result and result.status != minto.Status.OPTIMAL:
            raise util.NoOptimalSolutionError()
        if config.load_solutions:
            if result.x is None:
                raise util.NoFeasibleSolutionError()
            results.solution_loader.load_solution()
        return results


class _Loader(SolutionLoader):
    """The ids of the solutions are their places in the pool, best first."""

    def __init__(self, result: minto.Result, translated: PyomoTranslation) -> None:
        self._pyomo_model = translated.model
        self._result = result
        self._translated = translated
        self._points = [solution.x for solution in result.solutions if solution.x is not None]
        self._chosen: int | None = None

    def _set_solution_id(self, solution_id: int | None) -> int | None:
        previous, self._chosen = self._chosen, solution_id
        return previous

    def get_number_of_solutions(self) -> int:
        return len(self._points)

    def get_solution_ids(self) -> list[int]:
        return list(range(len(self._points)))

    def get_vars(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        if not self._points:
            raise util.NoSolutionError()
        return self._of_variables(self._points[self._chosen or 0], vars_to_load)

    def get_reduced_costs(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        if self._result.reduced_costs is None or self._chosen:
            raise util.NoReducedCostsError()
        return self._of_variables(self._result.reduced_costs, vars_to_load)

    def get_duals(self, cons_to_load: Iterable[Any] | None = None) -> dict[Any, float]:
        if self._result.duals is None or self._chosen:
            raise util.NoDualsError()
        constraints = self._translated.constraints if cons_to_load is None else cons_to_load
        return {constraint: float(self._result.duals[constraint]) for constraint in constraints}

    def load_import_suffixes(self) -> None:
        """A MIP may have no duals, which is no reason to fail once it is solved."""
        wanted, translated = self._collect_and_clear_import_suffixes(), self._translated
        if "dual" in wanted and self._result.duals is not None and not self._chosen:
            wanted["dual"].update(self.get_duals())
        if "rc" in wanted and self._result.reduced_costs is not None and not self._chosen:
            wanted["rc"].update(self.get_reduced_costs())
        if "slack" in wanted and self._points:
            slacks = translated.slacks(self._points[self._chosen or 0].tolist())
            wanted["slack"].update(zip(translated.constraints, slacks, strict=True))

    def _of_variables(self, values: Any, wanted: Iterable[Any] | None) -> Any:
        variables = self._translated.variables if wanted is None else wanted
        return ComponentMap((each, values[each]) for each in variables if not self._translated.is_unused(each))


SolverFactory.register("minto", doc="MINTO, in memory")(MintoV2, MINTO)
