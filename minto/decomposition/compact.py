"""The user's own side of a decomposed solve: the gate for its solutions, and its lazy rows."""

from collections.abc import Hashable, Sequence

import numpy as np

from minto.arrays import Floats
from minto.bnb.node.gate import Gate, Verdict
from minto.bnb.state.lazy_rows import identity_of
from minto.bnb.state.run import Run
from minto.constraints.base import ConstraintHandler
from minto.errors import ApplicationError
from minto.lp.rows import GeneratedRow, RowPool


class CompactGate(Gate):
    """`rows` are all that the handlers have given, in the problem's own variables."""

    def __init__(self, run: Run, handlers: Sequence[ConstraintHandler]) -> None:
        super().__init__(run)
        self._handlers = [handler for handler in handlers if handler.can_refuse]
        self._is_gated = self.has_handlers = bool(self._handlers)
        self.rows: list[GeneratedRow] = []
        self._pool = RowPool()
        self._known: set[Hashable] = set()
        self._last_separated = b""

    def separate(self, x: Floats) -> None:
        if not self._handlers or x.tobytes() == self._last_separated:
            return
        self._last_separated = x.tobytes()
        for row in (row for handler in self._handlers for row in handler.separate(x)):
            if row.local:
                raise ApplicationError(
                    "separate: a decomposed problem shows no bounds of a node, so no row can be local"
                )
            if (key := identity_of(row)) not in self._known:
                self._known.add(key)
                self.rows.append(row)
                self._pool.add(row)

    def objection(self, x: Floats) -> Verdict | None:
        self.separate(x)
        if self.rows and self._pool.violated(x):
            return Verdict.CUT_OFF
        return self._refusal(self._handlers, x)

    def accurate_form(self, x: Floats) -> Floats | None:
        """Of a point that the master has led to; None if it does not hold the problem's rows."""
        model = self._run.original.model
        return self._usable(model, np.where(model.integer, np.round(x), x) + 0.0, lambda: True, False)
