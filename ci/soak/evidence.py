"""What is known of a problem for certain, and whether a result contradicts it. All values are of a minimisation."""

from dataclasses import dataclass, field
from math import inf, isfinite

import numpy as np

from ci.soak import veil
from ci.soak.instance import Instance
from ci.soak.promises import PROMISED, cutoff_tie, loose_gap

PUBLISHED = 1e-6  # how far off a published optimum may be, relative to its size
AGREEMENT = 1e-6  # likewise, between two solvers that have the same answer
# By how much values may differ beyond the promised 1e-6, as a share
LAST_DIGITS = 5e-16  # of a constant, a penalty, or what a shift adds
DRIFT = 1e-12  # of the objective's own terms
LP_ERROR = 1e-8  # of those, where a row that is missed by its rounding error may have been turned into a gain


@dataclass(frozen=True)
class Fault:
    kind: str  # which shrinking must keep
    detail: str = ""

    def __str__(self):
        return f"{self.kind}: {self.detail}" if self.detail else self.kind


@dataclass
class Evidence:
    instance: Instance
    has_ray: bool | None = None
    published: float | None = None
    point: np.ndarray | None = None  # the best exact solution, whoever found it
    opinions: list[float] = field(default_factory=list)  # the optima that the oracles claim

    def admit(self, x):
        if x is None or len(x) != len(self.instance.c) or not self.instance.is_exact(x := self.instance.snapped(x)):
            return
        if self.point is None or self.instance.value(x) < self.instance.value(self.point):
            self.point = x

    def hear(self, opinion):
        self.admit(opinion.x)
        if opinion.optimum is not None:
            self.opinions.append(opinion.optimum)

    def attained(self):
        """A value that the optimum certainly does not exceed by more than MINTO's tolerance."""
        if self.point is not None:
            return -inf if self.has_ray else self.instance.value(self.point) + self._doubt(self.point)
        return inf if self.published is None else self.published + PUBLISHED * max(1, abs(self.published))

    def matched(self):
        """The least value that is as good as the best exact solution's."""
        return inf if self.point is None else self.instance.value(self.point) - self._margin(self.point)

    def refutes(self, result):
        return not self.instance.sign * result.bound <= self.attained()

    def agrees(self, result):
        """Whether an oracle, or the published optimum, gives the answer that `result` claims."""
        claim = {"infeasible": inf, "unbounded": -inf}.get(result.status) or self.instance.sign * result.objective
        if claim == -inf:
            return self.attained() == -inf or -inf in self.opinions
        margin = self._margin(result.x) if isfinite(claim) else 0
        known = self.opinions if self.published is None else [self.published]
        return any(claim == value or abs(claim - value) <= margin for value in known)

    def fault(self, result, options):
        instance, status, x, cutoff = self.instance, result.status, result.x, options.get("cutoff")
        bound, attained = instance.sign * result.bound, self.attained()
        wanted = inf if cutoff is None else instance.sign * cutoff
        if x is not None:
            objective = instance.sign * result.objective
            if flaw := instance.flaw(x, result.warnings):
                return Fault("the solution is not feasible", flaw)
            if instance.leans_on_big_m(x):
                return Fault("the solution is feasible only by the tolerance of a big M")
            if not abs(objective - instance.value(x)) <= self._slack(x):
                return Fault("the objective is not the solution's", f"{objective!r} for {instance.value(x)!r}")
            tie = 0.0 if cutoff is None else cutoff_tie(veil.Veil(instance).cutoff(cutoff))
            if objective > wanted + tie + 10 * (self._slack(x, LP_ERROR) + LP_ERROR * np.abs(instance.c).max()):
                return Fault("the solution is worse than the cutoff", f"{objective!r} for {wanted!r}")
            gap = max(self._allowed_gap(result, options), loose_gap(instance.c, x, instance.integer))
            if status == "optimal" and objective - bound > self._slack(x) + gap:
                return Fault("optimal with a gap", f"from {bound!r} to {objective!r}")
        if status in ("optimal", "infeasible") and (x is None) == (status == "optimal"):
            return Fault("the status does not fit the solution")
        if status == "unbounded" and (self.has_ray is False or self.published is not None):
            return Fault("unbounded without a ray")
        if status == "infeasible" and (attained < wanted or self._least() <= wanted < inf):
            return Fault("infeasible, but there is a solution")
        if self.refutes(result):
            return Fault(
                "the bound cuts off a solution", f"{status} with bound {bound!r}, but {attained!r} is attained"
            )
        return None

    def _least(self):
        return inf if self.point is None else self.instance.value(self.point)

    def _margin(self, x):
        return PROMISED + self._slack(x, AGREEMENT)

    def _allowed_gap(self, result, options):
        """A relative gap is one of the objective that MINTO sees."""
        share = options.get("gap", 0)
        relative = share and share * abs(veil.Veil(self.instance).objective(result.objective))
        return max(relative, options.get("absolute_gap", 0))

    def _doubt(self, point):
        """By how much a bound may exceed the value of an exact solution."""
        instance = self.instance
        if instance.printed.any():  # the rows that MINTO sees are off in their last decimal
            return self._slack(point, LP_ERROR) + LP_ERROR * float(np.abs(instance.c).sum())
        return self._slack(point, DRIFT if instance.gains_nothing(point) else LP_ERROR)

    def _slack(self, x, share=DRIFT):
        """Absolute but for the last digits: neither a shift nor a penalty may hide a difference."""
        large = abs(self.instance.offset) + veil.objective_size(self.instance)
        return 1.001 * PROMISED + share * float(np.abs(self.instance.c * x).sum()) + LAST_DIGITS * large
