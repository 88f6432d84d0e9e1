"""A pricer that is no application."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from minto import Column
from minto.bnb.driver import Driver
from minto.bnb.pricing.pricer import Offer, Pricer
from minto.bnb.state.original import Original
from minto.bnb.state.run import new_run
from minto.lp.columns import NewColumn
from minto.options import Options
from tests.models import oracle
from tests.solving import random_model


class Waiting(Pricer):
    """Gives the columns of a model, each once, as they come to look good."""

    def __init__(self, model, waiting):
        self.model, self.columns, self.waiting = model, model.matrix.transposed(), waiting

    def price(self, lp):
        reduced_costs = self.model.cost * (not lp.infeasible) - self.columns.dot(lp.duals)
        good = [j for j in self.waiting if reduced_costs[j] < -1e-7][:2]
        self.waiting = [j for j in self.waiting if j not in good]
        return Offer([self.column(j) for j in good])

    def column(self, j):
        model, (rows, values) = self.model, (tuple(each.tolist()) for each in self.columns.row(j))
        source = Column(model.cost[j], (rows, values), name=f"priced{j}")
        return NewColumn(model.cost[j], rows, values, 0.0, model.upper[j], bool(model.integer[j]), source)


@pytest.mark.long(every=3)
def test_it_reaches_the_optimum_of_the_full_model(backend):
    priced = 0
    for seed in range(25):
        model = random_model(seed, (5, 13))
        kept = model.lower != 0
        stated = {name: getattr(model, name)[kept] for name in ("cost", "lower", "upper", "integer")}
        names = [f"stated{j}" for j in np.flatnonzero(kept)]
        master = Original(replace(model, matrix=model.matrix.keep_columns(kept), **stated), variable_names=names)
        with closing(Driver(new_run(master, Options(), backend))) as driver:
            driver.pricer = Waiting(model, np.flatnonzero(~kept).tolist())
            status, objective, _ = oracle(model)
            assert driver.optimise() == status
            assert status != "optimal" or driver.run.primal.best == pytest.approx(objective, abs=1e-5)
        priced += driver.run.stats.columns_priced
    assert priced > 50
