"""The entry to presolve: a model goes in, and the reduced model comes out with the way back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from minto.arrays import Floats, Ints, where
from minto.model.debug_solution import DebugSolution
from minto.model.model import Model
from minto.model.numerics import INFINITE
from minto.presolve.big_m import with_small_ms_as_rows
from minto.presolve.last_digits import with_doubtful_sides_widened
from minto.presolve.postsolve import Postsolve
from minto.presolve.schedule import REDUCTIONS, PresolveSettings, ReductionSchedule
from minto.presolve.tables import refresh_tables, renumbered_tables
from minto.presolve.workspace import Workspace
from minto.structure.structure import Structure

__all__ = ["REDUCTIONS", "PresolveSettings", "Presolved", "presolve"]

MOST_PASSES = 3  # over a model with switched bounds


@dataclass(frozen=True, eq=False)
class Presolved:
    """The reduced model, whose objective values are those of the given one. If `infeasible`, it is the given one."""

    infeasible: bool
    structure: Structure
    source_columns: Ints  # for each reduced column, the given one that it stands for
    source_rows: Ints  # for each reduced row, the given one that it came from, or -1
    counts: dict[str, int]
    debug: DebugSolution | None
    resting: Floats = field(repr=False)  # a value for each given column, from which postsolve starts
    steps: Postsolve = field(repr=False)

    def postsolve(self, x: Floats) -> Floats:
        """From a feasible point of the reduced model, one of the given model that is as good."""
        full = self.resting.copy()
        full[self.source_columns] = x
        self.steps.restore(full)
        return full

    def reduce(self, x: Floats) -> Floats:
        """A point of the given model in the reduced columns. It need not be feasible, as presolve may rule it out."""
        full = np.array(x, np.float64)
        self.steps.reduce(full)
        return full[self.source_columns]

    def given_bounds(self, lower: Floats, upper: Floats) -> Floats:
        """Two rows: what bounds on the reduced columns say of the given ones. Of one that a step sets, nothing."""
        bounds = np.array([self.resting, self.resting])
        bounds[:, self.source_columns] = lower, upper
        bounds[:, self.steps.tables()[0][:, 0].astype(np.int32)] = [[-np.inf], [np.inf]]
        return bounds

    def after(self, earlier: Presolved) -> Presolved:
        """Both reductions as one, if this one was made of the model that `earlier` gave. The rows stay its own."""
        source = earlier.source_columns
        (first_steps, first_terms), (steps, terms) = earlier.steps.tables(), self.steps.tables()
        for table in (steps, terms):
            table[:, 0] = source[table[:, 0].astype(np.int32)]
        steps[:, -1] += len(first_terms)
        resting = earlier.resting.copy()
        resting[source] = self.resting
        both = Postsolve.from_tables(np.vstack((first_steps, steps)), np.vstack((first_terms, terms)))
        return replace(self, source_columns=source[self.source_columns], resting=resting, steps=both)

    def export_state(self) -> dict[str, Any]:
        structure, (steps, terms) = self.structure, self.steps.tables()
        cliques = [structure.cliques.members(clique) for clique in range(structure.cliques.num_cliques)]
        return {
            "model": structure.model,
            "source_columns": self.source_columns,
            "source_rows": self.source_rows,
            "resting": self.resting,
            "postsolve_steps": steps,
            "postsolve_terms": terms,
            "clique_ends": np.cumsum([len(members) for members in cliques], dtype=np.int32),
            "clique_literals": np.array([literal for members in cliques for literal in members], np.int32),
            "implications": structure.implications.entries(),
        }

    @staticmethod
    def from_state(state: dict[str, Any]) -> Presolved:
        structure = Structure.bare(state["model"])
        for start, end in pairwise([0, *state["clique_ends"].tolist()]):
            structure.cliques.add(state["clique_literals"][start:end], end - start)
        for literal, column, is_upper, bound in state["implications"].tolist():
            structure.implications.add(int(literal), int(column), bool(is_upper), bound)
        steps = Postsolve.from_tables(state["postsolve_steps"], state["postsolve_terms"])
        sources = state["source_columns"], state["source_rows"]
        return Presolved(False, structure, *sources, {}, None, state["resting"], steps)


def presolve(
    model: Model,
    settings: PresolveSettings,
    should_stop: Callable[[], bool] = lambda: False,
    debug: DebugSolution | None = None,
) -> Presolved:
    """Reduce `model`. Once `should_stop` says so, what has been found until then is returned."""
    if not model.switched:
        return _reduce(model, settings, should_stop, debug)
    first_slack = settings.first_own_column if settings.keep_indices else model.num_columns
    presolved, rows, counts = None, np.arange(model.num_rows, dtype=np.int32), Counter[str]()
    for _ in range(MOST_PASSES):  # each may find the bounds that give further rows
        linked = with_small_ms_as_rows(model, 0 if settings.dual_reductions else first_slack, debug)
        added = linked.num_rows - model.num_rows
        if presolved is not None and (not added or should_stop()):
            break
        step = _reduce(linked, settings, should_stop, debug)
        rows = np.append(rows, np.full(added + 1, -1, np.int32))[step.source_rows]
        counts += Counter({"switched bounds made rows": added, **step.counts})
        presolved = replace(step if presolved is None else step.after(presolved), source_rows=rows, counts=dict(counts))
        if step.infeasible or not step.structure.model.switched:
            break
        model, debug = step.structure.model, step.debug
    assert presolved is not None
    return presolved


def _reduce(
    model: Model, settings: PresolveSettings, should_stop: Callable[[], bool], debug: DebugSolution | None
) -> Presolved:
    # Cliques and cuts are read off the rows at any level, but a pure LP is left as it is.
    widened = with_doubtful_sides_widened(model) if settings.level > 0 or model.integer.any() else model
    w = Workspace(widened, settings.dual_reductions, settings.keep_indices, None if debug is None else debug.x)
    ReductionSchedule(w, settings, should_stop, debug).run()
    w.settle_switches()  # even if time is up: the search only hears of a switch when it moves
    if w.infeasible:
        return _unreduced(Structure.bare(model), w, debug)
    if settings.level > 0:
        presolved = _extract(w, model, debug)
        if _is_within_range(presolved.structure.model):
            return presolved
        return _reduce(model, replace(settings, level=0), should_stop, debug)
    refresh_tables(w, 0, should_stop)
    rounded = replace(widened, lower=np.array(w.lower), upper=np.array(w.upper), switched=w.switched_bounds())
    return _unreduced(Structure(rounded, w.cliques, w.implications), w, debug)


def _is_within_range(model: Model) -> bool:
    """Whether reducing has made no NaN, and no number so large that it would be read as infinite."""
    numbers = np.abs(np.concatenate((model.cost, model.matrix.value)))
    limits = np.abs(np.concatenate((model.row_lower, model.row_upper, model.lower, model.upper)))
    return bool((numbers < INFINITE).all() and ((limits < INFINITE) | (limits == np.inf)).all())


def _unreduced(structure: Structure, w: Workspace, debug: DebugSolution | None) -> Presolved:
    model = structure.model
    columns, rows = np.arange(model.num_columns, dtype=np.int32), np.arange(model.num_rows, dtype=np.int32)
    return Presolved(w.infeasible, structure, columns, rows, w.counts, debug, np.zeros(len(columns)), Postsolve())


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
            switched=full.switched,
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
            switched=full.switched.keep_columns(stays),
        )
    structure = Structure(model, *renumbered_tables(w, columns))
    if debug is not None:
        debug = DebugSolution(np.asarray(w.point)[columns], debug.objective)
        _check_tables(structure, debug)
    return Presolved(False, structure, columns, rows, w.counts, debug, full.lower, w.postsolve)


def _check_tables(structure: Structure, debug: DebugSolution) -> None:
    is_true = np.column_stack((debug.x < 0.5, debug.x > 0.5)).ravel()
    for clique in range(structure.cliques.num_cliques):
        if is_true[structure.cliques.members(clique)].sum() > 1:
            debug.lost("presolve (the clique table)", f"it makes two literals of clique {clique} true")
    lower, upper = structure.model.lower.copy(), structure.model.upper.copy()
    for literal, column, is_upper, bound in structure.implications.entries().tolist():
        j = int(column)
        if is_true[int(literal)] and is_upper:
            upper[j] = min(upper[j], bound)
        elif is_true[int(literal)]:
            lower[j] = max(lower[j], bound)
    debug.check_bounds(lower, upper, "presolve (the implication table)")
