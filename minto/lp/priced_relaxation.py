"""A relaxation whose columns come and go."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from minto.arrays import Codes, Flags, Floats, Ints, where
from minto.backends import BasisStatus, LPSolver
from minto.lp.node_solution import NodeSolution
from minto.lp.relaxation import Relaxation
from minto.model.limits import Limits
from minto.model.model import Model
from minto.model.numerics import INTEGRALITY
from minto.model.result import Stats
from minto.model.sparse import SparseRows
from minto.propagation.domain import Domain


class PricedRelaxation(Relaxation):
    """The domain has every column that was ever priced. One that is not in the LP stands at 0.

    `model` gives the problem with the columns priced so far.
    """

    def __init__(self, lp: LPSolver, model: Callable[[], Model], domain: Domain, limits: Limits, stats: Stats) -> None:
        # The domain has rounded the integers' bounds, and tells the LP only of what moves from there.
        rounded = replace(model(), lower=domain.lower.copy(), upper=domain.upper.copy())
        super().__init__(lp, rounded, domain, limits, stats)
        self._current_model = model
        self._columns = np.arange(rounded.num_columns, dtype=np.int32)
        self.places = self._columns.copy()  # of each of the domain's columns in the LP, or -1
        self._is_in_order = True  # the LP has all the domain's columns, each at its own index
        self.recall: Callable[[Ints], None] = lambda columns: None  # may bring back those that a basis needs

    def model(self) -> Model:
        return self._current_model()

    def as_model(self) -> Model:
        lp, present = self.lp, self.places >= 0
        return replace(
            self.model(),
            matrix=SparseRows(lp.rows.start, self._columns[lp.rows.index], lp.rows.value, len(present)),
            row_lower=lp.row_lower.copy(),
            row_upper=lp.row_upper.copy(),
            lower=np.where(present, self.domain.lower, 0.0),
            upper=np.where(present, self.domain.upper, 0.0),
        )

    def declare_columns(self, cost: Floats, lower: Floats, upper: Floats, integer: Flags) -> None:
        """Make new columns known, as yet outside the LP."""
        self.domain.add_columns(lower, upper, integer)
        self.set_columns(np.concatenate((self.cost, cost)), np.concatenate((self.integer, integer)))
        self.places = np.concatenate((self.places, np.full(len(cost), -1, np.int32)))
        self._is_in_order = False

    def enter(self, columns: Ints, cost: Floats, entries: SparseRows) -> None:
        self.lp.add_columns(cost, self.domain.lower[columns], self.domain.upper[columns], entries)
        self._number(np.concatenate((self._columns, columns)))

    def remove(self, columns: Ints) -> None:
        self.lp.delete_columns(self.places[columns])
        self._number(np.delete(self._columns, self.places[columns]))

    def _number(self, columns: Ints) -> None:
        self._columns = columns
        order = np.arange(len(columns), dtype=np.int32)
        self._is_in_order = len(columns) == len(self.places) and columns.tobytes() == order.tobytes()
        if self._is_in_order:
            self.places = order
        else:
            self.places = np.full(len(self.places), -1, np.int32)
            self.places[columns] = order

    def push_bounds(self) -> None:
        domain = self.domain
        if self._is_in_order:
            super().push_bounds()
        elif domain.num_changed:
            changed = np.array([domain.pop_changed() for _ in range(domain.num_changed)], np.int32)
            self.set_bounds(changed, domain.lower[changed], domain.upper[changed])

    def describe(self, node: NodeSolution) -> None:
        if self._is_in_order:
            super().describe(node)
        else:
            node.take(self.values(), self.reduced_costs(), self.integers)
            node.objective = self.objective()

    def count_fractional(self) -> int:
        values = self.values()[self.integers]
        return int(np.count_nonzero(np.abs(values - np.round(values)) > INTEGRALITY))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        present = self.places[columns] >= 0
        self.lp.set_bounds(self.places[columns][present], lower[present], upper[present])

    def add_rows(self, rows: SparseRows, lower: Floats, upper: Floats) -> None:
        present = self.places >= 0
        kept = rows.keep_columns(present)
        self.lp.add_rows(SparseRows(kept.start, self.places[present][kept.index], kept.value, kept.width), lower, upper)

    def columns(self) -> Ints:
        return self._columns

    def spread(self, of_lp_columns: Floats) -> Floats:
        values = np.zeros(len(self.places))
        values[self._columns] = of_lp_columns
        return values

    def get_basis(self) -> Codes:
        basis = self.lp.get_basis()
        if self._is_in_order:
            return basis
        columns = np.full(len(self.places), BasisStatus.AT_LOWER.value, np.int8)
        columns[self._columns] = basis[: len(self._columns)]
        return np.concatenate((columns, basis[len(self._columns) :]))

    def set_basis(self, statuses: Codes) -> None:
        columns, rows = np.split(statuses, [len(statuses) - self.lp.num_rows])
        newer = np.full(len(self.places) - len(columns), BasisStatus.AT_LOWER.value, np.int8)
        if len(missing := where((columns == BasisStatus.BASIC) & (self.places[: len(columns)] < 0))):
            self.recall(missing)
        self.lp.set_basis(np.concatenate((np.concatenate((columns, newer))[self._columns], rows)))
