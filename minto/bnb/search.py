"""The tree: which node comes next, and when the search is over."""

from __future__ import annotations

import cython

from minto.bnb.events import Fate, NodeClosed
from minto.bnb.run import Run
from minto.branching.node_queue import NodeQueue
from minto.branching.node_rules import NODE_RULES, Progress
from minto.heuristics.base import SubMIPSolver
from minto.model.debug_solution import DebugSolution
from minto.model.result import Status, relative_gap

if not cython.compiled:
    from math import inf

    from minto.arrays import Int
    from minto.bnb.evaluator import NodeEvaluator
    from minto.bnb.workspace import Workspace
    from minto.branching.node import Node

# A young tree is given up for a restart once better solutions have fixed this share of the integer columns.
RESTART_SHARE = 0.3
YOUNG_TREE = 1000  # nodes
SMOOTHING = 0.05  # the weight of the latest node in the running mean of effort


class Search:
    def __init__(self, run: Run, space: Workspace, debug: DebugSolution | None, solve_sub_mip: SubMIPSolver) -> None:
        self._run = run
        self._options = run.options
        self._stats = run.stats
        self.space = space
        self.evaluator = NodeEvaluator(run, space, debug, solve_sub_mip)
        self.queue = NodeQueue()
        self.node: Node | None = space.root  # the one at hand, which is open until its children are
        space.root.bound = run.proven_bound
        self._rule_number = run.options.node_selection
        self._rule = NODE_RULES[self._rule_number]()
        self._progress = Progress(incumbent=run.incumbents.objective)
        self._passed_by: list[Node] = []  # the children that the present plunge has left in the queue
        self._ranked = False  # by the application
        self._nodes_before = run.stats.nodes

    def bound(self) -> float:
        return self.space.step.round_up(min(self.queue.least_bound(), inf if self.node is None else self.node.bound))

    def open_nodes(self) -> int:
        return len(self.queue) + (self.node is not None)

    def explore(self) -> bool:
        """Search until no node is left, and return True; or return False to ask for a restart."""
        run, stats, evaluator = self._run, self._stats, self.evaluator
        while self.node is not None:
            node, counted = self.node, stats.nodes
            self._check_limits(node)
            children = evaluator.evaluate(node)
            if node.depth > 0:
                self._progress.effort_per_node += SMOOTHING * (evaluator.lp.effort - self._progress.effort_per_node)
            if node.depth == 0:
                if evaluator.fate is Fate.RESTARTED:
                    return False
                self._finish_root(children)
            self._advance(children)
            if stats.nodes > counted or node.depth == 0:
                waiting: Int = len(self.queue) + (self.node is not None)
                stats.max_open_nodes = max(stats.max_open_nodes, waiting)
                stats.average_open_nodes += (waiting - stats.average_open_nodes) / max(stats.nodes, 1)
                parent_number: Int = 0 if node.parent is None else node.parent.number
                run.listener.node_done(node.number, parent_number, node.depth, node.bound, evaluator.fate)
            if run.incumbents.objective < self._progress.incumbent and not self._use_new_incumbent():
                return False
        return True

    def _finish_root(self, children: list[Node]) -> None:
        if children:
            self._progress.root_bound = self.space.root.bound
            self._progress.root_infeasibility = children[0].infeasibility or 1.0
        elif self.evaluator.fate is not Fate.UNSETTLED:
            self._run.note_root_bound(self._run.incumbents.objective)

    def _check_limits(self, node: Node) -> None:
        run, options = self._run, self._options
        if options.gap and relative_gap(run.incumbents.best, run.bound()) <= options.gap:
            raise run.limits.stop(Status.OPTIMAL)
        if self._stats.nodes >= options.node_limit and (node.depth > 0 or not self._stats.restarts):
            raise run.limits.stop(Status.NODE_LIMIT)
        run.limits.remaining()

    def _advance(self, children: list[Node]) -> None:
        hooks, queue = self._run.hooks, self.queue
        if hooks is not None and self._options.node_selection != self._rule_number:
            self._rule_number = self._options.node_selection
            self._rule = NODE_RULES[self._rule_number]()
            self._reorder()
        children = self._worth_keeping(children)
        for child in children:
            self._rank(child)
        if hooks is not None and hooks.requests.rerank:
            for child in children:
                self._rank(child)
            self._reorder()
            hooks.requests.rerank = False
        following: Node | None = None
        if children and not self._ranked:
            self._progress.bound = min(queue.least_bound(), children[0].bound)
            if self._rule.stays_with(children[0], self._progress):
                following = children.pop(0)
        for child in children:
            queue.push(child)
        if following is not None:
            self._passed_by += children
        self.node = self._pop() if following is None else following

    def _worth_keeping(self, nodes: list[Node]) -> list[Node]:
        cutoff: float = self.space.cutoff()
        if self.evaluator.watch is not None:
            self.evaluator.watch.check_discarded([node for node in nodes if node.bound >= cutoff])
        return [node for node in nodes if node.bound < cutoff]

    def _pop(self) -> Node | None:
        if self._passed_by and not self._ranked and self._rule.backs_up(self._progress):
            sibling = self._passed_by.pop()
            self.queue.remove(sibling)
            return sibling
        self._passed_by.clear()
        return self.queue.pop(not self._ranked and self._rule.wants_best_bound()) if len(self.queue) else None

    def _rank(self, node: Node) -> None:
        hooks = self._run.hooks
        rank = hooks.rank(node) if hooks is not None and "rank" in self._run.overridden else None
        self._ranked = rank is not None
        node.key = self._rule.key(node, self._progress) if rank is None else -rank

    def _reorder(self) -> None:
        nodes = self.queue.members()
        for node in nodes:
            self._rank(node)
        self.queue.refill(nodes)

    def _use_new_incumbent(self) -> bool:
        """Prune, and fix what now can be fixed for good. Returns False to ask for a restart."""
        run = self._run
        self._progress.incumbent = run.incumbents.objective
        if self.node is None:
            return True
        self.queue.refill(self._worth_keeping(self.queue.members()))
        self._passed_by = self._worth_keeping(self._passed_by)
        if not self._worth_keeping([self.node]):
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
