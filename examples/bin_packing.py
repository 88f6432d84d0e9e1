"""Bin packing by branch-and-price.

    python examples/bin_packing.py [FILE] [--backend NAME]

The master has a row "item i is packed" for each item, and a column for each way to fill a bin. It starts with no
columns at all. Branching on a column would not suit the pricer, so we branch as Ryan and Foster (1981) do: two items
share a bin in one child, and are kept apart in the other. `propagate` bars the columns that break such a decision, and
`price` makes no more of them.
"""

import argparse
import math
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
    dual_smoothing = 0.5

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.holding: list[set[int]] = [set() for _ in instance.sizes]  # for each item, the columns that it is in
        self.columns_seen = 0

    def price(self, ctx: minto.Context) -> Iterator[minto.Column]:
        cost = 0 if ctx.lp.infeasible else 1
        for items in bins_worth_more(self.instance, ctx.lp.duals, cost, ctx.node.decisions):
            yield minto.Column(1, (items, 1), integer=True, data=items)

    def branch(self, ctx: minto.Context) -> Iterator[minto.Child]:
        x, variables = ctx.lp.x, ctx.formulation.variables
        fractional = np.flatnonzero(abs(x - x.round()) > TINY)
        if pair := undecided_pair((variables[j].data, x[j]) for j in fractional.tolist()):
            yield minto.Child(data=(*pair, True))
            yield minto.Child(data=(*pair, False))

    def propagate(self, ctx: minto.Context) -> Iterator[minto.Bound]:
        for column in ctx.formulation.variables[self.columns_seen :]:
            for item in column.data:
                self.holding[item].add(column.index)
            self.columns_seen += 1
        upper = ctx.formulation.upper.tolist()
        for j in barred_columns(self.holding, ctx.node.decisions):
            if upper[j] > 0:
                yield minto.Bound(j, upper=0)

    # The rest only saves time. MINTO cannot know that all columns to come cost 1, so we round the bound ourselves.
    def stop_pricing(self, ctx: minto.Context) -> float | None:
        bins = bins_needed(self.instance, ctx.node.bound)
        return bins if ctx.lp.objective <= bins + TINY else None

    def should_fathom(self, ctx: minto.Context, bound: float) -> bool:
        return ctx.incumbent is not None and bins_needed(self.instance, bound) >= ctx.incumbent.objective


def bins_needed(instance: Instance, bound: float) -> int:
    return math.ceil(max(bound, instance.sizes.sum() / instance.capacity) - TINY)


def barred_columns(holding: Sequence[set[int]], decisions: Sequence[Decision]) -> set[int]:
    """The columns that break a decision. `holding` has, for each item, those that it is in."""
    barred: set[int] = set()
    for first, second, together in decisions:
        barred |= holding[first] ^ holding[second] if together else holding[first] & holding[second]
    return barred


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
    that does not. So if there is such a filling, at least one is found.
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
    # Going down the "together" children is a dive that can price, so it does better than the built-in heuristics.
    options = {"node_selection": "depth_first", "heuristics": False} | options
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
