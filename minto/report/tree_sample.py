"""A search tree in bounded memory: exact counts by depth and fate, and a sample of whole paths from the root."""

from collections import Counter
from random import Random
from typing import NamedTuple

from minto.bnb.state.events import Fate

MOST_NODES = 2400
MOST_LEVELS = 512  # of the counts; in a deeper tree each level stands for several depths
MOST_FAVOURED = 40  # integral leaves that a thinning keeps before any others


class SeenNode(NamedTuple):
    parent: int
    depth: int
    bound: float
    fate: Fate


class TreeSample:
    """Every node is kept until there are too many. Then random paths are kept, up to half the room, and from then
    on only the children of kept nodes. Nodes may come in any order, twice, or without their parents."""

    def __init__(self, most_nodes: int = MOST_NODES) -> None:
        self.nodes: dict[int, SeenNode] = {}
        self.counts: Counter[tuple[int, Fate]] = Counter()  # by level, which is depth // depths_per_level
        self.depths_per_level = 1
        self.max_depth = 0
        self.is_sampled = False
        self._most_nodes = most_nodes
        self._random = Random(0)  # not the solve's, whose search a report must not change

    def add(self, number: int, node: SeenNode) -> None:
        while node.depth >= MOST_LEVELS * self.depths_per_level:
            self._coarsen()
        if (earlier := self.nodes.get(number)) is not None:
            self.counts[earlier.depth // self.depths_per_level, earlier.fate] -= 1
        self.counts[node.depth // self.depths_per_level, node.fate] += 1
        self.max_depth = max(self.max_depth, node.depth)
        if not self.is_sampled or earlier is not None or node.parent in self.nodes or node.fate is Fate.SOLVED:
            self.nodes[number] = node
            if len(self.nodes) > self._most_nodes:
                self.thin(self._most_nodes // 2)

    def fates(self) -> Counter[Fate]:
        total: Counter[Fate] = Counter()
        for (_, fate), count in self.counts.items():
            total[fate] += count
        return +total

    def thin(self, room: int) -> None:
        if len(self.nodes) <= room:
            return
        parents = {node.parent for node in self.nodes.values()}
        leaves = [number for number in self.nodes if number not in parents]
        favoured = [number for number in leaves if self.nodes[number].fate is Fate.SOLVED][-MOST_FAVOURED:]
        self._random.shuffle(leaves)
        kept: set[int] = set()
        for number in (*reversed(favoured), *leaves):
            path: list[int] = []
            while number in self.nodes and number not in kept and len(path) <= len(self.nodes):
                path.append(number)
                number = self.nodes[number].parent
            kept.update(path[::-1][: room - len(kept)])  # of a path that does not fit, the top
        self.nodes = {number: node for number, node in self.nodes.items() if number in kept}
        self.is_sampled = True

    def _coarsen(self) -> None:
        finer, self.counts = self.counts, Counter()
        for (level, fate), count in finer.items():
            self.counts[level // 2, fate] += count
        self.depths_per_level *= 2
