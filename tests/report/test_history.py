import pickle
import random
from collections import Counter

import pytest

from minto.bnb.state.events import Fate
from minto.bnb.state.ledger import Account, Ledger
from minto.report.history import MOST_MOMENTS, History, Moment
from minto.report.tree_chart import tree_chart
from minto.report.tree_sample import MOST_LEVELS, SeenNode, TreeSample


def full_tree(depth):
    """Node n has the children 2n and 2n + 1. The last leaf is integral."""
    for n in range(1, 2 ** (depth + 1)):
        fate = Fate.BRANCHED if n < 2**depth else Fate.SOLVED if n == 2 ** (depth + 1) - 1 else Fate.BOUNDED
        yield n, SeenNode(n // 2, n.bit_length() - 1, 0.0, fate)


def drawn(tree):
    return "".join(tree_chart([tree], 1.0)).count("<circle")


def test_a_huge_tree_keeps_exact_counts_and_a_connected_sample_with_its_integral_nodes():
    tree = TreeSample(most_nodes=300)
    for number, node in full_tree(14):
        tree.add(number, node)
        assert len(tree.nodes) <= 300
    assert tree.is_sampled and tree.fates() == Counter(node.fate for _, node in full_tree(14))
    assert 2**15 - 1 in tree.nodes and drawn(tree) == len(tree.nodes) >= 150
    assert all(node.parent in tree.nodes for n, node in tree.nodes.items() if 1 < n < 2**15 - 1)
    assert sum(node.depth == 14 for node in tree.nodes.values()) > 10


def test_a_very_deep_tree_stays_bounded_and_can_be_drawn():
    tree = TreeSample()
    for n in range(1, 20_001):
        tree.add(n, SeenNode(n - 1, n - 1, 0.0, Fate.BRANCHED))
    assert len(tree.counts) <= MOST_LEVELS and tree.fates().total() == 20_000 and drawn(tree) == len(tree.nodes)


def test_nodes_may_come_in_any_order_twice_and_without_their_parents():
    events = [event for event in full_tree(4) if event[0] not in (1, 5)] * 2
    random.Random(0).shuffle(events)
    tree = TreeSample()
    for event in events:
        tree.add(*event)
    assert tree.fates().total() == drawn(tree) == 29


def test_a_long_solve_keeps_few_moments_spread_over_all_of_it():
    history = History()
    for k in range(1, 20_001):
        history.add_bound(Moment(k / 10, k, k))
        history.add_solution(Moment(k / 10, k, -k, "lp"))
    assert max(len(history.bounds), len(history.solutions)) <= MOST_MOMENTS
    assert max(b.seconds - a.seconds for a, b in zip(history.bounds, history.bounds[1:], strict=False)) < 10
    assert [history.solutions[k].value for k in (0, -1)] == [-1, -20_000]
    assert history.finders["lp"] == Account(found=20_000, gain=19_999)


def test_a_round_is_credited_once_by_its_weights():
    ledger = Ledger()
    ledger.open_round(10, {"mir": 1, "clique": 1})
    ledger.close_round(14, {"mir": 3, "clique": 1})
    ledger.close_round(99)
    assert [ledger.cuts[name].gain for name in ("mir", "clique")] == pytest.approx([3, 1])


def test_a_workers_ledger_travels_and_adds_up():
    own, workers = Ledger(), Ledger()
    own.charge_heuristic("rins", 1.0, True)
    workers.charge_heuristic("rins", 2.0, False)
    workers.charge_cuts("mir", 0.5)
    workers.hooks["price"].found = 4
    own.merge(pickle.loads(pickle.dumps(workers)))
    assert (own.heuristics["rins"], own.cuts["mir"], own.hooks["price"].found) == (Account(2, 3, 1), Account(1, 0.5), 4)
