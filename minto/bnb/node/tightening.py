"""Every way in which a node's bounds get tighter: propagation, dual proofs, reduced costs, and the application."""

from __future__ import annotations

import cython

from minto.bnb.state.debug_watch import DebugWatch
from minto.bnb.state.events import Fate, NodeClosed
from minto.bnb.state.features import Feature
from minto.bnb.state.run import Run
from minto.bnb.tree.node import Cause
from minto.branching.base import Change

if not cython.compiled:
    from math import inf

    from minto.arrays import Bool, Int
    from minto.bnb.state.search_space import SearchSpace
    from minto.bnb.tree.node import Node
    from minto.lp.node_solution import NodeSolution
    from minto.propagation.reduced_costs import tighten_by_reduced_costs

BY_MINTO, BY_APPLICATION = Cause.MINTO, Cause.APPLICATION


class Tightening:
    """Each method raises NodeClosed if it leaves the domain empty."""

    def __init__(self, run: Run, space: SearchSpace, watch: DebugWatch | None) -> None:
        self._run = run
        self._options = run.options
        self._stats = run.stats
        self._space = space
        self._domain = space.domain
        self._watch = watch
        self._is_watched = run.features.watched
        self._may_fix = run.features.allows(Feature.REDUCED_COST_FIXING)
        self.root_solution: NodeSolution | None = None
        self.inferences = 0  # bounds that followed from entering the last node

    def propagate_entry(self, node: Node) -> None:
        space, before = self._space, self._domain.size
        if not space.propagate() and node.distance > 0:
            space.pseudocosts.observe_trial(node.column, not node.is_upper, 0, True)
        self._check_propagation(node)
        self.inferences = self._domain.size - before
        if space.proofs is not None and self._options.dual_proofs:
            before = self._domain.size
            self._stats.proof_deductions += space.proofs.propagate(space.cutoff() - space.relaxation.offset)
            self._keep(node, before, BY_MINTO, "a dual proof")
        if self._is_watched:
            self._ask(node, "propagate")

    def after_lp(self, node: Node, use_reduced_costs: Bool) -> Bool:
        """Returns whether the bounds now exclude the LP point."""
        here, before = self._space.here, self._domain.size
        if use_reduced_costs and self._may_fix and self._options.bound_improvement:
            if node.depth == 0:
                self.root_solution = here.copy()
            self._fix_by(node, here)
        if self._is_watched:
            self._ask(node, "tighten_bounds")
        return self._domain.excludes(here.values, before)

    def impose(self, node: Node, changes: list[Change], cause: Cause, culprit: str) -> None:
        before = self._domain.size
        for column, is_upper, bound in changes:
            self._domain.tighten(column, is_upper, bound)
        self._keep(node, before, cause, culprit)

    def revisit_root(self) -> None:
        """A better incumbent lets the root's reduced costs fix more, for good."""
        space = self._space
        space.path.rise_to(0)
        if self._watch is not None:
            self._watch.enter(space.root)
        if self.root_solution is not None and self._options.bound_improvement:
            self._fix_by(space.root, self.root_solution)
        space.propagate()
        self._check_propagation(space.root)

    def _ask(self, node: Node, hook: str) -> None:
        if self._run.hooks is not None and hook in self._run.overridden:
            self.impose(node, self._run.hooks.bounds(hook), BY_APPLICATION, f"the application's {hook}")

    def _fix_by(self, node: Node, solution: NodeSolution) -> None:
        space, before = self._space, self._domain.size
        cutoff: float = space.cutoff()
        if cutoff < inf and tighten_by_reduced_costs(self._domain, space.relaxation.integer_columns, solution, cutoff):
            self._stats.reduced_cost_fixings += self._domain.size - before
        self._keep(node, before, BY_MINTO, "reduced-cost fixing")

    def _keep(self, node: Node, before: Int, cause: Cause, culprit: str) -> None:
        """Store on the node what has been imposed since `before`, and propagate it."""
        domain = self._domain
        if domain.size == before and not domain.infeasible:
            return
        if self._watch is not None:
            self._watch.check_bounds(culprit)
        if node.depth > 0 or cause is BY_APPLICATION:
            for k in range(before, domain.size):
                column = domain.trail_column[k]
                is_upper: Bool = domain.trail_is_upper[k]
                node.record(column, is_upper, domain.ub[column] if is_upper else domain.lb[column], cause)
        self._space.propagate()
        self._check_propagation(node)

    def _check_propagation(self, node: Node) -> None:
        if self._watch is not None:
            self._watch.check_bounds("propagation")
        if self._domain.infeasible:
            raise NodeClosed(Fate.INFEASIBLE, "propagation")
        if node.depth == 0:
            self._space.note_global_bounds()
