"""Turning a split, MINTO's or an application's, into nodes."""

from __future__ import annotations

import math

import numpy as np

from minto.arrays import Floats
from minto.bnb.run import Run
from minto.bnb.user_rows import UserRows
from minto.bnb.workspace import Workspace
from minto.branching.base import Part, Split
from minto.branching.node import Cause, Node
from minto.errors import ApplicationError
from minto.options import NODE_RULES
from minto.structure.node_state import NodeState

# Children that differ only in their data may change the LP some levels further down, but not this many.
MOST_IDLE_GENERATIONS = 50
BEST_PROJECTION = NODE_RULES.index("best_projection")


class Children:
    def __init__(self, run: Run, space: Workspace, user_rows: UserRows | None) -> None:
        self._run = run
        self._space = space
        self._user_rows = user_rows
        self._created = 1

    def of_split(self, node: Node, state: NodeState, split: Split, bounds_hold: bool) -> list[Node]:
        pseudocosts, x = self._space.pseudocosts, state.x
        children = self._make(node, state, len(split.parts))
        for child, part in zip(children, split.parts, strict=True):
            if len(part.changes) == 1:
                column, is_upper, bound = child.column, child.is_upper, child.value = part.changes[0]
                child.distance = max(float(x[column] - bound if is_upper else bound - x[column]), 0.0)
                child.estimate += child.distance * pseudocosts.unit_gain(column, not is_upper)
                child.estimate -= pseudocosts.least_gain(column, x[column])
            else:
                child.record(part.changes, Cause.BRANCHING)
            if bounds_hold and part.bound > child.bound:
                child.bound = part.bound
                child.estimate = max(child.estimate, part.bound)
        return children

    def of_application(self, node: Node, state: NodeState) -> list[Node]:
        """Empty if `branch` declines."""
        assert self._run.hooks is not None and self._user_rows is not None
        parts = self._run.hooks.branch()
        if not parts:
            return []
        self._count_idle_generations(node, state)
        lower, upper = self._space.domain.lower, self._space.domain.upper
        children = self._make(node, state, len(parts))
        for number, (child, (changes, rows, data)) in enumerate(zip(children, parts, strict=True), 1):
            self._user_rows.complete(rows)
            tightens = any(bound < upper[j] if is_upper else bound > lower[j] for j, is_upper, bound in changes)
            if not tightens and data is None and all(map(self._user_rows.holds_here, rows)):
                raise ApplicationError(
                    f"branch: child {number} has no tighter bound, no new row and no data, so it is its parent over "
                    "again and the branching would repeat forever"
                )
            child.record(changes, Cause.BRANCHING)
            extras = child.with_extras()
            extras.rows, extras.data = rows, data
        return children

    def _count_idle_generations(self, node: Node, state: NodeState) -> None:
        domain, extras = self._space.domain, node.with_extras()
        extras.state = hash((domain.lower.tobytes(), domain.upper.tobytes(), len(self._space.rows.local)))
        above = node.parent.extras if node.parent is not None else None
        extras.repeats = above.repeats + 1 if above is not None and above.state == extras.state else 0
        if extras.repeats >= MOST_IDLE_GENERATIONS:
            raise ApplicationError(
                f"branch: {extras.repeats} generations of children have changed no bound, row or column, so the "
                "branching would repeat forever. A child's data does nothing until `propagate` or `price` acts on it"
            )

    def _make(self, node: Node, state: NodeState, count: int) -> list[Node]:
        estimate = state.objective + self._space.pseudocosts.cost_of_rounding(state.fractional, state.x)
        children = [Node(node, self._created + k + 1) for k in range(count)]
        self._created += count
        for child in children:
            child.estimate = estimate
        node.basis = self._space.rows.save_basis()
        node.children_to_come = count
        if self._run.options.node_selection == BEST_PROJECTION or node.depth == 0:
            values = state.x[state.fractional]
            for child in children:
                child.infeasibility = float(np.abs(values - np.round(values)).sum())
        return children


def split_on_unfixed(space: Workspace, x: Floats) -> Split | None:
    """Part an integral point from its neighbours, on the open integer column furthest from being exactly integral."""
    lower, upper, integers = space.domain.lower, space.domain.upper, space.relaxation.integers
    unfixed = integers[lower[integers] < upper[integers]]
    if len(unfixed) == 0:
        return None
    j = int(unfixed[np.abs(x[unfixed] - np.round(x[unfixed])).argmax()])
    value = min(max(float(round(x[j])), lower[j]), upper[j])
    goes_down = value == upper[j] or (x[j] < value and value > lower[j])
    below = float(math.ceil(value - 1) if goes_down else math.floor(value))
    down, up = Part([(j, True, below)]), Part([(j, False, below + 1)])
    return Split([down, up] if goes_down else [up, down])
