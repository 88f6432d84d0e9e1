"""Vehicle routing with time windows by branch-and-price (Desrochers, Desrosiers and Solomon, 1992).

    python examples/vehicle_routing.py [FILE] [--customers N] [--backend NAME]

The master has a row "customer i is visited once" for each customer, and a column for each route. Pricing is a shortest
path with time and load, by labelling. We branch on the number of routes, by a row, and then on whether an arc is used.
MINTO chooses among a few arcs.
"""

import argparse
import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

import minto

TINY = 1e-6
NEIGHBOURS = 8
ROUTES_PER_ROUND = 60
CANDIDATE_ARCS = 4

Route = tuple[int, ...]  # from the depot, which is 0, and back to it
Decision = tuple[int, int, bool]  # an arc, and whether it is used


class Instance(NamedTuple):
    """The depot comes first. Distances and times are in tenths, so that they are whole."""

    distances: np.ndarray
    demands: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    service: np.ndarray
    capacity: int


class Routing(minto.Application):
    integral_objective = True
    dual_smoothing = "auto"

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def price(self, ctx: minto.Context) -> Iterator[minto.Column]:
        distances, duals = self.instance.distances, ctx.lp.duals
        customers = len(distances) - 1  # the rows after theirs count the routes, and so price the return to the depot
        costs = distances * (not ctx.lp.infeasible) - np.append(duals[customers:].sum(), duals[:customers])
        arcs = allowed_arcs(len(distances), ctx.node.decisions)
        routes = cheap_routes(self.instance, costs, arcs, is_exact=False)
        if not routes:
            routes = cheap_routes(self.instance, costs, arcs, is_exact=True)
            # No solution has more routes than customers.
            ctx.report_bound(ctx.lp.objective + customers * (routes[0][0] if routes else -TINY))
        for _, route in routes:
            visits = Counter(customer - 1 for customer in route[1:-1])
            yield minto.Column(sum(distances[arc] for arc in pairwise(route)), visits, integer=True, data=route)

    def branch(self, ctx: minto.Context) -> Iterator[list[minto.Child]]:
        flows, x = Counter(), ctx.lp.x
        if TINY < x.sum() % 1 < 1 - TINY:
            sides = (">=", np.ceil(x.sum())), ("<=", np.floor(x.sum()))
            yield [minto.Child(rows=[minto.Row({}, *side)]) for side in sides]
            return
        for j in np.flatnonzero(x > TINY):
            for arc in pairwise(ctx.formulation.variables[j].data):
                flows[arc] += x[j]
        fractional = [arc for arc, flow in flows.items() if TINY < flow < 1 - TINY]
        for arc in sorted(fractional, key=lambda arc: abs(flows[arc] - 0.5))[:CANDIDATE_ARCS]:
            yield [minto.Child(data=(*arc, True)), minto.Child(data=(*arc, False))]

    def coefficient(self, ctx: minto.Context, row, column) -> float:
        return 1

    def admits_column(self, ctx: minto.Context, column, decision: Decision) -> bool:
        return not any(breaks(*arc, decision) for arc in pairwise(column.data))


def breaks(tail, head, decision: Decision):
    """Whether an arc goes against a decision. It works on arrays of arcs too."""
    start, end, is_used = decision
    if not is_used:
        return (tail == start) & (head == end)
    return ((tail == start) & (head != end) & (start != 0)) | ((tail != start) & (head == end) & (end != 0))


def allowed_arcs(size: int, decisions: Sequence[Decision]) -> np.ndarray:
    tails, heads = np.indices((size, size))
    allowed = tails != heads
    for decision in decisions:
        allowed &= ~breaks(tails, heads, decision)
    return allowed


def cheap_routes(instance: Instance, costs: np.ndarray, arcs: np.ndarray, is_exact: bool) -> list[tuple[float, Route]]:
    """Routes whose arcs cost less than 0, the cheapest first. If it `is_exact`, that one is the cheapest of all.

    A route may come back to a customer once it has left that customer's neighbourhood (Baldacci, Mingozzi and Roberti,
    2011). That makes this search far easier, and the master's rows keep such routes out of any solution.
    """
    distances, demands, earliest, latest, service, capacity = instance
    travel = distances + service[:, None]
    arcs = arcs & (earliest[:, None] + travel <= latest)
    nearby = [sum(1 << k for k in row[:NEIGHBOURS].tolist()) | 1 << i for i, row in enumerate(distances.argsort())]
    deadline = np.minimum(latest, latest[0] - travel[:, 0])
    moves = [
        np.array([row, travel[i, row], earliest[row], deadline[row], demands[row]]).T.tolist()
        for i, row in enumerate(np.flatnonzero(row[1:]) + 1 for row in arcs)
    ]
    costs, may_return = costs.tolist(), arcs[:, 0].tolist()
    kept: list[list[tuple[float, int, int]]] = [[] for _ in moves]
    waiting, routes = [(0, 0.0, 0, 0, (0,))], []
    while waiting:  # in the order of time, so no label is earlier than those that are kept
        time, cost, load, memory, path = heapq.heappop(waiting)
        here = path[-1]
        if is_dominated(kept[here], cost, load, memory, is_exact):
            continue
        kept[here].append((cost, load, memory))
        if may_return[here] and cost + costs[here][0] < -TINY:
            routes.append((cost + costs[here][0], (*path, 0)))
        for there, duration, opening, closing, demand in moves[here]:
            if time + duration <= closing and load + demand <= capacity and not memory >> there & 1:
                label = cost + costs[here][there], load + demand, memory & nearby[there] | 1 << there
                if not is_dominated(kept[there], *label, is_exact):
                    heapq.heappush(waiting, (max(time + duration, opening), *label, (*path, there)))
    return heapq.nsmallest(ROUTES_PER_ROUND, routes)


def is_dominated(others: list[tuple[float, int, int]], cost: float, load: int, memory: int, is_exact: bool) -> bool:
    """The quick search looks at the cost alone, so its last label is its cheapest."""
    if not is_exact:
        return bool(others) and others[-1][0] <= cost
    return any(other[0] <= cost and other[1] <= load and not other[2] & ~memory for other in reversed(others))


def instance_of(table: np.ndarray, capacity: int) -> Instance:
    """A row for each place: x, y, demand, earliest and latest start, and service time."""
    distances = (10 * np.linalg.norm(table[:, None, :2] - table[:, :2], axis=2)).astype(int)
    return Instance(distances, table[:, 2], *(10 * table[:, 3:].T), capacity)


def read_instance(path: str | Path, customers: int = 25) -> Instance:
    """The first so many customers of a file in Solomon's format."""
    lines = [line.split() for line in Path(path).read_text().splitlines()]
    fleet, *places = (list(map(int, words)) for words in lines if words and words[0].isdigit())
    if len(fleet) != 2 or any(len(place) != 7 for place in places) or len(places) <= customers:
        raise ValueError(f"{path} is not in Solomon's format, or has fewer than {customers} customers")
    return instance_of(np.array(places)[: customers + 1, 1:], fleet[1])


def random_instance(customers: int = 15, seed: int = 0) -> Instance:
    rng = np.random.default_rng(seed)
    opening = rng.integers(40, 150, customers)
    table = np.c_[rng.integers(0, 50, (customers, 2)), rng.integers(5, 30, customers), opening, opening + 60]
    return instance_of(np.r_[[[25, 25, 0, 0, 260, 0]], np.c_[table, np.full(customers, 10)]], 70)


def solve(instance: Instance, **options: object) -> minto.Result:
    master = minto.Problem()
    for _ in instance.demands[1:]:
        master.add_constraint({}, "==", 1)
    return minto.solve(master, app=Routing(instance), **options)


def main() -> None:
    parser = argparse.ArgumentParser(description="Serve customers within their time windows by the shortest routes.")
    parser.add_argument("file", nargs="?", help="an instance in Solomon's format; without one, random customers")
    parser.add_argument("--customers", type=int, default=25)
    parser.add_argument("--backend")
    arguments = parser.parse_args()
    instance = read_instance(arguments.file, arguments.customers) if arguments.file else random_instance()
    result = solve(instance, backend=arguments.backend)
    print(result)
    if result.x is not None:
        print("Distance:", result.objective / 10)
        for j in np.flatnonzero(result.x):
            print("Route:", *result.columns[j].data)


if __name__ == "__main__":
    main()
