"""Column generation: one round with the pricer, and its columns' way into the LP."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from minto.arrays import Floats, where
from minto.bnb.pricing.pricer import Pricer
from minto.bnb.state.events import Outcome
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.tree.node import Node
from minto.lp.columns import NewColumn, attributes_of, entries_of
from minto.lp.priced_relaxation import PricedRelaxation
from minto.lp.rows import GeneratedRow
from minto.lp.snapshot import LPSnapshot
from minto.model.numerics import FEASIBILITY, LP_NOISE, OPTIMALITY, is_zero
from minto.model.sparse import SparseRows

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
        assert isinstance(space.relaxation, PricedRelaxation)
        self._run = space.run
        self._pricer = pricer
        self._space = space
        self._relaxation = space.relaxation
        self._stated = space.run.original.model
        self._alike: dict[Hashable, list[int]] = {}  # the columns with one cost and the same entries
        columns = self._stated.matrix.transposed()
        for j, cost in enumerate(self._stated.cost.tolist()):
            rows, values = columns.row(j)
            self._alike.setdefault((cost, tuple(rows.tolist()), tuple(values.tolist())), []).append(j)
        self._idle_rounds: Counter[Hashable] = Counter()  # in which each kind has grown, since the last progress
        self._least_value = math.inf
        self._news = 0  # rows and solutions
        self._leaving: set[int] = set()
        self._dropped_here: set[int] = set()
        self._unbounded: set[int] = set()  # columns whose own upper bound is kept out of the LP for now
        self._tried_unbounded: set[int] = set()
        self._centre: tuple[tuple[GeneratedRow, ...], Floats] | None = None  # the LP's generated rows, and mean duals
        self.cost_factor = 1.0  # 0 once any solution will do
        self.claimed_bound: float | None = None  # by the pricer, in the last round
        self.may_stop_early = True

    def enter(self) -> None:
        self._dropped_here.clear()
        self._centre = None
        self.restore_own_bounds()
        self._tried_unbounded.clear()
        self.may_stop_early = True

    def restore_own_bounds(self) -> bool:
        """Put back the upper bounds that were kept out of the LP. Returns whether there were any."""
        had_any = bool(self._unbounded)
        self._restore_bounds(self._unbounded)
        return had_any

    def prepare_lp(self) -> None:
        """Take out the dropped columns, and bring back any that this node's bounds keep from 0."""
        relaxation, domain = self._relaxation, self._space.domain
        if self._leaving:
            relaxation.remove(np.array(sorted(self._leaving), np.int32))
            self._leaving.clear()
        if relaxation.lp.num_columns < len(relaxation.places):
            self._bring_back(where((relaxation.places < 0) & ((domain.lower > 0) | (domain.upper < 0))).tolist())

    def farkas_ray(self) -> Floats:
        """The backend's ray often names one row, and would have the pricer mend one a round. A sum of proofs is a
        proof, so every row is added that the bounds alone keep from being satisfied."""
        lp = self._relaxation.lp
        rows, ray = lp.rows, lp.farkas_ray()
        ends = rows.value * lp.lower[rows.index], rows.value * lp.upper[rows.index]
        ray[(ray == 0) & (rows.reduce_rows(np.add, np.maximum(*ends)) < lp.row_lower - FEASIBILITY)] = 1.0
        ray[(ray == 0) & (rows.reduce_rows(np.add, np.minimum(*ends)) > lp.row_upper + FEASIBILITY)] = -1.0
        return ray

    def restore(self, columns: list[NewColumn]) -> None:
        """Take in the columns of an earlier run, before any generated row."""
        for column in columns:
            self._alike.setdefault((column.cost, column.rows, column.values), []).append(
                self._run.original.add_column(column)
            )
        if columns:
            self._add(columns)

    def is_dropped(self, column: int) -> bool:
        return self._relaxation.places[column] < 0 or column in self._leaving

    def round(self, node: Node, lp: LPSnapshot) -> Outcome:
        self.claimed_bound = None
        for listener in self._run.listeners:
            listener.between_lps()
        if not lp.infeasible:
            upper = self._space.domain.upper
            if beyond := {j for j in self._unbounded if lp.x[j] > upper[j] + FEASIBILITY}:
                self._restore_bounds(beyond)
                return Outcome.RESOLVE
            self._drop(lp)
            if self.may_stop_early and self.cost_factor:
                self.claimed_bound = self._pricer.claim_bound(lp)
                if self.claimed_bound is not None:
                    return Outcome.GO_ON
        self._note_progress(lp)
        if self._price_at_centre(node, lp):
            return Outcome.RESOLVE
        taken = self._take(node, lp, self._pricer.price(lp))
        return Outcome.RESOLVE if taken.has_new_columns else self._answer_repeats(node, lp, taken.repeats)

    def _note_progress(self, lp: LPSnapshot) -> None:
        news = self._space.lazy.num_admitted + sum(self._run.stats.solutions.values())
        if news > self._news or lp.objective < self._least_value - OPTIMALITY:
            self._least_value, self._news = min(lp.objective, self._least_value), news
            self._idle_rounds.clear()

    def _price_at_centre(self, node: Node, lp: LPSnapshot) -> bool:
        """The duals of a degenerate master jump between extremes; a running mean of them finds better columns (Neame,
        "Nonsmooth dual methods in integer programming", 1999). It proves nothing if it finds none."""
        weight, last = self._pricer.smoothing(), self._centre
        self._centre = None
        if not weight or lp.infeasible or lp.duals is None:
            return False
        duals = centre = lp.duals
        has_changed = False
        if last is not None and last[0] == lp.rows:
            lp.duals = centre = weight * last[1] + (1 - weight) * duals
            try:
                has_changed = self._take(node, lp, self._pricer.price(lp)).has_new_columns
            finally:
                lp.duals = duals
        self._centre = lp.rows, centre if has_changed else duals
        return has_changed

    def _take(self, node: Node, lp: LPSnapshot, offers: Sequence[NewColumn]) -> Taken:
        self._space.rows.flush()
        repeats: dict[int, NewColumn] = {}
        new: list[NewColumn] = []
        grown: set[Hashable] = set()
        for offer in offers:
            kind = offer.cost, offer.rows, offer.values
            twins = self._alike.setdefault(kind, [])
            if twins:
                if (j := self._known_as(offer, twins, new)) is not None:
                    repeats[j] = offer
                    continue
                if self._idle_rounds[kind] >= MOST_IDLE_ROUNDS:
                    self._run.leave_unsettled(node.bound, GOING_IN_CIRCLES)
                    continue
                if not _mends_infeasibility(offer, lp):
                    grown.add(kind)
            twins.append(self._run.original.add_column(offer))
            new.append(offer)
        if grown:
            self._idle_rounds.update(grown)
        if new:
            self._add(new)
            self._run.stats.columns_priced += len(new)
        if dropped := [j for j in repeats if self.is_dropped(j)]:
            self._bring_back(dropped)
        return Taken(bool(new or dropped), repeats)

    def _drop(self, lp: LPSnapshot) -> None:
        domain = self._space.domain
        for j in self._pricer.columns_to_drop(lp):
            # One in use stays, and so does one that has come back at this node: it would go round for ever.
            idle = is_zero(lp.x[j]) and domain.lower[j] <= 0 <= domain.upper[j]
            if idle and j not in self._dropped_here and not self.is_dropped(j):
                self._leaving.add(j)
                self._dropped_here.add(j)

    def _known_as(self, column: NewColumn, twins: list[int], new: list[NewColumn]) -> int | None:
        """Which of the variables with its cost and entries this column already is. `new` are not in rows yet."""
        original = self._run.original
        first_new = original.num_columns - len(new)
        # A second copy of a column without an upper bound adds nothing, as a rule.
        endless = column.lower == 0 and column.upper == math.inf
        interchangeable = endless and not self._pricer.tells_copies_apart
        for j in twins:
            if not ((interchangeable and j < first_new) or self._has_label_of(j, column)):
                continue
            if original.column(j)[1:] != (column.lower, column.upper, column.integer):
                continue
            entries = new[j - first_new].generated if j >= first_new else self._generated_entries(j)
            if any(entries.get(row, 0.0) != value for row, value in column.generated.items()):
                continue
            if self._pricer.coefficient is not None or entries.keys() <= column.generated.keys():
                return j
        return None

    def _has_label_of(self, j: int, column: NewColumn) -> bool:
        original, source = self._run.original, column.source
        if source.name is not None:
            return source.name == original.variable_names[j]
        return source.data is None or (j in original.priced and _are_equal(source.data, original.priced[j].source.data))

    def _add(self, offers: list[NewColumn]) -> None:
        original = self._run.original
        first = original.num_columns - len(offers)
        self._relaxation.declare_columns(*attributes_of(offers))
        self._space.pseudocosts.make_room(original.num_columns)
        for row in self._space.rows.in_lp:
            row.extend({first + k: offer.generated.get(row, 0.0) for k, offer in enumerate(offers)})
        self._space.lazy.complete(self._space.rows.in_lp)
        self._space.lazy.catch_up()
        self._enter_lp(list(range(first, original.num_columns)))

    def _bring_back(self, columns: list[int]) -> None:
        self._leaving.difference_update(columns)
        if absent := [j for j in columns if self._relaxation.places[j] < 0]:
            self._enter_lp(absent)

    def _enter_lp(self, columns: list[int]) -> None:
        priced, rows = self._run.original.priced, self._space.rows
        chosen = np.array(columns, np.int32)
        matrix = entries_of([priced[j] for j in columns], rows.first)
        if rows.in_lp:
            generated = SparseRows.from_rows([(row.index, row.value) for row in rows.in_lp], len(self._relaxation.cost))
            matrix = matrix.beside(generated.transposed().take_rows(chosen))
        self._relaxation.enter(chosen, self.cost_factor * self._relaxation.cost[chosen], matrix)
        self._run.stats.max_lp_columns = max(self._run.stats.max_lp_columns, self._relaxation.lp.num_columns)

    def _generated_entries(self, j: int) -> dict[GeneratedRow, float]:
        return {row: float(row.value[row.index == j][0]) for row in self._space.rows.in_lp if j in row.index}

    def _answer_repeats(self, node: Node, lp: LPSnapshot, repeats: dict[int, NewColumn]) -> Outcome:
        """The pricer gave only columns that are there. One that still looks good may hide others that would help."""
        if lp.duals is None:
            return Outcome.GO_ON
        duals, first = lp.duals, self._space.rows.first
        prices = dict(zip(lp.rows, duals[first:].tolist(), strict=True))
        for j, column in repeats.items():
            cost = 0.0 if lp.infeasible else self.cost_factor * column.cost
            value = float(duals[list(column.rows)] @ column.values)
            value += sum(entry * prices.get(row, 0.0) for row, entry in self._generated_entries(j).items())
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
            self._run.leave_unsettled(node.bound, f"price insists on a column ({name}) {cause}.", "insisting pricer")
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


def _are_equal(one: object, other: object) -> bool:
    try:
        return bool(one == other)
    except ValueError:  # arrays, or something that holds them
        return repr(one) == repr(other) and np.array_equal(np.asarray(one, object), np.asarray(other, object))
