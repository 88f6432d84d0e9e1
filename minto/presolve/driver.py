"""Presolve: run the reductions until they stop paying, and hand back the reduced model."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from minto.arrays import Floats, Ints, where
from minto.model.debug_solution import DebugSolution
from minto.model.model import Model
from minto.presolve.activity import reduce_by_activity
from minto.presolve.coefficients import divide_rows, reduce_coefficients
from minto.presolve.dual_fixing import fix_by_optimality
from minto.presolve.postsolve import Postsolve
from minto.presolve.workspace import Workspace
from minto.structure.structure import Structure

MOST_ROUNDS = 30
# Another round follows one that changed at least this share of the rows and columns.
WORTHWHILE_SHARE = 0.001


@dataclass(frozen=True)
class Reduction:
    """`run(workspace, since)` may skip the rows and columns that have not changed since that time."""

    name: str
    run: Callable[[Workspace, int], None]
    switch: bool = True  # users may turn it off by name
    dual: bool = False  # may lose feasible points, though never all the optimal ones
    reshapes: bool = False  # removes columns that are not fixed, or changes what they are


CHEAP = (
    Reduction("row_activity", reduce_by_activity, switch=False),
    Reduction("dual_fixing", fix_by_optimality, switch=False, dual=True),
    Reduction("coefficient_reduction", reduce_coefficients, switch=False),
    Reduction("euclidean", divide_rows),
)
REDUCTIONS = tuple(reduction.name for reduction in CHEAP if reduction.switch)


@dataclass(frozen=True)
class PresolveSettings:
    level: int = 2  # 0 nothing, 1 preprocessing, 2 also limited probing, 3 also extensive probing
    dual_reductions: bool = True  # if False, every feasible point survives
    keep_indices: bool = False  # if True, all columns stay in place, and a row is kept, dropped or replaced
    disabled: frozenset[str] = frozenset()  # names out of REDUCTIONS

    def allows(self, reduction: Reduction) -> bool:
        return not (
            (reduction.switch and reduction.name in self.disabled)
            or (reduction.dual and not self.dual_reductions)
            or (reduction.reshapes and self.keep_indices)
        )


@dataclass(frozen=True, eq=False)
class Presolved:
    """The reduced model, whose objective values are those of the given one. If `infeasible`, it is the given one."""

    infeasible: bool
    structure: Structure
    source_columns: Ints  # for each reduced column, the given one that it stands for
    source_rows: Ints  # for each reduced row, the given one that it came from, or -1
    counts: dict[str, int]
    debug: DebugSolution | None
    _resting: Floats = field(repr=False)  # a value for each given column, from which postsolve starts
    _steps: Postsolve = field(repr=False)

    def postsolve(self, x: Floats) -> Floats:
        """From a feasible point of the reduced model, one of the given model that is as good."""
        full = self._resting.copy()
        full[self.source_columns] = x
        self._steps.restore(full)
        return full


def presolve(
    model: Model,
    settings: PresolveSettings,
    should_stop: Callable[[], bool] = lambda: False,
    debug: DebugSolution | None = None,
) -> Presolved:
    """Reduce `model`. Once `should_stop` says so, what has been found until then is returned."""
    w = Workspace(model, settings.dual_reductions, settings.keep_indices, None if debug is None else debug.x)
    if settings.level == 0:
        return _unchanged(model, w.infeasible, Structure.bare(model), {}, debug)
    _Schedule(w, settings, should_stop, debug).run()
    if w.infeasible:
        return _unchanged(model, True, Structure.bare(model), w.counts, debug)
    return _extract(w, model, debug)


class _Schedule:
    def __init__(
        self, w: Workspace, settings: PresolveSettings, should_stop: Callable[[], bool], debug: DebugSolution | None
    ) -> None:
        self.w = w
        self.settings = settings
        self.should_stop = should_stop
        self.debug = debug
        self.last_run: dict[str, int] = {}
        self.worthwhile = WORTHWHILE_SHARE * (w.num_rows + w.num_columns)

    def run(self) -> None:
        self.w.remove_fixed_columns()
        self._check("rounding the bounds")
        self.w.tighten_continuous = True
        for _ in range(MOST_ROUNDS):
            if self._round(CHEAP) <= self.worthwhile:
                break

    def _round(self, reductions: Sequence[Reduction]) -> int:
        w = self.w
        before = w.changes
        for reduction in reductions:
            if self.settings.allows(reduction) and not w.infeasible and not self.should_stop():
                w.clock += 1
                reduction.run(w, self.last_run.get(reduction.name, 0))
                self.last_run[reduction.name] = w.clock
                w.remove_fixed_columns()
                self._check(reduction.name)
        return w.changes - before

    def _check(self, name: str) -> None:
        if self.debug is None:
            return
        w = self.w
        if w.infeasible:
            self.debug.lost(f"presolve ({name})", "it found the model infeasible")
        x = np.where(np.asarray(w.removed, bool), w.lower, w.point)
        DebugSolution(x, self.debug.objective).check_model(w.model(), f"presolve ({name})")


def _unchanged(
    model: Model, infeasible: bool, structure: Structure, counts: dict[str, int], debug: DebugSolution | None
) -> Presolved:
    columns, rows = np.arange(model.num_columns, dtype=np.int32), np.arange(model.num_rows, dtype=np.int32)
    return Presolved(infeasible, structure, columns, rows, counts, debug, np.zeros(model.num_columns), Postsolve())


def _extract(w: Workspace, given: Model, debug: DebugSolution | None) -> Presolved:
    full = w.model()
    live = (full.row_lower > -np.inf) | (full.row_upper < np.inf)
    if w.keep_indices:
        altered = np.asarray(w.altered, bool)
        kept, new = where(live & ~altered), where(live & altered)
        columns = np.arange(given.num_columns, dtype=np.int32)
        rows = np.concatenate((kept, np.full(len(new), -1, np.int32)))
        model = Model(
            given.cost,
            given.matrix.take_rows(kept).stacked(full.matrix.take_rows(new)),
            np.concatenate((given.row_lower[kept], full.row_lower[new])),
            np.concatenate((given.row_upper[kept], full.row_upper[new])),
            full.lower,
            full.upper,
            given.integer,
            given.offset,
        )
    else:
        stays = ~np.asarray(w.removed, bool)
        columns, rows = where(stays), where(live)
        model = Model(
            full.cost[columns],
            full.matrix.take_rows(rows).keep_columns(stays),
            full.row_lower[rows],
            full.row_upper[rows],
            full.lower[columns],
            full.upper[columns],
            full.integer[columns],
            full.offset,
        )
    if debug is not None:
        debug = DebugSolution(np.asarray(w.point)[columns], debug.objective)
    return Presolved(False, Structure.bare(model), columns, rows, w.counts, debug, full.lower, w.postsolve)
