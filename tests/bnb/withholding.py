"""Applications that hold back part of a model, and give it up on demand."""

import numpy as np

import minto
from minto import Bound, Child, Column, Row

TOLERANCE = 1e-7


class Withholding(minto.Application):
    """The model's variable `columns[j]` is the search's j. Subclasses say which hooks are in use."""

    def __init__(self, model, maximize, rng, row_share=0.0, column_share=0.0):
        self.model, self.sign, self.rng = model, -1 if maximize else 1, rng
        self.matrix = model.matrix.dense()
        hidden_rows = rng.random(model.num_rows) < row_share
        self.rows, self.lazy_rows = np.flatnonzero(~hidden_rows), np.flatnonzero(hidden_rows)
        hidden = (rng.random(model.num_columns) < column_share) & (model.lower == 0)
        self.columns, self.waiting = np.flatnonzero(~hidden).tolist(), np.flatnonzero(hidden).tolist()

    def problem(self):
        model, rows, columns = self.model, self.rows, self.columns
        return minto.Problem(
            self.sign * model.cost[columns],
            self.matrix[rows][:, columns],
            model.row_lower[rows],
            model.row_upper[rows],
            model.lower[columns],
            model.upper[columns],
            model.integer[columns],
            maximize=self.sign < 0,
            offset=self.sign * model.offset,
        )

    def in_full(self, x):
        full = np.zeros(self.model.num_columns)
        full[self.columns[: len(x)]] = x
        return full

    def violated_rows(self, x):
        for i in self.lazy_rows.tolist():
            entries = self.matrix[i, self.columns]
            activity, terms = entries @ x, (np.arange(len(x)), entries)
            if activity > self.model.row_upper[i] + 2e-6 * max(1, np.abs(entries * x).max(initial=0)):
                yield Row(terms, "<=", self.model.row_upper[i], data=i)
            elif activity < self.model.row_lower[i] - 2e-6 * max(1, np.abs(entries * x).max(initial=0)):
                yield Row(terms, ">=", self.model.row_lower[i], data=i)

    def improving_columns(self, ctx):
        model, constraints = self.model, ctx.formulation.constraints
        rows = [*self.rows, *(constraint.data for constraint in constraints[len(self.rows) :])]
        duals = ctx.lp.duals
        for j in list(self.waiting):
            cost, entries = self.sign * model.cost[j], self.matrix[rows, j]
            if self.sign * ((0 if ctx.lp.infeasible else cost) - entries @ duals) < -TOLERANCE:
                self.waiting.remove(j)
                self.columns.append(j)
                terms = np.arange(len(rows)), entries
                yield Column(cost, terms, 0, model.upper[j], bool(model.integer[j]), data=j)
                if self.rng.random() < 0.5:
                    return


class Lazy(Withholding):
    def separate(self, ctx, x):
        return self.violated_rows(x)


class LazyAtIntegerPoints(Withholding):
    def separate(self, ctx, x):
        integers = x[self.model.integer[self.columns]]
        if np.abs(integers - np.round(integers)).max(initial=0) < 1e-6:
            yield from self.violated_rows(x)


class LazyAndLocal(Withholding):
    """Its rows are local and are dropped at random, and it branches three ways, by bounds or by rows."""

    def separate(self, ctx, x):
        for row in self.violated_rows(x):
            yield Row(row.terms, row.sense, row.rhs, local=self.rng.random() < 0.7, data=row.data)

    def drop_rows(self, ctx):
        generated = ctx.formulation.constraints[len(self.rows) :]
        return [row.index for row in generated if row.origin != "branching" and self.rng.random() < 0.2]

    def branch(self, ctx):
        x = ctx.lp.x
        for j in np.flatnonzero(ctx.formulation.integer & (np.abs(x - np.round(x)) > 1e-4))[:1].tolist():
            below = np.floor(x[j])
            yield Child([Bound(j, upper=below - 1)])
            yield Child(rows=[Row({j: 1}, "==", below)])
            yield Child(rows=[Row({j: 2}, ">=", 2 * below + 2)], data=j)


class Priced(Withholding):
    def price(self, ctx):
        return self.improving_columns(ctx)


class PricedAndLazy(Priced, Lazy):
    pass


class PricedWithLocalRows(Priced):
    """Rows come to hold columns that were priced in another subtree, through `coefficient`."""

    def separate(self, ctx, x):
        for row in self.violated_rows(x):
            yield Row(row.terms, row.sense, row.rhs, local=self.rng.random() < 0.7, data=row.data)

    def coefficient(self, ctx, row, column):
        return self.matrix[row.data, column.data]


class PricedAndDropped(PricedAndLazy):
    """Drops idle columns at random, and offers them again when they look good."""

    def drop_columns(self, ctx):
        return [each.index for each in ctx.formulation.variables if each.generated and self.rng.random() < 0.3]

    def price(self, ctx):
        reduced_costs = self.sign * ctx.lp.reduced_costs
        for each in list(ctx.formulation.variables):
            if each.status == "deleted" and reduced_costs[each.index] < -TOLERANCE and each.upper > 0:
                yield Column(each.cost, each.terms, 0, self.model.upper[each.data], each.integer, data=each.data)
        yield from self.improving_columns(ctx)
