"""The tree: which node comes next, and when the search is over."""

from __future__ import annotations

import math

from minto.bnb.evaluator import NodeEvaluator
from minto.bnb.events import Fate, NodeClosed
from minto.bnb.run import Run
from minto.bnb.workspace import Workspace
from minto.branching.node import Node
from minto.branching.node_queue import NodeQueue
from minto.branching.node_rules import NODE_RULES, Progress
from minto.heuristics.base import SubMIPSolver
from minto.model.debug_solution import DebugSolution
from minto.model.result import Status, relative_gap

# A young tree is given up for a restart once better solutions have fixed this share of the integer columns.
RESTART_SHARE = 0.3
YOUNG_TREE = 1000  # nodes


class Search:
    def __init__(self, run: Run, space: Workspace, debug: DebugSolution | None, solve_sub_mip: SubMIPSolver) -> None:
        self._run = run
        self.space = space
        self.evaluator = NodeEvaluator(run, space, debug, solve_sub_mip)
        self.queue = NodeQueue()
        self.node: Node | None = space.root  # the one at hand, which is open until its children are
        space.root.bound = run.proven_bound
        self._rule_number = run.options.node_selection
        self._rule = NODE_RULES[self._rule_number]()
        self._progress = Progress(incumbent=run.incumbents.objective)
        self._ranked = False  # by the application
        self._nodes_before = run.stats.nodes

    def bound(self) -> float:
        bound = min(self.queue.least_bound(), math.inf if self.node is None else self.node.bound)
        return self.space.step.round_up(bound)

    def explore(self) -> bool:
        """Search until no node is left, and return True; or return False to ask for a restart."""
        run, stats, evaluator = self._run, self._run.stats, self.evaluator
        while self.node is not None:
            node, counted = self.node, stats.nodes
            self._check_limits(node)
            children = evaluator.evaluate(node)
            if evaluator.fate is Fate.RESTARTED:
                return False
            if node.depth == 0 and children:
                self._progress.root_bound = node.bound
                self._progress.root_infeasibility = children[0].infeasibility or 1.0
            self._advance(children)
            if stats.nodes > counted or node.depth == 0:
                stats.max_open_nodes = max(stats.max_open_nodes, self.open_nodes())
                stats.average_open_nodes += (self.open_nodes() - stats.average_open_nodes) / max(stats.nodes, 1)
                run.listener.node_done(node, evaluator.fate)
            if run.incumbents.objective < self._progress.incumbent and not self._use_new_incumbent():
                return False
        return True

    def open_nodes(self) -> int:
        return len(self.queue) + (self.node is not None)

    def _check_limits(self, node: Node) -> None:
        run = self._run
        if run.options.gap and relative_gap(run.incumbents.objective, run.bound()) <= run.options.gap:
            raise run.limits.stop(Status.OPTIMAL)
        is_new = node.depth > 0 or not run.stats.restarts
        if (is_new and run.stats.nodes >= run.options.node_limit) or (run.should_give_up and run.should_give_up()):
            raise run.limits.stop(Status.NODE_LIMIT)
        run.limits.remaining()

    def _advance(self, children: list[Node]) -> None:
        run, queue, cutoff = self._run, self.queue, self._cutoff()
        if run.options.node_selection != self._rule_number:
            self._rule_number = run.options.node_selection
            self._rule = NODE_RULES[self._rule_number]()
            self._reorder()
        children = self._worth_keeping(children, cutoff)
        for child in children:
            self._rank(child)
        if run.hooks is not None and run.hooks.requests.rerank:
            for child in children:
                self._rank(child)
            self._reorder()
            run.hooks.requests.rerank = False
        following = None
        if children and not self._ranked:
            first = children[0]
            if self._rule.stays_with(first, min(queue.least_bound(), first.bound), cutoff):
                following = children.pop(0)
        for child in children:
            queue.push(child)
        self.node = following or self._pop()

    def _worth_keeping(self, nodes: list[Node], cutoff: float) -> list[Node]:
        if self.evaluator.watch is not None:
            self.evaluator.watch.check_discarded(node for node in nodes if node.bound >= cutoff)
        return [node for node in nodes if node.bound < cutoff]

    def _pop(self) -> Node | None:
        return self.queue.pop(not self._ranked and self._rule.wants_best_bound()) if len(self.queue) else None

    def _cutoff(self) -> float:
        hooks = self._run.hooks
        return math.inf if hooks is not None and hooks.bypass.fathom else self.space.cutoff()

    def _rank(self, node: Node) -> None:
        run = self._run
        rank = run.hooks.rank(node) if run.hooks is not None and "rank" in run.overridden else None
        self._ranked = rank is not None
        node.key = self._rule.key(node, self._progress) if rank is None else -rank

    def _reorder(self) -> None:
        nodes = self.queue.members()
        for node in nodes:
            self._rank(node)
        self.queue.refill(nodes)

    def _use_new_incumbent(self) -> bool:
        """Prune, and fix what now can be fixed for good. Returns False to ask for a restart."""
        run, cutoff = self._run, self._cutoff()
        self._progress.incumbent = run.incumbents.objective
        if self.node is None or cutoff == math.inf:
            return True
        self.queue.refill(self._worth_keeping(self.queue.members(), cutoff))
        if not self._worth_keeping([self.node], cutoff):
            self.node = self._pop()
        if self._rule.follows_incumbent and not self._ranked:
            self._reorder()
        if self.node is None or run.safeguards.priced:
            return True
        try:
            self.evaluator.tightening.revisit_root()
        except NodeClosed:
            self.queue.refill([])
            self.node = None
            return True
        is_young = run.stats.nodes - self._nodes_before < YOUNG_TREE
        if is_young and self.evaluator.may_restart() and self.space.fixed_share() >= RESTART_SHARE:
            run.proven_bound = max(run.proven_bound, self.bound())
            return False
        return True
