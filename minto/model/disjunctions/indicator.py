"""Indicator rows, which hold only if a binary variable has a certain value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from minto.arrays import Flags, Floats, Ints, where
from minto.errors import InputError
from minto.model import inputs
from minto.model.disjunctions.base import MOST_SHOWN, Disjunction, DisjunctionTable, Pieces, width_of
from minto.model.display import linear_sum, within
from minto.model.model import Model
from minto.model.sparse import SparseRows


class IndicatorTable(DisjunctionTable):
    def __init__(self, members: Sequence[Indicator]) -> None:
        self._members = members
        self.rows = SparseRows.from_rows([each.terms for each in members], width_of(members))
        self.lower = np.array([each.lower for each in members])
        self.upper = np.array([each.upper for each in members])
        self.switches = np.array([each.switch for each in members], np.int32)
        self.when = np.array([each.when for each in members], np.int32)

    def pieces_at(self, x: Floats) -> Pieces:
        on = where(np.round(x[self.switches]) == self.when)
        return Pieces(self.rows.take_rows(on), self.lower[on], self.upper[on], on)

    def check_switches(self, model: Model, names: Sequence[str]) -> None:
        """The problem may have been changed since they were added."""
        for k in where(~_is_switch(model.integer, model.lower, model.upper)[self.switches]).tolist():
            j = self.switches[k]
            why = _not_binary(names[j], model.integer[j], model.lower[j], model.upper[j])
            raise InputError(f"indicator {self._members[k].name!r}: {why}")


@dataclass(frozen=True, eq=False)
class Indicator(Disjunction):
    """The first column is the switch, and the others have the `values`. Only an equation has two finite sides."""

    table, family = IndicatorTable, "indicator"

    when: int
    values: Floats
    lower: float
    upper: float

    @staticmethod
    def parse(name: str, switch: Any, terms: Any, sense: str, rhs: float, when: Any, problem: Any) -> Indicator:
        j = inputs.parse_index(switch, "switch", problem.num_variables)
        state = problem.integer[j], problem.lower[j], problem.upper[j]
        if not _is_switch(*state):
            raise InputError(_not_binary(problem.variable_names[j], *state))
        if not isinstance(when, int | float | np.bool_ | np.number) or when not in (0, 1):
            raise InputError(f"when must be 0 or 1, not {when!r}")
        index, values = inputs.parse_terms(terms, problem.num_variables)
        return Indicator(name, np.append(np.int32(j), index), int(when), values, *inputs.parse_sense(sense, rhs))

    @property
    def switch(self) -> int:
        return int(self.columns[0])

    @property
    def terms(self) -> tuple[Ints, Floats]:
        return self.columns[1:], self.values

    def text(self, names: Sequence[str]) -> str:
        row = linear_sum(self.columns[1:].tolist(), self.values.tolist(), names, MOST_SHOWN)
        return f"{names[self.switch]} = {self.when} -> {within(row, self.lower, self.upper)}"


def _is_switch(integer: Flags, lower: Floats, upper: Floats) -> Flags:
    return integer & (lower >= 0) & (upper <= 1)


def _not_binary(name: str, integer: bool, lower: float, upper: float) -> str:
    fault = f"its bounds are {lower:g} and {upper:g}" if integer else "it is continuous"
    return f"the switch {name!r} is not binary: {fault}"
