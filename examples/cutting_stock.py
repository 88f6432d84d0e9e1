"""Cutting stock (Gilmore and Gomory, 1961), with a pricing problem that MINTO solves inside the hook.

    python examples/cutting_stock.py [--backend NAME]

Column generation solves the LP over all patterns, and its value, rounded up, is a lower bound on the rolls needed.
MINTO's dive then makes a plan, and prices as it goes. That plan is proven optimal if it meets the bound. If not, a
better one may exist: to settle that takes a branching that the pricer can respect, as in bin_packing.py.
"""

import argparse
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
    integral_objective = True
    dual_smoothing = "auto"

    def __init__(self, orders: Orders) -> None:
        self.orders = orders

    def price(self, ctx: minto.Context) -> Iterator[minto.Column]:
        widths, demands, roll = self.orders
        knapsack = minto.Problem(ctx.lp.duals, [widths], row_upper=roll, upper=demands, integer=True, maximize=True)
        best = minto.solve(knapsack, backend=ctx.lp.backend)
        cost = 0 if ctx.lp.infeasible else 1
        if best.objective > cost + TINY:
            ctx.report_bound(ctx.lp.objective / best.objective)  # no roll is worth more than the best (Farley, 1990)
            yield minto.Column(1, dict(enumerate(best.x)), integer=True, data=best.x.tolist())


def solve(orders: Orders, **options: object) -> Plan:
    master = minto.Problem()
    for demand in orders.demands:
        master.add_constraint({}, ">=", demand)
    result = minto.solve(master, app=Patterns(orders), node_limit=1, **options)
    if result.x is None:
        raise ValueError(f"the solve ended as {result.status}, with no plan")
    used = np.flatnonzero(result.x)
    return Plan(np.array([result.columns[j].data for j in used], int), result.x[used].astype(int), round(result.bound))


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
