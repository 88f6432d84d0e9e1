"""The travelling salesman problem, with lazy subtour rows and a tour heuristic.

    python examples/tsp.py [FILE.tsp] [--backend NAME]

The model has a binary variable for each edge and says only that two edges meet at each city. The rows "a set S of
cities holds at most |S| − 1 edges" (Dantzig, Fulkerson and Johnson, 1954) are too many to write down, so `separate`
supplies those that a point violates, be it fractional or a candidate solution.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import minto

TINY = 1e-6  # an edge with less is not in use
VIOLATION = 1e-3  # a cut must fall this far short of 2 to be worth a row
HEURISTIC_PERIOD = 10  # nodes


class Graph:
    """The complete graph. Edge e joins tail[e] and head[e], and edge[i, j] is the e of two cities."""

    def __init__(self, points: np.ndarray) -> None:
        self.size = len(points)
        self.distance = np.floor(np.linalg.norm(points[:, None] - points, axis=2) + 0.5)  # as TSPLIB rounds
        self.tail, self.head = np.triu_indices(self.size, 1)
        self.edge = np.zeros((self.size, self.size), int)
        self.edge[self.tail, self.head] = self.edge[self.head, self.tail] = np.arange(len(self.tail))

    def edges_within(self, cities: np.ndarray) -> np.ndarray:
        return self.edge[np.ix_(cities, cities)][cities[:, None] < cities]

    def components(self, edges: np.ndarray) -> tuple[int, np.ndarray]:
        """How many parts these edges leave, and the part of each city."""
        links = coo_array((np.ones(len(edges)), (self.tail[edges], self.head[edges])), shape=self.edge.shape)
        return connected_components(links.tocsr(), directed=False)


class Salesman(minto.Application):
    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def separate(self, ctx: minto.Context, x: np.ndarray) -> Iterator[minto.Row]:
        for cities in subtours(self.graph, x):
            yield minto.Row((self.graph.edges_within(cities), 1), "<=", len(cities) - 1)

    def find_solutions(self, ctx: minto.Context) -> Iterator[np.ndarray]:
        if ctx.stats.nodes % HEURISTIC_PERIOD == 1:
            yield guided_tour(self.graph, ctx.lp.x)


def degree_problem(graph: Graph) -> minto.Problem:
    problem = minto.Problem(graph.distance[graph.tail, graph.head], upper=1, integer=True)
    for city in range(graph.size):
        problem.add_constraint((np.delete(graph.edge[city], city), 1), "==", 2)
    return problem


def subtours(graph: Graph, x: np.ndarray) -> Iterator[np.ndarray]:
    """Sets of cities that x joins to the rest by less than 2. If there is such a set, at least one is found."""
    used = np.flatnonzero(x > TINY)
    count, part = graph.components(used)
    if count > 1:
        sides = [[k] for k in range(count)]
    else:
        # Shrinking the edges at 1 keeps some violated cut (Padberg and Rinaldi, 1990), and leaves a small graph.
        count, part = graph.components(used[x[used] > 1 - TINY])
        weight = np.zeros((count, count))
        np.add.at(weight, (part[graph.tail[used]], part[graph.head[used]]), x[used])
        sides = list(light_cuts(weight + weight.T))
    for side in sides:
        inside = np.isin(part, side)
        yield np.flatnonzero(inside if 2 * inside.sum() <= graph.size else ~inside)


def light_cuts(weight: np.ndarray) -> Iterator[list[int]]:
    """The cuts below 2 that the minimum cut method of Stoer and Wagner (1997) meets. It overwrites `weight`."""
    members = [[k] for k in range(len(weight))]
    np.fill_diagonal(weight, -np.inf)  # so a vertex that has been reached is never chosen again
    for remaining in range(len(weight), 1, -1):
        attachment, last = weight[0].copy(), 0
        for _ in range(remaining - 1):
            previous, last = last, attachment.argmax()
            cut = attachment[last]
            attachment += weight[last]
        if cut < 2 - VIOLATION:
            yield members[last]
        members[previous] = members[previous] + members[last]
        weight[previous] += weight[last]
        weight[:, previous] = weight[previous]
        weight[:, last] = -np.inf


def guided_tour(graph: Graph, x: np.ndarray) -> np.ndarray:
    """The edge vector of a tour: nearest neighbour with the edges of x made cheap, then 2-opt."""
    cost = graph.distance * (1.001 - x[graph.edge])
    order = [0]
    for _ in range(graph.size - 1):
        cost[:, order[-1]] = np.inf
        order.append(cost[order[-1]].argmin())
    tour = two_opt(graph.distance, np.array(order))
    chosen = np.zeros(len(x))
    chosen[graph.edge[tour, np.roll(tour, -1)]] = 1
    return chosen


def two_opt(distance: np.ndarray, tour: np.ndarray) -> np.ndarray:
    """Reverse the stretch that saves most, until none saves anything."""
    while True:
        closed = np.append(tour, tour[0])
        between = distance[closed][:, closed]
        legs = between.diagonal(1)
        saving = legs[:, None] + legs - between[:-1, :-1] - between[1:, 1:]
        np.fill_diagonal(saving, 0)
        i, j = sorted(divmod(saving.argmax(), len(tour)))
        if saving[i, j] <= 0:
            return tour
        tour[i + 1 : j + 1] = tour[j:i:-1]


def cities_in_order(graph: Graph, x: np.ndarray) -> list[int]:
    tour = [0]
    while len(tour) < graph.size:
        tour.append(next(int(city) for city in np.flatnonzero(x[graph.edge[tour[-1]]]) if city not in tour))
    return tour


def read_tsplib(path: str | Path) -> np.ndarray:
    header, _, body = Path(path).read_text().partition("NODE_COORD_SECTION")
    if "EUC_2D" not in header or not body:
        raise ValueError(f"{path} is not a TSPLIB file of type EUC_2D")
    return np.array(body.partition("EOF")[0].split(), float).reshape(-1, 3)[:, 1:]


def random_points(size: int = 50, seed: int = 0) -> np.ndarray:
    return np.random.default_rng(seed).uniform(0, 1000, (size, 2))


def solve(graph: Graph, **options: object) -> minto.Result:
    return minto.solve(degree_problem(graph), app=Salesman(graph), **options)


def main() -> None:
    parser = argparse.ArgumentParser(description="Find a shortest tour.")
    parser.add_argument("file", nargs="?", help="a TSPLIB file of type EUC_2D; without one, random cities")
    parser.add_argument("--backend")
    arguments = parser.parse_args()
    graph = Graph(read_tsplib(arguments.file) if arguments.file else random_points())
    result = solve(graph, backend=arguments.backend)
    print(result)
    if result.x is not None:
        print("Tour:", *cities_in_order(graph, result.x))


if __name__ == "__main__":
    main()
