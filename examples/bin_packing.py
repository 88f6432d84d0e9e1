"""Bin packing by branch-and-price.

    python examples/bin_packing.py [FILE] [--backend NAME]

The master has a row "item i is packed" for each item, and a column for each way to fill a bin. It starts with no
columns at all. Branching on a column would not suit the pricer, so we branch as Ryan and Foster (1981) do: two items
share a bin in one child, and are kept apart in the other. `propagate` bars the columns that break such a decision, and
`price` makes no more of them.
"""

import argparse
import math
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

import minto

TINY = 1e-6
COLUMNS_PER_ROUND = 30


class Instance(NamedTuple):
    sizes: np.ndarray  # whole numbers
    capacity: int


class Decision(NamedTuple):
    first: int
    second: int
    together: bool


class BinPacking(minto.Application):
    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def price(self, ctx: minto.Context) -> Iterator[minto.Column]:
        cost = 0 if ctx.lp.infeasible else 1
        for items in bins_worth_more(self.instance, ctx.lp.duals, cost, ctx.node.decisions):
            yield minto.Column(1, (items, 1), integer=True, data=items)

    def branch(self, ctx: minto.Context) -> Iterator[minto.Child]:
        if pair := undecided_pair(contents(ctx), ctx.lp.x):
            yield minto.Child(data=Decision(*pair, together=True))
            yield minto.Child(data=Decision(*pair, together=False))

    def propagate(self, ctx: minto.Context) -> Iterator[minto.Bound]:
        barred = breaks_decisions(contents(ctx), ctx.node.decisions)
        for j in np.flatnonzero(barred & (ctx.formulation.upper > 0)):
            yield minto.Bound(j, upper=0)

    # The rest only saves time. MINTO cannot know that all columns to come cost 1, so we round the bound ourselves.
    def stop_pricing(self, ctx: minto.Context) -> float | None:
        bins = bins_needed(self.instance, ctx.node.bound)
        return bins if ctx.lp.objective <= bins + TINY else None

    def should_fathom(self, ctx: minto.Context, bound: float) -> bool:
        return ctx.incumbent is not None and bins_needed(self.instance, bound) >= ctx.incumbent.objective


def contents(ctx: minto.Context) -> np.ndarray:
    """Whether item i is in column j."""
    return ctx.formulation.A.astype(bool).toarray()


def bins_needed(instance: Instance, bound: float) -> int:
    return math.ceil(max(bound, instance.sizes.sum() / instance.capacity) - TINY)


def breaks_decisions(holds: np.ndarray, decisions: Sequence[Decision]) -> np.ndarray:
    broken = np.zeros(holds.shape[1], bool)
    for first, second, together in decisions:
        broken |= holds[first] ^ holds[second] if together else holds[first] & holds[second]
    return broken


def undecided_pair(holds: np.ndarray, x: np.ndarray) -> tuple[int, int] | None:
    """Of the pairs that x packs both together and apart, the one most together. A fractional optimum has one."""
    used = holds[:, x > TINY].astype(float)
    together = (used * x[x > TINY]) @ used.T
    apart = together.diagonal()[:, None] - together
    score = np.where(apart > TINY / 2, together, 0)
    return divmod(int(score.argmax()), len(score)) if score.any() else None


def bins_worth_more(
    instance: Instance, prices: np.ndarray, cost: float, decisions: Sequence[Decision]
) -> Iterator[list[int]]:
    """Fillings of a bin that respect the decisions and whose prices add up to more than `cost`.

    Items that must stay together become one group. A knapsack table, which ignores "apart", bounds a depth-first search
    that does not. So if there is such a filling, at least one is found.
    """
    label = np.arange(len(prices))
    for first, second, together in decisions:
        if together:
            label[label == label[first]] = label[second]
    members: dict[int, list[int]] = {}
    for item, group in enumerate(label.tolist()):
        members.setdefault(group, []).append(item)
    enemies: dict[int, set[int]] = {}
    for first, second, together in decisions:
        if not together:
            enemies.setdefault(label[first], set()).add(label[second])
            enemies.setdefault(label[second], set()).add(label[first])
    size, price, capacity = (
        np.bincount(label, instance.sizes).astype(int),
        np.bincount(label, prices),
        instance.capacity,
    )
    groups = np.flatnonzero((price > 0) & (size <= capacity))
    groups = groups[size[groups].argsort(kind="stable")]
    size, price = size[groups], price[groups]

    # leading[k, room] is the most that fits in `room` if k is the last group taken.
    leading = np.full((len(groups), capacity + 1), -np.inf)
    best = np.zeros(capacity + 1)
    for k, row in enumerate(leading):
        row[size[k] :] = best[: capacity + 1 - size[k]] + price[k]
        np.maximum(best, row, out=best)

    def fillings(end: int, room: int, needed: float, taken: list[int]) -> Iterator[list[int]]:
        """For each group before `end`, the first way found to add it, and earlier ones, for more than `needed`."""
        bounds = leading[:end, room]
        for k in (-bounds).argsort(kind="stable").tolist():
            if bounds[k] <= max(needed, 0):
                break
            if groups[k] not in enemies or enemies[groups[k]].isdisjoint([*taken, groups[k]]):
                yield from islice(fillings(k, room - size[k], needed - price[k], [*taken, groups[k]]), 1)
        if needed < 0:
            yield taken

    for taken in islice(fillings(len(groups), capacity, cost + TINY, []), COLUMNS_PER_ROUND):
        yield [item for group in taken for item in members[group]]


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
