"""Dantzig-Wolfe decomposition: the master's search, and which of its points are solutions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from minto.arrays import Flags, Floats, Ints, where
from minto.bnb.driver import solve_sub_mip
from minto.bnb.node.budgets import Budget, Budgets
from minto.bnb.state.events import Fate, NodeClosed
from minto.bnb.state.steering import Branch, Found
from minto.branching.base import split_beside, split_variable
from minto.constraints.base import NodeContext
from minto.decomposition.dantzig_wolfe import branching
from minto.decomposition.dantzig_wolfe.block_solver import BlockSolver
from minto.decomposition.dantzig_wolfe.columns import BlockColumns, Mixture
from minto.decomposition.dantzig_wolfe.oracles import StatedBlock
from minto.decomposition.dantzig_wolfe.pricer import BlockPricer
from minto.decomposition.dantzig_wolfe.reformulation import Group, Reformulation
from minto.decomposition.master import Compact, Master
from minto.heuristics.neighbourhoods.rens import RENS
from minto.lp.rows import GeneratedRow
from minto.model.numerics import INTEGRALITY, ZERO, is_whole
from minto.structure.blocks import Blocks, block_summary

RENS_NODES = 500


class DantzigWolfeMaster(Master):
    hooks = Master.hooks | {"branch"}

    def __init__(self, compact: Compact, blocks: Blocks) -> None:
        run = compact.run
        # An application's rows and refusals may tell identical blocks apart.
        self._reformulation = reformulation = Reformulation(compact.model, blocks, not compact.gate.has_handlers)
        super().__init__(compact, reformulation.master())
        self._columns = BlockColumns(reformulation, self.run.original)
        self._solver = _block_solver(compact, reformulation)
        self.driver.pricer = pricer = BlockPricer(self.run, reformulation, self._columns, self._solver)
        if compact.duals is not None:
            pricer.start_near(compact.duals)
        priorities = np.zeros(compact.model.num_columns) if run.priorities is None else run.priorities
        self._priorities = priorities[reformulation.sources]
        if run.priorities is not None:
            self.run.priorities = self._priorities[reformulation.static]
        self._spread_last: tuple[bytes, tuple[Floats, dict[Group, Mixture]]] | None = None
        self._budgets = Budgets(self.run, {RENS.name: Budget(1e7, 0.3)})
        run.note("Blocks", block_summary(**blocks.sizes(max(len(group.copies) for group in reformulation.groups))))
        for listener in run.listeners:
            listener.decomposed(blocks)

    def close(self) -> None:
        super().close()
        self._solver.close()

    def is_complete(self) -> bool:
        """Its LP is bounded whatever rows are still to come."""
        return True

    def rules_out(self, node: NodeContext) -> bool:
        return self.compact_point(node.solution.x) is None

    def separate(self, x: Floats) -> Sequence[GeneratedRow]:
        if not self.compact.gate.has_handlers:
            return ()
        self.show(self._spread(x)[0][: self.compact.model.num_columns])
        return self.news_against(x)

    def compact_point(self, x: Floats) -> Floats | None:
        point, fractional = self._spread(x)
        is_solution = not fractional and is_whole(point[self._reformulation.model.integer]).all()
        return point[: self.compact.model.num_columns] if is_solution else None

    def may_gain_by_branching(self, x: Floats) -> bool:
        """If it would end in single points, or rounding is to blame."""
        if self.compact.model.integer.all() and not self._items:
            return True
        lower, upper = self._reformulation.bounds()
        point = np.clip(self._spread(x)[0], lower, upper)
        return bool((np.abs(point - np.round(point)) > ZERO)[self._is_branchable].any())

    def master_row(self, row: GeneratedRow) -> GeneratedRow:
        """The entries of the priced columns are left to be asked for."""
        coefficients = np.zeros(self._reformulation.model.num_columns)
        coefficients[row.index] = row.value
        of_static = coefficients[self._reformulation.static]
        index = where(of_static != 0)
        translated = GeneratedRow(index, of_static[index], row.lower, row.upper, row.family)
        translated.source, translated.label = coefficients, id(row)
        return translated

    def find_solutions(self, submit: Callable[[Found], None]) -> None:
        super().find_solutions(submit)
        if self._budgets.is_on(RENS.name) and self._budgets.is_due(RENS.name):
            self._budgets.call(RENS.name, self._search_nearby)

    def branch(self) -> Sequence[Sequence[Branch]]:
        """Nothing if only variables outside the blocks are left to branch on, which the engine does."""
        solution = self.space.solution
        x, fractional = self._spread(solution.x)
        for group, mixture in fractional.items():
            if parts := branching.on_pair(group, self._items[group], mixture) or branching.on_count(group, mixture):
                return [parts]
        # A barred column may keep a weight within the LP's tolerance, which a huge point makes much of.
        x = np.clip(x, *self._reformulation.bounds())
        distances = np.abs(x - np.round(x)) * self._is_branchable
        if len(candidates := where(distances > INTEGRALITY)):
            candidates = candidates[self._priorities[candidates] == self._priorities[candidates].max()]
            j = int(candidates[distances[candidates].argmax()])
            return [branching.by_bounds(split_variable(j, x[j]))]
        return [] if solution.count else self._around_whole_point(x, distances)

    def _around_whole_point(self, x: Floats, distances: Floats) -> list[list[Branch]]:
        """It has not settled the node, as a rule because the gate has refused it."""
        lower, upper = self._reformulation.bounds()
        if len(unfixed := where(self._is_branchable & (lower < upper))):
            j = int(unfixed[distances[unfixed].argmax()])
            return [branching.by_bounds(split_beside(j, x[j], lower[j], upper[j]))]
        if (lower == upper).all():
            self.submit(lower[: self.compact.model.num_columns], "lp")
            raise NodeClosed(Fate.INFEASIBLE, "the gate")
        return []

    @cached_property
    def _is_branchable(self) -> Flags:
        """The integer columns of the blocks that stand alone."""
        flags = np.zeros(self._reformulation.model.num_columns, np.bool_)
        for group in self._reformulation.groups:
            flags[group.copies[0]] = group.model.integer & (len(group.copies) == 1)
        return flags

    @cached_property
    def _items(self) -> dict[Group, Ints]:
        groups = (group for group in self._reformulation.groups if len(group.copies) > 1)
        return {group: branching.items_of(group, self._reformulation) for group in groups}

    def _spread(self, x: Floats) -> tuple[Floats, dict[Group, Mixture]]:
        if self._spread_last is None or self._spread_last[0] != x.tobytes():
            self._spread_last = x.tobytes(), self._columns.spread(x)
        return self._spread_last[1]

    def _search_nearby(self, work: float) -> None:
        """RENS on the compact model: each integer variable may take the two whole values next to the master's."""
        model = self.compact.model
        x, fractional = self._spread(self.space.solution.x)
        if fractional:
            return
        x = np.where(is_whole(x), np.round(x), x)[: model.num_columns]
        lower = np.where(model.integer, np.maximum(np.floor(x), model.lower), model.lower)
        upper = np.where(model.integer, np.minimum(np.ceil(x), model.upper), model.upper)
        self.run.stats.heuristic_calls += 1
        nearby = replace(model, lower=lower, upper=upper)
        if (found := solve_sub_mip(self.run, nearby, self.space.improving_cutoff(), RENS_NODES, work).x) is not None:
            self.submit(found, RENS.name)


def _block_solver(compact: Compact, reformulation: Reformulation) -> BlockSolver:
    options = compact.run.options
    blocks = []
    for group in reformulation.groups:
        variables = reformulation.sources[group.copies[0]]
        blocks.append(StatedBlock(group.model, group.block, variables, compact.origin[variables]))
    if (options.workers or 1) == 1 and options.executor is None and options.scheduler is None:
        return BlockSolver(compact.run, compact.steering, blocks)
    from minto.decomposition.dantzig_wolfe.parallel import ParallelBlockSolver  # here, for the sake of the import

    return ParallelBlockSolver(compact.run, compact.steering, blocks)
