"""The one gate through which every candidate solution passes."""

from __future__ import annotations

import math
from enum import Enum, auto

import numpy as np

from minto.arrays import Floats
from minto.backends import LPStatus
from minto.bnb.run import Run
from minto.bnb.user_rows import UserRows
from minto.model.checker import Violation, worst_violation
from minto.model.model import Model
from minto.structure.domain import Domain
from minto.structure.relaxation import Relaxation
from minto.structure.structure import Structure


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

    def submit(self, x: Floats, source: str, repair: bool = True) -> Verdict:
        """`x` is in the original columns. With `repair`, a continuous part that rounding has broken is re-solved."""
        run, model = self._run, self._run.original.model
        self.objective, self.has_repaired = math.inf, False
        self.violation = None if repair else worst_violation(model, x)
        if self.violation is not None:
            return Verdict.BROKEN
        x = np.where(model.integer, np.round(x), x) + 0.0
        inside = np.where(model.integer, x, np.clip(x, model.lower, model.upper))
        if worst_violation(model, inside) is None:
            x = inside
        else:
            self.violation = worst_violation(model, x)
            if self.violation is not None:
                repaired = self._repaired(model, x)
                if repaired is None:
                    return Verdict.BROKEN
                x, self.has_repaired = repaired, True
        self.objective = model.objective(x)
        if not run.incumbents.is_improved_by(self.objective):
            return Verdict.NO_BETTER
        if run.safeguards.gated:
            assert self._user_rows is not None and run.hooks is not None
            if self._user_rows.rule_out(x):
                return Verdict.CUT_OFF
            if "is_feasible" in run.overridden and not run.hooks.is_feasible(x):
                return Verdict.REFUSED
        run.improve(self.objective, x, source)
        return Verdict.ACCEPTED

    def explain(self) -> str:
        """Why the last candidate was BROKEN."""
        assert self.violation is not None
        return self._run.original.describe(self.violation)

    def _repaired(self, model: Model, x: Floats) -> Floats | None:
        if model.integer.all() or not model.integer.any() or not np.isfinite(x).all():
            return None
        domain = Domain(Structure.bare(model), use_rows=False)
        if not all(domain.fix(j, x[j]) for j in np.flatnonzero(model.integer).tolist()):
            return None
        lp = self._run.new_lp()
        try:
            relaxation = Relaxation(lp, model, domain, self._run.limits, self._run.stats)
            if relaxation.solve() is not LPStatus.OPTIMAL:
                return None
            x = np.where(model.integer, x, relaxation.values())
        finally:
            lp.close()
        return x if worst_violation(model, x) is None else None
