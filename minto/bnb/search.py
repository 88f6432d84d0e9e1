"""The tree: one node after another, until none is left."""

from collections.abc import Callable
from enum import Enum, auto
from time import perf_counter
from typing import Any

import cython

from minto.bnb.node.restarts import TreeRestarts
from minto.bnb.pricing.pricer import Pricer
from minto.bnb.state.events import Fate, NodeClosed
from minto.heuristics.base import SubMIPSolver
from minto.lp.columns import NewColumn
from minto.model.result import Status

if not cython.compiled:
    from math import inf

    from minto.arrays import Int
    from minto.bnb.node.cutting import Cutting
    from minto.bnb.node.evaluator import NodeEvaluator
    from minto.bnb.node.tightening import Tightening
    from minto.bnb.open_nodes import OpenNodes
    from minto.bnb.state.search_space import SearchSpace
    from minto.bnb.tree.node import Node

NODE_WORK = 8000  # beside its LPs and its propagation
SMOOTHING = 0.05  # the weight of the latest node in the running mean of effort


class Ending(Enum):
    EXHAUSTED = auto()
    RESTART = auto()
    PAUSED = auto()


class Search:
    def __init__(self, space: SearchSpace, pricer: Pricer | None, solve_sub_mip: SubMIPSolver) -> None:
        self._run = run = space.run
        self._options = run.options
        self._stats = run.stats
        self.space = space
        self.evaluator = NodeEvaluator(space, pricer, solve_sub_mip)
        self.waiting = OpenNodes(space)
        self.node: Node | None = space.root  # the one at hand, which is open until its children are
        space.root.bound = run.dual.proven
        self._progress = self.waiting.progress
        self._restarts = TreeRestarts(space)

    def bound(self) -> float:
        return self.space.step.round_up(min(self.waiting.least_bound(), inf if self.node is None else self.node.bound))

    def open_nodes(self) -> int:
        return self.waiting.count() + self.waiting.count_elsewhere + (self.node is not None)

    def explore(self, should_pause: Callable[[], bool] | None = None) -> Ending:
        """`should_pause` is asked between nodes. Pausing does not change the search."""
        run, stats, evaluator = self._run, self._stats, self.evaluator
        if self.node is None:
            self.node = self.waiting.pop()
        while self.node is not None:
            node, counted = self.node, stats.nodes
            self.check_limits()
            children = evaluator.evaluate(node)
            run.limits.work += NODE_WORK + self.space.domain.work
            self.space.domain.work = 0
            if node.depth > 0:
                self._progress.effort_per_node += SMOOTHING * (evaluator.lp.effort - self._progress.effort_per_node)
            if node.depth == 0:
                if evaluator.fate is Fate.RESTARTED:
                    return Ending.RESTART
                self._finish_root(children)
            self.node = self.waiting.follow(children)
            if stats.nodes > counted or node.depth == 0:
                waiting: Int = self.waiting.count() + (self.node is not None)
                stats.max_open_nodes = max(stats.max_open_nodes, waiting)
                stats.average_open_nodes += (waiting - stats.average_open_nodes) / max(stats.nodes, 1)
                parent_number: Int = 0 if node.parent is None else node.parent.number
                for listener in run.listeners:
                    listener.node_done(node.number, parent_number, node.depth, node.bound, evaluator.fate)
            if self.has_new_incumbent() or evaluator.tightening.has_facts():
                if self.use_new_incumbent() is Ending.RESTART:
                    return Ending.RESTART
                if self.node is None:
                    self.node = self.waiting.pop()
            if run.limits.work >= self._restarts.look_at and self._is_hopeless():
                return self._restart()
            if should_pause is not None and self.node is not None and should_pause():
                return Ending.PAUSED
        return Ending.EXHAUSTED

    def explore_for(self, seconds: float) -> Ending:
        """At least one node."""
        until = perf_counter() + seconds
        return self.explore(None if seconds == inf else lambda: perf_counter() >= until)

    def is_at_root(self) -> bool:
        return self.node is self.space.root

    def set_aside(self) -> None:
        """Let the node at hand wait with the others."""
        if self.node is not None:
            self.waiting.put_back(self.node)
            self.node = None

    def check_limits(self) -> None:
        run, options = self._run, self._options
        if options.gap or options.absolute_gap:
            run.stop_within_gap(self.bound())
        is_counted = self.node is not self.space.root or not self._stats.restarts
        if is_counted and self._stats.nodes - run.nodes_resumed >= options.node_limit:
            raise run.limits.stop(Status.NODE_LIMIT)
        run.limits.remaining()

    def has_new_incumbent(self) -> bool:
        return self._run.primal.to_beat < self._progress.incumbent

    def use_new_incumbent(self) -> Ending:
        """Or what conflicts have shown of the root. Prune, and fix what can be fixed for good, or restart."""
        if self.has_new_incumbent():
            self.waiting.prune()
        if self.node is not None and not self.waiting.worth_keeping([self.node]):
            self.node = None
        if self.open_nodes() == 0 or self.space.features.priced:
            return Ending.PAUSED
        try:
            self.evaluator.tightening.revisit_root()
        except NodeClosed:
            self.waiting.clear()
            self.node = None
            return Ending.PAUSED
        return self._restart() if self.evaluator.may_restart() and self._restarts.is_much_fixed() else Ending.PAUSED

    def _is_hopeless(self) -> bool:
        if self.node is None or not self.evaluator.may_restart():
            self._restarts.look_at = inf
            return False
        return self._restarts.is_hopeless([self.node, *self.waiting.in_memory()], self.bound())

    def _restart(self) -> Ending:
        self._run.dual.proven = max(self._run.dual.proven, self.bound())
        return Ending.RESTART

    def export_state(self) -> dict[str, Any]:
        """The root snapshot: all that the open nodes share. Its rows are the search's own, to be copied before use."""
        state = {"nodes_before": self._restarts.nodes_before}
        for owner in self._owners():
            state |= owner.export_state()
        return state

    def restore_state(self, state: dict[str, Any], priced: list[NewColumn]) -> None:
        """Into a new search, which is left with no open nodes."""
        self._restarts.nodes_before = state["nodes_before"]
        if self.evaluator.lp.pricing is not None:
            self.evaluator.lp.pricing.columns.restore(priced)
        for owner in self._owners():
            owner.restore_state(state)
        self.node = None

    def _owners(self) -> tuple[SearchSpace, Cutting, Tightening, OpenNodes]:
        """Of the state that checkpoints and workers need, in the order in which it is restored."""
        return self.space, self.evaluator.cutting, self.evaluator.tightening, self.waiting

    def close(self) -> None:
        self.space.relaxation.lp.close()
        self.evaluator.heuristics.close()
        self.waiting.close()

    def _finish_root(self, children: list[Node]) -> None:
        if children:
            self._restarts.note_root_done()
            self._progress.root_bound = self.space.root.bound
            self._progress.root_infeasibility = children[0].infeasibility or 1.0
        elif self.evaluator.fate is not Fate.UNSETTLED:
            self.space.note_root_bound(self._run.primal.to_beat)
