"""What MINTO costs beside the search itself: time outside the LP, memory, reading, start-up, and growth with size.

python -m benchmarks.overheads [lp_share] [node_memory] [reading] [start_up] [growth]
"""

import resource
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

import minto
from benchmarks.instances import folder, read_mip

REPEATS = 7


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


MEASURES = {measure.__name__: measure for measure in (lp_share, node_memory, reading, start_up, growth)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - MEASURES.keys():
        sys.exit(f"no measure is named {', '.join(unknown)}\n\n{__doc__}")
    for name in sys.argv[1:] or MEASURES:
        for line in MEASURES[name]():
            print(line, flush=True)
