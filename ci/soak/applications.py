"""Applications that hold back the `lazy` rows of an instance, its `priced` columns, or both, and one that only watches.

What they generate carries its place in the instance as `data`. They keep no state, and so can resume from a checkpoint.
"""

import re
from dataclasses import replace

import numpy as np

import minto
from ci.soak.promises import PROMISED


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
        names = {f"c{k}": f"c{i}" for k, i in enumerate(self.stated_rows)}
        warnings = [re.sub(r"\w+", lambda word: names.get(word[0], word[0]), each) for each in result.warnings]
        return replace(result, x=np.bincount(np.array(order, int), result.x, len(self.whole.c)), warnings=warnings)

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


class LazyRowsThatAreKept(LazyRows):
    """A Solver keeps no rows that may have been made from `ctx`."""

    def columns(self, ctx):
        return self.stated_columns


class Pricer(Withholding):
    def price(self, ctx):
        whole, known = self.whole, self.columns(ctx)
        entries = whole.A[self.rows(ctx)]
        reduced = whole.sign * ((0 if ctx.lp.infeasible else whole.c) - ctx.lp.duals @ entries)
        wanted = [j for j in np.argsort(reduced).tolist() if reduced[j] < 0 and self.is_priced[j] and j not in known]
        for j in wanted[: max(3, len(whole.c) // 8)]:
            yield minto.Column(whole.c[j], self.terms(entries[:, j]), 0, whole.upper[j], whole.integer[j], data=j)

    def terms(self, column):
        return _terms(column)


class PricerWithBounds(Pricer):
    """Each column still to come can gain no more than its reduced cost times its upper bound."""

    dual_smoothing = "auto"

    def price(self, ctx):
        whole = self.whole
        reduced = whole.sign * (whole.c - ctx.lp.duals @ whole.A[self.rows(ctx)])
        waiting = np.setdiff1d(np.flatnonzero(self.is_priced & (reduced < 0)), self.columns(ctx))
        if not ctx.lp.infeasible:
            ctx.report_bound(ctx.lp.objective + whole.sign * reduced[waiting] @ whole.upper[waiting])
        return super().price(ctx)


class PricerThatRepeats(Pricer):
    """It weighs the columns that it has given too, and skips only those that are at their bound."""

    dual_smoothing = "auto"

    def price(self, ctx):
        whole, known = self.whole, np.array(self.columns(ctx), int)
        if ctx.lp.infeasible:
            yield from super().price(ctx)
            return
        reduced = whole.sign * (whole.c - ctx.lp.duals @ whole.A) * self.is_priced
        x = np.append(ctx.lp.x, np.zeros(len(known) - len(ctx.lp.x)))
        reduced[known[x >= ctx.formulation.upper - PROMISED]] = 0
        wanted = [j for j in np.argsort(reduced).tolist() if reduced[j] < 0]
        ctx.report_bound(ctx.lp.objective + whole.sign * reduced[wanted] @ whole.upper[wanted])
        for j in wanted[:3]:
            yield minto.Column(whole.c[j], _terms(whole.A[:, j]), 0, whole.upper[j], whole.integer[j], data=j)


class PricerWithLazyRows(Pricer, LazyRows):
    pass


class PricerWithCoefficients(PricerWithLazyRows):
    """Its columns leave their entries in generated rows to be asked for."""

    def terms(self, column):
        return _terms(column[: len(self.stated_rows)])

    def coefficient(self, ctx, row, column):
        return self.whole.A[row.data, column.data]


class Watcher(minto.Application):
    """Changes nothing. It must be shown ever better solutions of the problem as stated, the result's last."""

    def __init__(self, whole):
        self.whole, self.best = whole, None

    def new_solution(self, ctx, x, objective):
        assert len(x) == len(self.whole.c), "new_solution is shown other columns than the problem's"
        assert self.best is None or self.whole.sign * (objective - self.best) <= 0, "a new solution is worse"
        assert abs(self.whole.c @ x + self.whole.offset - objective) <= self._slack(x), (
            "a new solution has another value"
        )
        self.best = objective

    def finish(self, ctx, result):
        if result.x is not None:
            assert self.best is not None, "new_solution was never called"
            assert abs(self.best - result.objective) <= self._slack(result.x), "new_solution was not shown the best"

    def _slack(self, x):
        return PROMISED + 1e-14 * (np.abs(self.whole.c * x).sum() + abs(self.whole.offset))


def _terms(vector):
    return np.flatnonzero(vector), vector[vector != 0]
