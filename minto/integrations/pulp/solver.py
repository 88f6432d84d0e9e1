"""The solver object: PuLP's arguments in, and values and statuses out."""

from __future__ import annotations

import copy
import math
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import pulp

import minto
from minto.integrations import common
from minto.integrations.modelling import application
from minto.integrations.pulp.translation import PULP_4, PulpTranslation, dummy_hidden

KEYWORDS = {"maxNodes": "node_limit", "maxMemory": "memory_limit"}
CLOCKS = {"elapsed": "time_limit", "cpu": "cpu_limit"}  # what timeLimit is, for each timeMode
IDLE = {
    "keepFiles": common.NO_FILES,
    "path": common.NO_PROGRAM,
    "strong": "MINTO decides how many variables to try; branching='strong' tries them at every node",
}
STATUSES_4 = {
    minto.Status.OPTIMAL: "Optimal",
    minto.Status.INFEASIBLE: "Infeasible",
    minto.Status.UNBOUNDED: "Unbounded",
    minto.Status.TIME_LIMIT: "TimeLimit",
    minto.Status.NODE_LIMIT: "NodeLimit",
    minto.Status.MEMORY_LIMIT: "MemoryLimit",
    minto.Status.INTERRUPTED: "Interrupted",
    minto.Status.STOPPED: "Stopped",
}
CLOSED_GAP = 1e-7  # so much of a relative gap may be the LP solver's doing, and not a gap option's


class MINTO(pulp.LpSolver):
    """Takes PuLP's usual arguments and every keyword of `minto.solve`. `options` is the option string, or its parts.

    `app`, `start` and `priorities` may speak of PuLP's variables. `variables` are further ones for the application.
    After a solve, `result` is the `minto.Result`.
    """

    name = "MINTO"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        options: str | Sequence[str] | None = None,
        timeLimit: float | None = None,
        *,
        variables: Iterable[Any] = (),
        **keywords: Any,
    ) -> None:
        super().__init__(mip, msg, [options] if isinstance(options, str) else options, timeLimit, **keywords)
        self.variables = list(variables.values() if isinstance(variables, dict) else variables)
        self.result: minto.Result | None = None
        self._last = common.LastModel()

    def available(self) -> bool:
        return True

    def copy(self) -> MINTO:
        twin = copy.copy(self)
        twin.optionsDict = dict(self.optionsDict)
        twin._last = common.LastModel()
        return twin

    def actualSolve(self, lp: Any, **keywords: Any) -> Any:
        started = pulp.apis.core.clocks() if PULP_4 else None
        attributes = {name: getattr(self, name, None) for name in ("timeLimit", "keepFiles", "path")}
        settings = _settings({**attributes, **self.optionsDict, **keywords})
        options = settings.get("options") or self.options
        settings["options"] = options if isinstance(options, str) else " ".join(options)
        settings["app"] = application.instantiated(settings.get("app"))
        warm_start, path = settings.pop("warmStart", False), settings.pop("logPath", None)
        self.result = None
        try:
            translation = PulpTranslation(lp, bool(self.mip), settings["app"], self.variables)
        except minto.InputError as error:
            raise pulp.PulpSolverError(str(error)) from error
        with common.log_to([sys.stdout] if self.msg else [], path) as verbose, dummy_hidden(lp):
            self.result = result = application.solve(translation, settings, verbose, warm_start, self._last)
        _load(result, translation)
        if PULP_4:
            is_mip = translation.problem.integer.any() or (self.mip and lp.has_sos())
            bound = result.bound if math.isfinite(result.bound) and is_mip else None
            return self.buildStats(lp, _status_4(result), result.x is not None, start=started, best_bound=bound)
        lp.assignStatus(*_statuses_3(result))
        return lp.status

    def actualResolve(self, lp: Any, **keywords: Any) -> Any:
        return super().actualResolve(lp, **keywords) if PULP_4 else self.actualSolve(lp, **keywords)

    def __getstate__(self) -> dict[str, Any]:
        """A problem holds its last solver, and takes it along to the workers."""
        keywords = {name: value for name, value in self.optionsDict.items() if name != "executor"}
        return {**vars(self), "optionsDict": keywords, "result": None}


def _settings(given: dict[str, Any]) -> dict[str, Any]:
    """MINTO's keywords for those of PuLP's default solver."""
    mode = given.pop("timeMode", None) or "elapsed"
    if mode not in CLOCKS:
        raise minto.OptionError(f"timeMode must be 'elapsed' or 'cpu', not {mode!r}")
    if given.get("strong") == 0:
        given.setdefault("branching", "pseudocost")
    return common.without_idle(common.renamed(given, {**KEYWORDS, "timeLimit": CLOCKS[mode]}), IDLE)


def _load(result: minto.Result, translation: PulpTranslation) -> None:
    """Nothing of an earlier solve is left behind."""
    x = None if result.x is None else result.x.tolist()
    translation.assign([None] * len(translation.variables) if x is None else x)
    for dummy in translation.dummies:  # or a constant objective would have no value
        dummy.varValue = None if x is None else 0.0
    _set_all(translation.variables, "dj", result.reduced_costs)
    _set_all(translation.constraints, "pi", result.duals)
    _set_all(translation.constraints, "slack", None if x is None else translation.slacks(x))


def _set_all(members: Sequence[Any], attribute: str, values: Iterable[float] | None) -> None:
    if values is not None:
        for member, value in zip(members, values, strict=False):
            setattr(member, attribute, float(value))
        return
    for member in members:
        if getattr(member, attribute) is not None:
            setattr(member, attribute, math.nan if PULP_4 else None)  # PuLP 4 ignores None


def _statuses_3(result: minto.Result) -> tuple[int, int]:
    if result.status == minto.Status.INFEASIBLE:
        return pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible
    if result.status == minto.Status.UNBOUNDED:
        return pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded
    if result.x is None:
        return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
    if result.status == minto.Status.OPTIMAL:
        return pulp.LpStatusOptimal, pulp.LpSolutionOptimal
    return pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible


def _status_4(result: minto.Result) -> Any:
    if result.status == minto.Status.OPTIMAL and result.gap > CLOSED_GAP:
        return pulp.LpSolveStatus.GapLimit
    return pulp.LpSolveStatus[STATUSES_4.get(result.status, "Undefined")]


# So that pulp.getSolver("MINTO") finds it, and with that a solver that was saved as JSON.
if PULP_4:
    pulp.apis.addSolver(MINTO)
else:
    pulp.apis._all_solvers.append(MINTO)
