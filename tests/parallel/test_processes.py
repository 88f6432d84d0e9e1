"""Workers that are real processes: MINTO's own pool, and a Dask cluster on loopback."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import psutil
import pytest
from distributed import Client, LocalCluster

import minto
from minto.cli import main
from tests.models import oracle
from tests.parallel.executors import Decisions, LazyRows, market_split
from tests.solving import assert_agrees, hard_knapsack, problem_of

ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(minto.__file__).parent.parent)}


class Witness(LazyRows):
    """Leaves a file for each process that it runs in. The first worker to reach `fatal` nodes is killed."""

    def __init__(self, model, folder, fatal=None):
        super().__init__(model)
        self.folder, self.fatal, self.home, self.nodes = folder, fatal, os.getpid(), 0

    def enter_node(self, ctx):
        if os.getpid() != self.home:
            (self.folder / f"{os.getpid()}.pid").touch()
            self.nodes += 1
            if self.nodes == self.fatal and not (self.folder / "killed").exists():
                (self.folder / "killed").touch()
                os.kill(os.getpid(), signal.SIGKILL)

    def workers(self):
        return [int(path.stem) for path in self.folder.glob("*.pid")]


def solve_witnessed(folder, fatal=None, **keywords):
    model = hard_knapsack(size=20, rows=6)
    app = Witness(model, folder, fatal)
    result = minto.solve(problem_of(app.model), "-h", app=app, **keywords)
    assert_agrees(result, model, oracle(model))
    assert not result.warnings and app.workers() and app.processes == {os.getpid()}
    return app


def wait_until(condition):
    deadline = time.monotonic() + 120  # only so that a failure is no hang
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.any_backend
@pytest.mark.usefixtures("patient")
def test_the_pool_reaches_the_optimum_and_leaves_no_process(tmp_path, backend):
    before = multiprocessing.active_children()
    app = solve_witnessed(tmp_path, workers=2, backend=backend)
    assert not any(map(psutil.pid_exists, app.workers())) and multiprocessing.active_children() == before


@pytest.mark.long
@pytest.mark.usefixtures("patient")
def test_the_pool_outlives_a_killed_worker(tmp_path):
    solve_witnessed(tmp_path, fatal=10, workers=2)
    assert (tmp_path / "killed").exists()


@pytest.mark.long
@pytest.mark.usefixtures("patient")
def test_a_backend_of_the_users_travels_to_the_workers(tmp_path, monkeypatch):
    monkeypatch.setattr("minto.backends._factories", dict(minto.backends._factories))
    minto.backends.register("mine", lambda: minto.backends.create("glpk"))
    solve_witnessed(tmp_path, workers=2, backend="mine")


@pytest.mark.long
@pytest.mark.usefixtures("eager")
def test_a_process_pool_of_the_users_is_used_and_left_running(tmp_path):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        solve_witnessed(tmp_path, executor=executor)
        assert executor.submit(abs, -1).result() == 1


SCRIPT = """
import dataclasses, os, minto
print("the script runs")
HOME, found = os.getpid(), []

@dataclasses.dataclass
class Fixing:
    variable: int
    value: int

class Mine(minto.Application):
    def branch(self, ctx):
        if os.getpid() != HOME and ctx.stats.nodes % 50 == 0:
            ctx.stop()
        j = int(abs(ctx.lp.x[:50] - 0.5).argmin())
        return [minto.Child([minto.Bound(j, value, value)], data=Fixing(j, value)) for value in (0, 1)]

    def enter_node(self, ctx):
        assert all(type(each) is Fixing for each in ctx.node.decisions)

    def finish(self, ctx, result):
        found.append(result.status)

minto.solve("split.mps", app=Mine(), workers=2, node_limit=float("inf"), time_limit=100)
print(*found)
"""


@pytest.fixture
def folder(tmp_path):
    minto.write(problem_of(market_split(size=50, rows=6)), tmp_path / "split.mps")
    return tmp_path


@pytest.mark.long
@pytest.mark.parametrize("way", ["script.py", "-"], ids=["a script with no main guard", "no file, as in a notebook"])
def test_workers_need_nothing_of_the_program_that_asks_for_them(folder, way):
    (folder / "script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, way], input=SCRIPT, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("the script runs\nstopped\n", "")


@pytest.mark.long
def test_an_application_from_a_file_travels_with_what_it_imports(folder):
    (folder / "apps").mkdir()
    (folder / "apps" / "sibling.py").write_text(
        "import os\nHOME = os.getpid()\ndef away(): return os.getpid() != HOME\n"
    )
    (folder / "apps" / "mine.py").write_text(
        "import minto, sibling\nclass Mine(minto.Application):\n    def enter_node(self, ctx):\n"
        "        if sibling.away(): print('a worker speaks'); ctx.stop()\n"
    )
    command = [
        sys.executable,
        "-m",
        "minto",
        "--json",
        "--time-limit=100",
        "--workers=2",
        "--app=apps/mine.py:Mine",
        "split.mps",
    ]
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)
    assert json.loads(done.stdout)["status"] == "stopped" and "a worker speaks" in done.stderr


@pytest.mark.long
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda sent: sent.name)
def test_a_signal_ends_the_workers_too_and_loses_nothing(folder, sent):
    flags = [
        "-minf",
        "--time-limit=100",
        "--workers=2",
        "--solution=best.sol",
        "--checkpoint=saved",
        "--checkpoint-every=0.2",
    ]
    command = [sys.executable, "-m", "minto", *flags, "split.mps"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, env=ENVIRONMENT, start_new_session=True, **pipes) as process:
        try:
            assert any("2 at work" in line for line in process.stdout)
            children = psutil.Process(process.pid).children()
            # A terminal and a batch system signal the whole group.
            (os.kill if sent == signal.SIGKILL else os.killpg)(process.pid, sent)
            output, errors = process.communicate(timeout=120)
        finally:
            process.kill()
    assert len(children) >= 2
    wait_until(lambda: all(map(has_ended, children)))
    resumed = minto.solve(folder / "split.mps", resume=folder / "saved", node_limit=1)
    assert resumed.status == "node_limit" and resumed.stats.nodes > 1
    if sent != signal.SIGKILL:
        assert (process.returncode, errors) == (130, "") and "interrupted" in output
        assert (folder / "best.sol").read_text().startswith("=obj=")


@pytest.fixture(scope="module")
def cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with LocalCluster(n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **settings) as cluster:
        with Client(cluster, set_as_default=False) as client:
            yield cluster, client


@pytest.mark.long
@pytest.mark.usefixtures("eager")
def test_dask_runs_the_search_and_loses_nothing_with_a_worker(cluster, tmp_path, capsys):
    cluster, client = cluster
    solve_witnessed(tmp_path, fatal=10, executor=client)
    assert (tmp_path / "killed").exists()

    model = hard_knapsack(size=14)
    assert_agrees(minto.solve(problem_of(model), app=Decisions(), executor=client), model, oracle(model))

    minto.write(problem_of(model), tmp_path / "sack.mps")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path)
        assert main(["-s", "--json", "--scheduler", cluster.scheduler_address, "sack.mps"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["objective"] == oracle(model)[1] and "at work" in printed.err

    cluster.scale(0)
    wait_until(lambda: not client.nthreads())
    assert_agrees(minto.solve(problem_of(model), "-s", executor=client), model, oracle(model))


def test_a_scheduler_that_is_no_address_is_bad_usage():
    with pytest.raises(minto.OptionError, match="scheduler: cannot connect"):
        minto.solve(minto.Problem([1]), scheduler="nonsense://")
