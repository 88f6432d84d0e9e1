"""The rounds of cuts at a node, and when they tail off."""

from collections import Counter
from typing import Any

import cython
import numpy as np

from minto.bnb.state.events import Outcome
from minto.bnb.state.features import Feature
from minto.constraints.base import overriding
from minto.cuts.separation import FAMILIES, LPPoint, Separation
from minto.lp.rows import GeneratedRow, is_cut
from minto.model import numerics
from minto.options import Options

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Bool, Int
    from minto.bnb.state.search_space import SearchSpace
    from minto.bnb.tree.node import Node

WINDOW = 3  # rounds over which progress is measured
# At the root, cutting has tailed off when the window adds less than this share to what all rounds have gained,
ROOT_SHARE = 0.015
# or closes less than this share of the gap. The incumbent may be poor, so the gap counts up to a multiple of the gain.
GAP_SHARE, WIDEST_GAP = 0.03, 2.0
TREE_SHARE = 0.005  # below the root it is the manual's: this share of the LP value
# Even with no forced branching, MINTO's own cuts end some time.
MOST_ROUNDS, MOST_TREE_ROUNDS = 200, 10
MOST_SUB_MIP_ROUNDS, SUB_MIP_SHARE = 5, 0.3  # the share is of its work
MOST_IDLE_ROUNDS = 20  # in a row, that together leave the LP value where it was
MOST_IDLE_WORK = 2e8  # of their LPs, if no round has moved it yet
# A round of cuts moves the LP much further than a branching does, so at the root a row is idle sooner.
ROOT_AGE_LIMIT, TREE_AGE_LIMIT = 3, 30
# In the tree, the nodes between two rounds halve when a round closes this share of its node's gap, and else double.
PAYING_SHARE = 0.3
SHORTEST_PERIOD, LONGEST_PERIOD = 4, 2048
ROOT_PAYING_SHARE = 0.15  # there are no rounds in the tree unless the root gained this share of the gap that it left
# An LP's cost, in nonzeros: each row adds so many, and so many are there to begin with.
ROW_WEIGHT, FIXED_WEIGHT = 5, 500
# Closing a share s of the gap is taken to shrink the tree by this to the power s.
TYPICAL_TREE = 30.0
LEAST_CLOSED = 0.1  # cuts that close less tend to make the tree larger
ROUND_WORK = 200_000  # beside what the separators count, which is about half of theirs
LP_NOISE = cython.declare(cython.double, numerics.LP_NOISE)
GO_ON, RESOLVE = Outcome


class Cutting:
    def __init__(self, space: SearchSpace) -> None:
        self._run = run = space.run
        self._options = run.options
        self._stats = run.stats
        self._space = space
        self._has_lazy_rows = space.features.keeps_indices
        self._separating = overriding(space.handlers, "separate")
        self._separation: Separation | None = None
        self._is_priced = space.features.priced
        self._is_sub_mip = run.is_sub_mip
        self._may_cut = space.features.allows(Feature.CUTS)
        self._revision: Int = run.options._revision
        self._families = _families_of(run.options)
        self._values: list[float] = []
        self._lp_work = self._idle_work = 0.0
        self._period: Int = SHORTEST_PERIOD
        self._due_at: Int = 0
        self._is_on_trial = False
        self._has_reviewed = False
        self._shelved: list[GeneratedRow] = []  # the root's cuts, which return once the cutoff is this low:
        self._shelved_until = -inf
        self._cuts_in_tree = not self._is_sub_mip
        self._violations: dict[GeneratedRow, float] = {}  # of the root's latest cuts, when they were found
        run.ledger.close_round(run.dual.proven)  # one that a restart has cut short
        self.enter()

    def rounds(self) -> Int:
        return len(self._values)

    def note_root_lp(self, work: float) -> None:
        """What its last solve took."""
        has_stood_still = bool(self._values) and _is_level([self._values[0], self._space.solution.objective])
        self._lp_work, self._idle_work = work, self._idle_work + work if has_stood_still else 0.0

    def enter(self) -> None:
        if self._is_on_trial:
            self._judge_trial(True)  # the cuts closed the last node
        # The gap by which the root's cuts were judged was too wide, if the incumbent was poor.
        if self._shelved and self._space.cutoff() <= self._shelved_until:
            while self._shelved:
                self._space.rows.activate(self._shelved.pop())
        self._values.clear()
        self._own_rounds = 0
        self._retired_at = -inf
        self.has_ended = False

    def round(self, node: Node, lp_is_current: Bool) -> Outcome:
        """`lp_is_current` says that the LP still holds the node's solution."""
        solution = self._space.solution
        if self._violations and lp_is_current and node.depth == 0:
            self._credit_families()
        if self.has_ended:
            return GO_ON
        if self._is_on_trial:
            before: float = self._values[self.rounds() - 1]
            self._judge_trial(solution.objective - before >= PAYING_SHARE * (solution.cutoff - before))
        self._values.append(solution.objective)
        if self.rounds() > WINDOW and self._tails_off(node):
            self.has_ended = True
            self._stats.forced_branchings += 1
            return GO_ON
        found: Int = 0
        if self._has_lazy_rows:
            for row in self._space.steering.drop_rows():
                found += self._space.lazy.drop(row, solution.lp_x)
            found += self._space.rows.recall_declared(solution.lp_x)
        if self._may_cut and lp_is_current and self._wants_own_round(node):
            found += self._own_round(node)
        for handler in self._separating:
            if self._is_nth_node():
                found += self._space.lazy.separate(handler, solution.lp_x).new_rows
        # Only after progress, or rows could leave and return in a circle. Priced columns need to see every row.
        if (
            lp_is_current
            and solution.objective > self._retired_at + LP_NOISE * fabs(solution.objective)
            and not self._is_priced
        ):
            self._retired_at = solution.objective
            self._space.rows.retire_idle(ROOT_AGE_LIMIT if node.depth == 0 else TREE_AGE_LIMIT)
        return RESOLVE if found > 0 else GO_ON

    def review_root_cuts(self) -> Outcome:
        """Before the first branching: keep only the cuts that hold the bound up, and none if they slow the LP by more
        than they are likely to shrink the tree."""
        space, rows, solution, options = self._space, self._space.rows, self._space.solution, self._options
        if self._has_reviewed or not self._may_cut:
            return GO_ON
        self._has_reviewed = self.has_ended = True
        gap: float = space.cutoff() - solution.objective
        self._cuts_in_tree &= self._gain_in_all() > (ROOT_PAYING_SHARE * gap if gap < inf else numerics.OPTIMALITY)
        if not rows.in_lp or not options.row_management or options.cut_age_limit is not None:
            return GO_ON
        rows.retire_idle(1, at_once=True)
        model, first = space.structure.model, self._values[0]
        size = model.matrix.nonzeros + ROW_WEIGHT * model.num_rows + FIXED_WEIGHT
        slowdown = 1 + sum([len(row.index) + ROW_WEIGHT for row in rows.in_lp if row.active and is_cut(row)]) / size
        gained = solution.objective - first
        closed = _gap_closed(gained, space.cutoff() - first)
        if closed < LEAST_CLOSED or slowdown > TYPICAL_TREE ** min(closed, 1.0):
            self._shelved = [row for row in rows.in_lp if row.active and is_cut(row)]
            self._shelved_until = first + gained / PAYING_SHARE
            rows.discard_cuts()
        return RESOLVE if rows.has_news() else GO_ON

    def export_state(self) -> dict[str, Any]:
        return {
            "shelved_cuts": list(self._shelved),
            "shelved_until": self._shelved_until,
            "cuts_in_tree": self._cuts_in_tree,
        }

    def restore_state(self, state: dict[str, Any]) -> None:
        self._shelved, self._shelved_until = state["shelved_cuts"], state["shelved_until"]
        self._cuts_in_tree = state["cuts_in_tree"]

    def _gain_in_all(self) -> float:
        """Since the first LP, restarts included."""
        first = self._stats.root_lp
        return 0.0 if first is None else self._space.solution.objective - first / self._run.original.sign

    def _is_nth_node(self) -> bool:
        return (self._stats.nodes - 1) % (self._options.cut_frequency or 1) == 0

    def _is_forced(self, node: Node) -> bool:
        return self._options.forced_branching > (node.depth == 0)

    def _tails_off(self, node: Node) -> bool:
        values = self._values
        latest: float = values[self.rounds() - 1]
        change: float = fabs(latest - values[self.rounds() - 1 - WINDOW])
        threshold = self._space.steering.tailing_off(change)
        if threshold is not None:
            return change < threshold
        if not self._is_forced(node):
            return False
        if node.depth > 0:
            return change <= TREE_SHARE * fabs(latest)
        if self._run.limits.work < self._run.patience.until:
            return False
        gained: float = latest - values[0]
        gap: float = (
            min(self._space.cutoff() - latest, WIDEST_GAP * self._gain_in_all()) if self._space.cutoff() < inf else 0.0
        )
        return change <= max(ROOT_SHARE * gained, GAP_SHARE * gap) + LP_NOISE * fabs(latest)

    def _follow_options(self) -> None:
        """A family that a hook has just turned on gets a round at once, however little the root's cuts gained."""
        self._revision, families = self._options._revision, _families_of(self._options)
        if not set(families).issubset(self._families):
            self._cuts_in_tree, self._period, self._due_at = True, SHORTEST_PERIOD, 0
            if self._separation is not None:
                self._separation.wake(set(families).difference(self._families))
        self._families = families

    def _wants_own_round(self, node: Node) -> Bool:
        if self._options._revision != self._revision:
            self._follow_options()
        if node.depth == 0:
            if self._run.limits.work > SUB_MIP_SHARE * self._run.limits.work_limit:
                return False
            return self._own_rounds < (MOST_SUB_MIP_ROUNDS if self._is_sub_mip else MOST_ROUNDS) and not self._is_idle()
        if self._options.cut_frequency is not None:
            return self._is_nth_node() and self._own_rounds < MOST_TREE_ROUNDS
        if self._own_rounds > 0:
            return not self._is_forced(node) and self._own_rounds < MOST_TREE_ROUNDS
        return self._cuts_in_tree and self._stats.nodes >= self._due_at

    def _is_idle(self) -> bool:
        recent = self._values[-1 - MOST_IDLE_ROUNDS :]
        return (len(recent) > MOST_IDLE_ROUNDS and _is_level(recent)) or self._idle_work > MOST_IDLE_WORK

    def _own_round(self, node: Node) -> int:
        self._own_rounds += 1
        found = self._space.rows.recall_cuts(self._space.solution.lp_x) + self._separate(node)
        if node.depth > 0 and self._own_rounds == 1:
            self._is_on_trial = True
            self._due_at = self._stats.nodes
            if not found:
                self._judge_trial(False)
        return found

    def _judge_trial(self, has_paid: Bool) -> None:
        self._is_on_trial = False
        self._period = max(self._period // 2, SHORTEST_PERIOD) if has_paid else min(2 * self._period, LONGEST_PERIOD)
        self._due_at += self._period

    def _separate(self, node: Node) -> int:
        space, rows, counts, ledger = self._space, self._space.rows, self._stats.cuts, self._run.ledger
        if not self._families:
            return 0
        if self._separation is None:
            self._separation = Separation(space.structure, charge=ledger.charge_cuts)
        self._separation.debug = None if space.watch is None else space.watch.still_wanted()
        usable = np.ones(space.relaxation.lp.num_rows, np.bool_)
        if self._has_lazy_rows:
            usable[rows.first :] = [not row.local for row in rows.in_lp]
        bounds, relaxation = (space.global_lower, space.global_upper), space.relaxation
        point = LPPoint(space.solution.lp_x, *bounds, relaxation.lp, usable, node.depth, self._lp_work)
        cuts = self._separation.separate(point, self._families)
        self._run.limits.work += ROUND_WORK + 2 * self._separation.work
        new = [GeneratedRow(*cuts.rows.row(k), -inf, float(cuts.rhs[k]), name) for k, name in enumerate(cuts.families)]
        for row in new:
            rows.activate(row)
            counts[row.family] += 1
            ledger.cuts[row.family].found += 1
        if new and node.depth == 0 and not self._is_sub_mip:
            self._violations = dict(zip(new, (cuts.rows.dot(np.asarray(point.x)) - cuts.rhs).tolist(), strict=True))
            ledger.open_round(space.solution.objective, Counter(cuts.families))
        return len(new)

    def _credit_families(self) -> None:
        """The LP's value has risen by at most Σ |dual| × violation over the new cuts. Those terms share the credit."""
        rows, duals = self._space.rows, np.abs(self._space.relaxation.lp.duals()).tolist()
        weights: dict[str, float] = {}
        for row, dual in zip(rows.in_lp, duals[rows.first :], strict=False):
            if row in self._violations:
                weights[row.family] = weights.get(row.family, 0.0) + dual * self._violations[row]
        self._run.ledger.close_round(self._space.solution.objective, weights)
        self._violations = {}


def _families_of(options: Options) -> list[str]:
    return [name for name, family in FAMILIES.items() if getattr(options, family.switch)]


def _is_level(values: list[float]) -> bool:
    return max(values) - min(values) <= numerics.OPTIMALITY * max(abs(values[0]), 1.0)


def _gap_closed(gained: float, gap: float) -> float:
    """With no solution yet, any gain counts in full."""
    return gained / max(gap, numerics.ZERO) if gap < inf else float(gained > numerics.OPTIMALITY)
