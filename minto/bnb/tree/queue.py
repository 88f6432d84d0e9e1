"""The open nodes, in two orders at once: by bound and by key."""

import cython

if not cython.compiled:
    from math import inf

    from minto.arrays import Bool, Int
    from minto.bnb.tree.node import Node


@cython.final
@cython.cclass
class _Heap:
    """A binary heap whose nodes know their place in it, so that any one can be taken out."""

    nodes: list[Node]
    by_bound: Bool

    def __init__(self, by_bound: Bool) -> None:
        self.nodes = []
        self.by_bound = by_bound

    @cython.cfunc
    def precedes(self, one: Node, other: Node) -> Bool:
        if self.by_bound and one.bound != other.bound:
            return one.bound < other.bound
        if one.key != other.key:
            return one.key < other.key
        # Of equals the deeper goes first, as it is nearer to a solution.
        return one.depth > other.depth if one.depth != other.depth else one.number < other.number

    @cython.cfunc
    def put(self, node: Node, place: Int) -> None:
        self.nodes[place] = node
        if self.by_bound:
            node.place_by_bound = place
        else:
            node.place_by_key = place

    @cython.cfunc
    def push(self, node: Node) -> None:
        self.nodes.append(node)
        self.settle(node, len(self.nodes) - 1)

    @cython.cfunc
    def remove(self, node: Node) -> None:
        last: Node = self.nodes.pop()
        if last is not node:
            self.settle(last, node.place_by_bound if self.by_bound else node.place_by_key)

    @cython.cfunc
    def settle(self, node: Node, place: Int) -> None:
        while place > 0 and self.precedes(node, self.nodes[(place - 1) // 2]):
            self.put(self.nodes[(place - 1) // 2], place)
            place = (place - 1) // 2
        size: Int = len(self.nodes)
        while 2 * place + 1 < size:
            child: Int = 2 * place + 1
            if child + 1 < size and self.precedes(self.nodes[child + 1], self.nodes[child]):
                child += 1
            if not self.precedes(self.nodes[child], node):
                break
            self.put(self.nodes[child], place)
            place = child
        self.put(node, place)


@cython.final
@cython.cclass
class NodeQueue:
    """A node's bound and key must not change while it is here."""

    by_bound: _Heap
    by_key: _Heap

    def __init__(self) -> None:
        self.by_bound = _Heap(True)
        self.by_key = _Heap(False)

    def __len__(self) -> int:
        return len(self.by_key.nodes)

    def push(self, node: Node) -> None:
        self.by_bound.push(node)
        self.by_key.push(node)

    def pop(self, by_bound: Bool) -> Node:
        node: Node = self.by_bound.nodes[0] if by_bound else self.by_key.nodes[0]
        self.remove(node)
        return node

    @cython.ccall
    def remove(self, node: Node) -> None:
        self.by_bound.remove(node)
        self.by_key.remove(node)

    def least_bound(self) -> float:
        if not self.by_bound.nodes:
            return inf
        node: Node = self.by_bound.nodes[0]
        return node.bound

    def least_key(self) -> float:
        if not self.by_key.nodes:
            return inf
        node: Node = self.by_key.nodes[0]
        return node.key

    def members(self) -> list[Node]:
        return list(self.by_key.nodes)

    def refill(self, nodes: list[Node]) -> None:
        self.by_bound.nodes = []
        self.by_key.nodes = []
        for node in nodes:
            self.push(node)
