"""Small problems whose answers are known by enumeration, and a short way to write an application."""

import math
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest

import minto

SIZE = 10
_rng = np.random.default_rng(5)
WEIGHTS = _rng.integers(10, 100, (3, SIZE))
CAPACITIES = WEIGHTS.sum(axis=1) // 2
COSTS = -(WEIGHTS.sum(axis=0) // 3 + _rng.integers(0, 30, SIZE))
_corners = (np.arange(2**SIZE)[:, None] >> np.arange(SIZE)) & 1
POINTS = _corners[(_corners @ WEIGHTS.T <= CAPACITIES).all(axis=1)]
POINTS = POINTS[(POINTS @ COSTS).argsort(kind="stable")]  # every solution of the knapsack, the best first
BEST = POINTS[0]
FAVOURITE = int(BEST.argmax())  # an item that the optimum takes

# A set partitioning problem with a fractional LP: the rows in each column, and its cost.
ITEMS = 6
SUBSETS = {(0, 1): 10, (1, 2): 11, (0, 2): 12, (3, 4): 10, (4, 5): 12, (3, 5): 13, (2, 3): 19, (0, 1, 2): 24}
SUBSETS |= {(item,): 14 + item for item in range(ITEMS)}


def application(**members):
    """An application whose hooks are plain functions of ctx."""
    hooks = {name: staticmethod(member) if callable(member) else member for name, member in members.items()}
    return type("Custom", (minto.Application,), hooks)()


def fractional(ctx):
    x = ctx.lp.x
    return np.flatnonzero(ctx.formulation.integer & (abs(x - x.round()) > 1e-6)).tolist()


def without_favourite(ctx, x):
    """A `separate` that rules out the knapsack's optimum."""
    if x[FAVOURITE] > 1e-6:
        yield minto.Row({FAVOURITE: 1}, "<=", 0, name="veto", data="why")


def partitions(items=frozenset(range(ITEMS))):
    if not items:
        yield []
    for subset in SUBSETS:
        if items and subset[0] == min(items) and items.issuperset(subset):
            yield from ([subset, *rest] for rest in partitions(items.difference(subset)))


@dataclass
class Case:
    """A backend and a sense. Problems are written as minimisations; with `sign` -1, their mirror images are solved."""

    backend: str
    sign: int

    def problem(self, c, *arguments, **keywords):
        return minto.Problem(self.sign * np.asarray(c, float), *arguments, maximize=self.sign < 0, **keywords)

    def knapsack(self):
        return self.problem(COSTS, WEIGHTS, row_upper=CAPACITIES, upper=1, integer=True)

    def optimum(self, allowed=lambda x: True):
        return next(self.sign * (COSTS @ x) for x in POINTS if allowed(x))

    def solve(self, problem=None, flags="", options=None, **hooks):
        problem = self.knapsack() if problem is None else problem
        return minto.solve(problem, flags, backend=self.backend, app=application(**hooks), **options or {})

    def plain(self, flags="", options=None, **hooks):
        """The knapsack, in a tree of some dozen nodes."""
        return self.solve(None, f"-s {flags}", options, **hooks)

    def master(self):
        return self.problem([], np.zeros((ITEMS, 0)), row_lower=1, row_upper=1)

    def best_partition(self, allowed=lambda chosen: True):
        return self.sign * min(sum(map(SUBSETS.get, chosen)) for chosen in partitions() if allowed(chosen))

    def pricer(self, entry=lambda row, subset: 0, integer=True):
        """The hooks of a branch-and-price on SUBSETS. A decision is (item, item, together)."""

        def respects(subset, ctx):
            return all(
                (i in subset) == (j in subset) if together else not (i in subset and j in subset)
                for i, j, together in ctx.node.decisions
            )

        def price(ctx):
            duals, rows = ctx.lp.duals, ctx.formulation.constraints[ITEMS:]
            gains = {}
            for subset, cost in SUBSETS.items():
                worth = duals[list(subset)].sum() + sum(entry(row, subset) * duals[row.index] for row in rows)
                if respects(subset, ctx):
                    gains[subset] = self.sign * worth - (0 if ctx.lp.infeasible else cost)
            best = max(gains, key=gains.get)
            if gains[best] > 1e-7:
                yield minto.Column(self.sign * SUBSETS[best], (best, 1), integer=integer, data=best)

        def branch(ctx):
            columns = list(zip(ctx.formulation.variables, ctx.lp.x, strict=True))
            for i, j in zip(*np.triu_indices(ITEMS, 1), strict=True):
                if 1e-6 < sum(value for column, value in columns if {i, j} <= set(column.data)) < 1 - 1e-6:
                    return [minto.Child(data=(i, j, together)) for together in (True, False)]

        def propagate(ctx):
            return [minto.Bound(v.index, upper=0) for v in ctx.formulation.variables if not respects(v.data, ctx)]

        return SimpleNamespace(price=price, all={"price": price, "branch": branch, "propagate": propagate})

    def partition_lp(self):
        matrix = [[item in subset for subset in SUBSETS] for item in range(ITEMS)]
        return minto.solve(self.problem(list(SUBSETS.values()), np.array(matrix, float), 1, 1)).objective

    def no_better(self, value, than):
        return self.sign * value >= self.sign * than - 1e-6

    @property
    def worst(self):
        return self.sign * math.inf


def assert_optimal(result, objective):
    assert result.status == "optimal"
    assert result.objective == pytest.approx(objective, abs=1e-6)
    assert result.bound == pytest.approx(objective, abs=1e-5)
