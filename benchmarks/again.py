"""What solving again saves, and what a small solve costs.

python -m benchmarks.again series warm-lp knapsacks
"""

import argparse
import math
import sys
from itertools import islice
from statistics import median
from time import perf_counter

import highspy
import numpy as np

import minto
from benchmarks.instances import catalogue, folder, read_mip
from benchmarks.summary import shifted_mean
from minto import backends
from minto.backends import Method, SparseRows

CHANGE = 0.02
STEPS = 4  # edits in a series, after its first solve
SECONDS = 20
LPS = ("afiro", "share2b", "e226", "ship04s", "czprob")


def edits(problem, kind, rng):
    """Each changes the problem in place, within 2% of what it was at first. Equations keep their sides."""
    cost, lower, upper = problem.c.copy(), problem.row_lower.copy(), problem.row_upper.copy()
    while True:
        if kind == "costs":
            problem.c = cost * rng.uniform(1 - CHANGE, 1 + CHANGE, len(cost))
        else:
            factor = np.where(lower == upper, 1.0, rng.uniform(1 - CHANGE, 1 + CHANGE, len(lower)))
            factor[np.abs(np.where(np.isfinite(upper), upper, lower)) <= 1] = 1.0  # these state logic, not amounts
            problem.row_lower, problem.row_upper = lower * factor, upper * factor
        yield


def one_series(name, kind):
    """The seconds of each step afresh and through a Solver. Empty if the edits change nothing."""
    problem, times = read_mip(name), []
    before = problem.row_lower.copy(), problem.row_upper.copy()
    with minto.Solver(problem, time_limit=SECONDS) as solver:
        solver.solve()
        for _ in islice(edits(problem, kind, np.random.default_rng(0)), STEPS):
            if kind == "sides" and np.array_equal(before, (problem.row_lower, problem.row_upper)):
                return []
            fresh, again = minto.solve(problem, time_limit=SECONDS), solver.solve()
            if fresh.status == again.status == "time_limit":
                continue  # as in the races, time is averaged over what is solved in some way
            if "time_limit" not in (fresh.status, again.status):
                assert fresh.status == again.status, name
                assert fresh.x is None or math.isclose(fresh.objective, again.objective, rel_tol=1e-6, abs_tol=1e-5)
            times.append((fresh.stats.seconds, again.stats.seconds))
    print(name, kind, *(f"{fresh:.2f}/{again:.2f}" for fresh, again in times), file=sys.stderr, flush=True)
    return times


def series():
    print("| Edits | Problems | Fresh, s | Solver, s | Ratio | Ratio of the sums |\n| --- |" + " ---: |" * 5)
    for kind in ("costs", "sides"):
        each = [one_series(name, kind) for name, row in catalogue().items() if row["set"] == "quick"]
        each = [times for times in each if times]
        fresh, again = np.concatenate(each).T
        means = shifted_mean(fresh, 1), shifted_mean(again, 1)
        ratios = f"{means[1] / means[0]:.2f} | {again.sum() / fresh.sum():.2f}"
        print(f"| {kind} | {len(each)} | {means[0]:.3f} | {means[1]:.3f} | {ratios} |")


def warm_microseconds(name, backend, kind):
    """The median through the LP interface, and that of what a Solver adds. They take turns at series of 30 edits."""
    problem, lp = minto.read(folder("lp") / name), backends.create(backend)
    A, columns, rows = problem.A, np.arange(problem.num_variables), np.arange(problem.num_constraints)
    matrix = SparseRows(A.indptr, A.indices, A.data, A.shape[1])
    lp.load(problem.c, problem.lower, problem.upper, matrix, problem.row_lower, problem.row_upper)
    lp.solve()
    solver = minto.Solver(folder("lp") / name, backend=backend)
    solver.solve()

    def through_the_interface():
        if kind == "costs":
            lp.set_costs(columns, problem.c)
        else:
            lp.set_row_bounds(rows, problem.row_lower, problem.row_upper)
        lp.solve(Method.PRIMAL if kind == "costs" else Method.DUAL)
        lp.values(), lp.duals(), lp.reduced_costs()
        return lp.objective() + problem.offset

    ways = [(through_the_interface, problem), (lambda: solver.solve().bound, solver.problem)]
    ways = [(solve, edits(edited, kind, np.random.default_rng(0)), [], []) for solve, edited in ways]
    for solve, editing, optima, seconds in 10 * ways:
        for _ in islice(editing, 30):
            started = perf_counter()
            optima.append(solve())
            seconds.append(perf_counter() - started)
    lp.close()
    (*_, optima, own), (*_, our_optima, ours) = ways
    assert np.allclose(optima, our_optima, rtol=1e-6)
    return 1e6 * median(own), 1e6 * median(np.subtract(ours, own))


def warm_lp():
    print("| LP | Edits | " + " | ".join(backends.available()) + " |\n| --- | --- |" + " ---: |" * 3)
    for name in LPS:
        for kind in ("costs", "sides"):
            cells = ["{:.0f} {:+.0f}".format(*warm_microseconds(name, each, kind)) for each in backends.available()]
            print(f"| {name} | {kind} | {' | '.join(cells)} |")


def highs_with(problem):
    highs, columns = highspy.Highs(), np.arange(problem.num_variables, dtype=np.int32)
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    highs.addVars(len(columns), problem.lower, problem.upper)
    highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
    for row, side in zip(problem.A.toarray(), problem.row_upper, strict=True):
        highs.addRow(-np.inf, side, len(columns), columns, row)

    def solve():
        highs.changeColsCost(len(columns), columns, problem.c)
        highs.run()
        return highs.getObjectiveValue()

    return solve


def knapsack_seconds(num_rows, count):
    """Through highspy, `solve` and a Solver. They take turns by the hundred, as the machine's speed drifts."""
    rng = np.random.default_rng(0)
    weights, costs = rng.integers(10, 100, (num_rows, 30)), -rng.integers(10, 100, (count // 100, 100, 30))
    problem = minto.Problem(costs[0, 0], weights, row_upper=weights.sum(1) // 2, upper=1, integer=True)
    solver, seconds = minto.Solver(problem), np.zeros(3)
    ways = highs_with(problem), lambda: minto.solve(problem).objective, lambda: solver.solve().objective
    for hundred in costs:
        optima = [[] for _ in ways]
        for k, solve in enumerate(ways):
            started = perf_counter()
            for cost in hundred:
                problem.c = cost
                optima[k].append(solve())
            seconds[k] += perf_counter() - started
        assert np.ptp(optima, axis=0).max() < 1e-5
    return seconds


def knapsacks():
    print("| Rows | highspy, ms | `solve` / highspy | `Solver` / highspy |\n| ---: | ---: | ---: | ---: |")
    for num_rows, count in ((1, 1000), (2, 300)):
        peer, fresh, again = knapsack_seconds(num_rows, count)
        print(f"| {num_rows} | {1000 * peer / count:.1f} | {fresh / peer:.2f} | {again / peer:.2f} |")


if __name__ == "__main__":
    parts = {"series": series, "warm-lp": warm_lp, "knapsacks": knapsacks}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="+", choices=parts)
    for part in parser.parse_args().parts:
        parts[part]()
        print()
