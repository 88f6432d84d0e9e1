"""The one gate through which every candidate solution passes."""

import math
from collections.abc import Callable, Sequence
from enum import Enum, auto

import numpy as np

from minto.arrays import Floats
from minto.bnb.node.fresh_lp import solve_afresh
from minto.bnb.state.run import Run
from minto.bnb.state.search_space import SearchSpace
from minto.constraints.base import ConstraintHandler
from minto.model.accuracy import is_accurate
from minto.model.checker import Infeasibility, flaw, missed_rows, tidied, worst_violation
from minto.model.model import Model

NODE_LP = "lp"  # the source of a point that is the optimum of a node's LP
EARLIER_SOLVE = "earlier_solve"  # and of one that a Solver has kept


class Verdict(Enum):
    ACCEPTED = auto()
    NO_BETTER = auto()
    BROKEN = auto()  # it violates the original problem
    CUT_OFF = auto()  # by a lazy row
    REFUSED = auto()  # by a handler's check


class Gate:
    """Round, check against the original problem, then ask the handlers. With no `space`, there must be none to ask."""

    def __init__(self, run: Run, space: SearchSpace | None = None) -> None:
        self._run = run
        self._space = space if space is not None and space.features.gated else None
        self._is_gated = self._space is not None
        self.objective = math.inf  # of the last candidate
        self.has_repaired = False
        self.violation: Infeasibility | None = None  # and why it was BROKEN
        self.refuser = ""  # or who REFUSED it

    def submit(self, x: Floats, source: str, is_excused: Callable[[], bool] | None = None) -> Verdict:
        """`x` is in the original columns. If it is not accurate once rounded, its continuous part is solved again.

        The search's own points come with `is_excused`, which tells whether branching could not make one more accurate.
        Any other point is the user's, and is refined only if it looks like a solution with some digits missing.
        """
        run, model = self._run, self._run.original.model
        self.objective, self.has_repaired = math.inf, False
        if is_excused is None and worst_violation(model, x) is not None:
            self.violation = flaw(model, x)
            return Verdict.BROKEN
        # One that cannot be refined is only for a node that has nothing else to offer. A warning will name its rows.
        usable = self._usable(model, np.where(model.integer, np.round(x), x) + 0.0, is_excused, source == NODE_LP)
        if usable is None:
            return Verdict.BROKEN
        x = usable
        self.objective = model.objective(x)
        if not run.primal.is_improved_by(self.objective):
            if not self._is_gated:
                run.primal.remember(self.objective, x)
            return Verdict.NO_BETTER
        if verdict := self.objection(x):
            return verdict
        run.add_solution(self.objective, x, source)
        return Verdict.ACCEPTED

    def submit_start(self, x: Floats) -> None:
        verdict = self.submit(x, "start")
        if verdict is Verdict.BROKEN:
            self._run.warn(f"the start solution is not used: {self.explain()}")
        elif verdict in (Verdict.CUT_OFF, Verdict.REFUSED):
            objector = self.refuser if verdict is Verdict.REFUSED else "a lazy row"
            self._run.warn(f"the start solution is not used: {objector} rules it out")

    def submit_found(self, found: Floats | float) -> None:
        """What `find_solutions` has given: a point, or a bare value."""
        if isinstance(found, float):
            self._run.add_solution(found, None, "application")
        elif self.submit(found, "application") is Verdict.BROKEN:
            self._run.warn(f"find_solutions gave a point that is not used: {self.explain()}", "broken point")

    def objection(self, x: Floats) -> Verdict | None:
        """That of a handler, if one has any."""
        if self._space is None:
            return None
        if self._space.lazy.cut_off(self._space.handlers, x):
            return Verdict.CUT_OFF
        return self._refusal(self._space.handlers, x)

    def _refusal(self, handlers: Sequence[ConstraintHandler], x: Floats) -> Verdict | None:
        for handler in handlers:
            if not handler.check(x):
                self.refuser = handler.blame("check")
                return Verdict.REFUSED
        return None

    def explain(self) -> str:
        """Why the last candidate was BROKEN."""
        assert self.violation is not None
        return self._run.original.describe(self.violation)

    def _usable(self, whole: Model, x: Floats, is_excused: Callable[[], bool] | None, may_miss: bool) -> Floats | None:
        """The most accurate form of the point that can be had; None if that is not good enough."""
        if not np.isfinite(x).all():
            self.violation = flaw(whole, x)
            return None
        model = whole.near(x)
        if is_accurate(model, tidy := tidied(model, x)):
            return tidy
        forms = _tolerated_forms(model, x) if is_excused is None or is_excused() else []
        if (held := _first_held(model, forms)) is not None:
            return held
        self.violation = flaw(whole, x) or flaw(model, x)
        # The LP layer has already done its best for the optimum of a pure LP.
        repaired = self._repaired(model, x) if is_excused is None or not whole.is_continuous() else []
        self.has_repaired = bool(repaired)
        held = _first_held(model, repaired)
        return next(iter(repaired + forms), None) if held is None and may_miss else held

    def _repaired(self, model: Model, x: Floats) -> list[Floats]:
        if model.integer.all():
            return []
        lower, upper = np.where(model.integer, x, model.lower), np.where(model.integer, x, model.upper)
        repaired = solve_afresh(self._run, model, lower, upper).x
        return [] if repaired is None else _tolerated_forms(model, repaired)


def _tolerated_forms(model: Model, x: Floats) -> list[Floats]:
    return [form for form in (tidied(model, x), x) if worst_violation(model, form) is None]


def _first_held(model: Model, forms: list[Floats]) -> Floats | None:
    return next((form for form in forms if not missed_rows(model, form)), None)
