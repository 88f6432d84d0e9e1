"""The travelling salesman problem in Pyomo, with lazy subtour rows.

    python examples/tsp_pyomo.py [--backend NAME]

The model says only that two edges meet at each city. `separate` sees every candidate solution, and answers one that
falls into parts with Pyomo expressions: a set S of cities holds at most |S| − 1 edges.
"""

import argparse
import math
import random
from collections.abc import Iterable, Iterator
from itertools import combinations

import pyomo.environ as pyo

import minto
import minto.integrations.pyomo

Edge = tuple[int, int]


class NoSubtours(minto.Application):
    def separate(self, ctx, x):
        model = ctx.model
        in_use = [edge for edge in model.edges if x[model.use[edge]] > 1e-6]
        for cities in parts(len(model.cities), in_use):
            if len(cities) < len(model.cities):
                yield sum(model.use[edge] for edge in combinations(cities, 2)) <= len(cities) - 1


def parts(size: int, edges: Iterable[Edge]) -> Iterator[list[int]]:
    """The cities of each connected part, in rising order."""
    part = list(range(size))
    for i, j in edges:
        part = [part[i] if label == part[j] else label for label in part]
    for label in sorted(set(part)):
        yield [city for city in range(size) if part[city] == label]


def solve(points: list[tuple[float, float]], **options: object) -> tuple[minto.Result, list[Edge]]:
    model = pyo.ConcreteModel("tsp")
    model.cities = pyo.RangeSet(0, len(points) - 1)
    model.edges = pyo.Set(initialize=list(combinations(model.cities, 2)))
    model.use = pyo.Var(model.edges, domain=pyo.Binary)
    model.length = pyo.Objective(expr=sum(math.dist(points[i], points[j]) * model.use[i, j] for i, j in model.edges))

    @model.Constraint(model.cities)
    def degree(model, city):
        return sum(model.use[edge] for edge in model.edges if city in edge) == 2

    solver = pyo.SolverFactory("minto")
    solver.solve(model, app=NoSubtours(), **options)
    return solver.result, [edge for edge in model.edges if model.use[edge].value == 1]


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
