"""Every way in which a node's bounds get tighter: propagation, reduced costs, and the application."""

from __future__ import annotations

import math

from minto.arrays import Floats
from minto.bnb.debug_watch import DebugWatch
from minto.bnb.events import Fate, NodeClosed
from minto.bnb.run import Run
from minto.bnb.workspace import Workspace
from minto.branching.base import Change
from minto.branching.node import Cause, Node
from minto.structure.reduced_costs import tighten_by_reduced_costs


class Tightening:
    """Each method raises NodeClosed if it leaves the domain empty."""

    def __init__(self, run: Run, space: Workspace, watch: DebugWatch | None) -> None:
        self._run = run
        self._space = space
        self._domain = space.domain
        self._watch = watch
        self._with_cutoff = True
        self._root_lp: tuple[float, Floats, Floats] | None = None  # objective, x and reduced costs
        self.inferences = 0  # bounds that followed from entering the last node

    def propagate_entry(self, node: Node, with_cutoff: bool) -> None:
        before = self._domain.size
        self._with_cutoff = with_cutoff
        try:
            self._propagate(node)
        except NodeClosed:
            if node.distance:
                self._space.pseudocosts.observe_trial(node.column, not node.is_upper, 0, True)
            raise
        self.inferences = self._domain.size - before
        self._use_proofs(node)
        if self._run.hooks is not None and "propagate" in self._run.overridden:
            self.impose(node, self._run.hooks.bounds("propagate"), Cause.APPLICATION, "the application's propagate")

    def after_lp(self, node: Node, x: Floats, use_reduced_costs: bool) -> bool:
        """Returns whether the bounds now exclude `x`."""
        run, domain = self._run, self._domain
        before = domain.size
        if use_reduced_costs and run.options.bound_improvement and not run.safeguards.priced:
            self._use_reduced_costs(node, x)
        if run.hooks is not None and "tighten_bounds" in run.overridden:
            changes = run.hooks.bounds("tighten_bounds")
            self.impose(node, changes, Cause.APPLICATION, "the application's tighten_bounds")
        return domain.size > before and domain.excludes(x, before)

    def impose(self, node: Node, changes: list[Change], cause: Cause, culprit: str) -> None:
        before = self._domain.size
        for change in changes:
            self._domain.tighten(*change)
        self._keep(node, before, cause, culprit)

    def revisit_root(self) -> None:
        """A better incumbent lets the root's reduced costs fix more, for good."""
        space = self._space
        space.path.rise_to(0)
        if self._watch is not None:
            self._watch.enter(space.root)
        if self._root_lp is not None and self._run.options.bound_improvement:
            self._fix_by(space.root, *self._root_lp)
        self._propagate(space.root)

    def _use_proofs(self, node: Node) -> None:
        space, before = self._space, self._domain.size
        if space.proofs is not None and self._run.options.dual_proofs:
            cutoff = space.cutoff() - space.relaxation.offset if self._with_cutoff else math.inf
            self._run.stats.proof_deductions += space.proofs.propagate(cutoff)
            self._keep(node, before, Cause.MINTO, "a dual proof")

    def _use_reduced_costs(self, node: Node, x: Floats) -> None:
        space = self._space
        if node.depth == 0:
            self._root_lp = node.objective, x, space.relaxation.reduced_costs()
        if space.cutoff() < math.inf:
            self._fix_by(node, node.objective, x, space.relaxation.reduced_costs())

    def _fix_by(self, node: Node, objective: float, x: Floats, reduced_costs: Floats) -> None:
        space, before = self._space, self._domain.size
        room = max(space.cutoff() - objective, 0.0)
        count = tighten_by_reduced_costs(self._domain, space.relaxation.integers, x, reduced_costs, room)
        self._run.stats.reduced_cost_fixings += count
        self._keep(node, before, Cause.MINTO, "reduced-cost fixing")

    def _keep(self, node: Node, before: int, cause: Cause, culprit: str) -> None:
        """Store on the node what has been imposed since `before`, and propagate it."""
        domain = self._domain
        if domain.size == before and not domain.infeasible:
            return
        if self._watch is not None:
            self._watch.check_bounds(culprit)
        if node.depth > 0 or cause is Cause.APPLICATION:
            node.record(domain.changes_since(before), cause)
        self._propagate(node)

    def _propagate(self, node: Node) -> None:
        feasible = self._space.propagate(self._with_cutoff)
        if self._watch is not None:
            self._watch.check_bounds("propagation")
        if not feasible:
            raise NodeClosed(Fate.INFEASIBLE, "propagation")
        if node.depth == 0:
            self._space.note_global_bounds()
