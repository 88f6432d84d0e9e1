"""In some builds of GLPK, memory that is freed on another thread than its own aborts the process."""

import gc
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import swiglpk as glp

import minto
from minto import backends
from minto.backends import LPStatus
from minto.backends.bindings import glpk_arrays, glpk_problem
from tests.lps import assert_proven, assert_tableau_is_right, load_random, load_small
from tests.models import oracle
from tests.solving import assert_agrees, hard_knapsack, problem_of


@pytest.fixture
def alive(monkeypatch):
    """The problems that are not freed yet, each with its thread. No other thread may do more than copy one."""
    threads, trespasses = {}, []
    pointer = glp.glp_create_prob()
    glp.glp_delete_prob(pointer)

    def watched(name, function):
        def call(*arguments):
            key = int(arguments[0]) if arguments and type(arguments[0]) is type(pointer) else None
            if threads.get(key, threading.get_native_id()) != threading.get_native_id():
                trespasses.append(name)
            answer = function(*arguments)
            if name == "glp_create_prob":
                threads[int(answer)] = threading.get_native_id()
            elif name == "glp_delete_prob":
                threads.pop(key, None)
            return answer

        return call

    for name, function in list(vars(glp).items()):
        if name.startswith("glp_") and callable(function) and not isinstance(function, type):
            monkeypatch.setattr(glp, name, watched(name, function))
    monkeypatch.setattr(glpk_arrays, "c_functions", lambda: None)  # so that every call is seen
    monkeypatch.setattr(glpk_problem, "is_per_thread", lambda: True)
    yield threads
    assert not trespasses


@pytest.mark.parametrize("is_lent", [False, True])
def test_an_lp_goes_from_thread_to_thread_and_stays_warm(alive, is_lent):
    with ThreadPoolExecutor(1) as other:
        lp = other.submit(lambda: load_random(backends.create("glpk"))).result()
        assert not is_lent or glp.glp_get_num_rows(lp.handle) == lp.num_rows
        assert_proven(lp, lp.solve())
        assert other.submit(lp.solve).result() is LPStatus.OPTIMAL and lp.iterations == 0
        lp.delete_rows([0])
        other.submit(lp.set_costs, np.arange(lp.num_columns), lp.cost[::-1].copy()).result()
        lp.solve()
        lp.basic_variables()
        other.submit(assert_tableau_is_right, lp).result()
        other.submit(lp.close).result()
    backends.create("glpk").close()
    assert not alive


@pytest.mark.parametrize("closes", [False, True], ids=["collected", "closed"])
def test_an_lp_that_is_given_up_elsewhere_is_freed_as_its_own_thread_ends(alive, closes):
    with ThreadPoolExecutor(1) as other:
        held = []
        other.submit(lambda: held.append(load_small(backends.create("glpk")))).result()
        if closes:
            held[0].close()
        held.clear()
        gc.collect()
        assert len(alive) == 1
    assert not alive


def test_a_later_thread_with_the_same_number_is_another_thread(alive):
    lp = load_small(backends.create("glpk"))
    for upper in (1, 2, 3):
        lp.set_bound(0, 0, upper)
        thread = threading.Thread(target=lp.solve)
        thread.start()
        thread.join()
        assert_proven(lp, lp.status)
    lp.close()


def test_a_problem_is_not_freed_while_the_user_holds_its_handle(alive):
    lp = load_small(backends.create("glpk"))
    handle = lp.handle
    lp.close()
    assert len(alive) == 1 and glp.glp_get_num_rows(handle) == 3
    del handle
    backends.create("glpk").close()
    assert not alive


def test_a_search_on_a_thread_pool_keeps_each_problem_to_its_thread(alive, monkeypatch):
    monkeypatch.setattr("minto.parallel.dispatcher.HEAD_START", 0.0)
    monkeypatch.setattr("minto.parallel.dispatcher.SLICE_SECONDS", 0.0)
    model = hard_knapsack(size=14)
    with ThreadPoolExecutor(2) as threads:
        assert_agrees(minto.solve(problem_of(model), "-s", backend="glpk", executor=threads), model, oracle(model))
    assert not alive
