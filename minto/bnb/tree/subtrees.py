"""Open nodes as a value that can be stored or sent: what workers, checkpoints and the store on disk all deal in."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass

import cython
import numpy as np
from numpy.typing import NDArray

from minto.bnb.tree.node import Extras
from minto.lp.rows import GeneratedRow

if not cython.compiled:
    from minto.arrays import Floats, Int
    from minto.bnb.tree.node import Node

STEP_WIDTH, LEAF_WIDTH, BASIS_WIDTH = 5, 8, 4
# Stands in a basis for a row that is not known where the basis is unpacked.
FORGOTTEN = GeneratedRow(np.zeros(0, np.int32), np.zeros(0), -np.inf, np.inf, "forgotten")


@dataclass(frozen=True, eq=False)
class Subtrees:
    """Open nodes and the ways to them from the root, each ancestor once. Tables are flat, and -1 is the root or none.

    A step is a node: its parent's step, its number, its split as 2 · column + is_upper and a value, its changes' end.
    A leaf is an open one: its step, bound, estimate, infeasibility, key, distance, its parent's LP value and basis.
    A basis is: the end of its statuses, whether they are compressed, the start and end of its rows' keys.
    """

    steps: NDArray[np.float64]
    changes: NDArray[np.float64]
    leaves: NDArray[np.float64]
    bases: NDArray[np.float64]
    row_keys: NDArray[np.float64]
    statuses: NDArray[np.uint8]
    extras: dict[int, Extras]  # by step

    def __len__(self) -> int:
        return len(self.leaves) // LEAF_WIDTH

    def least_bound(self) -> float:
        return float(self.leaves[1::LEAF_WIDTH].min(initial=np.inf))

    def numbers(self) -> NDArray[np.float64]:
        """Of the open nodes."""
        numbers: NDArray[np.float64] = np.append(1.0, self.steps[1::STEP_WIDTH])
        return numbers[self.leaves[::LEAF_WIDTH].astype(np.int64) + 1]

    def least_key(self) -> float:
        return float(self.leaves[4::LEAF_WIDTH].min(initial=np.inf))


def pack(nodes: list[Node]) -> Subtrees:
    """The nodes are left as they are."""
    places: dict[Node, int] = {}
    for node in nodes:
        _number_steps(node, places)
    step_table = np.empty(STEP_WIDTH * len(places))
    steps: Floats = step_table
    changes = array("d")
    extras = {}
    at: Int = 0
    step: Node
    for step in places:
        if step.changes is not None:
            changes.extend(step.changes)
        if step.extras is not None:
            extras[at // STEP_WIDTH] = step.extras
        steps[at] = places.get(step.parent, -1)  # type: ignore[arg-type]
        steps[at + 1] = step.number
        steps[at + 2] = 2 * step.column + step.is_upper if step.column >= 0 else -1
        steps[at + 3] = step.value
        steps[at + 4] = len(changes)
        at += 5
    parents: dict[Node, int] = {}
    leaves = _pack_leaves(nodes, places, parents)
    return Subtrees(step_table, np.array(changes, np.float64), leaves, *_pack_bases(parents), extras)


@cython.cfunc
def _number_steps(node: Node, places: dict[Node, int]) -> None:
    """Parents come before their children."""
    missing: list[Node] = []
    while node.parent is not None and node not in places:
        missing.append(node)
        node = node.parent
    while missing:
        size: Int = len(places)
        places[missing.pop()] = size


def _pack_leaves(nodes: list[Node], places: dict[Node, int], parents: dict[Node, int]) -> NDArray[np.float64]:
    """Also numbers the `parents` that have a basis."""
    table = np.empty(LEAF_WIDTH * len(nodes))
    leaves: Floats = table
    at: Int = 0
    node: Node
    for node in nodes:
        parent: Node = node if node.parent is None else node.parent
        leaves[at] = places.get(node, -1)
        leaves[at + 1] = node.bound
        leaves[at + 2] = node.estimate
        leaves[at + 3] = node.infeasibility
        leaves[at + 4] = node.key
        leaves[at + 5] = node.distance
        leaves[at + 6] = parent.objective
        leaves[at + 7] = -1 if parent.basis is None else parents.setdefault(parent, len(parents))
        at += 8
    return table


def _pack_bases(parents: Iterable[Node]) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.uint8]]:
    table: list[int] = []
    keys: list[int] = []
    statuses = bytearray()
    spans: dict[int, tuple[int, int]] = {}  # many bases share one tuple of rows
    for parent in parents:
        packed, is_compressed, rows = parent.basis
        if id(rows) not in spans:
            spans[id(rows)] = len(keys), len(keys) + len(rows)
            keys += [row.key for row in rows]
        statuses += packed
        table += len(statuses), is_compressed, *spans[id(rows)]
    return np.array(table, np.float64), np.array(keys, np.float64), np.frombuffer(statuses, np.uint8)


def unpack(subtrees: Subtrees, root: Node, in_lp: tuple[GeneratedRow, ...], idle: list[GeneratedRow]) -> list[Node]:
    """The open nodes, hung below `root`. Their bases find their rows again among those given, by key."""
    steps = _unpack_steps(subtrees, root)
    local = [row for extras in subtrees.extras.values() for row in extras.rows]
    bases = _unpack_bases(subtrees, in_lp, [*idle, *local])
    leaves: Floats = np.array(subtrees.leaves)
    nodes: list[Node] = []
    for at in range(0, len(leaves), 8):
        node: Node = steps[cython.cast(cython.Py_ssize_t, leaves[at]) + 1]
        node.bound = leaves[at + 1]
        node.estimate = leaves[at + 2]
        node.infeasibility = leaves[at + 3]
        node.key = leaves[at + 4]
        node.distance = leaves[at + 5]
        if node.parent is not None:
            node.parent.objective = leaves[at + 6]
            node.parent.children_to_come += 1
            if leaves[at + 7] >= 0:
                node.parent.basis = bases[cython.cast(cython.Py_ssize_t, leaves[at + 7])]
        nodes.append(node)
    return nodes


def _unpack_steps(subtrees: Subtrees, root: Node) -> list[Node]:
    """The root, and then each step."""
    steps: Floats = np.array(subtrees.steps)
    changes = array("d", subtrees.changes.tobytes())
    nodes: list[Node] = [root]
    start: Int = 0
    for at in range(0, len(steps), 5):
        parent: Node = nodes[cython.cast(cython.Py_ssize_t, steps[at]) + 1]
        node: Node = Node(parent, cython.cast(cython.Py_ssize_t, steps[at + 1]))
        code: Int = cython.cast(cython.Py_ssize_t, steps[at + 2])
        if code >= 0:
            node.column, node.is_upper, node.value = code >> 1, code & 1 == 1, steps[at + 3]
        end: Int = cython.cast(cython.Py_ssize_t, steps[at + 4])
        if end > start:
            node.changes, start = changes[start:end], end
        nodes.append(node)
    for place, extras in subtrees.extras.items():
        nodes[place + 1].extras = extras
    return nodes


def _unpack_bases(subtrees: Subtrees, in_lp: tuple[GeneratedRow, ...], idle: list[GeneratedRow]) -> list[object]:
    known = {row.key: row for row in (*idle, *in_lp)}
    keys, statuses = subtrees.row_keys.astype(np.int64).tolist(), subtrees.statuses.tobytes()
    tuples: dict[tuple[int, int], tuple[GeneratedRow, ...]] = {}
    bases: list[object] = []
    start = 0
    for end, is_compressed, first, last in subtrees.bases.astype(np.int64).reshape(-1, BASIS_WIDTH).tolist():
        if (first, last) not in tuples:
            rows = tuple([known.get(key, FORGOTTEN) for key in keys[first:last]])
            tuples[first, last] = in_lp if rows == in_lp else rows  # the very tuple spares loading a comparison
        bases.append((statuses[start:end], bool(is_compressed), tuples[first, last]))
        start = end
    return bases


def release(nodes: list[Node]) -> None:
    """These nodes have left the tree unevaluated, so their parents need keep no basis for them."""
    node: Node
    for node in nodes:
        if node.parent is not None:
            node.parent.children_to_come -= 1
            if node.parent.children_to_come == 0:
                node.parent.basis = None
