"""A known optimum that every reduction, cut and pruning is checked against."""

from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from minto.arrays import Floats
from minto.errors import DebugSolutionError
from minto.model.checker import row_violations, worst_violation
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY
from minto.model.sparse import SparseRows

SLACK = 10 * FEASIBILITY  # the solution itself is only feasible to within the tolerance


@dataclass
class DebugSolution:
    """`x` is in the columns of the model at hand.

    A reduction that may trade one optimum for another moves `x` along, and `check_model` then shows that it is as
    feasible and as good as before.
    """

    x: Floats
    objective: float

    def lost(self, culprit: str, how: str) -> NoReturn:
        raise DebugSolutionError(f"{culprit} lost the debug solution: {how}")

    def is_within(self, lower: Floats, upper: Floats) -> bool:
        return bool(self._overshoot(lower, upper).max(initial=0.0) <= SLACK)

    def check_bounds(self, lower: Floats, upper: Floats, culprit: str) -> None:
        if not self.is_within(lower, upper):
            j = int(self._overshoot(lower, upper).argmax())
            self.lost(culprit, f"column {j} is {self.x[j]:.10g}, outside [{lower[j]:.10g}, {upper[j]:.10g}]")

    def check_rows(self, rows: SparseRows, lower: Floats, upper: Floats, culprit: str) -> None:
        amount = row_violations(rows, lower, upper, self.x).max(initial=0.0)
        if amount > SLACK:
            self.lost(culprit, f"it violates a row by {amount:.3g}")

    def check_model(self, model: Model, culprit: str) -> None:
        violation = worst_violation(model, self.x)
        if violation is not None and violation.amount > SLACK:
            self.lost(culprit, f"{violation.kind} {violation.index} is violated by {violation.amount:.3g}")
        if self.is_worse(model.objective(self.x)):
            self.lost(culprit, f"its objective rose from {self.objective:.10g} to {model.objective(self.x):.10g}")

    def is_worse(self, objective: float) -> bool:
        return objective > self.objective + SLACK * max(1.0, abs(self.objective))

    def _overshoot(self, lower: Floats, upper: Floats) -> Floats:
        return np.maximum(lower - self.x, self.x - upper) / np.maximum(np.abs(self.x), 1.0)
