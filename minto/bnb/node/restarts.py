"""When a tree is given up for a new one, on a model presolved under the bounds that have been learnt since.

How far a tree has come is estimated in two ways: by its weight, the share of a full binary tree that is closed, and by
the share of the gap that the bound has closed since the last look.
(Hendel, Anderson, Le Bodic and Pfetsch, "Estimating the size of branch-and-bound trees", 2022.)
"""

import math

import numpy as np

from minto.bnb.state.run import CuttingPatience
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.tree.node import Node
from minto.model.numerics import OPTIMALITY

# A young tree is given up once better solutions have fixed this share of the integer columns.
FIXED_SHARE, YOUNG_TREE = 0.3, 1000
# Any tree is given up if it has come less far than this, and this share of the columns has lost half its range or more.
LEAST_PROGRESS, NARROWED_SHARE = 0.1, 0.03
# So is one that has a solution, but whose bound has closed less than this: the root can then cut on through its stalls.
# That is tried again only if the last try closed so much.
STUCK, PAYING_SHARE = 0.03, 0.1
# A tree is looked at once it has had as much work as its root, and this much. Then the work must grow by this factor.
FIRST_LOOK, LOOK_FACTOR = 2e8, 3


class TreeRestarts:
    def __init__(self, space: SearchSpace) -> None:
        self._space, self._run = space, space.run
        self.nodes_before = space.run.stats.nodes  # in the trees before this one
        self.look_at = math.inf  # in work
        self._bound_seen = -math.inf  # at the last look

    def note_root_done(self) -> None:
        self.look_at = max(2 * self._run.limits.work, FIRST_LOOK)

    def is_much_fixed(self) -> bool:
        is_young = self._run.stats.nodes - self.nodes_before < YOUNG_TREE
        return (is_young and self._space.fixed_share() >= FIXED_SHARE) or self._space.gains_rows()

    def is_hopeless(self, open_nodes: list[Node], bound: float) -> bool:
        run, space, model = self._run, self._space, self._space.structure.model
        self.look_at = LOOK_FACTOR * run.limits.work
        lately, self._bound_seen = self._gap_closed(max(self._bound_seen, space.progress.root_bound), bound), bound
        if max(lately, 1 - sum(0.5**node.depth for node in open_nodes)) >= LEAST_PROGRESS:
            return False
        if lately < STUCK and space.improving_cutoff() < math.inf and self._may_cuts_help():
            run.patience = CuttingPatience(2 * run.limits.work, bound)
            return True
        narrowed = 2 * (space.global_upper - space.global_lower) < model.upper - model.lower
        return bool(np.count_nonzero(narrowed) >= NARROWED_SHARE * model.num_columns)

    def _may_cuts_help(self) -> bool:
        run, root_bound = self._run, self._space.progress.root_bound
        if run.patience.until:
            return self._gap_closed(run.patience.bound_before, root_bound) >= PAYING_SHARE
        first = run.stats.root_lp
        return (
            run.stats.forced_branchings > 0
            and first is not None
            and first / run.original.sign < root_bound - OPTIMALITY
        )

    def _gap_closed(self, first: float, bound: float) -> float:
        cutoff = self._space.improving_cutoff()
        return (bound - first) / (cutoff - first) if -math.inf < first < cutoff else 0.0
