"""Limits and signals end a solve in an orderly way, even inside one LP."""

import json
import os
import signal
import socket
import subprocess
import sys
import textwrap
import threading

import numpy as np
import pytest

import minto
from minto import backends
from minto.backends import LPStatus, Method
from minto.backends.bindings import watcher
from minto.model import limits
from minto.model.model import Model
from minto.model.sparse import SparseRows
from minto.options import Options
from tests.bnb.callbacks.harness import POINTS, Case, application
from tests.solving import problem_of

ENDING = pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
CASE = Case("clp", 1)


@pytest.fixture(autouse=True)
def usual_handlers():
    """A test runner in the background may have been started with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler), signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threads = threading.active_count()
    yield
    signal.signal(signal.SIGINT, before[0])
    signal.signal(signal.SIGTERM, before[1])
    assert threading.active_count() == threads
    assert signal.set_wakeup_fd(-1) == -1


def long_lp(size=6000):
    """A random covering LP, which takes any backend minutes."""
    rng, n = np.random.default_rng(0), 2 * size
    rows = np.repeat(np.arange(size), 25)
    matrix = SparseRows.from_triplets(rows, rng.integers(0, n, len(rows)), rng.uniform(1, 9, len(rows)), size, n)
    sides = np.ones(size), np.full(size, np.inf)
    return Model(rng.uniform(1, 2, n), matrix, *sides, np.zeros(n), np.full(n, np.inf), np.zeros(n, bool), 0.0)


def solve_long_lp(monkeypatch, backend, meanwhile, **options):
    """`meanwhile(run)` is called from another thread once the LP is under way."""
    runs, statuses, threads, solve = [], [], [], backends.LPSolver.solve

    def solve_and_tell(lp, *arguments):
        if not threads:
            threads.append(threading.Timer(0.2, meanwhile, runs))
            threads[0].start()
        statuses.append(solve(lp, *arguments))
        return statuses[-1]

    monkeypatch.setattr(backends.LPSolver, "solve", solve_and_tell)
    app = application(start=lambda ctx: runs.append(ctx._run))
    model = long_lp()
    result = minto.solve(problem_of(model), backend=backend, app=app, **options)
    threads[0].join()
    assert statuses == [LPStatus.TIME_LIMIT]
    attained = model.cost.sum() / model.matrix.dot(np.ones(model.num_columns)).min()
    assert result.bound <= attained and result.x is None
    return result


@pytest.mark.long(every=2)
@ENDING
def test_a_signal_ends_a_long_lp(monkeypatch, backend, number):
    assert solve_long_lp(monkeypatch, backend, lambda run: os.kill(os.getpid(), number)).status == "interrupted"


@pytest.mark.long(every=4)
@pytest.mark.filterwarnings("ignore::minto.MintoWarning")
@pytest.mark.parametrize("method", ["auto", "primal", "barrier"])
def test_another_thread_ends_a_long_lp(monkeypatch, backend, method):
    def interrupt(run):
        run.limits.interrupted = True

    assert solve_long_lp(monkeypatch, backend, interrupt, lp_method=method).status == "interrupted"


@pytest.mark.long(every=3)
def test_the_time_limit_ends_a_long_lp(backend):
    result = minto.solve(problem_of(long_lp()), backend=backend, time_limit=0.3)
    assert (result.status, result.x) == ("time_limit", None)


@pytest.mark.long(every=3)
def test_the_memory_limit_ends_a_long_lp(monkeypatch, backend):
    def grow(run):
        monkeypatch.setattr(limits, "resident_megabytes", lambda: 1e6 + 1)

    assert solve_long_lp(monkeypatch, backend, grow, memory_limit=1e6).status == "memory_limit"


def test_a_slow_reading_of_the_memory_does_not_undo_another_threads(monkeypatch):
    def slow_reading():
        monkeypatch.setattr(limits, "resident_megabytes", lambda: 2000.0)
        assert shared.are_reached()  # as the LP's watcher would, meanwhile
        return 500.0

    monkeypatch.setattr(limits, "READING_PERIOD", -1)
    monkeypatch.setattr(limits, "resident_megabytes", slow_reading)
    shared = limits.Limits(Options(memory_limit=1000))
    assert shared.are_reached()


def test_the_memory_limit_counts_what_a_hook_takes_and_keeps_the_best_solution(monkeypatch):
    monkeypatch.setattr(limits, "READING_PERIOD", 0)
    hoard = []

    def enter_node(ctx):
        if ctx.stats.nodes == 3:
            hoard.append(np.ones(2**27, np.int8))

    options = {"memory_limit": limits.resident_megabytes() + 64}
    result = CASE.plain("", options, enter_node=enter_node, find_solutions=lambda ctx: [POINTS[9]])
    assert (result.status, result.stats.nodes, result.x.tolist()) == ("memory_limit", 3, POINTS[9].tolist())
    assert -np.inf < result.bound <= CASE.optimum()


def test_a_long_lp_that_is_left_for_a_moment_is_taken_up_again(monkeypatch, backend):
    monkeypatch.setattr(watcher, "PERIOD", 0.001)
    monkeypatch.setattr(watcher, "WORK_PER_SLICE", 1)
    problem = problem_of(long_lp(300))
    undisturbed = minto.solve(problem, backend=backend)
    alarms = iter([True] * 3)
    monkeypatch.setattr(limits.Limits, "_has_signal", lambda self: next(alarms, False))
    result = minto.solve(problem, backend=backend)
    assert (result.status, result.objective) == ("optimal", pytest.approx(undisturbed.objective))
    assert result.stats.lp_solves > undisturbed.stats.lp_solves


def test_being_watched_does_not_change_the_path_of_an_lp(monkeypatch, backend):
    monkeypatch.setattr(watcher, "PERIOD", 0.001)
    model, paths = long_lp(300), []
    for must_stop in (None, lambda: False):
        lp = backends.create(backend)
        lp.must_stop = must_stop
        lp.load(model.cost, model.lower, model.upper, model.matrix, model.row_lower, model.row_upper)
        paths.append((lp.solve(Method.DUAL), lp.iterations, lp.values().tolist()))
        lp.close()
    assert paths[0] == paths[1]


def signal_at_third_node(number):
    return CASE.plain(enter_node=lambda ctx: signal.raise_signal(number) if ctx.stats.nodes == 3 else None)


@ENDING
def test_the_usual_handler_is_put_back(number):
    before = signal.getsignal(number)
    assert signal_at_third_node(number).status == "interrupted"
    assert signal.getsignal(number) is before
    with pytest.raises(ZeroDivisionError):
        CASE.plain(enter_node=lambda ctx: 1 / 0)
    assert signal.getsignal(number) is before


@ENDING
def test_the_callers_own_handler_is_called_too_and_put_back(number):
    calls = []

    def own(*arguments):
        calls.append(arguments[0])

    signal.signal(number, own)
    assert (signal_at_third_node(number).status, calls) == ("interrupted", [number])
    assert signal.getsignal(number) is own


@ENDING
def test_an_ignored_signal_stays_ignored(number):
    signal.signal(number, signal.SIG_IGN)
    assert signal_at_third_node(number).status == "optimal"
    assert signal.getsignal(number) == signal.SIG_IGN


def test_an_event_loop_still_hears_of_the_signal():
    reader, writer = socket.socketpair()
    with reader, writer:
        writer.setblocking(False)
        signal.set_wakeup_fd(writer.fileno())
        signal_at_third_node(signal.SIGTERM)
        assert signal.set_wakeup_fd(-1) == writer.fileno()
        assert reader.recv(9, socket.MSG_DONTWAIT) == bytes([signal.SIGTERM])


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_fork_made_in_a_hook_can_be_terminated():
    endings = []

    def start(ctx):
        if (child := os.fork()) == 0:
            signal.raise_signal(signal.SIGTERM)
            os._exit(0)
        endings.append(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))

    assert CASE.plain(start=start).status == "optimal"
    assert endings == [-signal.SIGTERM]


@pytest.mark.long(every=2)
@pytest.mark.parametrize("times", [1, 2])
def test_the_command_reports_and_writes_its_solution_after_one_sigterm_and_dies_of_two(tmp_path, times):
    minto.write(CASE.knapsack(), tmp_path / "model.mps")
    source = f"""
        import signal, minto
        class App(minto.Application):
            def new_solution(self, ctx, x, objective):
                for _ in range({times}):
                    signal.raise_signal(signal.SIGTERM)
        """
    (tmp_path / "app.py").write_text(textwrap.dedent(source))
    command = [sys.executable, "-m", "minto", "-s", "--json", "--app=app.py:App", "--solution=best.sol", "model.mps"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == (130 if times == 1 else -signal.SIGTERM)
    if times == 1:
        report = json.loads(done.stdout)
        assert report["status"] == "interrupted" and report["bound"] <= CASE.optimum() <= report["objective"]
        assert f"{report['objective']:g}" in (tmp_path / "best.sol").read_text()
