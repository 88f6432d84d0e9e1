"""Executors and applications for the tests of parallel search."""

import os
from concurrent.futures import Executor, Future
from dataclasses import replace

import numpy as np

import minto
from minto.model.sparse import SparseRows
from tests.models import dense_model


class Inline(Executor):
    """Runs each task at once, and loses a share of them: before they start, or with the work done."""

    _max_workers = 3

    def __init__(self, loss=0.0, seed=0):
        self.loss, self.rng, self.tasks, self.lost = loss, np.random.default_rng(seed), 0, []

    def submit(self, function, *arguments):
        future = Future()
        self.tasks += function.__name__ == "perform"
        # One task is never lost twice, so that the search does not give its workers up.
        is_lost = self.rng.random() < self.loss and arguments[-1] not in self.lost
        answer = None if is_lost and self.rng.random() < 0.3 else function(*arguments)
        if is_lost:
            self.lost.append(arguments[-1])
            future.set_exception(ConnectionError("the worker is gone"))
        else:
            future.set_result(answer)
        return future


def market_split(seed=0, size=30, rows=4):
    """Its tree has far more nodes than any test waits for, and solutions are easy to find."""
    weights = np.random.default_rng(seed).integers(0, 100, (rows, size))
    matrix, sides = np.hstack((weights, np.eye(rows), -np.eye(rows))), weights.sum(1) // 2
    is_binary = np.arange(size + 2 * rows) < size
    return dense_model(1.0 * ~is_binary, matrix, sides, sides, upper=np.where(is_binary, 1, np.inf), integer=is_binary)


class LazyRows(minto.Application):
    """Holds back all but the first row of a model of ≤ rows, and gives each only once."""

    def __init__(self, model):
        self.matrix, self.sides, self.given = model.matrix.dense(), model.row_upper, set()
        self.model = replace(
            model,
            matrix=SparseRows.from_rows([model.matrix.row(0)], model.num_columns),
            row_lower=model.row_lower[:1],
            row_upper=model.row_upper[:1],
        )
        self.announced, self.processes = [], set()

    def separate(self, ctx, x):
        if abs(x - x.round()).max() < 1e-6:
            for i in np.flatnonzero(self.matrix @ x > self.sides + 1e-6).tolist():
                if i not in self.given:
                    self.given.add(i)
                    yield minto.Row(
                        dict(enumerate(self.matrix[i])), "<=", self.sides[i], name=f"lazy{i}", data=(i, "x")
                    )

    def new_solution(self, ctx, x, objective):
        self.announced.append(objective)
        self.processes.add(os.getpid())


class Decisions(minto.Application):
    """Branches by rows and by data, which only `propagate` turns into a bound, and ranks the nodes."""

    def branch(self, ctx):
        j = int(abs(ctx.lp.x - ctx.lp.x.round()).argmax())
        if abs(ctx.lp.x[j] - round(ctx.lp.x[j])) > 1e-6:
            yield minto.Child(data=("off", j))
            yield minto.Child(rows=[minto.Row({j: 2}, ">=", 2, data={j: {1.5}})], data=("on", j))

    def propagate(self, ctx):
        decisions = ctx.node.decisions
        assert len(decisions) == ctx.node.depth and all(type(each) is tuple for each in decisions)
        rows = [row.data for row in ctx.formulation.constraints if row.data is not None]
        assert rows == [{j: {1.5}} for kind, j in decisions if kind == "on"]
        return [minto.Bound(j, upper=0) for kind, j in decisions if kind == "off"]

    def rank(self, ctx, node):
        return node.depth - 0.1 * node.bound


class Columns(minto.Application):
    """For the stored checkpoint: a priced column, a lazy row, and children with rows and data."""

    def price(self, ctx):
        if "extra" not in [variable.name for variable in ctx.formulation.variables]:
            yield minto.Column(-40, {0: 35, 1: 20}, upper=1, integer=True, name="extra", data={"kind": ("priced", 1)})

    def separate(self, ctx, x):
        if x[:4].sum() > 2 + 1e-6:
            yield minto.Row((range(4), 1), "<=", 2, data=frozenset(range(4)))

    def propagate(self, ctx):
        return [minto.Bound(j, upper=0) for kind, j in ctx.node.decisions if kind == "off"]

    def branch(self, ctx):
        distances = abs(ctx.lp.x - ctx.lp.x.round())[:16]
        if distances.max() > 1e-6:
            j = int(distances.argmax())
            yield minto.Child(data=("off", j))
            yield minto.Child(rows=[minto.Row({j: 1}, ">=", 1)], data=("on", j))
