"""Uncapacitated facility location by Benders decomposition (Benders, 1962).

    python examples/benders.py [--backend NAME]

The master chooses the sites y, and has a variable t_j for what it costs to serve customer j. For given y, that is an LP
that can be solved by eye: use the nearest sites until their y add up to 1. If the last of them costs v, the LP's dual
gives the row t_j + Σ_i max(v − cost_ij, 0) y_i ≥ v. Until such rows arrive, the master is unbounded.

facility_location.py leaves all of this to MINTO.
"""

import argparse
from collections.abc import Iterator

import numpy as np

import minto

TINY = 1e-6


class Benders(minto.Application):
    def __init__(self, serving: np.ndarray) -> None:
        self.serving = serving

    def separate(self, ctx: minto.Context, x: np.ndarray) -> Iterator[minto.Row]:
        sites = len(self.serving)
        y, t = x[:sites], x[sites:]
        for j, cost in enumerate(self.serving.T):
            nearest = cost.argsort()
            last = nearest[np.argmax(y[nearest].cumsum() >= 1 - TINY)]
            saving = np.maximum(cost[last] - cost, 0)
            if t[j] + saving @ y < cost[last] - TINY:
                yield minto.Row({sites + j: 1, **dict(enumerate(saving))}, ">=", cost[last])


def solve(opening: np.ndarray, serving: np.ndarray, **options: object) -> minto.Result:
    """opening[i] is the cost of site i, and serving[i, j] that of serving customer j from it."""
    master = minto.Problem()
    sites = [master.add_variable(cost, upper=1, integer=True) for cost in opening]
    for _ in serving.T:
        master.add_variable(1, lower=-np.inf)
    master.add_constraint((sites, 1), ">=", 1)
    return minto.solve(master, app=Benders(serving), **options)


def random_costs(sites: int = 20, customers: int = 40, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(seed)
    return rng.integers(100, 200, sites), rng.integers(10, 100, (sites, customers))


def main() -> None:
    parser = argparse.ArgumentParser(description="Choose sites that serve random customers at the least cost.")
    parser.add_argument("--backend")
    opening, serving = random_costs()
    result = solve(opening, serving, backend=parser.parse_args().backend)
    print(result)
    print("Open sites:", *np.flatnonzero(result.x[: len(opening)]))


if __name__ == "__main__":
    main()
