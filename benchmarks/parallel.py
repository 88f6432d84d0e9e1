"""What workers gain, what nodes on disk cost, and that neither they nor checkpoints change an answer.

python -m benchmarks.parallel [speed] [storage] [agreement] [kills]
"""

import math
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from unittest import mock

import minto
from benchmarks.instances import folder, read_mip, table
from benchmarks.solvers import TOLERANCE
from examples import tsp
from minto.parallel.executors import Executor
from minto.parallel.pool import PoolExecutor

LARGE_TREES = ("pk1", "stein45", "mas76")  # each takes 10 s or more on one core
WIDE_TREES = (("markshare1", "-E0", 150_000),)  # with flags and a count of nodes


class Meter:
    """Counts the tasks that are submitted, their bytes both ways, and this process's CPU time from the first on."""

    def __init__(self):
        self.tasks = self.bytes = 0
        self.first = self.last = 0.0

    def watching(self, kind):
        submit = kind.submit

        def counted(executor, job, setup, task):
            self.tasks, self.last = self.tasks + 1, time.process_time()
            self.first = self.first or self.last
            future = submit(executor, job, setup, task)
            future.add_done_callback(lambda done: self._count(task, done))
            return future

        return mock.patch.object(kind, "submit", counted)

    def cost(self):
        return f"{1000 * (self.last - self.first) / self.tasks:.1f} ms and {self.bytes / self.tasks / 1000:.0f} kB"

    def _count(self, task, future):
        report = None if future.cancelled() or future.exception() else future.result()
        self.bytes += len(task) + (len(report) if isinstance(report, bytes) else 0)


def _is_optimal(result, optimum):
    if optimum == "infeasible":
        return result.status == "infeasible"
    return result.status == "optimal" and math.isclose(result.objective, float(optimum), rel_tol=TOLERANCE)


def _timed(name, **keywords):
    """From the call to its return, so that starting and ending the workers count."""
    problem, meter = read_mip(name), Meter()
    started = time.perf_counter()
    with meter.watching(Executor if "executor" in keywords else PoolExecutor):
        result = minto.solve(problem, node_limit=math.inf, **keywords)
    seconds = time.perf_counter() - started
    assert _is_optimal(result, table("mip")[name]["optimum"]), (name, result)
    return seconds, result.stats.nodes, meter


def speed():
    import dask
    from distributed import Client, LocalCluster

    dask.config.set({"distributed.worker.profile.enabled": False})
    for name in LARGE_TREES:
        alone, nodes, _ = _timed(name)
        yield f"{name}: one process, {alone:.1f} s, {nodes} nodes"
        runs = {"pool": _timed(name, workers=2)}
        with LocalCluster(2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
            with Client(cluster) as client:
                runs["Dask"] = _timed(name, executor=client)
        for kind, (seconds, nodes, meter) in runs.items():
            yield (
                f"{name}: two workers of {kind}, {seconds:.1f} s, {nodes} nodes, {alone / seconds:.2f} times as fast; "
                f"{meter.tasks} tasks, each {meter.cost()} at the coordinator"
            )


def _grow(name, flags, nodes, storage):
    stats = minto.solve(read_mip(name), flags, node_limit=nodes, node_storage=storage).stats
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())  # ru_maxrss would be the parent's
    return stats.seconds, int(peak[1]) / 1024, stats.max_open_nodes


def storage():
    """In turns, twice, each in a process of its own."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for name, flags, nodes in WIDE_TREES:
            runs = [pool.submit(_grow, name, flags, nodes, where).result() for where in (None, "1", "1", None)]
            memory, disk = (
                [statistics.mean(each) for each in zip(*pair, strict=True)] for pair in (runs[::3], runs[1:3])
            )
            yield (
                f"{name} {flags}, {nodes} nodes, {disk[2]:.0f} open: "
                f"{memory[0]:.1f} s and {memory[1]:.0f} MB in memory, "
                f"{disk[0]:.1f} s and {disk[1]:.0f} MB on disk; {disk[0] / memory[0] - 1:+.0%}"
            )


def solve_with_workers(solve, **keywords):
    """The result, and how many tasks the workers got. They take over after the root, or quick trees would miss them."""
    meter = Meter()
    with mock.patch.multiple("minto.parallel.dispatcher", HEAD_START=0, SLICE_SECONDS=0), meter.watching(Executor):
        return solve(**keywords), meter.tasks


def _quick_problems():
    """Each one's name, its optimum, and a function that solves it."""
    for name, row in table("mip").items():
        if row["set"] in ("manual", "quick"):
            yield name, row["optimum"], partial(minto.solve, read_mip(name))
    for name, row in table("tsp").items():
        yield name, row["optimum"], partial(tsp.solve, tsp.Graph(tsp.read_tsplib(folder("tsp") / f"{name}.tsp")))


def agreement():
    for backend in ("clp", "highs", "glpk"):
        tasks, wrong = [], []
        with ProcessPoolExecutor(2, get_context("spawn")) as executor:
            for name, optimum, solve in _quick_problems():
                result, count = solve_with_workers(solve, backend=backend, executor=executor)
                tasks.append(count)
                if not _is_optimal(result, optimum) or any("alone" in each for each in result.warnings):
                    wrong.append(name)
        assert any(tasks), "no problem reached the workers, so nothing was compared"
        yield f"{backend}: {len(tasks)} problems, {sum(map(bool, tasks))} with workers; wrong: {wrong or 'none'}"


def kills():
    chance = random.Random(0)
    for name, flags in (("stein45", []), ("stein45", ["--workers=2"])):
        with tempfile.TemporaryDirectory() as scratch:
            saved, path, count = Path(scratch) / "saved", folder("mip") / f"{name}.mps.gz", 0
            command = [sys.executable, "-m", "minto", "-o0", f"--checkpoint={saved}", f"--resume={saved}", *flags]
            while True:
                backend = chance.choice(("clp", "highs", "glpk"))
                arguments = [*command, "--checkpoint-every=0.3", "-L", backend, path]
                with subprocess.Popen(arguments, cwd=scratch, stderr=subprocess.DEVNULL) as process:
                    try:
                        assert process.wait(chance.uniform(0.3, 6)) == 0
                        break
                    except subprocess.TimeoutExpired:
                        process.kill()
                        count += 1
            result = minto.solve(path, resume=saved)
        verdict = "the optimum" if _is_optimal(result, table("mip")[name]["optimum"]) else f"WRONG: {result}"
        yield f"{' '.join([name, *flags])}: killed {count} times, {result.stats.nodes} nodes, {verdict}"


MEASURES = {measure.__name__: measure for measure in (speed, storage, agreement, kills)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - MEASURES.keys():
        raise SystemExit(f"no measure is named {', '.join(unknown)}\n{__doc__}")
    for measure in sys.argv[1:] or MEASURES:
        for line in MEASURES[measure]():
            print(line, flush=True)
