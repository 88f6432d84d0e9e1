"""A node of the search tree. Open nodes are many, so one holds only how it differs from its parent."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import cython

from minto.branching.base import Cause
from minto.lp.rows import GeneratedRow

if not cython.compiled:
    from math import inf

    from minto.arrays import Bool, Int


@dataclass(slots=True)
class Extras:
    """What only an application puts on a node."""

    rows: list[GeneratedRow] = field(default_factory=list)
    data: Any = None
    state: object = None  # a digest of the node as it was split, to notice branching that changes nothing
    repeats: int = 0


@cython.trashcan(True)  # freeing a deep leaf frees its ancestors, which must not recurse
@cython.cclass
class Node:
    """A split on one variable is `column`, `is_upper` and `value`; every other bound is in `changes`."""

    def __init__(self, parent: Node | None, number: Int) -> None:
        self.parent = parent
        self.number = number
        self.depth: int = 0 if parent is None else parent.depth + 1
        self.bound: float = -inf if parent is None else parent.bound
        self.estimate = self.bound  # of the best solution below
        self.infeasibility = 0.0  # the parent's summed distance from integrality
        self.objective = -inf  # of its last LP
        self.key = 0.0  # the queue gives the least first
        self.column = -1
        self.is_upper = False
        self.value = 0.0
        self.distance = 0.0  # by which the split moves `column`
        self.changes: array[float] | None = None
        self.extras: Extras | None = None
        self.basis: Any = None  # kept for the children
        self.children_to_come = 0
        self.place_by_bound = -1
        self.place_by_key = -1

    def record(self, column: Int, is_upper: Bool, value: float, cause: Int) -> None:
        """Keep a bound that propagation would not find again, as a code and a value."""
        if self.changes is None:
            self.changes = array("d")
        self.changes.append(8 * column + 2 * cause + is_upper)
        self.changes.append(value)

    def bounds(self) -> Iterator[tuple[int, bool, float, Cause]]:
        """Each bound of this node's own as (column, is_upper, value, cause)."""
        if self.column >= 0:
            yield self.column, self.is_upper, self.value, Cause.BRANCHING
        if self.changes is not None:
            for code, value in zip(map(int, self.changes[::2]), self.changes[1::2], strict=True):
                yield code >> 3, bool(code & 1), value, Cause(code >> 1 & 3)

    def with_extras(self) -> Extras:
        if self.extras is None:
            self.extras = Extras()
        return self.extras

    def lineage(self) -> list[Node]:
        """From the root to here."""
        nodes = [self]
        while (parent := nodes[len(nodes) - 1].parent) is not None:
            nodes.append(parent)
        nodes.reverse()
        return nodes
