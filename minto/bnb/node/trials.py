"""Trial nodes: children that are solved to be looked at, and never enter the tree. Hooks see them as any other node.

They are the last thing done at a node, as they leave the path, the LP and the hooks' own notes somewhere below it.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import nullcontext

from minto.bnb.node.node_lp import LPFailure, NodeLP
from minto.bnb.node.tightening import Tightening
from minto.bnb.state.events import NodeClosed
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.state.steering import Branch
from minto.bnb.tree.node import Node
from minto.branching.base import Cause, Change
from minto.lp.rows import GeneratedRow
from minto.model.numerics import OPTIMALITY

TRIAL_WORK = 300_000  # of pricing for each child of a candidate, which is a few rounds


class Trials:
    def __init__(self, space: SearchSpace, lp: NodeLP, tightening: Tightening) -> None:
        self._space, self._lp, self._tightening = space, lp, tightening

    def below(
        self, parent: Node, changes: Iterable[Change], rows: Iterable[GeneratedRow] = (), data: object = None
    ) -> Node:
        self._space.last_number += 1
        trial = Node(parent, self._space.last_number)
        for column, is_upper, bound in changes:
            trial.record(column, is_upper, bound, Cause.BRANCHING)
        trial.with_extras().rows, trial.with_extras().data = list(rows), data
        return trial

    def solve(self, trial: Node, most_work: float, is_dive: bool = False) -> bool:
        """Returns whether its LP has a point, and it may hold a better solution. The point is left in the space."""
        space, pricing = self._space, self._lp.pricing
        space.trial, space.snapshot, space.solution.depth = trial, None, trial.depth
        try:
            if not space.path.move_to(trial):
                return False
            space.lazy.enter()
            if pricing is not None:
                pricing.enter(trial, is_trial=True)
            space.steering.enter_node()
            self._tightening.propagate_entry(trial)
            with pricing.residual.in_force() if is_dive and pricing is not None else nullcontext():
                self._lp.solve_within(trial, most_work)
        except (NodeClosed, LPFailure):
            return False
        return self._lp.ray is None and trial.bound < space.cutoff()

    def best_of(self, node: Node, candidates: Sequence[Sequence[Branch]]) -> int:
        """Strong branching: the place of the candidate whose children's LPs rise most, by their geometric mean."""
        space, limits = self._space, self._space.run.limits
        value, basis = space.solution.objective, space.rows.save_basis()
        scores = []
        for parts in candidates:
            gains = []
            for part in parts:
                is_open = self.solve(self.below(node, *part), limits.work + TRIAL_WORK)
                gains.append(min(space.solution.objective if is_open else math.inf, space.cutoff()) - value)
                space.path.rise_to(node.depth)
                space.lazy.enter()
                if basis is not None:
                    space.rows.load_basis(basis)
            finite = [math.log(max(gain, OPTIMALITY)) for gain in gains if gain < math.inf]
            scores.append(((len(gains) - len(finite)) / len(gains), sum(finite) / max(len(finite), 1)))
        return scores.index(max(scores))
