"""Workers that run heuristics while the search is still at the root."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

import minto
from minto.bnb.node.first_lp import FirstLP
from minto.heuristics.schedule import HeuristicSchedule
from minto.parallel import dispatcher, worker
from minto.parallel.pool import PoolExecutor
from minto.parallel.scouts import Scouts
from minto.parallel.tasks import at_home
from tests.models import oracle
from tests.solving import assert_agrees, hard_knapsack, problem_of

pytestmark = pytest.mark.any_backend


@pytest.fixture
def slow_root(monkeypatch):
    """The first LP lasts until a scout is back for more. The search has no heuristics of its own."""
    errands, scout = [], worker.Worker.scout

    def counting(self, errand):
        errands.append(errand)
        return scout(self, errand)

    def approach(self, root):
        deadline = time.monotonic() + 3
        while len(errands) < 2 and time.monotonic() < deadline and not self._run.is_sub_mip:
            time.sleep(0.005)
            yield
        yield

    monkeypatch.setattr(worker.Worker, "scout", counting)
    monkeypatch.setattr(FirstLP, "approach", approach)
    monkeypatch.setattr(dispatcher, "ROOT_HEAD_START", 0.0)
    for name in ("before_lp", "after_lp", "before_branching", "while_due"):
        monkeypatch.setattr(HeuristicSchedule, name, lambda self, node: iter(()))
    return errands


def test_their_solutions_reach_the_search_and_its_hooks(slow_root):
    model, heard = hard_knapsack(), []

    class Watcher(minto.Application):
        def new_solution(self, ctx, x, objective):
            heard.append((objective, threading.current_thread()))

    with ThreadPoolExecutor(2) as executor:
        result = minto.solve(problem_of(model), executor=executor, app=Watcher())
    assert_agrees(result, model, oracle(model))
    assert {"feasibility_pump", "conflict_search", "feasibility_jump"} & set(result.stats.solutions)
    assert heard[-1] == (result.objective, threading.current_thread())
    assert not at_home and not [each for each in threading.enumerate() if each.name == "minto scout"]


def test_they_get_the_roots_basis_and_stay_while_the_tree_is_small(slow_root, eager, monkeypatch):
    used, one_more = set(), HeuristicSchedule.one_more

    def noting(self, node):
        used.add(self._tools.relaxation.effort > 0)
        return one_more(self, node)

    def waiting(self):
        deadline = time.monotonic() + 10
        while True not in used and time.monotonic() < deadline:
            time.sleep(0.005)
        verdicts.append((self._run.stats.nodes, are_worth_more(self)))
        return verdicts[-1][1]

    verdicts, are_worth_more = [], Scouts.are_worth_more_than_the_tree
    monkeypatch.setattr(HeuristicSchedule, "one_more", noting)
    monkeypatch.setattr(Scouts, "are_worth_more_than_the_tree", lambda self: self._run.stats.nodes and waiting(self))
    for name, value in {"FEW_NODES": 5, "WIDE_GAP": 0.0, "PATIENCE": 100}.items():
        monkeypatch.setattr(f"minto.parallel.scouts.{name}", value)
    with ThreadPoolExecutor(2) as executor:
        result = minto.solve(problem_of(hard_knapsack()), executor=executor, restarts=False)
    assert_agrees(result, hard_knapsack(), oracle(hard_knapsack()))
    assert used == {False, True}
    assert verdicts[0][1] and all(stay == (nodes < 5) for nodes, stay in verdicts)


@pytest.mark.long
def test_a_scout_keeps_to_one_process_of_the_pool():
    with closing(PoolExecutor(2, "clp")) as pool:
        assert pool.expected_size() == 2
        for _ in range(3):  # the first comes while the process is still starting
            assert pool.submit("no such job", None, b"").result() is None
        assert [len(member._context.processes) for member in pool._members] == [1]


def test_one_that_fails_is_not_missed(slow_root, monkeypatch):
    def failing(self, errand):
        slow_root.extend([errand] * 2)
        raise MemoryError

    monkeypatch.setattr(worker.Worker, "scout", failing)
    with ThreadPoolExecutor(2) as executor:
        result = minto.solve(problem_of(hard_knapsack()), executor=executor)
    assert_agrees(result, hard_knapsack(), oracle(hard_knapsack()))
    assert slow_root and not result.warnings


def test_a_solution_that_comes_after_an_unbounded_lp_makes_the_problem_unbounded(slow_root, monkeypatch):
    exchange = Scouts.exchange

    def late(self):
        if self._search.evaluator.lp.any_solution_will_do:
            best = self._run.primal.best
            self.take_findings()
            assert self._run.primal.best == best  # or the search would take it for a cutoff
            exchange(self)

    monkeypatch.setattr(Scouts, "exchange", late)
    problem = minto.Problem([-1, -1, -1], [[2, 3, 0], [0, 1, -1]], [7, -np.inf], [7, 0], upper=[3, 3, np.inf])
    problem.integer = [True, True, False]
    with ThreadPoolExecutor(2) as executor:
        result = minto.solve(problem, "-p0", executor=executor)
    assert result.status == "unbounded" and "lp" not in result.stats.solutions
