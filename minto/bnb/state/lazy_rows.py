"""The rows that handlers and children bring. Unlike cuts, they may be constraints of the problem, and are kept."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from minto.arrays import Floats
from minto.bnb.state.debug_watch import DebugWatch
from minto.bnb.state.run import Run
from minto.bnb.tree.path import Path
from minto.constraints.base import ConstraintHandler
from minto.lp.active_rows import ActiveRows
from minto.lp.relaxation import Relaxation
from minto.lp.rows import GeneratedRow, is_cut
from minto.model.numerics import DRIFT, FEASIBILITY, ROUNDING, row_tolerance

Coefficients: TypeAlias = Callable[[GeneratedRow, list[int]], list[float]]  # the entries of priced columns in a row


class Separated(NamedTuple):
    given: int
    violated: int
    new_rows: int  # violated ones that the LP did not have


class LazyRows:
    """Every row that is handed in goes into the LP, violated or not, unless it is there already."""

    def __init__(
        self,
        run: Run,
        path: Path,
        rows: ActiveRows,
        relaxation: Relaxation,
        watch: DebugWatch | None,
        coefficients: Coefficients | None,
    ) -> None:
        self._run = run
        self._rows = rows
        self._relaxation = relaxation
        self._watch = watch
        self._coefficients = coefficients
        self._path = path
        self._declared: dict[Hashable, GeneratedRow] = {}
        self._local: dict[Hashable, GeneratedRow] = {}
        self._dropped_here: set[Hashable] = set()
        self._declared_columns = run.original.num_columns
        self.num_admitted = 0

    def enter(self) -> None:
        """The path has just moved to another node."""
        self._dropped_here.clear()
        rows = self._path.local_rows()
        if rows != self._rows.local:
            self._rows.set_local(rows)
            self.complete(rows)
            self._local = {identity_of(row): row for row in rows}

    def holds_here(self, row: GeneratedRow) -> bool:
        return identity_of(row) in self._declared or identity_of(row) in self._local

    def separate(self, handler: ConstraintHandler, x: Floats) -> Separated:
        given = handler.separate(x)
        self.complete(given)
        violated = new_rows = 0
        sizes = self._sizes(x) if given else x
        for row in given:
            if self._watch is not None:
                self._watch.check_row(row, handler.blame("separate"))
            is_new = self._admit(row)
            if _is_violated(row, x, sizes, is_new):
                violated += 1
                new_rows += is_new
        return Separated(len(given), violated, new_rows)

    def cut_off(self, handlers: Sequence[ConstraintHandler], x: Floats) -> bool:
        """Whether some row, old or new, cuts off a candidate solution."""
        self.catch_up()
        if len(self._rows.declared) and (broken := self._rows.declared.violated(x, 0.0, self._sizes(x))):
            self._rows.recall(broken)
            return True
        for handler in handlers:
            separated = self.separate(handler, x)
            if separated.violated:
                return True
            if separated.given:
                self._run.warn(
                    f"{handler.blame('separate')} gave rows for a candidate solution that violates none of them by "
                    f"more than {FEASIBILITY:g}; they are added, and the candidate stands"
                )
        return False

    def _sizes(self, x: Floats) -> Floats:
        """The size that each value's error is in proportion to. A whole number, as a big M's binary, has no drift."""
        sizes: Floats = np.where(self._relaxation.integer[: len(x)], x * (ROUNDING / DRIFT), x)
        return sizes

    def _admit(self, row: GeneratedRow) -> bool:
        key = identity_of(row)
        known = self._declared.get(key) or (self._local.get(key) if row.local else None)
        if known is not None:
            was_idle = not known.active
            self._rows.activate(known)
            return was_idle
        if row.local:
            self._local[key] = row
            self._path.end().with_extras().rows.append(row)
            self._rows.local.append(row)
        else:
            self.declare(row)
        self._rows.activate(row)
        self._run.stats.cuts[row.family] = self._run.stats.cuts.get(row.family, 0) + 1
        self.num_admitted += 1
        return True

    def declare(self, row: GeneratedRow) -> None:
        """Keep a global row. It enters the LP once it is violated."""
        if self._declared.setdefault(identity_of(row), row) is row:
            self._rows.declared.add(row)

    def drop(self, row: GeneratedRow, x: Floats) -> bool:
        """Returns whether it was tight at `x`. It goes only once at a node, or it could come and go for ever."""
        key = identity_of(row)
        if key in self._dropped_here:
            return False
        self._dropped_here.add(key)
        activity = float(row.value @ x[row.index])
        was_tight = row.active and min(activity - row.lower, row.upper - activity) <= FEASIBILITY
        self._rows.deactivate(row)
        if row.local:
            self._local = {key: other for key, other in self._local.items() if other is not row}
            self._rows.local.remove(row)
            for node in self._path.end().lineage():
                if node.extras is not None and row in node.extras.rows:
                    node.extras.rows.remove(row)
        elif not is_cut(row):
            self._declared.pop(key, None)
            self._rows.declared.remove(row)
        return was_tight

    def complete(self, rows: Iterable[GeneratedRow]) -> None:
        """Ask for the entries of the priced columns that these rows have not seen."""
        original = self._run.original
        for row in rows:
            if original.priced and row.columns_seen < original.num_columns and self._coefficients is not None:
                unseen = range(max(row.columns_seen, next(iter(original.priced))), original.num_columns)
                given = set(row.index[row.index >= unseen.start].tolist())
                if wanted := [j for j in unseen if j not in given]:
                    row.extend(dict(zip(wanted, self._coefficients(row, wanted), strict=True)))
            row.columns_seen = original.num_columns

    def catch_up(self) -> None:
        """Take in the entries that priced columns have added to rows."""
        if self._declared_columns < self._run.original.num_columns:
            self._declared_columns = self._run.original.num_columns
            self._rows.declared.refresh()
            self._declared = {identity_of(row): row for row in self._rows.declared.members()}
            self._local = {identity_of(row): row for row in self._rows.local}


def identity_of(row: GeneratedRow) -> Hashable:
    """Equal for two rows that say the same. Where columns may still come, only their name and data can tell."""
    order = row.index.argsort()
    return row.index[order].tobytes(), row.value[order].tobytes(), row.lower, row.upper, row.label


def _is_violated(row: GeneratedRow, x: Floats, sizes: Floats, is_new: bool) -> bool:
    """Rounding errors are allowed for, but not in a row that the LP has yet to see."""
    activity = float(row.value @ x[row.index])
    excess = max(activity - row.upper, row.lower - activity)
    return excess > FEASIBILITY and (
        is_new or excess > row_tolerance(float(np.abs(row.value * sizes[row.index]).max(initial=0.0)))
    )
