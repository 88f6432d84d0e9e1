"""Switched bounds: "if this binary has this value, that column has that bound".

They are the one thing, beside rows and integrality, that the search must know to solve for any disjunction.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from minto.arrays import Flags, Floats, Ints
from minto.model.numerics import FEASIBILITY


@dataclass(frozen=True, eq=False)
class SwitchedBounds:
    """Literal 2j + v says that the *switch* x_j is v. A switch is integer, and within [0, 1]."""

    literal: Ints
    column: Ints
    is_upper: Flags
    bound: Floats

    @staticmethod
    def from_table(table: Floats) -> SwitchedBounds:
        literal, column, is_upper, bound = table.reshape(-1, 4).T
        return SwitchedBounds(literal.astype(np.int32), column.astype(np.int32), is_upper != 0, bound.copy())

    def table(self) -> Floats:
        """A row for each."""
        return np.array([self.literal, self.column, self.is_upper, self.bound], np.float64).T

    def __len__(self) -> int:
        return len(self.literal)

    @property
    def switch(self) -> Ints:
        return self.literal >> 1

    @property
    def when(self) -> Ints:
        return self.literal & 1

    @property
    def sign(self) -> Floats:
        """Each says that sign · x ≤ sign · bound."""
        return np.where(self.is_upper, 1.0, -1.0)

    def take(self, chosen: Flags) -> SwitchedBounds:
        return SwitchedBounds(self.literal[chosen], self.column[chosen], self.is_upper[chosen], self.bound[chosen])

    def keep_columns(self, keep: Flags) -> SwitchedBounds:
        """Those among these columns, which are numbered from 0."""
        if not self:
            return self
        kept, place = self.take(keep[self.column] & keep[self.switch]), (np.cumsum(keep) - 1).astype(np.int32)
        return SwitchedBounds(2 * place[kept.switch] + kept.when, place[kept.column], kept.is_upper, kept.bound)

    def locked_moves(self) -> Ints:
        """The moves that could violate one of them: 2j lowers x_j, and 2j + 1 raises it."""
        return np.concatenate((self.literal, 2 * self.column + self.is_upper)).astype(np.int32)

    def violation(self, x: Floats) -> float:
        excess = self.sign * (x[self.column] - self.bound)
        return float(excess[self._are_on_at(x)].max(initial=0.0))

    def bounds_at(self, x: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """These bounds, tightened as the switches in `x` say."""
        return self.take(self._are_on_at(x))._imposed(lower, upper)

    def settled(self, lower: Floats, upper: Floats) -> tuple[SwitchedBounds, Floats, Floats]:
        """Those that are still open within these bounds, and the bounds as the others leave them."""
        rest = self
        while rest:
            is_one, is_zero = lower[rest.switch] > FEASIBILITY, upper[rest.switch] < 1 - FEASIBILITY
            is_on, is_off = np.where(rest.when, (is_one, is_zero), (is_zero, is_one))
            ends = lower[rest.column], upper[rest.column]
            near, far = rest.sign * np.where(rest.is_upper, ends, ends[::-1])
            is_broken = ~is_off & (near - rest.sign * rest.bound > FEASIBILITY)
            is_open = ~(is_on | is_off | is_broken) & (far > np.maximum(rest.sign * rest.bound, near))
            if is_open.all():
                break
            refuted = SwitchedBounds(rest.literal, rest.switch, rest.when == 1, np.where(rest.when, 0.0, 1.0)).take(
                is_broken
            )
            lower, upper = refuted._imposed(*rest.take(is_on & ~is_broken)._imposed(lower, upper))
            rest = rest.take(is_open)
        return rest, lower, upper

    def _are_on_at(self, x: Floats) -> Flags:
        flags: Flags = np.round(x[self.switch]) == self.when
        return flags

    def _imposed(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """Bounds that would cross within the tolerance meet instead."""
        new_lower, new_upper = lower.copy(), upper.copy()
        np.maximum.at(new_lower, self.column[~self.is_upper], self.bound[~self.is_upper])
        np.minimum.at(new_upper, self.column[self.is_upper], self.bound[self.is_upper])
        meet = (new_lower > new_upper) & (new_lower <= new_upper + FEASIBILITY)
        new_lower[meet] = new_upper[meet] = np.clip(new_upper, lower, upper)[meet]
        return new_lower, new_upper


NO_SWITCHED_BOUNDS = SwitchedBounds.from_table(np.zeros(0))
