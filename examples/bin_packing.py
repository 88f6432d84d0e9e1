"""Bin packing by branch-and-price.

    python examples/bin_packing.py [FILE] [--backend NAME]

The master has a row "item i is packed" for each item, and a column for each way to fill a bin. It starts with no
columns at all. Branching on a column would not suit the pricer, so we branch as Ryan and Foster (1981) do: two items
share a bin in one child, and are kept apart in the other. `admits_column` tells which columns keep such a decision, and
`price` makes only those.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

import minto

TINY = 1e-6
COLUMNS_PER_ROUND = 30


class Instance(NamedTuple):
    sizes: np.ndarray  # whole numbers
    capacity: int


Decision = tuple[int, int, bool]  # two items, and whether they go together; plain, so that a checkpoint can hold it


class BinPacking(minto.Application):
    integral_objective = True
    dual_smoothing = "auto"

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def price(self, ctx: minto.Context) -> Iterator[minto.Column]:
        prices, decisions = ctx.lp.duals, ctx.node.decisions
        fillings = list(bins_worth_more(self.instance, prices, 0 if ctx.lp.infeasible else 1, decisions))
        ctx.report_bound(bins_needed(self.instance, prices, [] if decisions else fillings))
        for items in fillings:
            yield minto.Column(1, (items, 1), integer=True, data=items)

    def branch(self, ctx: minto.Context) -> Iterator[minto.Child]:
        x, variables = ctx.lp.x, ctx.formulation.variables
        fractional = np.flatnonzero(abs(x - x.round()) > TINY)
        if pair := undecided_pair((variables[j].data, x[j]) for j in fractional.tolist()):
            yield minto.Child(data=(*pair, True))
            yield minto.Child(data=(*pair, False))

    def admits_column(self, ctx: minto.Context, column, decision: Decision) -> bool:
        first, second, together = decision
        count = (first in column.data) + (second in column.data)
        return count != 1 if together else count != 2


def bins_needed(instance: Instance, prices: np.ndarray, best_first: Sequence[list[int]]) -> float:
    """By volume; and by the prices, of which no bin can hold more than the best filling does (Farley, 1990)."""
    by_prices = prices.sum() / prices[best_first[0]].sum() if best_first else 0
    return max(instance.sizes.sum() / instance.capacity, by_prices)


def undecided_pair(fractional_bins: Iterable[tuple[list[int], float]]) -> tuple[int, int] | None:
    """Of the pairs that these bins pack both together and apart, the one most together. An optimum has one."""
    packed, together = defaultdict(float), defaultdict(float)
    for items, share in fractional_bins:
        for item in items:
            packed[item] += share
        for pair in combinations(items, 2):
            together[pair] += share
    for first, second in sorted(together, key=together.get, reverse=True):
        if max(packed[first], packed[second]) > together[first, second] + TINY / 2:
            return first, second
    return None


def bins_worth_more(
    instance: Instance, prices: np.ndarray, cost: float, decisions: Sequence[Decision]
) -> Iterator[list[int]]:
    """Fillings of a bin that respect the decisions and whose prices add up to more than `cost`.

    Items that must stay together become one group. A knapsack table, which ignores "apart", bounds a depth-first search
    that does not. So if there is such a filling, at least one is found. With no decisions, the first is the best.
    """
    label, members, enemies = np.arange(len(prices)), [[item] for item in range(len(prices))], defaultdict(set)
    for first, second, together in decisions:
        if together and label[first] != label[second]:
            joining = members[label[first]]
            members[label[second]] += joining
            label[joining] = label[second]
    for first, second, together in decisions:
        if not together:
            enemies[label[first]].add(label[second])
            enemies[label[second]].add(label[first])
    capacity = instance.capacity
    size, price = np.bincount(label, instance.sizes).astype(int), np.bincount(label, prices)
    useful = np.flatnonzero((price > 0) & (size <= capacity))
    useful = useful[size[useful].argsort(kind="stable")]
    groups, size, price = useful.tolist(), size[useful].tolist(), price[useful].tolist()

    # leading[k, room] is the most that fits in `room` if k is the last group taken.
    leading = np.full((len(groups), capacity + 1), -np.inf)
    best = np.zeros(capacity + 1)
    for k, row in enumerate(leading):
        np.add(best[: capacity + 1 - size[k]], price[k], row[size[k] :])
        np.maximum(best, row, out=best)

    def filling(k: int, room: int, needed: float, taken: list[int]) -> list[int] | None:
        """The first way found to add group k, and earlier ones, for more than `needed`."""
        if groups[k] in enemies and not enemies[groups[k]].isdisjoint([*taken, groups[k]]):
            return None
        room, needed, taken = room - size[k], needed - price[k], [*taken, groups[k]]
        if k and room >= size[0]:
            bounds = leading[:k, room].copy()
            while bounds[earlier := bounds.argmax()] > max(needed, 0):
                if found := filling(earlier, room, needed, taken):
                    return found
                bounds[earlier] = 0
        return taken if needed < 0 else None

    bounds = leading[:, capacity]
    promising = (-bounds).argsort(kind="stable")[: np.count_nonzero(bounds > cost + TINY)]
    found = filter(None, (filling(k, capacity, cost + TINY, []) for k in promising.tolist()))
    for taken in islice(found, COLUMNS_PER_ROUND):
        yield sorted([item for group in taken for item in members[group]])


def packing(result: minto.Result) -> list[list[int]]:
    """The items of each bin. The master may cover an item twice; it goes into the first of its bins."""
    bins: list[list[int]] = []
    for j in np.flatnonzero(result.x):
        bins.append([item for item in result.columns[j].data if not any(item in earlier for earlier in bins)])
    return bins


def read_instance(path: str | Path) -> Instance:
    """A line with a name; a line that starts with the capacity and the number of items; then the sizes."""
    _, header, *lines = Path(path).read_text().splitlines()
    capacity, count = map(int, header.split()[:2])
    sizes = np.array(" ".join(lines).split(), int)
    if len(sizes) != count or (sizes <= 0).any():
        raise ValueError(f"{path} must list {count} positive sizes")
    return Instance(sizes, capacity)


def random_instance(count: int = 40, seed: int = 0) -> Instance:
    return Instance(np.random.default_rng(seed).integers(20, 101, count), 150)


def solve(instance: Instance, **options: object) -> minto.Result:
    master = minto.Problem()
    for _ in instance.sizes:
        master.add_constraint({}, ">=", 1)
    return minto.solve(master, app=BinPacking(instance), **options)


def main() -> None:
    parser = argparse.ArgumentParser(description="Pack items into the fewest bins.")
    parser.add_argument("file", nargs="?", help="an instance; without one, random items")
    parser.add_argument("--backend")
    arguments = parser.parse_args()
    instance = read_instance(arguments.file) if arguments.file else random_instance()
    result = solve(instance, backend=arguments.backend)
    print(result)
    if result.x is not None:
        for items in packing(result):
            print("Bin:", *instance.sizes[items])


if __name__ == "__main__":
    main()
