"""Many solves in one process, one after another or at once, neither leak nor disturb each other."""

import gc
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import highspy
import pytest

import minto
from benchmarks import long_lived
from examples import bin_packing, tsp
from minto.backends import LPSolver
from tests.bnb.callbacks.harness import application
from tests.models import oracle
from tests.solving import assert_agrees, hard_knapsack, problem_of, random_model


@pytest.mark.long(every=3)
def test_solves_leave_no_objects_threads_files_or_open_lps_behind(backend):
    def census():
        gc.collect()
        files = len(os.listdir("/dev/fd"))
        return len(gc.get_objects()), sys.getallocatedblocks(), threading.active_count(), files

    def open_lps():
        return {id(each) for each in gc.get_objects() if LPSolver in type(each).__mro__ and not each._is_closed}

    seeds = range(3 * len(long_lived.KINDS))
    long_lived.run(seeds, backend)
    known = open_lps()
    before = census()
    gc.disable()
    try:
        long_lived.run(seeds, backend)
        assert open_lps() <= known
    finally:
        gc.enable()
    after = census()
    assert after[0] - before[0] < len(seeds) / 2 and after[1] - before[1] < 20 * len(seeds)
    assert after[2:] == before[2:]


def trace(case, backend):
    """Every node of one search, and its totals."""
    nodes = []

    def enter_node(ctx):
        nodes.append((ctx.node.number, ctx.node.depth, ctx.node.bound, ctx.stats.lp_iterations))

    options = {"backend": backend, "seed": 7}
    if case == "tsp":
        result = tsp.solve(tsp.Graph(tsp.random_points(25)), **options)
    elif case == "packing":
        result = bin_packing.solve(bin_packing.random_instance(30, 3), **options)
    elif case == "watched":
        result = minto.solve(problem_of(hard_knapsack(size=18)), app=application(enter_node=enter_node), **options)
    else:
        result = minto.solve(
            problem_of(hard_knapsack(size=18) if case == 0 else random_model(case, (20, 30))), **options
        )
    stats = result.stats
    x = None if result.x is None else result.x.tolist()
    return nodes, x, stats.nodes, stats.lp_solves, stats.lp_iterations, stats.cuts, stats.solutions


CASES = [(case, name) for case in ("watched", "tsp", "packing", 0, 1, 2) for name in ("highs", "clp", "glpk")]


@pytest.fixture(scope="module")
def traces():
    return [trace(*case) for case in CASES]


@pytest.mark.long
def test_solves_in_several_threads_at_once_match_those_made_alone_node_for_node(traces):
    assert len(traces[0][0]) > 10
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(6) as pool:
            assert list(pool.map(lambda case: trace(*case), CASES)) == traces
    finally:
        sys.setswitchinterval(interval)


@pytest.mark.long
def test_a_process_with_another_hash_seed_matches_node_for_node(traces):
    program = "from tests.test_long_lived import CASES, trace; print([trace(*case) for case in CASES])"
    environment = os.environ | {"PYTHONHASHSEED": "1" if os.environ.get("PYTHONHASHSEED") == "2" else "2"}
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=Path(__file__).parents[1], env=environment)
    assert printed.decode().strip() == repr(traces)


def own_highs_solve(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.addVariable(1, 2, 1)
    assert highs.run() == highspy.HighsStatus.kOk


@pytest.mark.parametrize("when", ["before", "during", "after"])
@pytest.mark.parametrize("threads", [1, 3])
def test_the_caller_can_use_highspy_with_any_number_of_threads(when, threads):
    model = hard_knapsack(size=10)
    expected = oracle(model)
    highspy.Highs.resetGlobalScheduler(True)
    try:
        if when == "before":
            own_highs_solve(threads)
        app = application(tighten_bounds=lambda ctx: own_highs_solve(threads) if when == "during" else None)
        result = minto.solve(problem_of(model), "-s", backend="highs", app=app)
        own_highs_solve(threads)
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    assert_agrees(result, model, expected)
    assert result.warnings == []
