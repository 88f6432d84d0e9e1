"""The linear ordering problem, with lazy 3-cycle rows (Grötschel, Jünger and Reinelt, 1984).

    python examples/linear_ordering.py [--backend NAME]

Putting i anywhere before j earns gain[i, j]. For i < j, a binary variable says that i comes first. Such choices make an
order if no three of them form a cycle: 0 ≤ x_ij + x_jk − x_ik ≤ 1 for i < j < k.
"""

import argparse
from collections.abc import Iterator
from itertools import combinations

import numpy as np

import minto

VIOLATION = 1e-4
ROWS_PER_ROUND = 200


class NoCycles(minto.Application):
    def __init__(self, size: int) -> None:
        variable = {pair: j for j, pair in enumerate(combinations(range(size), 2))}
        triples = [(variable[i, j], variable[j, k], variable[i, k]) for i, j, k in combinations(range(size), 3)]
        self.triangles = np.array(triples, int).reshape(-1, 3)

    def separate(self, ctx: minto.Context, x: np.ndarray) -> Iterator[minto.Row]:
        activity = x[self.triangles] @ [1, 1, -1]
        violation = np.maximum(activity - 1, -activity)
        for t in np.argsort(-violation, kind="stable")[:ROWS_PER_ROUND]:
            if violation[t] > VIOLATION:
                terms = self.triangles[t], [1, 1, -1]
                yield minto.Row(terms, "<=", 1) if activity[t] > 1 else minto.Row(terms, ">=", 0)


def solve(gain: np.ndarray, **options: object) -> minto.Result:
    i, j = np.triu_indices(len(gain), 1)
    problem = minto.Problem(gain[i, j] - gain[j, i], upper=1, integer=True, maximize=True, offset=gain[j, i].sum())
    return minto.solve(problem, app=NoCycles(len(gain)), **options)


def order(size: int, x: np.ndarray) -> np.ndarray:
    i, j = np.triu_indices(size, 1)
    predecessors = np.bincount(np.where(x == 1, j, i), minlength=size)
    return predecessors.argsort()


def random_gains(size: int = 18, seed: int = 0) -> np.ndarray:
    return np.random.default_rng(seed).integers(0, 100, (size, size))


def main() -> None:
    parser = argparse.ArgumentParser(description="Order random items for the greatest gain.")
    parser.add_argument("--backend")
    gain = random_gains()
    result = solve(gain, backend=parser.parse_args().backend)
    print(result)
    print("Order:", *order(len(gain), result.x))


if __name__ == "__main__":
    main()
