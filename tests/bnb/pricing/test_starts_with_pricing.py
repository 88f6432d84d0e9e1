"""A priced search that has a solution before its first LP."""

import numpy as np
import pytest

import minto

PATTERNS = np.array([[1, 2, 2], [2, 0, 0], [2, 0, 2], [0, 2, 1], [2, 2, 0], [0, 1, 0], [0, 1, 2], [2, 2, 1]])


class Patterns(minto.Application):
    def __init__(self, costs, need):
        self.costs, self.need = np.array(costs, float), need

    def price(self, ctx):
        reduced = self.costs * (not ctx.lp.infeasible) - PATTERNS @ ctx.lp.duals[:3]
        for j in np.argsort(reduced)[: (reduced < -1e-7).sum()]:
            yield minto.Column(self.costs[j], dict(enumerate(PATTERNS[j].tolist())))

    def separate(self, ctx, x):
        if x[0] + x[1] < self.need - 1e-6:
            yield minto.Row({0: 1, 1: 1}, ">=", self.need)


def covering(integer):
    rows = [[2, 1, 1], [1, 1, 3], [2, 3, 0]]
    return minto.Problem([8, 8, 6], rows, [3.5, 8.5, 2.5], upper=[4, 0, 4], integer=[False, integer, False])


def test_a_lazy_row_that_a_start_has_brought_gets_into_the_lp():
    start = minto.solve(covering(True), app=Patterns([99] * 8, 0)).x
    with pytest.warns(minto.MintoWarning, match="a lazy row rules it out"):
        result = minto.solve(covering(True), app=Patterns([3, 4, 3, 7, 2, 4, 2, 6], 1.5), start=start)
    assert (result.status, result.objective) == ("optimal", pytest.approx(19))


def test_an_lp_has_its_duals_although_the_start_is_within_the_gap():
    app = Patterns([99] * 8, 0)
    first = minto.solve(covering(False), app=app)
    assert minto.solve(covering(False), app=app, start=first.x, gap=0.01).duals == pytest.approx(first.duals)
