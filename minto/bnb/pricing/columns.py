"""The priced columns of a search: which are new, and their way into the LP and out of it."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from minto.arrays import Floats, Ints, padded, where
from minto.bnb.pricing.pool import ColumnPool
from minto.bnb.pricing.pricer import Pricer
from minto.bnb.state.events import Fate, NodeClosed
from minto.bnb.state.search_space import SearchSpace
from minto.lp.columns import NewColumn, attributes_of, entries_of
from minto.lp.priced_relaxation import PricedRelaxation
from minto.lp.rows import GeneratedRow
from minto.lp.snapshot import LPSnapshot
from minto.model.numerics import LP_TOLERANCE, is_zero
from minto.model.sparse import SparseRows


class MasterColumns:
    """A priced column is in the LP, in the pool, or dropped by the pricer. It keeps its index throughout."""

    def __init__(self, space: SearchSpace, pricer: Pricer) -> None:
        assert isinstance(space.relaxation, PricedRelaxation)
        self._space, self._pricer, self._relaxation = space, pricer, space.relaxation
        self._original = space.run.original
        self.first = self._original.num_columns - len(self._original.priced)
        self.pool = ColumnPool(self._original, self._relaxation)
        self._relaxation.recall = self._recall_pooled
        self._alike: dict[Hashable, list[int]] = {}  # the columns with one cost and the same entries
        stated = self._original.model
        columns = stated.matrix.transposed()
        for j, cost in enumerate(stated.cost.tolist()):
            rows, values = columns.row(j)
            self._alike.setdefault((cost, tuple(rows.tolist()), tuple(values.tolist())), []).append(j)
        self._undeclared: list[NewColumn] = []
        self._leaving: set[int] = set()
        self._dropped_here: set[int] = set()
        self.cost_factor = 1.0  # 0 once any solution will do

    def enter(self) -> None:
        self._dropped_here.clear()
        self.pool.enter()
        present = self._relaxation.columns()
        self._bar(present[present >= self.first])

    def prepare_lp(self) -> None:
        """Take out the columns that are to leave, and bring back any that this node's bounds keep from 0."""
        relaxation, domain = self._relaxation, self._space.domain
        if self._leaving:
            relaxation.remove(np.array(sorted(self._leaving), np.int32))
            self._leaving.clear()
        if relaxation.lp.num_columns < len(relaxation.places):
            self.bring_in(where((relaxation.places < 0) & ((domain.lower > 0) | (domain.upper < 0))).tolist())

    def is_absent(self, column: int) -> bool:
        return self._relaxation.places[column] < 0 or column in self._leaving

    def is_dropped(self, column: int) -> bool:
        return self.is_absent(column) and column not in self.pool

    def has_twin(self, column: NewColumn) -> bool:
        return bool(self._alike.get(column.kind()))

    def known_as(self, column: NewColumn) -> int | None:
        """The variable that this column already is."""
        original = self._original
        first_new = original.num_columns - len(self._undeclared)
        # A second copy of a column without an upper bound adds nothing, as a rule.
        endless = column.lower == 0 and column.upper == math.inf
        interchangeable = endless and not self._pricer.tells_copies_apart
        for j in self._alike.get(column.kind(), ()):
            if not ((interchangeable and j < first_new) or self._has_label_of(j, column)):
                continue
            if original.column(j)[1:] != (column.lower, column.upper, column.integer):
                continue
            entries = self._undeclared[j - first_new].generated if j >= first_new else self.generated_entries(j)
            if any(entries.get(row, 0.0) != value for row, value in column.generated.items()):
                continue
            if self._pricer.coefficients is not None or entries.keys() <= column.generated.keys():
                return j
        return None

    def add(self, column: NewColumn) -> int:
        """A new variable. `declare` must follow."""
        j = self._original.add_column(column)
        self._alike.setdefault(column.kind(), []).append(j)
        self._undeclared.append(column)
        return j

    def declare(self) -> list[int]:
        """Make the new variables known to the search, as yet outside the LP."""
        space, new, end = self._space, self._undeclared, self._original.num_columns
        if not new:
            return []
        self._undeclared, first = [], end - len(new)
        self._relaxation.declare_columns(*attributes_of(new))
        space.pseudocosts.make_room(end)
        rows = list(dict.fromkeys((*space.rows.in_lp, *space.rows.current())))
        for row in rows:
            row.extend({first + k: column.generated.get(row, 0.0) for k, column in enumerate(new)})
        space.lazy.complete(rows)
        space.lazy.catch_up()
        return list(range(first, end))

    def restore(self, columns: list[NewColumn]) -> None:
        """Take in the columns of an earlier run, before any generated row."""
        for column in columns:
            self.add(column)
        self.bring_in(self.declare())

    def adopt(self, columns: Sequence[NewColumn]) -> list[int]:
        """The variables that these columns of a solution are. New ones go to the pool, so the LP stays as it is."""
        indices = [self.add(column) if (j := self.known_as(column)) is None else j for column in columns]
        self.pool.add(np.array(self.declare(), np.int32))
        self.pad_solution()
        return indices

    def pad_solution(self) -> None:
        """The node's LP point has 0 for the columns that have come since."""
        solution, size = self._space.solution, len(self._relaxation.cost)
        if len(solution.x) < size:
            x, reduced_costs = solution.as_table()
            solution.take(padded(x, size), padded(reduced_costs, size), self._relaxation.integers)

    def bring_in(self, columns: list[int]) -> None:
        """Raises NodeClosed if the node needs one that it also bars."""
        self._leaving.difference_update(columns)
        self.pool.discard(np.array(columns, np.int32))
        if absent := [j for j in columns if self._relaxation.places[j] < 0]:
            self._enter_lp(absent)

    def recall(self, lp: LPSnapshot) -> bool:
        """Bring back the columns of the pool that look best. Returns whether there were any."""
        attractive = self.pool.attractive(lp, self.cost_factor)
        if len(attractive):
            self._bar(attractive)
            domain = self._space.domain
            attractive = attractive[domain.lower[attractive] < domain.upper[attractive]]
            self.bring_in(attractive[: max(self._relaxation.lp.num_rows, 1)].tolist())
        return len(attractive) > 0

    def has_attractive(self, view: LPSnapshot, only_bounded: bool) -> bool:
        """Whether other duals than the LP's own make a priced column look good."""
        assert view.duals is not None
        lower, upper, present = self._space.domain.lower, self._space.domain.upper, self._relaxation.columns()
        counts = ((0 < upper) & (upper < math.inf)) | (lower < 0) | (not only_bounded)
        counts[: self.first] = False
        if not counts.any():
            return False
        reduced = self._reduced_costs(view.duals)
        helps = ((reduced < -LP_TOLERANCE) & (upper[present] > 0)) | ((reduced > LP_TOLERANCE) & (lower[present] < 0))
        return bool(counts[present[helps]].any() or counts[self.pool.attractive(view, self.cost_factor)].any())

    def gain_of_forced(self, duals: Floats) -> float:
        """What the priced columns that their bounds keep from 0 gain at these duals, which may be older than they."""
        lp = self._relaxation.lp
        least = np.clip(0.0, lp.lower, lp.upper) * (self._relaxation.columns() >= self.first)
        return float(np.maximum(-self._reduced_costs(duals) * least, 0.0).sum()) if least.any() else 0.0

    def close_pool(self) -> bool:
        """For those who work on the LP solver itself, and expect every column there. Returns whether any came back."""
        members = [] if self.pool.is_closed else self.pool.members().tolist()
        self.pool.is_closed = True
        self.bring_in(members)
        return bool(members)

    def retire_idle(self, lp: LPSnapshot) -> None:
        self._leaving.update(self.pool.retire_idle(lp).tolist())

    def drop(self, lp: LPSnapshot) -> None:
        domain = self._space.domain
        for j in self._pricer.columns_to_drop(lp):
            # One in use stays, and so does one that has come back at this node: it would go round for ever.
            idle = is_zero(lp.x[j]) and domain.lower[j] <= 0 <= domain.upper[j]
            if idle and j not in self._dropped_here and not self.is_dropped(j):
                self._dropped_here.add(j)
                self.pool.discard(np.array([j], np.int32))
                if self._relaxation.places[j] >= 0:
                    self._leaving.add(j)

    def generated_entries(self, j: int) -> dict[GeneratedRow, float]:
        return {row: float(row.value[row.index == j][0]) for row in self._space.rows.in_lp if j in row.index}

    def _reduced_costs(self, duals: Floats) -> Floats:
        lp = self._relaxation.lp
        return lp.cost - lp.rows.transposed_dot(padded(duals, lp.num_rows))

    def _recall_pooled(self, columns: Ints) -> None:
        self.bring_in([j for j in columns.tolist() if j in self.pool])

    def _bar(self, columns: Ints) -> None:
        domain, node = self._space.domain, self._space.path.end()
        if node.depth == 0:
            return
        for j in self._pricer.barred(node, columns[(domain.upper[columns] > 0) | (domain.lower[columns] < 0)]).tolist():
            if not domain.fix(j, 0.0):
                raise NodeClosed(Fate.INFEASIBLE, "a barred column")

    def _has_label_of(self, j: int, column: NewColumn) -> bool:
        original, source = self._original, column.source
        if source.name is not None:
            return source.name == original.variable_names[j]
        return source.data is None or (j in original.priced and _are_equal(source.data, original.priced[j].source.data))

    def _enter_lp(self, columns: list[int]) -> None:
        priced, rows, relaxation = self._original.priced, self._space.rows, self._relaxation
        chosen = np.array(columns, np.int32)
        self._bar(chosen)
        matrix = entries_of([priced[j] for j in columns], rows.first)
        if rows.in_lp:
            generated = SparseRows.from_rows([(row.index, row.value) for row in rows.in_lp], len(relaxation.cost))
            matrix = matrix.beside(generated.transposed().take_rows(chosen))
        # A probe may have added rows of its own, in which a new column has no entries.
        matrix = SparseRows(matrix.start, matrix.index, matrix.value, relaxation.lp.num_rows)
        relaxation.enter(chosen, self.cost_factor * relaxation.cost[chosen], matrix)
        stats = self._space.run.stats
        stats.max_lp_columns = max(stats.max_lp_columns, relaxation.lp.num_columns)


def _are_equal(one: object, other: object) -> bool:
    try:
        return bool(one == other)
    except ValueError:  # arrays, or something that holds them
        return repr(one) == repr(other) and np.array_equal(np.asarray(one, object), np.asarray(other, object))
