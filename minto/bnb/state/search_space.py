"""The presolved model and the live structures on it. A restart builds them anew."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from minto.arrays import padded, where
from minto.backends import BasisStatus
from minto.backends.sifting import SiftingSolver, is_tall
from minto.bnb.state.debug_watch import DebugWatch
from minto.bnb.state.events import Fate, NodeClosed
from minto.bnb.state.features import Feature, Features
from minto.bnb.state.lazy_rows import Coefficients, LazyRows
from minto.bnb.state.run import Run
from minto.bnb.state.steering import Steering
from minto.bnb.tree.path import Path
from minto.bnb.tree.selection import TreeProgress
from minto.branching.rules import VariableBranching
from minto.constraints.base import ConstraintHandler, NodeContext
from minto.constraints.extension import Extension
from minto.lp.priced_relaxation import PricedRelaxation
from minto.lp.rows import GeneratedRow, is_cut
from minto.lp.snapshot import LPSnapshot
from minto.model.model import Model
from minto.model.numerics import LP_TOLERANCE, OPTIMALITY, TIE_SHARE, sum_error
from minto.presolve.big_m import share_of_small_ms
from minto.presolve.driver import Presolved
from minto.propagation.dual_proofs import DualProofs
from minto.structure.objective_step import ObjectiveStep
from minto.structure.structure import Structure

if not cython.compiled:
    from math import inf

    from minto.arrays import Bool
    from minto.bnb.tree.node import Node
    from minto.branching.pseudocosts import Pseudocosts
    from minto.lp.active_rows import ActiveRows
    from minto.lp.node_solution import NodeSolution
    from minto.lp.relaxation import Relaxation
    from minto.lp.switch_reader import SwitchReader
    from minto.propagation.conflicts import LearningDomain
    from minto.propagation.domain import Domain

NOGOODS = 2000  # that the tree keeps
LONGEST_NOGOOD, LONGEST_NOGOOD_SHARE = 20, 0.1  # so many bounds, and this share of the integer columns
ROW_GAINING_SHARE = 0.3


class SearchSpace:
    """`extension` and then `presolved` lead from the original problem to `structure.model`."""

    def __init__(
        self,
        run: Run,
        presolved: Presolved,
        features: Features,
        steering: Steering,
        handlers: Sequence[ConstraintHandler] = (),
        coefficients: Coefficients | None = None,
        extension: Extension | None = None,
    ) -> None:
        original, model, options = run.original, presolved.structure.model, run.options
        self.run, self._primal, self.features, self.handlers = run, run.primal, features, tuple(handlers)
        self.steering, self.bypass, self._asks_to_fathom = steering, steering.bypass, "should_fathom" in steering.hooks
        self.extension, self.presolved = extension or Extension(original.model), presolved
        self.source_rows, self.source_columns = presolved.source_rows, presolved.source_columns
        # A priced column can make room in a row, and so undo a clique that was read from it.
        self.structure = presolved.structure if features.allows(Feature.CLIQUES) else Structure.bare(model)
        self.propagates = features.uses(Feature.PROPAGATION, options)
        longest = LONGEST_NOGOOD + int(LONGEST_NOGOOD_SHARE * model.integer.sum())
        self.learning = LearningDomain(self.structure, NOGOODS, longest) if self.propagates else None
        self.domain: Domain = self.learning or Domain(Structure.bare(model), use_rows=False)
        self.note_global_bounds()
        lp = SiftingSolver(run.new_lp) if is_tall(model) and features.uses(Feature.SIFTING, options) else run.new_lp()
        lp._doubts_huge_duals = not features.is_lp
        self.relaxation = (
            PricedRelaxation(lp, partial(getattr, original, "model"), self.domain, run.limits, run.stats)
            if features.priced
            else Relaxation(lp, model, self.domain, run.limits, run.stats)
        )
        self.relaxation.proofs = None if self.learning is None else DualProofs(self.learning)
        self.relaxation.switches = self._switch_reader()
        self.root = Node(None, 1)
        self.progress = TreeProgress(incumbent=run.primal.to_beat)
        self.last_number = 1  # that a node has been given
        self.path = Path(self.domain, self.root)
        self.watch = None if presolved.debug is None else DebugWatch(presolved.debug, self.domain, run.primal)
        self.rows = ActiveRows(self.relaxation, options, run.stats)
        self.lazy = LazyRows(run, self.path, self.rows, self.relaxation, self.watch, coefficients)
        self.solution = NodeSolution()
        self.snapshot: LPSnapshot | None = None  # of the same, if the search keeps the user's indices
        self.pseudocosts = Pseudocosts(model.num_columns, self.learning)
        priorities = None if run.priorities is None else self.extension.priorities(run.priorities)[self.source_columns]
        tools = self.relaxation, self.pseudocosts, self.structure.cliques
        branching = VariableBranching(options, *tools, not features.priced, priorities)
        self.context = NodeContext(self.solution, self.domain, branching)
        self.step = self._objective_step()
        self.trial: Node | None = None  # a node that is only tried out. Hooks see it in the place of the real one
        self._cutoff = self._cutoff_is_for = inf
        # A search that is resumed may have begun on a presolved model, whose duals are not the user's.
        is_whole = (model.num_rows, model.num_columns) == (original.num_rows, original.num_columns)
        is_as_given = is_whole and not features.allows(Feature.PRESOLVE)
        self.wants_duals = is_as_given and not (run.is_sub_mip or run.is_master) and original.is_lp()

    def _objective_step(self) -> ObjectiveStep:
        if not self.features.uses(Feature.OBJECTIVE_ROUNDING, self.run.options):
            return ObjectiveStep()
        seen = ObjectiveStep() if self.features.priced else ObjectiveStep.of(self.structure.model)
        told = self.steering.objective_step()
        return told if told.step > seen.step else seen

    def _switch_reader(self) -> SwitchReader | None:
        """The user's own binaries are not moved if there may be rows on them that the model does not show."""
        model = self.structure.model
        if not (model.switched or self.extension.num_own):
            return None
        may_move = self.source_columns >= self.extension.stated.num_columns
        may_move[model.switched.switch] |= not self.features.keeps_indices
        return SwitchReader(model, self.domain, may_move) if model.switched or model.integer[may_move].any() else None

    def improving_cutoff(self) -> float:
        """The LP value from which a node is of no interest."""
        incumbent: float = self._primal.to_beat
        if incumbent != self._cutoff_is_for:
            is_attained: Bool = self._primal.last_wanted < inf
            self._cutoff = self.step.cutoff(incumbent) if is_attained else self._cutoff_that_keeps_ties(incumbent)
            self._cutoff_is_for = incumbent
        return inf if self.bypass.fathom else self._cutoff

    def _cutoff_that_keeps_ties(self, value: float) -> float:
        """No solution is known at this value, so to lose one in an LP's last digits would be to deny them all."""
        if not self.run.is_sub_mip:
            value += LP_TOLERANCE * float(np.abs(self.relaxation.cost).max(initial=0.0))
        # Against a large step, the value would pass for a solution on that step.
        return min(self.step.cutoff(value + TIE_SHARE * self.step.step), value - OPTIMALITY)

    def cutoff(self) -> float:
        """For the node at hand. A pure LP is solved to the end even if a start is optimal, for its duals."""
        self.solution.cutoff = inf if self.wants_duals and self.solution.depth == 0 else self.improving_cutoff()
        return self.solution.cutoff

    def fathom(self, node: Node) -> None:
        """The fathom test. Raises NodeClosed."""
        if node.bound >= self.cutoff():
            raise NodeClosed(Fate.BOUNDED, "pruning by bound")
        if self._asks_to_fathom and node.bound > -inf and not self.bypass.fathom:
            if self.steering.should_fathom(node.bound):
                raise NodeClosed(Fate.PRUNED, "the application's should_fathom")
        # A root can take long, and the gap may be reached within it. But an LP goes on, for its duals.
        if node.depth == 0 and not (self.wants_duals and self.run.original.is_lp()):
            self.run.stop_within_gap(self.step.round_up(node.bound))

    def propagate(self) -> Bool:
        if self.propagates:
            self.domain.set_cutoff(self.cutoff() - self.relaxation.offset)
        return self.domain.propagate()

    def model_without_cuts(self) -> Model:
        """Cuts bring errors of their own. They stay only where lazy rows, which are needed, may be among them."""
        return self.relaxation.as_model() if self.features.keeps_indices else self.relaxation.model()

    def box_bound(self) -> float:
        """The least that the objective can be within the bounds alone."""
        cost = self.relaxation.cost
        terms = cost[cost != 0] * np.where(cost > 0, self.domain.lower, self.domain.upper)[cost != 0]
        error = sum_error(float(np.abs(terms).sum()) + abs(self.relaxation.offset))
        return float(terms.sum()) + self.relaxation.offset - error

    def note_global_bounds(self) -> None:
        """With the domain at the root."""
        self.global_lower, self.global_upper = self.domain.lower.copy(), self.domain.upper.copy()
        self._small_ms: float | None = None
        if self.learning is not None:
            self.learning.note_root()

    def note_root_bound(self, bound: float) -> None:
        stats, sign = self.run.stats, self.run.original.sign
        if -inf < bound < inf:
            stats.root_bound = sign * min(bound, self._primal.to_beat)
            if stats.root_lp is None:
                stats.root_lp = sign * bound

    def take_snapshot(self) -> None:
        lp, solution = self.relaxation.lp, self.solution
        basis = self.relaxation.get_basis() if lp.has_basis else None
        self.snapshot = LPSnapshot(solution.lp_x.copy(), solution.objective, False, lp.duals(), basis, self.rows.in_lp)

    def to_original(self, x: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.extension.as_stated(x if self.features.keeps_indices else self.presolved.postsolve(x))

    def to_presolved(self, x: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.presolved.reduce(self.extension.extended(x))

    def solutions_here(self, count: int) -> list[NDArray[np.float64]]:
        """The best few in this model's columns, as guides: presolve may have ruled them out."""
        size = self.run.original.num_columns
        points = [padded(x, size) for _, x in self._primal.solutions if x is not None][:count]
        return points if self.features.priced else [self.to_presolved(x) for x in points]

    def global_bounds(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        model = self.relaxation.model()
        return (model.lower, model.upper) if self.features.priced else (self.global_lower, self.global_upper)

    def bounded_model(self) -> Model:
        """The problem's own rows, under the global bounds."""
        lower, upper = self.global_bounds()
        return replace(self.relaxation.model(), lower=lower, upper=upper)

    def fixed_share(self) -> float:
        """The share of this model's open integer columns that the search has fixed for good."""
        model, integers = self.structure.model, self.relaxation.integers
        before = np.count_nonzero(model.lower[integers] < model.upper[integers])
        return 1 - np.count_nonzero(self.global_lower[integers] < self.global_upper[integers]) / before if before else 0

    def gains_rows(self) -> bool:
        """Whether the global bounds would now let presolve make rows of many switched bounds."""
        if self._small_ms is None:
            self._small_ms = share_of_small_ms(self.bounded_model()) if self.structure.model.switched else 0.0
        return self._small_ms >= ROW_GAINING_SHARE

    def strengthened_model(self) -> Model:
        """For a restart or a sub-MIP: the LP under the global bounds, less the cuts that it has no need of."""
        model, kept = self.relaxation.as_model(), self._needed_rows()
        model = replace(
            model, matrix=model.matrix.take_rows(kept), row_lower=model.row_lower[kept], row_upper=model.row_upper[kept]
        )
        return model if self.features.priced else replace(model, lower=self.global_lower, upper=self.global_upper)

    def inherit_basis(self, earlier: SearchSpace, presolved: Presolved) -> None:
        """`presolved` leads here from the strengthened model of the search before a restart."""
        lp = earlier.relaxation.lp
        if lp.has_basis:
            basis, rows = lp.get_basis(), lp.num_columns + np.append(earlier._needed_rows(), -1)[presolved.source_rows]
            of_rows = np.where(presolved.source_rows < 0, np.int8(BasisStatus.BASIC), basis[rows])
            self.relaxation.set_basis(np.concatenate((basis[presolved.source_columns], of_rows)))

    def _needed_rows(self) -> NDArray[np.int32]:
        return where(np.concatenate((np.ones(self.rows.first, np.bool_), np.array(self.rows.needed(), np.bool_))))

    def learn_rows(self, rows: list[GeneratedRow]) -> None:
        """Take in global rows from elsewhere, to enter the LP when they are violated."""
        self.rows.learn_cuts([row for row in rows if is_cut(row)])
        for row in rows:
            if not is_cut(row):
                self.lazy.declare(row)

    def export_state(self) -> dict[str, Any]:
        root, rows = self.root, [row for row in (*self.rows.current(), *self.rows.pool.members()) if not row.local]
        return self.presolved.export_state() | {
            "pseudocosts": self.pseudocosts.table(),
            "active_rows": [row for row in rows if row.active],
            "idle_rows": [row for row in rows if not row.active],
            "root_rows": [] if root.extras is None else list(root.extras.rows),
            "root_changes": np.array(root.changes or (), np.float64),
            "root_bound": root.bound,
            "last_number": self.last_number,
        }

    def restore_state(self, state: dict[str, Any]) -> None:
        active, idle = state["active_rows"], state["idle_rows"]
        self.root.bound, self.last_number = state["root_bound"], state["last_number"]
        self.pseudocosts.set_table(state["pseudocosts"])
        self.lazy.complete(active + idle)  # a stop may have come before a row had seen the last columns
        self.learn_rows(idle + [row for row in active if not is_cut(row)])
        for row in active:
            self.rows.activate(row)
        self.rows.flush()
        if state["root_rows"]:
            self.root.with_extras().rows = state["root_rows"]
        if len(state["root_changes"]):
            self.root.changes = array("d", state["root_changes"].tolist())
