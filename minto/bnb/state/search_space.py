"""The presolved model and the live structures on it. A restart builds them anew."""

from __future__ import annotations

from dataclasses import replace

import cython
import numpy as np
from numpy.typing import NDArray

from minto.arrays import where
from minto.bnb.state.events import Fate, NodeClosed
from minto.bnb.state.features import Feature
from minto.bnb.state.run import Run
from minto.bnb.tree.path import Path
from minto.lp.priced_relaxation import PricedRelaxation
from minto.model.model import Model
from minto.model.numerics import OPTIMALITY, TIE_SHARE
from minto.presolve.driver import Presolved
from minto.structure.objective_step import ObjectiveStep
from minto.structure.structure import Structure

if not cython.compiled:
    from math import inf

    from minto.arrays import Bool
    from minto.backends.program import Certifier
    from minto.bnb.tree.node import Node
    from minto.branching.pseudocosts import Pseudocosts
    from minto.lp.active_rows import ActiveRows
    from minto.lp.node_solution import NodeSolution
    from minto.lp.relaxation import Relaxation
    from minto.propagation.domain import Domain
    from minto.propagation.dual_proofs import DualProofs


class SearchSpace:
    """`presolved` leads from the original problem to `structure.model`."""

    def __init__(self, run: Run, presolved: Presolved) -> None:
        self._run = run
        self._primal = run.primal
        self._bypass = run.bypass
        self._asks_to_fathom = "should_fathom" in run.overridden
        self.presolved = presolved
        model, options, priced = presolved.structure.model, run.options, run.features.priced
        # A priced column can make room in a row, and so undo a clique that was read from it.
        self.structure = presolved.structure if run.features.allows(Feature.CLIQUES) else Structure.bare(model)
        self.propagates = run.uses(Feature.PROPAGATION)
        known = self.structure if self.propagates else Structure.bare(model)
        self.domain = Domain(known, use_rows=self.propagates)
        self.relaxation = (
            PricedRelaxation(run.new_lp(), run.original, self.domain, run.limits, run.stats)
            if priced
            else Relaxation(run.new_lp(), model, self.domain, run.limits, run.stats)
        )
        self.relaxation.effort_limit = run.effort_limit
        self._wants_duals = run.original.is_lp() and not run.nesting
        self.rows = ActiveRows(self.relaxation, options, run.stats)
        self.root = Node(None, 1)
        self.here = NodeSolution()
        self.path = Path(self.domain, self.root)
        self.pseudocosts = Pseudocosts(model.num_columns)
        self.proofs = DualProofs(self.domain) if self.propagates else None
        self.step = ObjectiveStep.of(model) if run.uses(Feature.OBJECTIVE_ROUNDING) else ObjectiveStep()
        self.note_global_bounds()
        self.source_rows, self.source_columns = presolved.source_rows, presolved.source_columns
        self._cutoff = self._cutoff_is_for = inf

    def improving_cutoff(self) -> float:
        """The LP value from which a node is of no interest."""
        incumbent: float = self._primal.to_beat
        if incumbent != self._cutoff_is_for:
            # Against a large step, a user's cutoff would pass for a solution on that step, and ties would be lost.
            margin: float = 0.0 if self._primal.solutions else TIE_SHARE * self.step.step
            self._cutoff = min(self.step.cutoff(incumbent + margin), incumbent - OPTIMALITY)
            self._cutoff_is_for = incumbent
        return inf if self._bypass.fathom else self._cutoff

    def cutoff(self) -> float:
        """For the node at hand. A pure LP is solved to the end even if a start is optimal, for its duals."""
        self.here.cutoff = inf if self._wants_duals and self.here.depth == 0 else self.improving_cutoff()
        return self.here.cutoff

    def incumbent_objective(self) -> float:
        return self._primal.to_beat

    def fathom(self, node: Node) -> None:
        """The fathom test. Raises NodeClosed."""
        if node.bound >= self.cutoff():
            raise NodeClosed(Fate.BOUNDED, "pruning by bound")
        if self._asks_to_fathom and node.bound > -inf and not self._bypass.fathom:
            assert self._run.hooks is not None
            if self._run.hooks.should_fathom(node.bound):
                raise NodeClosed(Fate.PRUNED, "the application's should_fathom")

    def propagate(self) -> Bool:
        if self.propagates:
            self.domain.set_cutoff(self.cutoff() - self.relaxation.offset)
        return self.domain.propagate()

    def learn_from_closing(self, is_infeasible: Bool) -> None:
        """The LP has just been found infeasible, or beyond the cutoff."""
        if self.proofs is not None and not self.rows.local and self._run.options.dual_proofs:
            answer: Certifier = self.relaxation.lp._answer
            if is_infeasible:
                self.proofs.learn(answer.lp, answer.ray, 0.0)
            else:
                self.proofs.learn(answer.lp, answer.y, 1.0)

    def note_global_bounds(self) -> None:
        """With the domain at the root."""
        self.global_lower, self.global_upper = self.domain.lower.copy(), self.domain.upper.copy()
        if self.proofs is not None:
            self.proofs.set_global_bounds(self.global_lower, self.global_upper)

    def to_original(self, x: NDArray[np.float64]) -> NDArray[np.float64]:
        return x if self._run.features.watched else self.presolved.postsolve(x)

    def incumbent_here(self) -> NDArray[np.float64] | None:
        """The best solution in this model's columns, as a guide: presolve may have ruled it out."""
        x = self._run.primal.best_point(self._run.original.num_columns)
        if x is None or self._run.features.priced:
            return x
        return np.clip(self.presolved.reduce(x), self.global_lower, self.global_upper)

    def fixed_share(self) -> float:
        """The share of this model's open integer columns that the search has fixed for good."""
        model, integers = self.structure.model, self.relaxation.integers
        before = np.count_nonzero(model.lower[integers] < model.upper[integers])
        return 1 - np.count_nonzero(self.global_lower[integers] < self.global_upper[integers]) / before if before else 0

    def strengthened_model(self) -> Model:
        """For a restart or a sub-MIP: the LP under the global bounds, less the cuts that it has no need of."""
        model, rows = self.relaxation.as_model(), self.rows
        kept = where(np.array([True] * rows.first + rows.needed(), np.bool_))
        model = replace(
            model, matrix=model.matrix.take_rows(kept), row_lower=model.row_lower[kept], row_upper=model.row_upper[kept]
        )
        return model if self._run.features.priced else replace(model, lower=self.global_lower, upper=self.global_upper)
