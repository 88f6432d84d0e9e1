"""The one gate through which every candidate solution passes."""

from __future__ import annotations

import math
from collections.abc import Callable
from enum import Enum, auto

import numpy as np

from minto.arrays import Floats
from minto.bnb.resolving import resolve
from minto.bnb.run import Run
from minto.bnb.user_rows import UserRows
from minto.model.checker import Violation, is_accurate, worst_violation
from minto.model.model import Model


class Verdict(Enum):
    ACCEPTED = auto()
    NO_BETTER = auto()
    BROKEN = auto()  # it violates the original problem
    CUT_OFF = auto()  # by an application's row
    REFUSED = auto()  # by is_feasible


class Gate:
    """Round, check against the original problem, then ask `separate` and `is_feasible`."""

    def __init__(self, run: Run, user_rows: UserRows | None = None) -> None:
        self._run = run
        self._user_rows = user_rows
        self.objective = math.inf  # of the last candidate
        self.has_repaired = False
        self.violation: Violation | None = None  # and why it was BROKEN

    def submit(
        self, x: Floats, source: str, repair: bool = True, is_excused: Callable[[], bool] = lambda: True
    ) -> Verdict:
        """`x` is in the original columns. With `repair`, a continuous part that rounding has broken is re-solved.

        A point that is within the tolerance without being accurate counts as broken, unless it `is_excused`.
        """
        run, model = self._run, self._run.original.model
        self.objective, self.has_repaired = math.inf, False
        self.violation = None if repair else worst_violation(model, x)
        if self.violation is not None:
            return Verdict.BROKEN
        usable = self._usable(model, np.where(model.integer, np.round(x), x) + 0.0, is_excused)
        if usable is None:
            return Verdict.BROKEN
        x = usable
        self.objective = model.objective(x)
        if not run.incumbents.is_improved_by(self.objective):
            if not run.safeguards.gated:
                run.incumbents.remember(self.objective, x)
            return Verdict.NO_BETTER
        if verdict := self.objection(x):
            return verdict
        run.improve(self.objective, x, source)
        return Verdict.ACCEPTED

    def objection(self, x: Floats) -> Verdict | None:
        """The application's, if it has one."""
        run = self._run
        if not run.safeguards.gated:
            return None
        assert self._user_rows is not None and run.hooks is not None
        if self._user_rows.rule_out(x):
            return Verdict.CUT_OFF
        return Verdict.REFUSED if "is_feasible" in run.overridden and not run.hooks.is_feasible(x) else None

    def explain(self) -> str:
        """Why the last candidate was BROKEN."""
        assert self.violation is not None
        return self._run.original.describe(self.violation)

    def _usable(self, model: Model, x: Floats, is_excused: Callable[[], bool]) -> Floats | None:
        forms = _clipped(model, x), x
        if is_accurate(model, forms[0]):
            return forms[0]
        tolerated = [form for form in forms if worst_violation(model, form) is None]
        if tolerated and is_excused():
            return tolerated[0]
        self.violation = worst_violation(model, x)
        if model.integer.all() or not np.isfinite(x).all():
            return None
        lower, upper = np.where(model.integer, x, model.lower), np.where(model.integer, x, model.upper)
        repaired = resolve(self._run, model, lower, upper).x if model.integer.any() else None
        if repaired is None:
            return None
        self.has_repaired = True
        return next((form for form in (_clipped(model, repaired), repaired) if not worst_violation(model, form)), None)


def _clipped(model: Model, x: Floats) -> Floats:
    return np.where(model.integer, x, np.clip(x, model.lower, model.upper))
