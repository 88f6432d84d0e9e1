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
from minto.reuse.application_state import Digests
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
        # The incumbent shows in bounds and LPs too. A row may lean on it, also by way of what another hook has stored.
        informed = {hook for hook, _ in reads} | (hooks.names & {"new_solution", "should_fathom"})
        if rows and ("separate" in informed or (informed and before != after)):
            return None
        has_read_problem = any(part == "formulation" and (hook == "price" or before != after) for hook, part in reads)
        return Generated(rows, columns, before, after, driver.pricer is not None, has_read_problem)

    def fit(self, edit: Edit, now: Digests | None, is_complete: bool) -> bool:
        """With `is_complete`, the rows are only cuts of the problem as it was."""
        if now is None or not edit.keeps_columns or (is_complete and self.rows and not edit.only_restricts):
            return False
        if self.is_priced:  # a pricer that lists its columns must still have that list
            return now == self.after and edit.keeps_rows and (edit.changes_nothing or not self.has_read_problem)
        return now.keys() in (self.before.keys(), self.after.keys()) and all(
            digest in (self.before.get(name), self.after.get(name)) for name, digest in now.items()
        )

    def bring_into(self, search: Search) -> None:
        """The rows that the LP had at the end enter it at once, and the others when they are violated."""
        if (pricing := search.evaluator.lp.pricing) is not None:
            pricing.restore(self.columns)
        for kept in self.rows:
            row = copy.copy(kept)
            row.active = False
            search.space.lazy.complete([row])
            search.space.lazy.declare(row)
            if kept.active:
                search.space.rows.activate(row)
