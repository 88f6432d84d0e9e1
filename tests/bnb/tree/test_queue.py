import numpy as np

from minto.bnb.tree.node import Node
from minto.bnb.tree.queue import NodeQueue


def test_nodes_come_out_by_bound_or_by_key_as_asked():
    rng = np.random.default_rng(0)
    queue, waiting = NodeQueue(), []
    for number in range(2000):
        if not waiting or rng.random() < 0.55:
            node = Node(None, number)
            node.bound, node.key = rng.random(2)
            queue.push(node)
            waiting.append(node)
        else:
            by_bound = rng.random() < 0.5
            expected = min(waiting, key=lambda node: node.bound if by_bound else node.key)
            assert queue.pop(by_bound) is expected
            waiting.remove(expected)
        assert queue.least_bound() == min((node.bound for node in waiting), default=np.inf)


def test_a_very_deep_tree_is_freed_without_recursion():
    node = Node(None, 1)
    for number in range(500_000):
        node = Node(node, number)
    assert node.depth == 500_000
    del node
