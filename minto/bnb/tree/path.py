"""The way from the root to the node at hand, and the domain that follows it."""

import cython

from minto.lp.rows import GeneratedRow

if not cython.compiled:
    from minto.arrays import Bool, Floats, Int
    from minto.bnb.tree.node import Node
    from minto.propagation.domain import Domain


@cython.final
@cython.cclass
class Path:
    """Moving to another node undoes and redoes only what lies below the two nodes' last common ancestor."""

    domain: Domain
    nodes: list[Node]
    marks: list[int]  # the domain's size before each node's bounds

    def __init__(self, domain: Domain, root: Node) -> None:
        self.domain = domain
        self.nodes = [root]
        self.marks = [0]

    def move_to(self, node: Node) -> Bool:
        """Impose the node's bounds, leaving its own unpropagated. False if an ancestor has turned out empty."""
        missing: list[Node] = []
        ancestor: Node = node
        while ancestor.depth >= len(self.nodes) or self.nodes[ancestor.depth] is not ancestor:
            missing.append(ancestor)
            assert ancestor.parent is not None
            ancestor = ancestor.parent
        self.rise_to(ancestor.depth)
        while missing:
            step: Node = missing.pop()
            self.nodes.append(step)
            self.marks.append(self.domain.size)
            self._impose(step)
            if missing and not self.domain.propagate():
                self.rise_to(step.depth - 1)
                return False
        return True

    def rise_to(self, depth: Int) -> None:
        if depth + 1 < len(self.nodes):
            self.domain.backtrack(self.marks[depth + 1])
            del self.nodes[depth + 1 :]
            del self.marks[depth + 1 :]

    def end(self) -> Node:
        return self.nodes[len(self.nodes) - 1]

    def local_rows(self) -> list[GeneratedRow]:
        return [row for node in self.nodes if node.extras is not None for row in node.extras.rows]

    @cython.cfunc
    def _impose(self, node: Node) -> None:
        if node.column >= 0:
            self.domain.tighten(node.column, node.is_upper, node.value)
        if node.changes is not None:
            changes: Floats = node.changes  # type: ignore[assignment]
            for k in range(0, len(changes), 2):
                code: Int = cython.cast(cython.Py_ssize_t, changes[k])
                self.domain.tighten(code >> 3, code & 1 == 1, changes[k + 1])
