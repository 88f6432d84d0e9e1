"""Applications that hold back the `lazy` rows of an instance, its `priced` columns, or both.

What they generate carries its place in the instance as `data`. They keep no state, and so can resume from a checkpoint.
"""

from dataclasses import replace

import numpy as np

import minto


class Withholding(minto.Application):
    checkpoint_key = "soak"

    def __init__(self, whole):
        self.whole = whole
        self.is_lazy = whole.lazy & isinstance(self, LazyRows)
        self.is_priced = whole.priced & (whole.lower == 0) & (whole.upper > 0) & isinstance(self, Pricer)
        self.stated_rows, self.stated_columns = np.flatnonzero(~self.is_lazy), np.flatnonzero(~self.is_priced)

    def stated(self):
        return self.whole.take(self.stated_rows, self.stated_columns)

    def in_full(self, result):
        if result.x is None:
            return result
        order = [*self.stated_columns, *(result.columns[j].data for j in sorted(result.columns))]
        return replace(result, x=np.bincount(np.array(order, int), result.x, len(self.whole.c)))

    def rows(self, ctx):
        return [*self.stated_rows, *(row.data for row in ctx.formulation.constraints[len(self.stated_rows) :])]

    def columns(self, ctx):
        return [*self.stated_columns, *(each.data for each in ctx.formulation.variables[len(self.stated_columns) :])]


class LazyRows(Withholding):
    def separate(self, ctx, x):
        known = self.whole.take(columns=self.columns(ctx))
        excess, terms = known.row_excess(x)
        for i in np.flatnonzero(self.is_lazy & (excess > known.leeway(terms))).tolist():
            side = ("<=", known.row_upper[i]) if known.A[i] @ x > known.row_upper[i] else (">=", known.row_lower[i])
            yield minto.Row(_terms(known.A[i]), *side, data=i)


class Pricer(Withholding):
    def price(self, ctx):
        whole, known = self.whole, self.columns(ctx)
        entries = whole.A[self.rows(ctx)]
        reduced = whole.sign * ((0 if ctx.lp.infeasible else whole.c) - ctx.lp.duals @ entries)
        wanted = [j for j in np.argsort(reduced).tolist() if reduced[j] < 0 and self.is_priced[j] and j not in known]
        for j in wanted[:3]:
            yield minto.Column(whole.c[j], _terms(entries[:, j]), 0, whole.upper[j], whole.integer[j], data=j)


class PricerWithLazyRows(Pricer, LazyRows):
    pass


def _terms(vector):
    return np.flatnonzero(vector), vector[vector != 0]
