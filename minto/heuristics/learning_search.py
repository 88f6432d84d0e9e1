"""A search by propagation and conflict analysis alone, as SAT solvers do it, on a domain of its own.

It fixes integer variables at the values of a guide, or at those that they last had. After a failure it learns a nogood,
and backs up to where that first says something. The variables most often in conflicts go first. An LP is solved only
for the continuous part of a leaf. What it proves of the whole problem, it passes on to the tree.
(Eén and Sörensson, "An extensible SAT-solver", 2003; Ohrimenko, Stuckey and Codish, "Propagation via lazy clause
generation", 2009.)
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from minto.arrays import Floats, where
from minto.backends import LPStatus
from minto.heuristics.continuous_lp import ContinuousLP
from minto.heuristics.descent import Descent, Stop
from minto.heuristics.guides import Guide
from minto.model.limits import Limits
from minto.propagation.conflicts import LearningDomain
from minto.propagation.dual_proofs import DualProofs
from minto.structure.structure import Structure

NOGOODS = 4000  # that it keeps
SETUP_WORK = 60  # for each nonzero
STEP_WORK, RUN_WORK_PER_COLUMN = 10_000, 10  # the first of a leaf, or of a turn
LONGEST_STRETCH = 5_000_000  # of work, between looks at the limits


@dataclass
class Surroundings:
    """What the search needs of the solve that it is part of."""

    structure: Structure
    global_bounds: Callable[[], tuple[Floats, Floats]]
    continuous: Callable[[], ContinuousLP]
    tree: LearningDomain | None
    limits: Limits
    slowness: float  # the work of a nonzero


class LearningSearch:
    """Several heuristics share it, and so what it has learnt."""

    def __init__(self, around: Surroundings) -> None:
        self._around, self._model = around, around.structure.model
        self._domain = LearningDomain(around.structure, NOGOODS, 2 * self._model.num_columns)
        self._descent, self._proofs = Descent(self._domain, where(self._model.integer)), DualProofs(self._domain)
        self._proofs.keeps_rows = False
        self._is_sound = True  # all that it has ruled out is infeasible, or beyond the cutoff
        self._offered = inf  # the value of the leaf that it last returned, and still stands at
        self.is_over = False
        around.limits.work += SETUP_WORK * self._model.matrix.nonzeros

    def run(self, guide: Guide | None, cutoff: float, work: float, afresh: bool = False) -> Floats | None:
        """A point below the cutoff. `afresh` puts the guide's order before that of the earlier conflicts."""
        around, descent = self._around, self._descent
        if self.is_over:
            return None
        if self._offered < cutoff:  # the gate has refused it
            self._is_sound = False
            descent.rule_out_leaf()
        self._offered = inf
        descent.start_over(*around.global_bounds(), cutoff - self._model.offset)
        if afresh:
            descent.forget_scores()
        if guide is not None:
            descent.guide(guide.values, guide.urgency)
        around.limits.work += STEP_WORK + RUN_WORK_PER_COLUMN * self._model.num_columns
        x = self._search(cutoff, around.limits.work + work)
        if self._is_sound and around.tree is not None and around.tree.uses_nogoods:
            descent.teach(around.tree)
        return x

    def _search(self, cutoff: float, work_limit: float) -> Floats | None:
        limits, slowness = self._around.limits, self._around.slowness
        while limits.work < work_limit and not limits.are_reached():
            self._domain.work = 0
            stop = self._descent.advance(int(min(work_limit - limits.work, LONGEST_STRETCH) / slowness))
            limits.work += slowness * self._domain.work + STEP_WORK
            if stop is Stop.REFUTED or stop is Stop.STUCK:
                self.is_over = True
                break
            if stop is Stop.LEAF and (x := self._completed(cutoff, 2 * (work_limit - limits.work))) is not None:
                self._offered = self._model.objective(x)
                return x
        return None

    def _completed(self, cutoff: float, work: float) -> Floats | None:
        """The leaf's best point. If it has none below the cutoff, the descent backs up."""
        domain = self._domain
        x, status, conflicts = domain.lower.copy(), LPStatus.OPTIMAL, domain.conflicts
        if needs_lp := bool((domain.lower < domain.upper).any()):
            lp = self._around.continuous()
            status = lp.solve(x, cutoff, max(work, 0.0), self._proofs)
            x = lp.values() if status is LPStatus.OPTIMAL else x
        if status is LPStatus.OPTIMAL and self._model.objective(x) < cutoff:
            return x
        if status is LPStatus.ITERATION_LIMIT:
            return None
        if domain.conflicts > conflicts and domain.has_lesson:
            self._descent.back_up()
        else:
            # Only a proof allows for the digits that the sides may have lost as the integer columns went into them.
            self._is_sound &= not needs_lp
            self._descent.rule_out_leaf()
        return None
