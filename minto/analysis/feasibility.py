"""Whether a set of conditions can be met: by an LP, or by a search."""

import copy
import math
from contextlib import closing
from dataclasses import replace
from enum import Enum, auto
from typing import Protocol

import numpy as np

from minto.analysis.conditions import Conditions, part_of
from minto.arrays import Flags, Floats, Ints, where
from minto.backends import LPStatus
from minto.bnb.driver import Driver
from minto.bnb.state.original import Original
from minto.bnb.state.run import Run, new_run
from minto.model.disjunctions.semicontinuous import hull, with_zero_allowed
from minto.model.model import Model
from minto.model.numerics import ROUNDING
from minto.model.result import Status

NEGLIGIBLE = 10 * ROUNDING  # a multiplier, or a sum beside its terms, that is this small is taken for zero
REACH = 1e14  # a proof must rule out all points up to this size
BOX = 10.0  # how far beyond the problem's own bounds a point is sought, where the search without them is endless


class Feasibility(Enum):
    FEASIBLE = auto()
    INFEASIBLE = auto()
    UNDECIDED = auto()


class FeasibilityTest(Protocol):
    gives_proofs: bool

    def test(self, chosen: Flags) -> Feasibility:
        """Raises SearchStopped at a limit."""

    def suspects(self, chosen: Flags) -> Flags:
        """After INFEASIBLE, if it gives proofs: those of the conditions that the proof seems to rest on."""

    def try_harder(self) -> bool:
        """Raise the effort, if that may settle what was UNDECIDED."""


class LPTest:
    """Ignores integrality and disjunctions. One LP serves many questions, each starting from the basis of the last."""

    gives_proofs = True

    def __init__(self, conditions: Conditions, run: Run) -> None:
        self._conditions = conditions
        self._limits = run.limits
        self._lp = run.new_lp()
        self.is_strict = False  # asks more of a proof than a solve does
        self._rows: Ints = np.zeros(0, np.int32)  # that the LP holds
        self._columns: Flags = np.zeros(conditions.model.num_columns, np.bool_)

    def test(self, chosen: Flags) -> Feasibility:
        self._load(chosen)
        while (status := self._lp.solve(time_limit=self._limits.remaining())) is LPStatus.TIME_LIMIT:
            pass  # the limits, whose clock decides, end this
        if status is LPStatus.INFEASIBLE:
            return Feasibility.INFEASIBLE if not self.is_strict or self._proof_reaches_far() else Feasibility.UNDECIDED
        return Feasibility.FEASIBLE if status is LPStatus.OPTIMAL else Feasibility.UNDECIDED

    def _proof(self) -> tuple[Floats, Floats, Floats]:
        """The Farkas multipliers, the sum of rows that they make, and the size of the terms behind each entry of it."""
        matrix, ray = self._lp.rows, self._lp.farkas_ray()
        ray[np.abs(ray) <= NEGLIGIBLE] = 0.0
        return ray, matrix.transposed_dot(ray), replace(matrix, value=np.abs(matrix.value)).transposed_dot(np.abs(ray))

    def _proof_reaches_far(self) -> bool:
        """The LP solver forgives a tiny entry on a column with no bound. A filter, which takes every bound away that
        it can, would thus end at a set that has solutions, if only very large ones."""
        lp, (ray, combined, terms) = self._lp, self._proof()
        sides, bounds = np.where(ray > 0, lp.row_lower, lp.row_upper), np.where(combined > 0, lp.upper, lp.lower)
        is_open = np.isinf(bounds)
        margin = ray[ray != 0] @ sides[ray != 0] - combined[~is_open] @ bounds[~is_open]
        return bool(margin >= REACH * np.abs(combined[is_open & (np.abs(combined) > NEGLIGIBLE * terms)]).sum())

    def _load(self, chosen: Flags) -> None:
        conditions, lp = self._conditions, self._lp
        model, rows = hull(conditions.relaxed(chosen), chosen[conditions.domain]), conditions.rows(chosen)
        held = self._rows
        if 2 * len(rows) <= len(held) or np.isin(held, rows, kind="table").sum() < len(rows):
            self._rows, self._columns = rows, conditions.columns(chosen)
            part = part_of(model, rows, self._columns)
            lp.load(part.cost, part.lower, part.upper, part.matrix, part.row_lower, part.row_upper)
            return
        lower, upper = model.row_lower[held], model.row_upper[held]
        changed = where((lower != lp.row_lower) | (upper != lp.row_upper))
        lp.set_row_bounds(changed, lower[changed], upper[changed])
        lp.set_bounds(np.arange(lp.num_columns, dtype=np.int32), model.lower[self._columns], model.upper[self._columns])

    def suspects(self, chosen: Flags) -> Flags:
        """The sides and bounds with a multiplier in the Farkas proof."""
        conditions, (ray, combined, terms) = self._conditions, self._proof()
        noise = NEGLIGIBLE * terms
        columns = where(self._columns)
        used = np.zeros_like(chosen)
        used[conditions.row_lower[self._rows]], used[conditions.row_upper[self._rows]] = ray > 0, ray < 0
        used[conditions.lower[columns]], used[conditions.upper[columns]] = combined < -noise, combined > noise
        used[conditions.domain[columns]] = np.abs(combined) > noise
        return chosen & used

    def try_harder(self) -> bool:
        return False

    def close(self) -> None:
        self._lp.close()


class SearchTest:
    """Solves with no objective, for at most `budget` nodes: without its bounds, an integer problem may never end."""

    gives_proofs = False

    def __init__(self, conditions: Conditions, run: Run) -> None:
        self._conditions = conditions
        self._outer = run
        self.budget = self.largest_budget = run.options.node_limit
        self.nodes = 0  # of the last search

    def test(self, chosen: Flags) -> Feasibility:
        conditions = self._conditions
        rows, columns = conditions.rows(chosen), conditions.columns(chosen)
        model, semicontinuous = part_of(conditions.relaxed(chosen), rows, columns), chosen[conditions.domain][columns]
        answer = self._search(model, semicontinuous)
        if answer is Feasibility.UNDECIDED and np.isinf((model.upper - model.lower)[model.integer]).any():
            boxed = _boxed(model, conditions.model.lower[columns], conditions.model.upper[columns])
            if self._search(boxed, semicontinuous) is Feasibility.FEASIBLE:
                return Feasibility.FEASIBLE
        return answer

    def suspects(self, chosen: Flags) -> Flags:
        return chosen

    def try_harder(self) -> bool:
        if self.budget >= self.largest_budget:
            return False
        self.budget = min(10 * self.budget, self.largest_budget)
        return True

    def _search(self, model: Model, semicontinuous: Flags) -> Feasibility:
        outer = self._outer
        options = copy.copy(outer.options)
        options.node_limit = self.budget
        options.time_limit = options.cpu_limit = options.memory_limit = math.inf  # the outer limits hold
        run = new_run(Original(with_zero_allowed(model, semicontinuous)), options, outer.backend, outer)
        with closing(Driver(run)) as driver:
            status = driver.optimise()
        self.nodes = run.stats.nodes
        if run.primal.solutions:
            return Feasibility.FEASIBLE
        return Feasibility.INFEASIBLE if status is Status.INFEASIBLE else Feasibility.UNDECIDED


def _boxed(model: Model, stated_lower: Floats, stated_upper: Floats) -> Model:
    anchors = np.nan_to_num((stated_lower, stated_upper), posinf=0.0, neginf=0.0)
    lower = np.where(model.integer & np.isinf(model.lower), anchors.min(0) - BOX, model.lower)
    upper = np.where(model.integer & np.isinf(model.upper), anchors.max(0) + BOX, model.upper)
    return replace(model, lower=lower, upper=upper)
