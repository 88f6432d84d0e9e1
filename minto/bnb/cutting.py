"""The rounds of cuts at a node, and when they tail off."""

from __future__ import annotations

import math

import numpy as np

from minto.bnb.debug_watch import DebugWatch
from minto.bnb.node_lp import LPState
from minto.bnb.run import Run
from minto.bnb.user_rows import UserRows
from minto.bnb.workspace import Workspace
from minto.branching.node import Node
from minto.cuts.pool import GeneratedRow
from minto.cuts.separation import LPPoint, Separation
from minto.options import Options

SWITCHES = {
    "clique": "clique_cuts",
    "implication": "implication_cuts",
    "knapsack_cover": "knapsack_cuts",
    "surrogate_knapsack": "knapsack_cuts",
    "gub_cover": "gub_cuts",
    "flow_cover": "flow_cuts",
    "mir": "mir_cuts",
    "gomory": "gomory_cuts",
    "zero_half": "zero_half_cuts",
}
WINDOW = 3  # rounds over which progress is measured
# At the root, cutting has tailed off when the window adds less than this share to what all rounds have gained.
ROOT_SHARE = 0.01
TREE_SHARE = 0.005  # below the root it is the manual's: this share of the LP value
# Even with no forced branching, MINTO's own cuts end some time.
MOST_ROUNDS = 200
MOST_SUB_MIP_ROUNDS = 5
TREE_PERIOD = 20  # nodes between rounds of separation in the tree
POOL_PERIOD = 1


class Cutting:
    def __init__(self, run: Run, space: Workspace, user_rows: UserRows | None, watch: DebugWatch | None) -> None:
        self._run = run
        self._space = space
        self._user_rows = user_rows
        self._watch = watch
        self._separation: Separation | None = None
        self._may_cut = space.is_mip and not run.safeguards.priced
        self._values: list[float] = []
        self._own_rounds = 0
        self._retired_at = -math.inf
        self.has_ended = False

    @property
    def rounds(self) -> int:
        return len(self._values)

    def enter(self) -> None:
        self._values = []
        self._own_rounds = 0
        self._retired_at = -math.inf
        self.has_ended = False

    def round(self, node: Node, state: LPState, lp_is_current: bool) -> bool:
        """Returns whether the LP must be solved again. `lp_is_current` says that the LP still holds `state`."""
        run, rows, x = self._run, self._space.rows, state.x
        if self.has_ended:
            return False
        self._values.append(state.objective)
        if len(self._values) > WINDOW and self._tails_off(node):
            self.has_ended = True
            run.stats.forced_branchings += 1
            return False
        frequency = run.options.cut_frequency
        is_due = frequency is None or (run.stats.nodes - 1) % frequency == 0
        found = 0
        if self._user_rows is not None:
            found += "drop_rows" in run.overridden and self._user_rows.drop(x)
            found += rows.recall_declared(x)
        if self._may_cut and lp_is_current and is_due and self._wants_own_round(node):
            self._own_rounds += 1
            recalled = rows.recall_cuts(x)
            found += recalled
            if node.depth == 0 or frequency is not None or (not recalled and run.stats.nodes % TREE_PERIOD == 0):
                found += self._separate(node, state)
        if is_due and self._user_rows is not None and "separate" in run.overridden:
            found += self._user_rows.separate(x)[2]
        if lp_is_current:
            self.retire_idle_rows(node, state)
        return found > 0

    def retire_idle_rows(self, node: Node, state: LPState) -> None:
        # Only after progress, or rows could leave and return in a circle. Priced columns need to see every row.
        if state.objective > self._retired_at + 1e-9 * abs(state.objective) and not self._run.safeguards.priced:
            self._retired_at = state.objective
            self._space.rows.retire_idle(at_root=node.depth == 0)

    def _is_forced(self, node: Node) -> bool:
        return self._run.options.forced_branching > (node.depth == 0)

    def _tails_off(self, node: Node) -> bool:
        run, values = self._run, self._values
        change = abs(values[-1] - values[-1 - WINDOW])
        threshold = run.hooks.tailing_off(change) if run.hooks and "tailing_off" in run.overridden else None
        if threshold is not None:
            return change < threshold
        if not self._is_forced(node):
            return False
        if node.depth > 0:
            return change <= TREE_SHARE * abs(values[-1])
        return change <= ROOT_SHARE * (values[-1] - values[0]) + 1e-9 * abs(values[-1])

    def _wants_own_round(self, node: Node) -> bool:
        if self._run.nesting:
            return self._own_rounds < (MOST_SUB_MIP_ROUNDS if node.depth == 0 else 1)
        at_length = node.depth == 0 or self._run.options.cut_frequency is not None or not self._is_forced(node)
        return self._own_rounds < (MOST_ROUNDS if at_length else 1)

    def _separate(self, node: Node, state: LPState) -> int:
        space, rows, counts = self._space, self._space.rows, self._run.stats.cuts
        families = enabled_families(self._run.options)
        if not families:
            return 0
        if self._separation is None:
            self._separation = Separation(space.structure)
        usable = np.ones(space.relaxation.lp.num_rows, np.bool_)
        if self._user_rows is not None:
            usable[rows.first :] = [not row.local for row in rows.in_lp]
        point = LPPoint(state.x, space.global_lower, space.global_upper, space.relaxation.lp, usable, node.depth)
        cuts = self._separation.separate(point, families)
        for k, family in enumerate(cuts.families):
            row = GeneratedRow(*cuts.rows.row(k), -math.inf, float(cuts.rhs[k]), family)
            if self._watch is not None:
                self._watch.check_row(row, f"a {family} cut")
            rows.activate(row)
            counts[family] += 1
        return len(cuts.families)


def enabled_families(options: Options) -> frozenset[str]:
    return frozenset(family for family, switch in SWITCHES.items() if getattr(options, switch))
