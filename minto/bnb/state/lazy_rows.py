"""The rows that an application generates, from `separate` to `drop_rows`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

import numpy as np

from minto.arrays import Floats
from minto.bnb.state.debug_watch import DebugWatch
from minto.bnb.state.run import Run
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.tree.node import Node
from minto.errors import ApplicationError
from minto.lp.active_rows import is_cut
from minto.lp.rows import APPLICATION, BRANCHING, GeneratedRow
from minto.model.generated import Row
from minto.model.numerics import DRIFT, FEASIBILITY, ROUNDING, row_tolerance


class LazyRows:
    """Every row that is handed in goes into the LP, violated or not, unless it is there already."""

    def __init__(self, run: Run, space: SearchSpace, watch: DebugWatch | None) -> None:
        assert run.hooks is not None
        self._run = run
        self._hooks = run.hooks
        self._rows = space.rows
        self._relaxation = space.relaxation
        self._path = space.path
        self._watch = watch
        self._node = space.root
        self._declared: dict[Hashable, GeneratedRow] = {}
        self._local: dict[Hashable, GeneratedRow] = {}
        self._dropped_here: set[Hashable] = set()
        self._declared_columns = run.original.num_columns

    def enter(self, node: Node) -> None:
        """The path has just moved to this node."""
        self._node = node
        self._dropped_here.clear()
        rows = self._path.local_rows()
        if rows != self._rows.local:
            self._rows.set_local(rows)
            self.complete(rows)
            self._local = {identity(row): row for row in rows}

    def holds_here(self, row: GeneratedRow) -> bool:
        return identity(row) in self._declared or identity(row) in self._local

    def separate(self, x: Floats) -> tuple[int, int, int]:
        """Ask the application. Returns how many rows it gave, how many `x` violates, and how many of those are news."""
        given = self._hooks.separate(x)
        self.complete(given)
        violated = news = 0
        sizes = self._sizes(x) if given else x
        for row in given:
            if self._watch is not None:
                self._watch.check_row(row, "the application's separate")
            is_news = self._admit(row)
            if is_violated(row, x, sizes, is_news):
                violated += 1
                news += is_news
        return len(given), violated, news

    def rule_out(self, x: Floats) -> bool:
        """Whether some row, old or new, cuts off a candidate solution."""
        self.catch_up()
        if len(self._rows.declared) and (broken := self._rows.declared.violated(x, 0.0, self._sizes(x))):
            self._rows.recall(broken)
            return True
        if "separate" not in self._run.overridden:
            return False
        given, violated, _ = self.separate(x)
        if given and not violated:
            self._run.warn(
                f"separate gave rows for a candidate solution that violates none of them by more than {FEASIBILITY:g}; "
                "they are added, and the candidate stands"
            )
        return violated > 0

    def _sizes(self, x: Floats) -> Floats:
        """The size that each value's error is in proportion to. A whole number, as a big M's binary, has no drift."""
        sizes: Floats = np.where(self._relaxation.integer, x * (ROUNDING / DRIFT), x)
        return sizes

    def _admit(self, row: GeneratedRow) -> bool:
        self._run.check_data("separate", row.source.data)
        key = identity(row)
        known = self._declared.get(key) or (self._local.get(key) if row.local else None)
        if known is not None:
            was_idle = not known.active
            self._rows.activate(known)
            return was_idle
        if row.local:
            self._local[key] = row
            self._node.with_extras().rows.append(row)
            self._rows.local.append(row)
        else:
            self._declared[key] = row
            self._rows.declared.add(row)
        self._rows.activate(row)
        cuts = self._run.stats.cuts
        cuts[APPLICATION] = cuts.get(APPLICATION, 0) + 1
        return True

    def declare(self, row: GeneratedRow) -> None:
        """Take in a global row that was generated elsewhere. It enters the LP once it is violated."""
        if self._declared.setdefault(identity(row), row) is row:
            self._rows.declared.add(row)

    def drop(self, x: Floats) -> bool:
        """Call `drop_rows`. Returns whether a row went that was tight at `x`."""
        current, first = self._rows.current(), self._run.original.num_rows
        tight = False
        for i in self._hooks.drop_rows(first, first + len(current)):
            row = current[i - first]
            if row.family == BRANCHING:
                raise ApplicationError(f"drop_rows: constraint {i} defines a branch, and so cannot be dropped")
            key = identity(row)
            # Dropping and finding one row in turn would never end.
            if key in self._dropped_here:
                continue
            self._dropped_here.add(key)
            activity = float(row.value @ x[row.index])
            tight |= row.active and min(activity - row.lower, row.upper - activity) <= FEASIBILITY
            self._rows.deactivate(row)
            if row.local:
                self._local = {key: other for key, other in self._local.items() if other is not row}
                self._rows.local.remove(row)
                for node in self._node.lineage():
                    if node.extras is not None and row in node.extras.rows:
                        node.extras.rows.remove(row)
            elif not is_cut(row):
                self._declared.pop(key, None)
                self._rows.declared.remove(row)
        return tight

    def complete(self, rows: Iterable[GeneratedRow]) -> None:
        """Ask for the entries of the priced columns that these rows have not seen."""
        original = self._run.original
        for row in rows:
            if original.priced and row.columns_seen < original.num_columns and "coefficient" in self._run.overridden:
                unseen = range(max(row.columns_seen, next(iter(original.priced))), original.num_columns)
                given = set(row.index.tolist())
                extend(row, {j: self._hooks.coefficient(row, j) for j in unseen if j not in given})
            row.columns_seen = original.num_columns

    def catch_up(self) -> None:
        """Take in the entries that priced columns have added to rows."""
        if self._declared_columns < self._run.original.num_columns:
            self._declared_columns = self._run.original.num_columns
            self._rows.declared.refresh()
            self._declared = {identity(row): row for row in self._rows.declared.members()}
            self._local = {identity(row): row for row in self._rows.local}


def identity(row: GeneratedRow) -> Hashable:
    """Equal for two rows that say the same. Where columns may still come, only their name and data can tell."""
    order = row.index.argsort()
    return row.index[order].tobytes(), row.value[order].tobytes(), row.lower, row.upper, row.label


def label_of(source: Row) -> Hashable:
    data = source.data
    try:
        hash(data)
    except TypeError:
        data = data.tobytes() if isinstance(data, np.ndarray) else repr(data)
    return source.name, data


def is_violated(row: GeneratedRow, x: Floats, sizes: Floats, is_news: bool) -> bool:
    """Rounding errors are allowed for, but not in a row that the LP has yet to see."""
    activity = float(row.value @ x[row.index])
    excess = max(activity - row.upper, row.lower - activity)
    return excess > FEASIBILITY and (
        is_news or excess > row_tolerance(float(np.abs(row.value * sizes[row.index]).max(initial=0.0)))
    )


def extend(row: GeneratedRow, entries: dict[int, float]) -> None:
    entries = {j: value for j, value in entries.items() if value}
    if entries:
        row.index = np.concatenate((row.index, np.fromiter(entries, np.int32)))
        row.value = np.concatenate((row.value, np.fromiter(entries.values(), np.float64)))
