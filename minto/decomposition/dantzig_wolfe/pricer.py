"""Pricing the blocks: from the master's duals to each block's costs, and from its minimum to columns and a bound."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minto.arrays import Flags, Floats, Ints, padded, where
from minto.bnb.pricing.pricer import Offer, Pricer
from minto.bnb.state.events import Fate, NodeClosed
from minto.bnb.state.run import Run
from minto.bnb.tree.node import Node
from minto.decomposition.dantzig_wolfe.block_solver import BlockSolver, BlockTask
from minto.decomposition.dantzig_wolfe.boxes import Box, costs_of
from minto.decomposition.dantzig_wolfe.branching import Decision
from minto.decomposition.dantzig_wolfe.columns import BlockColumns, without_printing_errors
from minto.decomposition.dantzig_wolfe.oracles import Minimum
from minto.decomposition.dantzig_wolfe.reformulation import Group, Reformulation
from minto.decomposition.lagrangian import least_within, usable_duals
from minto.lp.columns import NewColumn
from minto.lp.rows import GeneratedRow
from minto.lp.snapshot import LPSnapshot
from minto.model.numerics import (
    LEAST_FRACTION,
    LP_TOLERANCE,
    NOTICEABLE,
    ROUNDING,
    SMALL_COST,
    ZERO,
    ZERO_REDUCED_COST,
    sum_error,
)
from minto.propagation.domain import Domain

BLOCK_WORK = 10_000  # for each block in each round, beside its LPs


class Region(NamedTuple):
    """What the node leaves to a group's blocks."""

    lower: Floats
    upper: Floats
    forbidden: list[Box]
    num_free: int  # of its blocks, those that a dive has not yet given a point
    is_narrowed: bool


class Prices(NamedTuple):
    """A vector of duals, as the blocks see it."""

    costs: Floats  # of the compact columns
    tolls: list[tuple[Box, float]]
    of_groups: Floats  # the duals of their own rows
    constant: float  # that the other rows' sides add to the Lagrangian

    def times(self, factor: float) -> "Prices":
        tolls = [(box, factor * toll) for box, toll in self.tolls]
        return Prices(factor * self.costs, tolls, factor * self.of_groups, factor * self.constant)


class BlockPricer(Pricer):
    """A generated row's `source` is a Box, or its coefficient for each compact column."""

    tells_copies_apart = weighs_known_columns = gives_slopes = follows_dives = True

    def __init__(self, run: Run, reformulation: Reformulation, columns: BlockColumns, solver: BlockSolver) -> None:
        self._run, self._reformulation, self._columns, self._solver = run, reformulation, columns, solver
        self._model, self._groups, self._rows = reformulation.model, reformulation.groups, reformulation.master_rows
        self._sides = self._model.row_lower[self._rows], self._model.row_upper[self._rows]
        self.coefficients = self._coefficients
        self._guide = self._model.cost  # the reduced costs of the latest duals, to prefer among Farkas columns by
        self._regions: list[Region] = []
        self._settled = np.zeros(0)  # the compact point of what a dive has fixed, less the columns in no block
        self._static_bounds = np.zeros(0), np.zeros(0)
        self._floors = np.zeros(0)
        self._bound_of_node = -math.inf

    def start_near(self, duals: Floats) -> None:
        """Those of the compact model's rows."""
        of_master_rows = padded(duals, self._model.num_rows)[self._rows]
        self.first_centre = padded(of_master_rows, len(self._rows) + len(self._groups))
        self._guide = self._model.cost - self._reformulation.master_matrix.transposed_dot(of_master_rows)

    def enter(self, node: Node, domain: Domain) -> None:
        """The compact model is propagated under the node's decisions. A dive's columns go to the first copies."""
        compact, static = self._reformulation.domain, self._reformulation.static
        if compact.infeasible and node.depth == 0:
            raise NodeClosed(Fate.INFEASIBLE, "propagation")
        compact.backtrack(self._reformulation.root_size)
        decisions: list[Decision] = [step.extras.data for step in node.lineage() if step.extras and step.extras.data]
        for decision in decisions:
            for change in decision.bounds:
                compact.tighten(*change)
        self._static_bounds = domain.lower[: len(static)].copy(), domain.upper[: len(static)].copy()
        for k in where(self._model.integer[static]).tolist():
            compact.tighten(static[k], False, domain.lower[k])
            compact.tighten(static[k], True, domain.upper[k])
        counts = self._settle(domain.lower.copy())
        if not compact.propagate():
            raise NodeClosed(Fate.INFEASIBLE, "propagation")
        lower, upper = self._reformulation.bounds()
        self._regions, self._bound_of_node = [], node.bound
        for group, count in zip(self._groups, counts, strict=True):
            own = lower[group.copies[-1]], upper[group.copies[-1]]
            forbidden = [box for decision in decisions for box in decision.forbidden if box.group == group.number]
            is_narrowed = bool(forbidden or (own[0] > group.model.lower).any() or (own[1] < group.model.upper).any())
            self._regions.append(Region(*own, forbidden, count, is_narrowed))

    def barred(self, node: Node, columns: Ints) -> Ints:
        known = columns[columns < len(self._floors)]  # any other was priced under this node's decisions
        older: Ints = known[self._floors[known] == 0]
        is_barred = np.zeros(len(older), np.bool_)
        for group, positions, places in self._columns.by_group(older):
            if self._regions[group.number].is_narrowed:
                is_barred[positions] = ~self._are_allowed(group, places)
        return older[is_barred]

    def roundable(self, integer: Flags) -> Flags:
        return integer | self._columns.roundable()

    def smoothing(self) -> float | None:
        return None

    def price(self, lp: LPSnapshot) -> Offer:
        assert lp.duals is not None
        self._columns.catch_up()
        if lp.infeasible:
            return Offer(self._mend(self._magnified(lp.duals, lp.rows)))
        prices = self._prices(lp.duals, lp.rows, 1.0)
        own = prices if lp.own_duals is None else self._prices(lp.own_duals, lp.rows, 1.0)
        self._guide = prices.costs
        columns, minima = self._search(prices, own, is_final=own is prices)
        return Offer(columns, *self._lagrangian(prices, minima, lp))

    def _magnified(self, ray: Floats, rows: tuple[GeneratedRow, ...]) -> Prices:
        """So that columns which each help by less than the tolerance cannot together undo its proof."""
        ray = ray / max(np.abs(ray).max(), ZERO)
        prices, counts = self._prices(ray, rows, 0.0), np.array([region.num_free for region in self._regions])
        margin = self._fixed_part(prices) + float(prices.of_groups @ counts)
        wanted = LEAST_FRACTION * max(counts.sum(), 1)
        return self._prices(ray * wanted / max(margin, ZERO), rows, 0.0) if 0 < margin < wanted else prices

    def _fixed_part(self, prices: Prices) -> float:
        """Of the Lagrangian: all but the minima of the blocks."""
        of_static = least_within(prices.costs[self._reformulation.static], *self._static_bounds)
        return prices.constant + of_static + float(prices.costs @ self._settled)

    def _mend(self, ray: Prices) -> list[NewColumn]:
        """Columns that help and are also cheap are looked for first."""
        largest = float(np.abs(ray.costs).max())
        if (size := np.abs(self._guide).mean() / max(largest, ZERO)) > 0:
            guided = ray.times(size)
            if columns := self._search(guided._replace(costs=self._guide + guided.costs), ray, is_final=False)[0]:
                return columns
        columns = self._search(ray, ray, is_final=True)[0]
        if not columns and ROUNDING < largest < SMALL_COST:
            # Far points make for tiny costs, which the LP of an unbounded block takes for none.
            ray = ray.times(1 / largest)
            columns = self._search(ray, ray, is_final=True)[0]
        return columns

    def _search(self, prices: Prices, own: Prices, is_final: bool) -> tuple[list[NewColumn], dict[Group, Minimum]]:
        """Minimise by `prices`, and take the columns that look good by `own`. Quickly first, and then to the end."""
        tasks = {group: self._task(group, prices) for group in self._groups if self._regions[group.number].num_free}
        self._run.limits.work += BLOCK_WORK * len(tasks)
        minima: dict[Group, Minimum] = {}
        columns: list[NewColumn] = []
        for is_quick in (True, False):
            for group, minimum in zip(tasks, self._solver.solve_all(list(tasks.values()), is_quick), strict=True):
                minima[group] = minimum
                columns += filter(self._columns.is_new, self._improving(group, minimum, own))
            tasks = {
                group: task for group, task in tasks.items() if not task.is_settled_by(minima[group], LP_TOLERANCE)
            }
            if columns:
                return columns, minima
            if not tasks:
                break
        # A ray that is a column already may hide points that are not.
        has_ray = any(minimum.ray is not None for minimum in minima.values())
        is_open = any(not task.is_settled_by(minima[group], NOTICEABLE) for group, task in tasks.items())
        if is_final and (has_ray or is_open):
            self._run.leave_unsettled(self._bound_of_node, "the arithmetic could not settle the pricing of a block")
        return columns, minima

    def _task(self, group: Group, prices: Prices) -> BlockTask:
        region = self._regions[group.number]
        tolls = [(box, toll) for box, toll in prices.tolls if box.group == group.number]
        costs, known = prices.costs[group.copies[0]], None
        if (tolls or region.forbidden or not self._solver.is_cheap(group.number)) and group.size:
            places = np.arange(group.size, dtype=np.int32)
            places = places[self._are_allowed(group, places) & ~group.is_ray[: group.size]]
            if len(places):
                known = group.points[places[costs_of(group.points[places], costs, tolls).argmin()]]
        tolls += [(box, math.inf) for box in region.forbidden]
        return BlockTask(group.number, costs, region.lower, region.upper, tolls, known)

    def _improving(self, group: Group, minimum: Minimum, own: Prices) -> Iterator[NewColumn]:
        costs = own.costs[group.copies[0]]
        if minimum.ray is not None and costs @ minimum.ray < -ZERO_REDUCED_COST:
            yield self._columns.column(group, minimum.ray, True)
        tolls = [(box, toll) for box, toll in own.tolls if box.group == group.number]
        worth = own.of_groups[group.number]
        for point in minimum.points:
            value = costs_of(point[None], costs, tolls)[0] if tolls else costs @ point
            if value < worth - LP_TOLERANCE - sum_error(abs(worth)):
                yield self._columns.column(group, point, False)

    def _lagrangian(self, prices: Prices, minima: dict[Group, Minimum], lp: LPSnapshot) -> tuple[float, Floats | None]:
        """The bound, and its slope."""
        static, (lower, upper) = self._reformulation.static, self._static_bounds
        bound = self._fixed_part(prices)
        x = self._settled.copy()
        ends = np.where(prices.costs[static] > 0, lower, upper)
        x[static] = np.where(np.abs(prices.costs[static]) > LP_TOLERANCE, ends, lp.x[: len(static)])
        if self._settled.any() and any(isinstance(row.source, Box) for row in lp.rows):
            return -math.inf, None  # the tolls of a dive's columns are not counted
        for group, minimum in minima.items():
            count = self._regions[group.number].num_free
            if minimum.bound == -math.inf:
                return -math.inf, None
            bound += count * minimum.bound
            if minimum.points:
                x[group.copies[0]] += count * minimum.points[-1]
        if not math.isfinite(bound) or lp.duals is None:
            return bound if bound == math.inf else -math.inf, None
        activities, duals = self._reformulation.master_matrix.dot(x), lp.duals[: len(self._rows)]
        nearest = np.clip(activities, *self._sides)
        sides = np.where(duals > 0, self._sides[0], np.where(duals < 0, self._sides[1], nearest))
        slope = np.where(np.isfinite(sides), sides, nearest) - activities
        size = (np.abs(self._model.cost) + np.abs(prices.costs)) @ np.abs(x) + np.abs(duals) @ np.abs(activities)
        return bound + self._model.offset - sum_error(float(size) + abs(prices.constant)), padded(slope, len(lp.duals))

    def _prices(self, duals: Floats, rows: tuple[GeneratedRow, ...], cost_factor: float) -> Prices:
        first, end = len(self._rows), len(self._rows) + len(self._groups)
        of_rows, sides = usable_duals(duals[:first], *self._sides)
        constant = float(of_rows @ sides)
        costs = cost_factor * self._model.cost - self._reformulation.master_matrix.transposed_dot(of_rows)
        tolls = []
        for row, dual in zip(rows, duals[end:].tolist(), strict=True):
            if dual and math.isfinite(side := row.lower if dual > 0 else row.upper):
                constant += dual * side
                if isinstance(row.source, Box):
                    tolls.append((row.source, -dual))
                else:
                    costs -= dual * row.source
        return Prices(costs, tolls, duals[first:end], constant)

    def _coefficients(self, row: GeneratedRow, columns: list[int]) -> list[float]:
        entries = np.zeros(len(columns))
        for group, positions, places in self._columns.by_group(np.array(columns, np.int32)):
            if not isinstance(row.source, Box):
                points, terms = group.points[places], row.source[group.copies[0]]
                sizes = np.abs(points) @ np.abs(terms * group.model.integer) * ~group.is_ray[places]
                entries[positions] = without_printing_errors(points @ terms, sizes)
            elif row.source.group == group.number:
                entries[positions] = row.source.holds(group.points[places]) & ~group.is_ray[places]
        return list(entries.tolist())

    def _are_allowed(self, group: Group, places: Ints) -> Flags:
        """Only integer variables are ever bounded by a node."""
        region, integer = self._regions[group.number], group.model.integer
        points, is_ray = group.points[places], group.is_ray[places]
        allowed: Flags = np.asarray((((region.lower <= points) & (points <= region.upper)) | ~integer).all(axis=1))
        for box in region.forbidden:
            allowed &= ~box.holds(points)
        if is_ray.any():
            stopped = ((points > 0) & (region.upper < math.inf)) | ((points < 0) & (region.lower > -math.inf))
            allowed[is_ray] = ~(stopped & integer)[is_ray].any(axis=1)
        return allowed

    def _settle(self, floors: Floats) -> list[int]:
        """Returns how many blocks of each group are left."""
        self._floors, self._settled = floors, np.zeros(self._model.num_columns)
        counts, compact = [len(group.copies) for group in self._groups], self._reformulation.domain
        for group, places, weights in self._columns.in_use(floors):
            points = group.points[places].repeat(weights.astype(np.int64), axis=0)
            counts[group.number] -= len(points)
            if counts[group.number] < 0:
                raise NodeClosed(Fate.INFEASIBLE, "a dive")
            for columns, point in zip(group.copies, points, strict=False):
                self._settled[columns] = point
                integer = group.model.integer
                for j, value in zip(columns[integer].tolist(), point[integer].tolist(), strict=True):
                    compact.fix(j, value)
        return counts
