"""What MINTO costs beside the search itself: time outside the LP, memory, reading, start-up, and growth with size.

python -m benchmarks.overheads [lp_share] [node_memory] [reading] [large_files] [refusals] [start_up] [growth]
"""

import bz2
import gzip
import lzma
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import minto
from benchmarks.instances import folder, read_mip

REPEATS = 7
MEMORY_CAP = 2**29  # of address space, for the refusals


def median_seconds(*actions):
    """Taken in turns, so that a slow spell of the machine hits all alike."""
    samples = [[] for _ in actions]
    for _ in range(REPEATS):
        for own, action in zip(samples, actions, strict=True):
            started = time.perf_counter()
            action()
            own.append(time.perf_counter() - started)
    return [statistics.median(own) for own in samples]


def lp_share():
    for name in ("misc07", "stein45"):
        stats = minto.solve(read_mip(name), time_limit=20).stats
        yield f"{name}: {stats.lp_seconds / stats.seconds:.0%} of {stats.seconds:.1f} s in the LP interface"


def _peak_after(nodes):
    stats = minto.solve(read_mip("markshare1"), "-E0", node_limit=nodes).stats
    return 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, stats.max_open_nodes


def node_memory():
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        (small, few), (large, many) = pool.map(_peak_after, (20_000, 200_000))
    each = (large - small) / (many - few)
    yield f"markshare1, -E0, {few} to {many} open: {each:.0f} bytes an open node"


def reading():
    import highspy

    path = str(folder("mip") / "nw04.mps.gz")

    def with_highs():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(path)

    ours, theirs = median_seconds(lambda: minto.read(path), with_highs)
    yield f"nw04: read in {ours:.2f} s, HiGHS {theirs:.2f} s, ratio {ours / theirs:.2f}"


def _cost_of_reading(path, memory_cap=resource.RLIM_INFINITY):
    resource.setrlimit(resource.RLIMIT_AS, (memory_cap, memory_cap))
    started = time.process_time()
    try:
        minto.read(path)
        outcome = "read"
    except minto.InputError as error:
        outcome = error.cause.splitlines()[0]
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    peak = int(status["VmHWM"].split()[0]) / 1024  # ru_maxrss would start from the parent's
    return f"{time.process_time() - started:.2f} CPU s, peak {peak:.0f} MiB: {outcome}"


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def large_files():
    from scipy.sparse import block_diag

    one = read_mip("nw04")
    with tempfile.TemporaryDirectory() as scratch:
        for copies in (1, 10):
            vectors = one.c, one.row_lower, one.row_upper, one.lower, one.upper, one.integer
            cost, *rest = (np.tile(vector, copies) for vector in vectors)
            problem = minto.Problem(cost, block_diag([one.A] * copies), *rest)
            for path in (Path(scratch) / "large.mps", Path(scratch) / "large.lp"):
                minto.write(problem, path)
                size = f"{problem.A.nnz} nonzeros, {path.stat().st_size / 2**20:.0f} MiB of {path.suffix}"
                yield f"{copies} x nw04, {size}: {in_new_process(_cost_of_reading, path)}"


def refusals():
    block = b"* a comment\n" * 2**19  # 6 MiB
    contents = {
        "plain, 2 GiB": b"",
        "gzip, 1.2 GiB in one member": gzip.compress(block * 200, 1),
        "gzip, 1.2 GiB in 200 members": gzip.compress(block) * 200,
        "bzip2, 1.2 GiB": bz2.compress(b" " * len(block)) * 200,
        "xz, 1.2 GiB": lzma.compress(block) * 200,
        "a name of 50 MB": b"ROWS\n N " + b"x" * 50_000_000 + b"\nENDATA\n",
    }
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "oversized.mps"
        for name, content in contents.items():
            with path.open("wb") as file:
                file.write(content)
                file.truncate(len(content) or 2**31)
            yield f"{name}: {in_new_process(_cost_of_reading, path, MEMORY_CAP)}"


def start_up():
    path = folder("mip").resolve() / "egout.mps.gz"
    with tempfile.TemporaryDirectory() as scratch:

        def process(*arguments):
            return lambda: subprocess.run([sys.executable, *arguments], cwd=scratch, check=True, capture_output=True)

        for backend, binding in {"clp": "cylp.cy", "highs": "highspy", "glpk": "swiglpk"}.items():
            ours, bare = median_seconds(
                process("-m", "minto", "-L", backend, path), process("-c", f"import numpy, {binding}")
            )
            yield f"egout on {backend}: {ours:.2f} s, {ours - bare:+.2f} s on importing NumPy and {binding}"


def lot_sizing(nonzeros):
    """Items with set-ups and stocks, in families of five that share a capacity and may set up three at a time."""
    periods, rng = 10, np.random.default_rng(0)
    problem = minto.Problem()
    for _ in range(nonzeros // (38 * periods)):
        demand = rng.integers(10, 60, (5, periods))
        make = [[problem.add_variable() for _ in range(periods)] for _ in range(5)]
        setup = [[problem.add_variable(rng.integers(50, 200), 0, 1, True) for _ in range(periods)] for _ in range(5)]
        for item in range(5):
            before = problem.add_variable(cost=20)
            for t in range(periods):
                stock = problem.add_variable(cost=1)
                problem.add_constraint({before: 1, make[item][t]: 1, stock: -1}, "==", demand[item, t])
                problem.add_constraint({make[item][t]: 1, setup[item][t]: -demand[item, t:].sum()}, "<=", 0)
                before = stock
        for t in range(periods):
            load = {make[item][t]: 1 for item in range(5)} | {setup[item][t]: 10 for item in range(5)}
            problem.add_constraint(load, "<=", 280)
            problem.add_constraint({setup[item][t]: 1 for item in range(5)}, "<=", 3)
    return problem


def growth():
    from minto import backends
    from minto.cuts.separation import FAMILIES, LPPoint, Separation
    from minto.model.problem import to_model
    from minto.presolve.driver import PresolveSettings, presolve

    for nonzeros in (10**5, 10**6):
        model, seconds = to_model(lot_sizing(nonzeros), False), []
        for level in (1, 2):
            started = time.perf_counter()
            structure = presolve(model, PresolveSettings(level)).structure
            seconds.append(time.perf_counter() - started)
        reduced, lp = structure.model, backends.create("clp")
        lp.load(reduced.cost, reduced.lower, reduced.upper, reduced.matrix, reduced.row_lower, reduced.row_upper)
        lp.solve()
        point = LPPoint(lp.values(), reduced.lower, reduced.upper, lp, np.ones(lp.num_rows, bool), 0)
        started = time.perf_counter()
        cuts = Separation(structure).separate(point, FAMILIES)
        yield (
            f"{model.matrix.nonzeros} nonzeros: presolve {seconds[0]:.2f} s, with probing {seconds[1]:.2f} s, "
            f"a round of separation {time.perf_counter() - started:.2f} s for {len(cuts.families)} cuts"
        )


MEASURES = {each.__name__: each for each in (lp_share, node_memory, reading, large_files, refusals, start_up, growth)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - MEASURES.keys():
        sys.exit(f"no measure is named {', '.join(unknown)}\n\n{__doc__}")
    for name in sys.argv[1:] or MEASURES:
        for line in MEASURES[name]():
            print(line, flush=True)
