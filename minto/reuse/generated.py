"""The lazy rows and priced columns of a solve, and whether the next one may start with them.

They are kept only if the application would give them again. So it must be in the same state, and what it has read
through ctx to make them must still hold.
"""

from __future__ import annotations

import copy
from dataclasses import dataclass

from minto.bnb.callbacks.hooks import Hooks
from minto.bnb.driver import Driver
from minto.bnb.search import Search
from minto.bnb.state.features import OUTSIDE_THE_SEARCH
from minto.lp.columns import NewColumn
from minto.lp.rows import GeneratedRow
from minto.reuse.application_state import PROBLEMS, Digests
from minto.reuse.edit import Edit


@dataclass(frozen=True)
class Generated:
    rows: list[GeneratedRow]
    columns: list[NewColumn]
    before: Digests  # the application as the search began
    after: Digests  # and as it ended
    is_priced: bool
    has_read_problem: bool  # to price

    @staticmethod
    def of(driver: Driver, hooks: Hooks, before: Digests | None, after: Digests | None) -> Generated | None:
        """None if they may hold for this search only."""
        rows, columns = driver.lazy_rows(), list(driver.run.original.priced.values())
        if before is None or after is None or not (rows or columns):
            return None
        reads = {(hook, part) for hook, part in hooks.requests.reads if hook not in OUTSIDE_THE_SEARCH}
        # A row may lean on the incumbent, which shows in bounds and LPs too, and in the points that hooks take note of.
        has_taken_notes = _but_problems(before) != _but_problems(after)
        if rows and (has_taken_notes or any(hook == "separate" for hook, _ in reads)):
            return None
        parts = {part for hook, part in reads if hook == "price" or has_taken_notes}
        if "options" in parts:
            return None
        return Generated(rows, columns, before, after, driver.pricer is not None, "formulation" in parts)

    def fit(self, edit: Edit, now: Digests | None, is_complete: bool) -> bool:
        """With `is_complete`, the rows are only cuts of the problem as it was."""
        if not edit.keeps_columns or (is_complete and self.rows and not edit.only_restricts):
            return False
        if self.is_priced:  # a pricer that lists its columns must still have that list
            return now == self.after and edit.keeps_rows and (edit.changes_nothing or not self.has_read_problem)
        return now in (self.before, self.after)

    def bring_into(self, search: Search) -> None:
        """The rows that the LP had at the end enter it at once, and the others when they are violated."""
        if (pricing := search.evaluator.lp.pricing) is not None:
            pricing.columns.restore(self.columns)
        for kept in self.rows:
            row = copy.copy(kept)
            row.active = False
            search.space.lazy.complete([row])
            search.space.lazy.declare(row)
            if kept.active:
                search.space.rows.activate(row)


def _but_problems(digests: Digests) -> Digests:
    """Hooks edit their subproblems for each point, and that is no record of the search."""
    return {name: digest for name, digest in digests.items() if name != PROBLEMS}
