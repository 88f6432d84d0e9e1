"""Resident memory over many solves in one process, on each backend.

    python -m benchmarks.long_lived [SOLVES]

The solves take turns: a MIP, an LP, lazy rows, branch-and-price, the native handle, a limit, and a hook that raises.
"""

import sys
from contextlib import suppress

import numpy as np

import minto
from examples import bin_packing, tsp
from minto.model.limits import resident_megabytes

READINGS = 4


class Peeking(minto.Application):
    def tighten_bounds(self, ctx):
        with ctx.lp.probe() as probe:
            assert ctx.lp.handle is not None
            probe.solve()


class Raising(minto.Application):
    def separate(self, ctx, x):
        raise ZeroDivisionError


def knapsack(seed, size=10, integer=True):
    rng = np.random.default_rng(seed)
    weights = rng.integers(10, 100, (3, size))
    return minto.Problem(-rng.integers(10, 100, size), weights, row_upper=weights.sum(1) // 2, upper=1, integer=integer)


def solve_and_raise(seed, backend):
    with suppress(ZeroDivisionError):
        minto.solve(knapsack(seed), app=Raising(), backend=backend)


KINDS = (
    lambda seed, backend: minto.solve(knapsack(seed), backend=backend),
    lambda seed, backend: minto.solve(knapsack(seed, 1200, integer=False), backend=backend, lp_method="primal"),
    lambda seed, backend: tsp.solve(tsp.Graph(tsp.random_points(8, seed)), backend=backend),
    lambda seed, backend: bin_packing.solve(bin_packing.random_instance(8, seed), backend=backend),
    lambda seed, backend: minto.solve(knapsack(seed), "-s -m3", app=Peeking(), backend=backend),
    lambda seed, backend: minto.solve(knapsack(seed), "-s -m5", backend=backend),
    solve_and_raise,
)


def run(seeds, backend):
    for seed in seeds:
        KINDS[seed % len(KINDS)](seed, backend)


def main():
    step = (int(sys.argv[1]) if len(sys.argv) > 1 else 2000) // READINGS
    print("| Megabytes after |", " | ".join(f"{k * step:,}" for k in range(1, READINGS + 1)), "solves |")
    print("|---|" + "---:|" * READINGS)
    for backend in minto.backends.available():
        readings = []
        for k in range(READINGS):
            run(range(k * step, (k + 1) * step), backend)
            readings.append(f"{resident_megabytes():.1f}")
        print(f"| {backend} |", " | ".join(readings), "|", flush=True)


if __name__ == "__main__":
    main()
