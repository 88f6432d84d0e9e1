"""Turning a split, a handler's or an application's, into nodes."""

import zlib
from collections.abc import Sequence

import cython
import numpy as np

from minto.bnb.state.steering import Branch
from minto.branching.base import Cause, Change, Split, split_beside
from minto.errors import ApplicationError

if not cython.compiled:
    from math import fabs

    from numpy import rint

    from minto.arrays import Bool, Int
    from minto.bnb.state.search_space import SearchSpace
    from minto.bnb.tree.node import Node

# Children that differ only in their data may change the LP some levels further down, but not this many.
MOST_IDLE_GENERATIONS = 50


class Children:
    def __init__(self, space: SearchSpace) -> None:
        self._space = space

    def of_split(self, node: Node, split: Split, bounds_hold: Bool) -> list[Node]:
        pseudocosts, solution = self._space.pseudocosts, self._space.solution
        children = self._make(node, len(split.parts))
        for k in range(len(children)):
            child: Node = children[k]
            part = split.parts[k]
            if len(part.changes) == 1:
                child.column, child.is_upper, child.value = part.changes[0]
                value: float = solution.values[child.column]
                child.distance = max(value - child.value if child.is_upper else child.value - value, 0.0)
                child.estimate += child.distance * pseudocosts.unit_gain(child.column, not child.is_upper)
                child.estimate -= pseudocosts.least_gain(child.column, value)
            else:
                _record(child, part.changes)
            if bounds_hold and part.bound > child.bound:
                child.bound = part.bound
                child.estimate = max(child.estimate, child.bound)
        return children

    def of_application(self, node: Node, parts: Sequence[Branch]) -> list[Node]:
        self._count_idle_generations(node)
        lower, upper = self._space.domain.lower, self._space.domain.upper
        children = self._make(node, len(parts))
        for number, (child, (changes, rows, data)) in enumerate(zip(children, parts, strict=True), 1):
            self._space.lazy.complete(rows)
            tightens = any(bound < upper[j] if is_upper else bound > lower[j] for j, is_upper, bound in changes)
            if not tightens and data is None and all(map(self._space.lazy.holds_here, rows)):
                raise ApplicationError(
                    f"branch: child {number} has no tighter bound, no new row and no data, so it is its parent over "
                    "again and the branching would repeat forever"
                )
            _record(child, changes)
            extras = child.with_extras()
            extras.rows, extras.data = rows, data
        return children

    def _count_idle_generations(self, node: Node) -> None:
        domain, extras = self._space.domain, node.with_extras()
        extras.state = zlib.crc32(
            np.concatenate((domain.lower, domain.upper, self._space.solution.x.round(9))).tobytes()
        )
        above = node.parent.extras if node.parent is not None else None
        extras.repeats = above.repeats + 1 if above is not None and above.state == extras.state else 0
        if extras.repeats >= MOST_IDLE_GENERATIONS:
            raise ApplicationError(
                f"branch: {extras.repeats} generations of children have moved no bound and not the LP point, so the "
                "branching would repeat forever. A child's data does nothing until `propagate` or `price` acts on it"
            )

    def _make(self, node: Node, count: Int) -> list[Node]:
        solution = self._space.solution
        estimate: float = solution.objective + self._space.pseudocosts.cost_of_rounding(solution)
        infeasibility: float = 0.0
        for k in range(solution.count):
            infeasibility += fabs(
                solution.values[solution.candidates[k]] - rint(solution.values[solution.candidates[k]])
            )
        children = []
        for _ in range(count):
            self._space.last_number += 1
            child = Node(node, self._space.last_number)
            child.estimate, child.infeasibility = estimate, infeasibility
            children.append(child)
        node.basis = self._space.rows.save_basis()
        node.children_to_come = count
        return children


def _record(child: Node, changes: list[Change]) -> None:
    for column, is_upper, bound in changes:
        child.record(column, is_upper, bound, Cause.BRANCHING)


def split_on_unfixed(space: SearchSpace) -> Split | None:
    """Part an integral point from its neighbours, on the open integer column furthest from being exactly integral."""
    x, lower, upper, integers = space.solution.x, space.domain.lower, space.domain.upper, space.relaxation.integers
    unfixed = integers[lower[integers] < upper[integers]]
    if len(unfixed) == 0:
        return None
    j = int(unfixed[np.abs(x[unfixed] - np.round(x[unfixed])).argmax()])
    return split_beside(j, x[j], lower[j], upper[j])
