"""Row management: which generated rows are in the LP, and the bases that refer to them."""

from __future__ import annotations

import zlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from minto.arrays import Floats, where
from minto.backends import BasisStatus
from minto.cuts.pool import APPLICATION, BRANCHING, CutPool, GeneratedRow
from minto.model.result import Stats
from minto.model.sparse import SparseRows
from minto.model.tolerances import ZERO
from minto.options import Options
from minto.structure.relaxation import Relaxation

POOL_SIZE = 1000
ROOT_AGE_LIMIT = 3  # a round of cuts moves the LP much further than a branching does
TREE_AGE_LIMIT = 30
# Deleting rows costs a factorisation, so unless rows are being added anyway it waits until this share is idle.
IDLE_SHARE = 0.15
LEAST_DISTANCE = 1e-3  # of the LP point from a pooled cut, for that to return
MOST_RETURNING = 50
LONGEST_PLAIN_BASIS = 1024  # bytes; longer ones are stored compressed


@dataclass(frozen=True, slots=True)
class SavedBasis:
    statuses: bytes
    compressed: bool
    rows: tuple[GeneratedRow, ...]  # shared by all bases saved while the LP's rows stay the same


class ActiveRows:
    """The LP holds the model's rows, then `in_lp`. Changes wait for `flush`, so that the last solution stays readable.

    An idle cut goes to the pool, which forgets the oldest. An application's rows may be constraints of the problem,
    so its global ones stay in `declared` whether they are in the LP or not.
    """

    def __init__(self, relaxation: Relaxation, options: Options, stats: Stats) -> None:
        self._relaxation = relaxation
        self._options = options
        self._stats = stats
        self.first = relaxation.lp.num_rows
        self.in_lp: tuple[GeneratedRow, ...] = ()
        self.pool = CutPool()
        self.declared = CutPool()
        self.local: list[GeneratedRow] = []
        self.revision = 0  # grows when the set of active rows changes
        self._flushed_revision = 0
        self._incoming: dict[GeneratedRow, None] = {}
        self._ages = np.zeros(0, np.int64)

    def activate(self, row: GeneratedRow) -> None:
        if not row.active:
            row.active = True
            self._incoming[row] = None
            self.revision += 1

    def deactivate(self, row: GeneratedRow) -> None:
        row.active = False
        self.revision += 1

    def has_news(self) -> bool:
        return self.revision != self._flushed_revision

    def set_local(self, rows: list[GeneratedRow]) -> None:
        """Have exactly these local rows."""
        for row in set(self.local).difference(rows):
            self.deactivate(row)
        for row in rows:
            self.activate(row)
        self.local = rows

    def current(self) -> list[GeneratedRow]:
        """The generated rows of the current formulation."""
        cuts = (row for row in dict.fromkeys((*self.in_lp, *self._incoming)) if row.active and is_cut(row))
        return [*self.declared.members(), *self.local, *cuts]

    def flush(self) -> None:
        if not self.has_news():
            return
        lp = self._relaxation.lp
        stays = np.fromiter((row.active for row in self.in_lp), np.bool_, len(self.in_lp))
        kept = [row for row in self.in_lp if row.active]
        if len(kept) < len(self.in_lp):
            lp.delete_rows(self.first + where(~stays))
        present = set(kept)
        new = [row for row in self._incoming if row.active and row not in present]
        if new:
            rows = SparseRows.from_rows([(row.index, row.value) for row in new], len(self._relaxation.cost))
            self._relaxation.add_rows(rows, np.array([row.lower for row in new]), np.array([row.upper for row in new]))
        self.in_lp = (*kept, *new)
        self._ages = np.concatenate((self._ages[stays], np.zeros(len(new), np.int64)))
        self._incoming = {}
        self._flushed_revision = self.revision
        self._stats.max_lp_rows = max(self._stats.max_lp_rows, lp.num_rows)

    def grow_older(self) -> None:
        """After a node's LP: a row's age is the number of LPs in a row in which its dual was zero."""
        if self.in_lp and self._options.row_management:
            self._ages += 1
            self._ages *= np.abs(self._relaxation.lp.duals()[self.first :]) <= ZERO

    def retire_idle(self, at_root: bool, limit: int | None = None) -> None:
        """Take out the global rows that have reached the age limit. Those in the basis only, to keep that valid."""
        options, lp = self._options, self._relaxation.lp
        if not self.in_lp or not options.row_management or not lp.has_basis:
            return
        exact = options.cut_age_limit or limit
        idle = self._ages >= (exact or (ROOT_AGE_LIMIT if at_root else TREE_AGE_LIMIT))
        count = np.count_nonzero(idle)
        if count == 0 or not (exact or self.has_news() or count >= IDLE_SHARE * len(idle)):
            return
        loose = lp.get_basis()[lp.num_columns + self.first :] == BasisStatus.BASIC
        self._ages[idle] = 0
        for place in where(idle & loose).tolist():
            row = self.in_lp[place]
            if row.active and not row.local:
                self.deactivate(row)
                self._stats.rows_deactivated += 1
                if is_cut(row):
                    self.pool.add(row)
        self.pool.shrink_to(POOL_SIZE if options.cut_pool_size is None else options.cut_pool_size)

    def recall_cuts(self, x: Floats) -> int:
        """Bring back the pooled cuts that `x` violates most."""
        return self._recall(self.pool.violated(x, LEAST_DISTANCE)[:MOST_RETURNING]) if len(self.pool) else 0

    def recall_declared(self, x: Floats) -> int:
        """Bring back the application's rows that `x` violates."""
        return self._recall(self.declared.violated(x)) if len(self.declared) else 0

    def _recall(self, rows: Iterable[GeneratedRow]) -> int:
        idle = [row for row in rows if not row.active]
        for row in idle:
            if row in self.pool:
                self.pool.remove(row)
            self.activate(row)
        self._stats.rows_reactivated += len(idle)
        return len(idle)

    def save_basis(self) -> SavedBasis | None:
        if not self._relaxation.lp.has_basis:
            return None
        statuses = self._relaxation.get_basis().tobytes()
        compressed = len(statuses) > LONGEST_PLAIN_BASIS
        return SavedBasis(zlib.compress(statuses, 1) if compressed else statuses, compressed, self.in_lp)

    def load_basis(self, saved: SavedBasis) -> None:
        """Rows that were tight then return if they can, and rows that have come since are basic."""
        statuses = np.frombuffer(zlib.decompress(saved.statuses) if saved.compressed else saved.statuses, np.int8)
        generated = len(statuses) - len(saved.rows)
        columns = generated - self.first
        rows = statuses[columns:]
        if saved.rows is not self.in_lp or self.has_news():
            places = where(statuses[generated:] != BasisStatus.BASIC)
            tight = dict(
                zip((saved.rows[k] for k in places.tolist()), statuses[generated + places].tolist(), strict=True)
            )
            self._recall(row for row in tight if not row.active and (row in self.pool or row in self.declared))
            self.flush()
            basic = int(BasisStatus.BASIC)
            now = np.array([tight.get(row, basic) for row in self.in_lp], np.int8)
            rows = np.concatenate((statuses[columns:generated], now))
        self._relaxation.set_basis(statuses[:columns], rows)
        self._stats.bases_loaded += 1


def is_cut(row: GeneratedRow) -> bool:
    """Whether MINTO generated it."""
    return row.family != APPLICATION and row.family != BRANCHING
