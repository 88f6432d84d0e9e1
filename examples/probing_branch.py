"""A branching rule of one's own: strong branching with `probe()`.

    python examples/probing_branch.py [FILE.mps] [--backend NAME]

Each of the most fractional variables is tried in both directions, and the one with the greatest product of the two
changes in the LP value wins (Achterberg, 2007). The same code serves every backend, minimising or maximising.
"""

import argparse
import math
from collections.abc import Iterator

import numpy as np

import minto

CANDIDATES = 5
ITERATIONS = 25  # for each trial
TINY = 1e-6


class StrongBranching(minto.Application):
    complete = True  # the children lose no solution, so presolve may do all that it can

    def branch(self, ctx: minto.Context) -> Iterator[minto.Child]:
        x = ctx.lp.x
        fraction = np.abs(x - x.round()) * ctx.formulation.integer
        splits = [
            (minto.Bound(j, upper=math.floor(x[j])), minto.Bound(j, lower=math.ceil(x[j])))
            for j in np.argsort(-fraction)[:CANDIDATES]
            if fraction[j] > TINY
        ]
        for bound in max(splits, key=lambda split: math.prod(change(ctx, side) for side in split), default=()):
            yield minto.Child([bound])


def change(ctx: minto.Context, bound: minto.Bound) -> float:
    """How far a bound moves the LP value; infinitely far if it leaves no solution."""
    with ctx.lp.probe() as trial:
        trial.set_bounds(bound.variable, bound.lower, bound.upper)
        trial.solve(ITERATIONS)
        return max(abs(trial.objective - ctx.lp.objective), TINY)


def random_knapsack(items: int = 14, seed: int = 0) -> minto.Problem:
    rng = np.random.default_rng(seed)
    weights = rng.integers(10, 100, (4, items))
    values = weights.mean(axis=0).round() + rng.integers(0, 30, items)
    return minto.Problem(values, weights, row_upper=weights.sum(axis=1) // 2, upper=1, integer=True, maximize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare a branching rule that probes with one that does not.")
    parser.add_argument("file", nargs="?", help="an MPS or LP file; without one, a random knapsack")
    parser.add_argument("--backend")
    arguments = parser.parse_args()
    problem = minto.read(arguments.file) if arguments.file else random_knapsack()
    print("Most fractional:", minto.solve(problem, branching="most_infeasible", backend=arguments.backend))
    print("Probing:        ", minto.solve(problem, app=StrongBranching(), backend=arguments.backend))


if __name__ == "__main__":
    main()
