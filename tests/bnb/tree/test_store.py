import gc
import sqlite3

import pytest

import minto
from minto.bnb.tree.node import Node
from minto.bnb.tree.store import NodeStore
from tests.models import oracle
from tests.parallel.executors import Decisions, market_split
from tests.solving import assert_agrees, hard_knapsack, problem_of

pytestmark = pytest.mark.any_backend


@pytest.fixture(autouse=True)
def blocks_taken(monkeypatch):
    """With room for very few nodes."""
    monkeypatch.setattr("minto.bnb.tree.store.MOST_IN_MEMORY", 12)
    monkeypatch.setattr("minto.bnb.tree.store.BLOCK_SIZE", 3)
    taken, take = [], NodeStore.take
    monkeypatch.setattr(NodeStore, "take", lambda *arguments: taken.append(take(*arguments)))
    return taken


@pytest.mark.long(every=6)
@pytest.mark.parametrize("flags", ["-s", "-s -E2", "-s -E3", "-h", "-h -E0 -e5", "-h -E0 --cut-frequency=2"])
def test_the_optimum_is_reached_through_the_disk(flags, backend, tmp_path, blocks_taken):
    model = hard_knapsack(size=26)
    optimum = minto.solve(problem_of(model))
    result = minto.solve(problem_of(model), flags, backend=backend, node_storage=tmp_path, debug_solution=optimum)
    assert_agrees(result, model, oracle(model))
    assert blocks_taken and not list(tmp_path.iterdir())


def test_what_an_application_puts_on_nodes_comes_back(tmp_path, blocks_taken):
    class BestFirst(Decisions):
        def rank(self, ctx, node):
            return -node.bound

    model = hard_knapsack(size=18)
    assert_agrees(minto.solve(problem_of(model), "-s", app=BestFirst(), node_storage=tmp_path), model, oracle(model))
    assert blocks_taken


@pytest.mark.long
def test_the_bound_counts_the_nodes_on_disk_and_their_bases_come_back(tmp_path):
    problem = problem_of(hard_knapsack(size=26))
    plain, stored = (minto.solve(problem, "-s", node_storage=folder) for folder in (None, tmp_path))
    assert stored.stats.lp_iterations / stored.stats.nodes < 1.2 * plain.stats.lp_iterations / plain.stats.nodes
    for limit in range(20, 400, 40):
        assert minto.solve(problem, "-s -E3", node_limit=limit, node_storage=tmp_path).bound <= plain.objective


@pytest.mark.long
def test_the_nodes_in_memory_stay_few_as_the_tree_grows(tmp_path, monkeypatch):
    monkeypatch.setattr("minto.bnb.tree.store.MOST_IN_MEMORY", 60)
    monkeypatch.setenv("MIOSTORAGE", "1")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))

    class Census(minto.Application):
        def finish(self, ctx, result):
            self.nodes = sum(type(each) is Node for each in gc.get_objects())
            self.files = [path.name for path in tmp_path.iterdir()]

    stored, plain, problem = Census(), Census(), problem_of(market_split(size=50, rows=6))
    gc.collect()
    assert minto.solve(problem, "-s -m4000", app=stored).stats.max_open_nodes > 2000
    minto.solve(problem, "-s -m4000", app=plain, node_storage="0")
    assert len(stored.files) == 1 and not plain.files and stored.nodes < plain.nodes / 4


def test_on_a_full_disk_the_nodes_stay_in_memory(tmp_path, monkeypatch):
    connect = sqlite3.connect

    def cramped(path):
        database = connect(path)
        database.execute("PRAGMA max_page_count = 9")
        return database

    monkeypatch.setattr(sqlite3, "connect", cramped)
    model = hard_knapsack(size=26)
    with pytest.warns(minto.MintoWarning, match="disk is full.*stay in memory"):
        assert_agrees(minto.solve(problem_of(model), "-s", node_storage=tmp_path), model, oracle(model))


def test_a_folder_that_cannot_be_made_is_refused_before_the_search(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(minto.InputError, match="cannot hold the nodes"):
        minto.solve(minto.Problem([1]), node_storage=tmp_path / "file")
