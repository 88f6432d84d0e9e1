"""Column generation: one round with the pool and the pricer, and when the rounds can end."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from minto.arrays import Floats
from minto.bnb.pricing.columns import MasterColumns
from minto.bnb.pricing.pricer import Offer, Pricer
from minto.bnb.pricing.residual import Residual
from minto.bnb.pricing.smoothing import Smoothing
from minto.bnb.state.events import Outcome
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.tree.node import Node
from minto.lp.columns import NewColumn
from minto.lp.snapshot import LPSnapshot
from minto.model.numerics import FEASIBILITY, LP_NOISE, LP_TOLERANCE, OPTIMALITY

CALL_WORK, COLUMN_WORK = 60_000, 4000  # a guess at what a pricer takes
# Columns that are alike but for their name or data are different variables. A pricer that brings more of one kind in
# so many rounds, with no new row, solution or lower LP value to show for it, is taken to be going round in circles.
MOST_IDLE_ROUNDS = 1000
GOING_IN_CIRCLES = (
    f"price has given look-alikes of one column in {MOST_IDLE_ROUNDS} rounds that gained nothing, so the pricing is "
    "given up where it does so again. A new name or new data makes a column another variable: keep them the same for "
    "the same column"
)
BOUNDED_BY_BRANCHING = (
    "that branching has bounded, so it cannot show that no other column would help. Make it respect the branching: "
    "define the children in `branch`, and read `ctx.node.decisions` in `price`"
)
AT_ITS_OWN_BOUND = (
    "that is at its own bound, so it cannot show that no other column would help. Make it skip such columns, or give "
    "a column that is really another one its own name or data"
)


class Taken(NamedTuple):
    has_new_columns: bool  # the LP has gained some
    repeats: dict[int, NewColumn]  # the offers that are variables already


class ColumnGeneration:
    def __init__(self, space: SearchSpace, pricer: Pricer) -> None:
        self._run = space.run
        self.pricer = pricer
        self._space = space
        self._relaxation = space.relaxation
        self.columns = MasterColumns(space, pricer)
        self.residual = Residual(space, pricer.follows_dives)
        self._smoothing = Smoothing(space, pricer, self.columns)
        self._idle_rounds: Counter[Hashable] = Counter()  # in which each kind has grown, since the last progress
        self._least_value = math.inf
        self._news = 0  # rows and solutions
        self._unbounded: set[int] = set()  # columns whose own upper bound is kept out of the LP for now
        self._tried_unbounded: set[int] = set()
        self._goes_by_bounds = space.step.step > 0  # any other pricer may count on being called at each node
        self._has_repeated = False  # so it weighs the columns that it has given, though maybe not the bounded ones
        self._is_trial = False
        self.has_stopped_early = False  # in the last round, so that the LP's value is no bound
        self.may_stop_early = True

    def enter(self, node: Node, is_trial: bool = False) -> None:
        """Nothing is concluded from a trial. Raises NodeClosed if the node's decisions leave nothing."""
        self.restore_own_bounds()
        self._tried_unbounded.clear()
        self.may_stop_early, self._is_trial = True, is_trial
        self._smoothing.enter(node)
        self.pricer.enter(node, self._space.domain)
        self.columns.enter()

    def restore_own_bounds(self) -> bool:
        """Put back the upper bounds that were kept out of the LP. Returns whether there were any."""
        had_any = bool(self._unbounded)
        self._restore_bounds(self._unbounded)
        return had_any

    def farkas_ray(self) -> Floats:
        """The backend's ray often names one row, and would have the pricer mend one a round. A sum of proofs is a
        proof, so every row is added that the bounds alone keep from being satisfied."""
        lp = self._relaxation.lp
        rows, ray = lp.rows, lp.farkas_ray()
        ends = rows.value * lp.lower[rows.index], rows.value * lp.upper[rows.index]
        ray[(ray == 0) & (rows.reduce_rows(np.add, np.maximum(*ends)) < lp.row_lower - FEASIBILITY)] = 1.0
        ray[(ray == 0) & (rows.reduce_rows(np.add, np.minimum(*ends)) > lp.row_upper + FEASIBILITY)] = -1.0
        return ray

    def round(self, node: Node, lp: LPSnapshot) -> Outcome:
        """RESOLVE if the LP has gained columns. The node's bound rises to what the pricer has shown."""
        self.has_stopped_early, lp = False, self.residual.shown(lp)
        for listener in self._run.listeners:
            listener.between_lps()
        if not lp.infeasible:
            upper = self._space.domain.upper
            if beyond := {j for j in self._unbounded if lp.x[j] > upper[j] + FEASIBILITY}:
                self._restore_bounds(beyond)
                return Outcome.RESOLVE
            if not self._is_trial:
                self.columns.drop(lp)
            if self._stops_early(node, lp) or self._takes_claim(node, lp):
                return Outcome.GO_ON
            self.columns.retire_idle(lp)
        if self.columns.recall(lp):
            return Outcome.RESOLVE
        self._note_progress(lp)
        return self._price(node, lp)

    def _price(self, node: Node, lp: LPSnapshot) -> Outcome:
        has_grown, begins_round = False, True
        for smoothed in self._smoothing.views(lp):
            if begins_round:
                self._run.stats.pricing_rounds += 1
                for listener in self._run.listeners:
                    listener.pricing_round(lp.objective)
            view = lp if smoothed is lp else self.residual.shown(smoothed)
            offer = self._ask(view)
            has_bound = offer.bound > node.bound and not lp.infeasible and self.columns.cost_factor > 0
            # The LP's own duals make no known column look good, so only with others can a pricer overlook one.
            if has_bound and not (view is lp or self.pricer.weighs_known_columns):
                has_bound = not self.columns.has_attractive(view, only_bounded=self._has_repeated)
            taken = self._take(node, lp, offer.columns)
            self._has_repeated |= bool(taken.repeats)
            self._smoothing.learn(view, offer, taken.has_new_columns)
            if has_bound:
                # More columns can only lower the LP's value, so of a bound just above it the rest is rounding.
                is_noise = 0 < offer.bound - lp.objective <= OPTIMALITY + LP_NOISE * abs(lp.objective)
                node.bound, self._goes_by_bounds = max(node.bound, lp.objective if is_noise else offer.bound), True
            has_grown, begins_round = has_grown or taken.has_new_columns, taken.has_new_columns
            if not has_grown and view is not lp and self._stops_early(node, lp):
                return Outcome.GO_ON
        return Outcome.RESOLVE if has_grown else self._answer_repeats(node, lp, taken.repeats)

    def round_on_probe(self, lp: LPSnapshot) -> Outcome:
        """For an LP whose bounds and rows are not the node's. It leaves the node as it was."""
        if self.columns.recall(lp):
            return Outcome.RESOLVE
        self._run.stats.pricing_rounds += 1
        new = [self.columns.add(each) for each in self._ask(lp).columns if self.columns.known_as(each) is None]
        self._run.stats.columns_priced += len(new)
        self.columns.bring_in(self.columns.declare())
        self.columns.pad_solution()
        return Outcome.RESOLVE if new else Outcome.GO_ON

    def _ask(self, view: LPSnapshot) -> Offer:
        self._run.limits.remaining()  # a round may ask a slow pricer several times
        own, self._space.snapshot = self._space.snapshot, view
        try:
            offer = self.pricer.price(view)
        finally:
            self._space.snapshot = own
        self._run.limits.work += CALL_WORK + COLUMN_WORK * len(offer.columns)
        return offer

    def _stops_early(self, node: Node, lp: LPSnapshot) -> bool:
        """If more columns could not raise the node's bound, or that bound is good enough."""
        if not (self.may_stop_early and self._goes_by_bounds and self.columns.cost_factor) or lp.infeasible:
            return False
        bound = self._space.step.round_up(node.bound)
        is_enough = node.bound >= self._space.cutoff() or (node.depth == 0 and self._run.is_within_gap(bound))
        self.has_stopped_early = is_enough or bound >= lp.objective - LP_TOLERANCE
        return self.has_stopped_early

    def _takes_claim(self, node: Node, lp: LPSnapshot) -> bool:
        if self.may_stop_early and self.columns.cost_factor and not self._is_trial:
            if (claimed := self.pricer.claim_bound(lp)) is not None:
                node.bound, self.has_stopped_early = max(node.bound, claimed), True
        return self.has_stopped_early

    def _note_progress(self, lp: LPSnapshot) -> None:
        news = self._space.lazy.num_admitted + sum(self._run.stats.solutions.values())
        if news > self._news or lp.objective < self._least_value - OPTIMALITY:
            self._least_value, self._news = min(lp.objective, self._least_value), news
            self._idle_rounds.clear()

    def _take(self, node: Node, lp: LPSnapshot, offers: Sequence[NewColumn]) -> Taken:
        self._space.rows.flush()
        columns = self.columns
        repeats: dict[int, NewColumn] = {}
        grown: set[Hashable] = set()
        for offer in offers:
            if columns.has_twin(offer):
                if (j := columns.known_as(offer)) is not None:
                    repeats[j] = offer
                    continue
                if self._idle_rounds[offer.kind()] >= MOST_IDLE_ROUNDS:
                    self._give_up(node, GOING_IN_CIRCLES)
                    continue
                if not _mends_infeasibility(offer, lp):
                    grown.add(offer.kind())
            columns.add(offer)
        if grown:
            self._idle_rounds.update(grown)
        new = columns.declare()
        self._run.stats.columns_priced += len(new)
        if entering := list(dict.fromkeys((*new, *filter(columns.is_absent, repeats)))):
            columns.bring_in(entering)
        return Taken(bool(entering), repeats)

    def _give_up(self, node: Node, why: str, topic: str | None = None) -> None:
        if not self._is_trial:
            self._run.leave_unsettled(self._space.step.round_up(node.bound), why, topic)

    def _answer_repeats(self, node: Node, lp: LPSnapshot, repeats: dict[int, NewColumn]) -> Outcome:
        """The pricer gave only columns that are there. One that still looks good may hide others that would help."""
        if lp.duals is None:
            return Outcome.GO_ON
        duals, first = lp.duals, self._space.rows.first
        prices = dict(zip(lp.rows, duals[first:].tolist(), strict=True))
        for j, column in repeats.items():
            cost = 0.0 if lp.infeasible else self.columns.cost_factor * column.cost
            value = float(duals[list(column.rows)] @ column.values)
            value += sum(entry * prices.get(row, 0.0) for row, entry in self.columns.generated_entries(j).items())
            lower, upper = self._space.domain.lower[j], self._space.domain.upper[j]
            noise = OPTIMALITY + LP_NOISE * abs(cost)
            would_rise = cost - value < -noise and upper < math.inf
            would_fall = cost - value > noise and column.lower < 0 and lower > -math.inf
            if not (would_rise or would_fall):
                continue
            name = self._run.original.variable_names[j]
            if upper < column.upper if would_rise else lower > column.lower:
                cause = BOUNDED_BY_BRANCHING
            elif would_rise and j not in self._tried_unbounded:
                # The bound may be degenerate: if the LP leaves the room unused, its duals stop favouring the column.
                self._tried_unbounded.add(j)
                self._unbounded.add(j)
                self._relaxation.push_bounds()
                self._relaxation.set_bounds(
                    np.array([j], np.int32), self._space.domain.lower[[j]], np.array([math.inf])
                )
                return Outcome.RESOLVE
            else:
                cause = AT_ITS_OWN_BOUND
            self._give_up(node, f"price insists on a column ({name}) {cause}.", "insisting pricer")
            break
        return Outcome.GO_ON

    def _restore_bounds(self, columns: set[int]) -> None:
        if columns:
            chosen, domain = np.array(sorted(columns), np.int32), self._space.domain
            self._relaxation.set_bounds(chosen, domain.lower[chosen], domain.upper[chosen])
            self._unbounded = self._unbounded - columns


def _mends_infeasibility(column: NewColumn, lp: LPSnapshot) -> bool:
    """That is progress too, though the LP has no value to show it by."""
    ray = lp.duals if lp.infeasible else None
    return ray is not None and float(ray[list(column.rows)] @ column.values) > 0
