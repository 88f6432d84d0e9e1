"""What all the subtrees of one tree share: the presolved model, the way back from it, and what the root has learnt."""

from __future__ import annotations

from array import array
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from minto.arrays import Floats, Ints
from minto.bnb.callbacks.intake import NewColumn
from minto.bnb.driver import new_search
from minto.bnb.search import Search
from minto.bnb.state.events import NodeClosed
from minto.bnb.state.run import Run
from minto.bnb.tree.node import Cause
from minto.lp.active_rows import is_cut
from minto.lp.node_solution import NodeSolution
from minto.lp.rows import GeneratedRow
from minto.model.model import Model
from minto.presolve.driver import Presolved
from minto.presolve.postsolve import Postsolve
from minto.structure.structure import Structure


@dataclass(frozen=True, eq=False)
class RootSnapshot:
    """Plain values, to be copied before use: the rows are the search's own. docs/checkpoints.md explains the tables."""

    model: Model
    source_columns: Ints
    source_rows: Ints
    resting: Floats
    postsolve_steps: Floats
    postsolve_terms: Floats
    clique_ends: Ints
    clique_literals: Ints
    implications: Floats
    bounds: Floats  # lower and upper, for solutions better than the incumbent
    root_changes: Floats
    root_solution: Floats  # values and reduced costs; or no rows
    pseudocosts: Floats
    active_rows: list[GeneratedRow]
    idle_rows: list[GeneratedRow]
    shelved_cuts: list[GeneratedRow]
    root_rows: list[GeneratedRow]  # local to the root
    root_objective: float  # of `root_solution`
    root_bound: float
    root_infeasibility: float
    shelved_until: float
    effort_per_node: float
    cuts_in_tree: bool
    ranked: bool
    last_number: int
    nodes_before: int

    @staticmethod
    def of(search: Search) -> RootSnapshot:
        space, evaluator, progress = search.space, search.evaluator, search.waiting.progress
        presolved, structure, root, solution = (
            space.presolved,
            space.structure,
            space.root,
            evaluator.tightening.root_solution,
        )
        cliques = [structure.cliques.members(clique) for clique in range(structure.cliques.num_cliques)]
        steps, terms = presolved.steps.tables()
        rows = [row for row in (*space.rows.current(), *space.rows.pool.members()) if not row.local]
        return RootSnapshot(
            model=structure.model,
            source_columns=presolved.source_columns,
            source_rows=presolved.source_rows,
            resting=presolved.resting,
            postsolve_steps=steps,
            postsolve_terms=terms,
            clique_ends=np.cumsum([len(members) for members in cliques], dtype=np.int32),
            clique_literals=np.array([literal for members in cliques for literal in members], np.int32),
            implications=np.array(structure.implications.entries(), np.float64).reshape(-1, 4),
            bounds=np.array([space.global_lower, space.global_upper]),
            root_changes=np.array(root.changes or (), np.float64),
            root_solution=np.zeros((0, structure.model.num_columns)) if solution is None else solution.as_table(),
            pseudocosts=space.pseudocosts.table(),
            active_rows=[row for row in rows if row.active],
            idle_rows=[row for row in rows if not row.active],
            shelved_cuts=list(evaluator.cutting.shelved),
            root_rows=[] if root.extras is None else list(root.extras.rows),
            root_objective=0.0 if solution is None else solution.objective,
            root_bound=root.bound,
            root_infeasibility=progress.root_infeasibility,
            shelved_until=evaluator.cutting.wanted_below,
            effort_per_node=progress.effort_per_node,
            cuts_in_tree=evaluator.cutting.cuts_in_tree,
            ranked=search.waiting.ranked,
            last_number=evaluator.children.last_number,
            nodes_before=search.nodes_before,
        )

    def plant(self, run: Run, priced: list[NewColumn]) -> Search:
        """Give the run a search with this trunk and no open nodes."""
        search = new_search(run, self._presolved())
        space, evaluator, progress = search.space, search.evaluator, search.waiting.progress
        search.nodes_before, search.waiting.ranked = self.nodes_before, self.ranked
        space.root.bound = progress.root_bound = self.root_bound
        progress.root_infeasibility, progress.effort_per_node = self.root_infeasibility, self.effort_per_node
        evaluator.children.last_number = self.last_number
        if evaluator.pricing is not None:
            evaluator.pricing.restore(priced)
        space.pseudocosts.set_table(self.pseudocosts)
        self._restore_rows(search)
        self._restore_bounds(search)
        search.node = None
        return search

    def _presolved(self) -> Presolved:
        structure = Structure.bare(self.model)
        start = 0
        for end in self.clique_ends.tolist():
            structure.cliques.add(self.clique_literals[start:end], end - start)
            start = end
        for literal, column, is_upper, bound in self.implications.tolist():
            structure.implications.add(int(literal), int(column), bool(is_upper), bound)
        steps = Postsolve.from_tables(self.postsolve_steps, self.postsolve_terms)
        return Presolved(False, structure, self.source_columns, self.source_rows, {}, None, self.resting, steps)

    def _restore_rows(self, search: Search) -> None:
        rows, cutting = search.space.rows, search.evaluator.cutting
        if search.evaluator.user_rows is not None:  # a stop may have come before a row had seen the last columns
            search.evaluator.user_rows.complete([*self.active_rows, *self.idle_rows])
        learn_rows(search, [*self.idle_rows, *(row for row in self.active_rows if not is_cut(row))])
        for row in self.active_rows:
            rows.activate(row)
        rows.flush()
        if self.root_rows:
            search.space.root.with_extras().rows = self.root_rows
        cutting.shelved, cutting.wanted_below = self.shelved_cuts, self.shelved_until
        cutting.cuts_in_tree = self.cuts_in_tree

    def _restore_bounds(self, search: Search) -> None:
        space, tightening = search.space, search.evaluator.tightening
        if len(self.root_changes):
            space.root.changes = array("d", self.root_changes.tolist())
        if len(self.root_solution):
            tightening.root_solution = solution = NodeSolution()
            solution.take(self.root_solution[0], self.root_solution[1], space.relaxation.integers)
            solution.objective = self.root_objective
        own = np.array([space.domain.lower, space.domain.upper])[:, : self.bounds.shape[1]]  # later columns have none
        changes = [
            (j, bool(is_upper), float(self.bounds[is_upper, j]))
            for is_upper, j in np.argwhere(self.bounds != own).tolist()
        ]
        with suppress(NodeClosed):  # nothing better is left, which each open node finds for itself
            tightening.impose(space.root, changes, Cause.MINTO, "the bounds of the root")
            tightening.revisit_root()


def learn_rows(search: Search, rows: list[GeneratedRow]) -> None:
    """Take in global rows from elsewhere, to enter the LP when they are violated."""
    own, user_rows = search.space.rows, search.evaluator.user_rows
    known = {row.key for row in (*own.in_lp, *own.pool.members())} if rows else set()
    for row in rows:
        if not is_cut(row):
            assert user_rows is not None
            user_rows.declare(row)
        elif row.key not in known:
            known.add(row.key)
            own.pool.add(row)
    own.trim_pool()
