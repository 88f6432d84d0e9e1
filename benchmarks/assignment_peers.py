"""Generalised assignment in three ways, all with the example's knapsack routine.

    python -m benchmarks.assignment_peers minto|minto-hooks|pyscipopt FILE SECONDS

One run of `benchmarks.decomposition gap`. `minto` is the example, with `solve_block`. The other two are the same plain
branch-and-price: a column for each machine with a negative reduced cost, and branching on the most fractional job.
"""

import json
import sys

import numpy as np
import pyscipopt as scip
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT

import minto
from benchmarks.callback_peers import FIRST, on_scip, summary_of, timed
from examples import assignment

TINY = 1e-6


def bounds_under(instance, decisions):
    """A decision is (machine, job, whether it goes there)."""
    lower, upper = np.zeros(instance.costs.shape), np.ones(instance.costs.shape)
    for machine, job, is_assigned in decisions:
        upper[slice(None) if is_assigned else machine, job] = 0
        lower[machine, job] = upper[machine, job] = is_assigned
    return lower, upper


def good_loads(instance, duals, cost_factor, decisions):
    """(machine, jobs, cost) for each machine that has a column of negative reduced cost."""
    costs, weights, capacities = instance
    reduced = cost_factor * costs - duals[: costs.shape[1]]
    for machine, bounds in enumerate(zip(*bounds_under(instance, decisions), strict=True)):
        x = assignment.knapsack(reduced[machine], weights[machine], capacities[machine], *bounds)
        if x is not None and reduced[machine] @ x < duals[len(x) + machine] - TINY:
            yield machine, np.flatnonzero(x).tolist(), float(costs[machine] @ x)


def most_fractional(instance, used):
    """(machine, job), from the (machine, jobs) of some columns and their values."""
    x = np.zeros(instance.costs.shape)
    for (machine, jobs), value in used:
        x[machine, jobs] += value
    machine, job = np.unravel_index(np.abs(x - 0.5).argmin(), x.shape)
    return (int(machine), int(job)) if TINY < x[machine, job] < 1 - TINY else None


class Loads:
    """The columns so far, for finding those that break a decision."""

    def __init__(self, instance):
        self.of_machine, self.of_job = ([set() for _ in range(size)] for size in instance.costs.shape)
        self.count = 0

    def add(self, machine, jobs):
        for members in (self.of_machine[machine], *(self.of_job[job] for job in jobs)):
            members.add(self.count)
        self.count += 1

    def barred(self, decisions):
        barred = set()
        for machine, job, is_assigned in decisions:
            one, other = self.of_machine[machine], self.of_job[job]
            barred |= one ^ other if is_assigned else one & other
        return barred


class PlainHooks(minto.Application):
    def __init__(self, instance):
        self.instance, self.loads = instance, Loads(instance)

    def price(self, ctx):
        first = self.instance.costs.shape[1]
        for machine, jobs, cost in good_loads(self.instance, ctx.lp.duals, not ctx.lp.infeasible, ctx.node.decisions):
            yield minto.Column(cost, ([*jobs, first + machine], 1), integer=True, data=(machine, jobs))

    def branch(self, ctx):
        x, variables = ctx.lp.x, ctx.formulation.variables
        if pair := most_fractional(self.instance, ((variables[j].data, x[j]) for j in np.flatnonzero(x).tolist())):
            return [minto.Child(data=(*pair, is_assigned)) for is_assigned in (True, False)]

    def propagate(self, ctx):
        for column in ctx.formulation.variables[self.loads.count :]:
            self.loads.add(*column.data)
        upper = ctx.formulation.upper.tolist()
        return [minto.Bound(j, upper=0) for j in self.loads.barred(ctx.node.decisions) if upper[j] > 0]

    def should_fathom(self, ctx, bound):
        """What setObjIntegral does for SCIP."""
        return ctx.incumbent is not None and bound > ctx.incumbent.objective - 1 + TINY


def with_plain_hooks(instance, **options):
    master = minto.Problem()
    for _ in range(sum(instance.costs.shape)):
        master.add_constraint({}, "==", 1)
    return minto.solve(master, app=PlainHooks(instance), **options)


class Master:
    """What SCIP's plugins share."""

    def __init__(self, instance, model):
        self.instance, self.model, self.loads = instance, model, Loads(instance)
        self.rows = [
            model.addCons(scip.Expr() == 1, modifiable=True, separate=False) for _ in range(sum(instance.costs.shape))
        ]
        self.columns, self.load_of, self.decisions_at = [], {}, {}

    def decisions(self):
        return self.decisions_at.get(self.model.getCurrentNode().getNumber(), ())

    def price(self, dual_of, cost_factor):
        duals, first = np.array([dual_of(row) for row in self.rows]), self.instance.costs.shape[1]
        for machine, jobs, cost in good_loads(self.instance, duals, cost_factor, self.decisions()):
            column = self.model.addVar(vtype="I", obj=cost, pricedVar=True)
            for i in (*jobs, first + machine):
                self.model.addConsCoeff(self.rows[i], column, 1.0)
            self.loads.add(machine, jobs)
            self.load_of[column.ptr()] = machine, jobs
            self.columns.append(column)
        return {"result": SCIP_RESULT.SUCCESS}


class Machines(scip.Pricer):
    def __init__(self, master):
        self.master = master

    def pricerinit(self):
        self.master.rows = [self.model.getTransformedCons(row) for row in self.master.rows]

    def pricerredcost(self):
        return self.master.price(self.model.getDualsolLinear, 1)

    def pricerfarkas(self):
        return self.master.price(self.model.getDualfarkasLinear, 0)


class OnAssignment(scip.Branchrule):
    def __init__(self, master):
        self.master = master

    def branchexeclp(self, may_add_constraints):
        master = self.master
        columns, shares, *_ = self.model.getLPBranchCands()
        pair = most_fractional(
            master.instance, zip([master.load_of[each.ptr()] for each in columns], shares, strict=True)
        )
        for is_assigned in (True, False):
            child = self.model.createChild(float(is_assigned), self.model.getLocalEstimate())
            master.decisions_at[child.getNumber()] = (*master.decisions(), (*pair, is_assigned))
        return {"result": SCIP_RESULT.BRANCHED}


class BarLoads(scip.Eventhdlr):
    def __init__(self, master):
        self.master = master

    def eventinit(self):
        self.model.catchEvent(scip.SCIP_EVENTTYPE.NODEFOCUSED, self)

    def eventexec(self, event):
        master = self.master
        for j in master.loads.barred(master.decisions()):
            if master.columns[j].getUbLocal() > 0:
                self.model.chgVarUb(master.columns[j], 0.0)


def scip_model(instance):
    model = scip.Model()
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setObjIntegral()
    master = Master(instance, model)
    model.includePricer(Machines(master), "machines", "")
    model.includeBranchrule(OnAssignment(master), "on_assignment", "", priority=FIRST, maxdepth=-1, maxbounddist=1)
    model.includeEventhdlr(BarLoads(master), "bar_loads", "")
    return model


def run(solver, instance, seconds):
    if solver == "pyscipopt":
        return on_scip(lambda: scip_model(instance), seconds)
    solve = {"minto": assignment.solve, "minto-hooks": with_plain_hooks}[solver]
    solve(assignment.random_instance(2, 3), node_limit=0)  # for the imports
    return timed(lambda: summary_of(solve(instance, time_limit=seconds)))


if __name__ == "__main__":
    print(json.dumps(run(sys.argv[1], assignment.read_instance(sys.argv[2]), float(sys.argv[3]))))
