"""The travelling salesman problem in PuLP, with lazy subtour rows.

    python examples/tsp_pulp.py [--backend NAME]

The model says only that two edges meet at each city. `separate` sees every candidate solution, and answers one that
falls into parts with PuLP constraints: a set S of cities holds at most |S| − 1 edges.
"""

import argparse
import math
import random
from collections.abc import Iterable, Iterator
from itertools import combinations

import pulp

import minto
from minto.integrations.pulp import MINTO

Edge = tuple[int, int]


class NoSubtours(minto.Application):
    def __init__(self, size: int, use: dict[Edge, pulp.LpVariable]) -> None:
        self.size = size
        self.use = use

    def separate(self, ctx, x):
        in_use = [edge for edge, variable in self.use.items() if x[variable] > 1e-6]
        for cities in parts(self.size, in_use):
            if len(cities) < self.size:
                yield pulp.lpSum(self.use[edge] for edge in combinations(cities, 2)) <= len(cities) - 1


def parts(size: int, edges: Iterable[Edge]) -> Iterator[list[int]]:
    """The cities of each connected part, in rising order."""
    part = list(range(size))
    for i, j in edges:
        part = [part[i] if label == part[j] else label for label in part]
    for label in sorted(set(part)):
        yield [city for city in range(size) if part[city] == label]


def solve(points: list[tuple[float, float]], **options: object) -> tuple[minto.Result, list[Edge]]:
    problem = pulp.LpProblem("tsp")
    edges = list(combinations(range(len(points)), 2))
    use = {(i, j): problem.add_variable(f"use_{i}_{j}", cat=pulp.LpBinary) for i, j in edges}
    problem += pulp.lpSum(math.dist(points[i], points[j]) * use[i, j] for i, j in edges)
    for city in range(len(points)):
        problem += pulp.lpSum(use[edge] for edge in edges if city in edge) == 2

    solver = MINTO(msg=False, app=NoSubtours(len(points), use), **options)
    problem.solve(solver)
    return solver.result, [edge for edge in edges if use[edge].value() == 1]


def main() -> None:
    parser = argparse.ArgumentParser(description="Find a shortest tour of random cities.")
    parser.add_argument("--backend")
    rng = random.Random(0)
    points = [(rng.uniform(0, 1000), rng.uniform(0, 1000)) for _ in range(30)]
    result, tour = solve(points, backend=parser.parse_args().backend)
    print(result)
    print("Edges:", *tour)


if __name__ == "__main__":
    main()
