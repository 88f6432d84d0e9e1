"""Benders decomposition in one tree. The master has the first-stage variables, and then one for each block's cost.

At the root, cuts are taken between the LP point and a core point, which follows it at a distance (Fischetti, Ljubić and
Sinnl, "Redesigning Benders decomposition for large-scale facility location", 2017).
"""

import math
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from minto.arrays import Flags, Floats, padded, where
from minto.decomposition.benders.subproblem import Cut, Response, Subproblem
from minto.decomposition.lagrangian import least_within
from minto.decomposition.master import Compact, Master
from minto.lp.rows import HANDLER, GeneratedRow, with_generated
from minto.model.display import plural
from minto.model.model import Model
from minto.model.numerics import (
    DRIFT,
    FEASIBILITY,
    LEAST_GAIN,
    LEAST_VIOLATION,
    OPTIMALITY,
    ZERO,
    is_whole,
    last_digits,
)
from minto.model.result import Status
from minto.model.sparse import SparseRows
from minto.structure.blocks import MASTER, Blocks

MOST_BLOCKS = 500  # more are solved several at a time
# Shares of the way from the core point to the LP's: where cuts are taken, and how far the core point then moves.
TOWARDS_THE_LP, CORE_STEP = 0.5, 0.5
MOST_CUTS_IN_TREE = 10  # for one candidate. Those of more blocks are added up, or the master would grow too tall
ROOT_PROGRESS = LEAST_GAIN  # of the LP value in three rounds, below which the root is branched on


class RowOnSubproblem(Exception):
    """The application has given a row with variables that the master lacks, so it must be built again with them."""


def subproblems_of(model: Model, blocks: Blocks, lazy_rows: Sequence[GeneratedRow] = ()) -> tuple[Blocks, Flags]:
    """The blocks that have continuous columns to themselves, and the columns that the master must have."""
    is_master = model.integer | (blocks.of_column < 0)
    is_master[model.matrix.take_rows(blocks.master_rows()).index] = True
    for row in lazy_rows:
        is_master[row.index] = True
    has_own = model.matrix.keep_columns(~is_master).lengths() > 0
    labels = np.where(has_own, blocks.of_row % MOST_BLOCKS, MASTER).astype(np.int32)
    return Blocks.numbered(model.matrix, labels), is_master


class BendersMaster(Master):
    def __init__(self, compact: Compact, given: Blocks) -> None:
        model, run = compact.model, compact.run
        blocks, self._is_master = subproblems_of(model, given, compact.gate.rows)
        self._first_stage = where(self._is_master)
        self._subproblems = [
            Subproblem(run, model, rows, own[~self._is_master[own]], self._is_master)
            for rows, own in zip(blocks.rows, blocks.own_columns, strict=True)
        ]
        self._order = list(range(blocks.count))
        self._slight_cuts: set[Hashable] = set()
        super().__init__(compact, self._master_model(compact, blocks))
        if run.priorities is not None:
            self.run.priorities = padded(run.priorities[self._is_master], self.model.num_columns)
        self._core = self._first_core(model, blocks)
        sizes = plural(blocks.count, "block"), plural(len(self._first_stage), "variable")
        run.note("Benders", f"{sizes[0]}; the master has {sizes[1]} and {plural(len(blocks.master_rows()), 'row')}")
        for listener in run.listeners:
            listener.decomposed(blocks)
        for name in ("workers", "executor", "scheduler"):
            if getattr(run.options, name) not in (None, 1):
                run.warn(f"{name} has no effect: Benders decomposition runs in one process")

    def optimise(self) -> Status:
        if self.compact.run.primal.has_point():
            self._guide_by_best_solution()
        return super().optimise()

    def close(self) -> None:
        super().close()
        for subproblem in self._subproblems:
            subproblem.close()

    def separate(self, x: Floats) -> Sequence[GeneratedRow]:
        y, integer = x[: len(self._first_stage)], self.model.integer
        is_candidate, is_at_root = bool(is_whole(x[integer]).all()), self.space.solution.depth == 0
        if is_at_root and not (is_candidate and integer.any()):
            between = self._core + TOWARDS_THE_LP * (y - self._core)
            self._core += CORE_STEP * (y - self._core)
            if cuts := list(self._violated(self._solve_all(between), x, False)):
                return cuts
        if not is_candidate:
            return list(self._violated(self._solve_all(y), x, False)) if is_at_root else ()
        responses = self._solve_all(y)
        cuts = list(self._violated(responses, x, True))
        if (point := self._point_of(y, responses)) is not None and cuts:  # a solution, though dearer than x says
            self.submit(point, "benders", self._master_point(point))
        elif point is not None and self.compact.gate.has_handlers:
            self.show(point)
        return [*cuts, *self.news_against(x)]

    def compact_point(self, x: Floats) -> Floats | None:
        y = x[: len(self._first_stage)]
        return self._point_of(y, self._solve_all(y))

    def master_row(self, row: GeneratedRow) -> GeneratedRow:
        if not self._is_master[row.index].all():
            raise RowOnSubproblem
        index = np.searchsorted(self._first_stage, row.index).astype(np.int32)
        return GeneratedRow(index, row.value, row.lower, row.upper, row.family)

    def tailing_off(self, change: float) -> float | None:
        solution = self.space.solution
        return OPTIMALITY + ROOT_PROGRESS * abs(solution.objective) if solution.depth == 0 else None

    def _solve_all(self, y: Floats) -> list[Response]:
        """Up to the first block that has no solution, which is then the first to be tried."""
        responses = [Response(None, None)] * len(self._subproblems)
        for place, k in enumerate(self._order):
            responses[k] = self._subproblems[k].solve(y)
            if responses[k].x is None:
                self._order.insert(0, self._order.pop(place))
                break
        return responses

    def _point_of(self, y: Floats, responses: list[Response]) -> Floats | None:
        point = np.zeros(len(self._is_master))
        point[self._is_master] = y
        for subproblem, response in zip(self._subproblems, responses, strict=True):
            if response.x is None:
                return None
            point[subproblem.columns] = response.x
        return point

    def _master_point(self, point: Floats) -> Floats:
        costs = [each.model.cost @ point[each.columns] for each in self._subproblems]
        return np.append(point[self._is_master], costs)

    def _guide_by_best_solution(self) -> None:
        primal = self.compact.run.primal
        point = primal.best_point(len(self._is_master))
        if point is not None and not self.compact.is_any_solution_enough:
            self.run.primal.add(primal.best, self._master_point(point - self.compact.origin))

    def _violated(self, responses: list[Response], x: Floats, is_candidate: bool) -> Iterator[GeneratedRow]:
        """By enough to be worth a row. At a candidate, that is anything beyond rounding error."""
        count = len(responses) if self.space.solution.depth == 0 else min(len(responses), MOST_CUTS_IN_TREE)
        cuts = {k: cut for k, (_, cut) in enumerate(responses) if cut is not None}
        sums = [{k: cut for k, cut in cuts.items() if k % count == first and cut.weight} for first in range(count)]
        for summed in (*filter(None, sums), *({k: cut} for k, cut in cuts.items() if not cut.weight)):
            row = self._row_of(summed, self.model.lower, self.model.upper)
            terms = row.value * x[row.index]
            size = float(np.abs(terms).max(initial=0.0)) * next(iter(summed.values())).weight
            violation = row.lower - terms.sum() - FEASIBILITY
            is_clear = violation > (DRIFT if is_candidate else LEAST_VIOLATION) * size
            if is_clear or (is_candidate and violation > last_digits(size) and self._is_untried(summed, row)):
                yield row

    def _is_untried(self, cuts: dict[int, Cut], row: GeneratedRow) -> bool:
        """A slight violation may be the LP's drift, or a cost beside a penalty. Adding the cut once tells which."""
        key = (*cuts, (np.round(sum(cut.slope for cut in cuts.values()), 6) + 0.0).tobytes())
        is_first = key not in self._slight_cuts
        self._slight_cuts.add(key)
        return is_first and not self.space.lazy.holds_here(row)

    def _row_of(self, cuts: dict[int, Cut], lower: Floats, upper: Floats) -> GeneratedRow:
        """The sum of these blocks' cuts. A slope that is only noise goes into the side."""
        slope, size = np.sum([cut.slope for cut in cuts.values()], axis=0), len(self._first_stage)
        most = slope * np.where(slope > 0, upper[:size], np.where(slope < 0, lower[:size], 0.0))
        is_noise = (np.abs(slope) <= ZERO * np.abs(slope).max(initial=0.0)) & (np.abs(most) <= ZERO)
        costs = [size + k for k, cut in cuts.items() if cut.weight]
        index, value = np.append(where(~is_noise), costs), np.append(slope[~is_noise], np.ones(len(costs)))
        side = sum(cut.side for cut in cuts.values()) - float(most[is_noise].sum())
        return GeneratedRow(index.astype(np.int32), value, side, math.inf, HANDLER)

    def _master_model(self, compact: Compact, blocks: Blocks) -> Model:
        """With cuts from the duals of the LP relaxation, if there are any, so that it is as bounded as that."""
        model, rows, kept, count = compact.model, blocks.master_rows(), self._is_master, blocks.count
        least = [least_within(each.model.cost, each.model.lower, each.model.upper) for each in self._subproblems]
        master = Model(
            np.append(model.cost[kept], np.ones(count)),
            model.matrix.take_rows(rows).keep_columns(kept).with_columns(SparseRows.empty(count, len(rows))),
            model.row_lower[rows],
            model.row_upper[rows],
            np.append(model.lower[kept], least),
            np.append(model.upper[kept], np.full(count, math.inf)),
            np.append(model.integer[kept], np.zeros(count, np.bool_)),
            model.offset,
        )
        if compact.duals is None:
            return master
        cuts = (each.cut_from(compact.duals[each.rows], 1.0) for each in self._subproblems)
        return with_generated(
            master, [self._row_of({k: cut}, master.lower, master.upper) for k, cut in enumerate(cuts)]
        )

    def _first_core(self, model: Model, blocks: Blocks) -> Floats:
        """Each variable at the bound that leaves the blocks most room, or else in the middle."""
        is_in_block = blocks.of_row[model.matrix.entry_rows()] != MASTER
        hinders_up, hinders_down = (
            np.isin(self._first_stage, model.matrix.index[is_in_block & model.locking_entries(up)])
            for up in (True, False)
        )
        lower, upper = model.lower[self._is_master], model.upper[self._is_master]
        nearest = np.clip(0.0, lower, upper)
        lower, upper = np.where(np.isfinite(lower), lower, nearest), np.where(np.isfinite(upper), upper, nearest)
        core: Floats = lower + (upper - lower) * (0.5 + 0.5 * hinders_down - 0.5 * hinders_up)
        return core
