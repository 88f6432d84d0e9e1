"""Cutting stock (Gilmore and Gomory, 1961), with a pricing problem that MINTO solves inside the hook.

    python examples/cutting_stock.py [--backend NAME]

Column generation solves the LP over all patterns, and its value, rounded up, is a lower bound on the rolls needed. A
second solve finds the best plan that uses only the patterns met on the way. That plan is proven optimal if it meets the
bound. If not, a better one may exist: to settle that takes pricing in the tree, as in bin_packing.py.
"""

import argparse
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import minto

TINY = 1e-6


class Orders(NamedTuple):
    widths: np.ndarray
    demands: np.ndarray
    roll: int


class Plan(NamedTuple):
    patterns: np.ndarray  # pieces of each width, a pattern a row
    rolls: np.ndarray  # cut to each pattern
    lower_bound: int


class Patterns(minto.Application):
    def __init__(self, orders: Orders) -> None:
        self.orders = orders

    def price(self, ctx: minto.Context) -> Iterator[minto.Column]:
        widths, demands, roll = self.orders
        knapsack = minto.Problem(ctx.lp.duals, [widths], row_upper=roll, upper=demands, integer=True, maximize=True)
        best = minto.solve(knapsack, backend=ctx.lp.backend)
        cost = 0 if ctx.lp.infeasible else 1
        if best.objective > cost + TINY:
            yield minto.Column(1, dict(enumerate(best.x)), data=best.x.tolist())


def solve(orders: Orders, **options: object) -> Plan:
    master = minto.Problem()
    for demand in orders.demands:
        master.add_constraint({}, ">=", demand)
    relaxed = minto.solve(master, app=Patterns(orders), **options)
    if relaxed.status != "optimal":
        raise ValueError(f"the LP over all patterns ended as {relaxed.status}")
    patterns = np.array([column.data for column in relaxed.columns.values()], int)
    whole = minto.solve(minto.Problem(1, patterns.T, row_lower=orders.demands, integer=True), **options)
    used = whole.x > 0
    # Pricing passes over patterns that gain less than TINY a roll, so the true LP value may be lower by that share.
    return Plan(patterns[used], whole.x[used].astype(int), math.ceil(relaxed.objective * (1 - 2 * TINY)))


def random_orders(count: int = 8, seed: int = 0) -> Orders:
    rng = np.random.default_rng(seed)
    return Orders(rng.choice(np.arange(12, 60), count, replace=False), rng.integers(5, 60, count), roll=100)


def main() -> None:
    parser = argparse.ArgumentParser(description="Cut random orders from few rolls.")
    parser.add_argument("--backend")
    orders = random_orders()
    plan = solve(orders, backend=parser.parse_args().backend)
    for pattern, rolls in zip(plan.patterns, plan.rolls, strict=True):
        print(f"{rolls:3} rolls cut into", *np.repeat(orders.widths, pattern))
    proven = plan.rolls.sum() == plan.lower_bound
    print(plan.rolls.sum(), "rolls:", "optimal" if proven else f"at least {plan.lower_bound} are needed")


if __name__ == "__main__":
    main()
