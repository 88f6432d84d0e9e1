"""The TSP and bin packing examples, on MINTO and on PySCIPOpt with the very same subroutines.

    python -m benchmarks.callback_peers tsp|binpacking minto|pyscipopt FILE SECONDS

One run of `benchmarks.race tsp binpacking`. It prints status, objective, bound, nodes and seconds, which cover
building the model and solving it, but not reading the file.
"""

import json
import math
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyscipopt as scip
from pyscipopt import SCIP_HEURTIMING, SCIP_PARAMSETTING, SCIP_RESULT

import minto
from examples import bin_packing, tsp

Outcome = dict[str, Any]
FIRST = 10_000_000  # a priority above that of every plugin of SCIP's own


class Subtours(scip.Conshdlr):
    def __init__(self, graph: tsp.Graph, edges: list[scip.Variable]) -> None:
        self.graph = graph
        self.edges = edges

    def consinitsol(self, constraints: Any) -> None:
        self.transformed = [self.model.getTransformedVar(edge) for edge in self.edges]

    def lp_point(self) -> np.ndarray:
        return np.array(list(map(scip.Variable.getLPSol, self.transformed)))

    def conscheck(self, constraints: Any, solution: Any, *flags: Any) -> Outcome:
        x = np.array([solution[edge] for edge in self.edges])
        is_tour = next(tsp.subtours(self.graph, x), None) is None
        return {"result": SCIP_RESULT.FEASIBLE if is_tour else SCIP_RESULT.INFEASIBLE}

    def consenfops(self, *arguments: Any) -> Outcome:
        return {"result": SCIP_RESULT.SOLVELP}

    def consenfolp(self, *arguments: Any) -> Outcome:
        return {"result": self.separate() or SCIP_RESULT.FEASIBLE}

    def conssepalp(self, *arguments: Any) -> Outcome:
        return {"result": self.separate() or SCIP_RESULT.DIDNOTFIND}

    def conslock(self, constraint: Any, kind: Any, positive: int, negative: int) -> None:
        for edge in self.edges:
            variable = edge if constraint.isOriginal() else self.model.getTransformedVar(edge)
            self.model.addVarLocksType(variable, kind, negative, positive)

    def separate(self) -> int | None:
        model, result = self.model, None
        for cities in tsp.subtours(self.graph, self.lp_point()):
            row = model.createEmptyRowUnspec(lhs=None, rhs=len(cities) - 1, local=False)
            model.cacheRowExtensions(row)
            for e in self.graph.edges_within(cities).tolist():
                model.addVarToRow(row, self.transformed[e], 1.0)
            model.flushRowExtensions(row)
            is_infeasible = model.addCut(row, forcecut=True)
            model.addPoolCut(row)
            model.releaseRow(row)
            if is_infeasible:
                return SCIP_RESULT.CUTOFF
            result = SCIP_RESULT.SEPARATED
        return result


class Tours(scip.Heur):
    def __init__(self, subtours: Subtours) -> None:
        self.subtours = subtours

    def heurexec(self, timing: Any, is_infeasible: bool) -> Outcome:
        model = self.model
        is_solved = not is_infeasible and model.getLPSolstat() == scip.SCIP_LPSOLSTAT.OPTIMAL
        if not is_solved or model.getNNodes() % tsp.HEURISTIC_PERIOD != 1:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        graph = self.subtours.graph
        tour = np.flatnonzero(tsp.guided_tour(graph, self.subtours.lp_point()))
        if graph.distance[graph.tail[tour], graph.head[tour]].sum() >= model.getPrimalbound():
            return {"result": SCIP_RESULT.DIDNOTFIND}
        solution = model.createOrigSol(self)
        for e in tour.tolist():
            solution[self.subtours.edges[e]] = 1.0
        return {"result": SCIP_RESULT.FOUNDSOL if model.trySol(solution, False) else SCIP_RESULT.DIDNOTFIND}


def _tsp_model(graph: tsp.Graph) -> scip.Model:
    model = scip.Model()
    model.setPresolve(SCIP_PARAMSETTING.OFF)  # on most instances, these three beat the defaults, and all off
    model.setSeparating(SCIP_PARAMSETTING.FAST)
    model.setHeuristics(SCIP_PARAMSETTING.FAST)
    edges = [model.addVar(vtype="B", obj=length) for length in graph.distance[graph.tail, graph.head].tolist()]
    for city in range(graph.size):
        model.addCons(scip.quicksum(edges[e] for e in np.delete(graph.edge[city], city).tolist()) == 2)
    subtours = Subtours(graph, edges)
    model.includeConshdlr(
        subtours, "subtours", "", sepapriority=FIRST, enfopriority=-1, chckpriority=-FIRST, sepafreq=1
    )
    model.addPyCons(model.createCons(subtours, "subtours", propagate=False))
    model.includeHeur(Tours(subtours), "tours", "", "T", timingmask=SCIP_HEURTIMING.DURINGLPLOOP)
    model.setParam("misc/usesymmetry", 0)  # it cannot see the lazy rows
    return model


class Master:
    """What the plugins of the branch-and-price share."""

    def __init__(self, instance: bin_packing.Instance, model: scip.Model) -> None:
        self.instance = instance
        self.model = model
        self.rows = [model.addCons(scip.Expr() >= 1, modifiable=True, separate=False) for _ in instance.sizes]
        self.columns: list[scip.Variable] = []
        self.decisions_at: dict[int, tuple[bin_packing.Decision, ...]] = {}
        self.holding: list[set[int]] = [set() for _ in self.rows]  # for each item, the columns that it is in
        self.items: dict[int, list[int]] = {}  # of each column, by SCIP's pointer to it
        self.known: set[tuple[int, ...]] = set()

    def decisions(self) -> tuple[bin_packing.Decision, ...]:
        return self.decisions_at.get(self.model.getCurrentNode().getNumber(), ())

    def add_columns(self, prices: np.ndarray, cost: float) -> list[list[int]]:
        fillings = list(bin_packing.bins_worth_more(self.instance, prices, cost, self.decisions()))
        for items in fillings:
            if (key := tuple(items)) in self.known:
                continue
            self.known.add(key)
            column = self.model.addVar(vtype="I", obj=1.0, pricedVar=True)
            for item in items:
                self.model.addConsCoeff(self.rows[item], column, 1.0)
                self.holding[item].add(len(self.columns))
            self.items[column.ptr()] = items
            self.columns.append(column)
        return fillings

    def barred_columns(self) -> set[int]:
        barred: set[int] = set()
        for first, second, together in self.decisions():
            one, other = self.holding[first], self.holding[second]
            barred |= one ^ other if together else one & other
        return barred


class Bins(scip.Pricer):
    def __init__(self, master: Master) -> None:
        self.master = master

    def pricerinit(self) -> None:
        self.master.rows = [self.model.getTransformedCons(row) for row in self.master.rows]

    def pricerredcost(self) -> Outcome:
        master, tiny = self.master, bin_packing.TINY
        bins = math.ceil(max(self.model.getCurrentNode().getLowerbound(), 0) - tiny)
        if self.model.getLPObjVal() > bins + tiny:
            duals = np.array([self.model.getDualsolLinear(row) for row in master.rows])
            fillings = master.add_columns(duals, 1)
            bins = math.ceil(
                bin_packing.bins_needed(master.instance, duals, [] if master.decisions() else fillings) - tiny
            )
        return {"result": SCIP_RESULT.SUCCESS, "lowerbound": bins}

    def pricerfarkas(self) -> Outcome:
        self.master.add_columns(np.array([self.model.getDualfarkasLinear(row) for row in self.master.rows]), 0)
        return {"result": SCIP_RESULT.SUCCESS}


class RyanFoster(scip.Branchrule):
    def __init__(self, master: Master) -> None:
        self.master = master

    def branchexeclp(self, may_add_constraints: bool) -> Outcome:
        master = self.master
        columns, shares, *_ = self.model.getLPBranchCands()
        pair = bin_packing.undecided_pair(zip([master.items[column.ptr()] for column in columns], shares, strict=True))
        for together in (True, False):
            child = self.model.createChild(float(together), self.model.getLocalEstimate())
            master.decisions_at[child.getNumber()] = (*master.decisions(), (*pair, together))
        return {"result": SCIP_RESULT.BRANCHED}


class BarColumns(scip.Eventhdlr):
    def __init__(self, master: Master) -> None:
        self.master = master
        self.barred_at: dict[int, set[int]] = {}

    def eventinit(self) -> None:
        self.model.catchEvent(scip.SCIP_EVENTTYPE.NODEFOCUSED, self)

    def eventexec(self, event: Any) -> None:
        master, node = self.master, self.model.getCurrentNode()
        barred = self.barred_at[node.getNumber()] = master.barred_columns()
        for j in barred - self.barred_at[node.getParent().getNumber()] if barred else ():
            self.model.chgVarUb(master.columns[j], 0.0)


def _bin_packing_model(instance: bin_packing.Instance) -> scip.Model:
    model = scip.Model()
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParam("nodeselection/dfs/stdpriority", FIRST)
    model.setObjIntegral()
    master = Master(instance, model)
    model.includePricer(Bins(master), "bins", "")
    model.includeBranchrule(RyanFoster(master), "ryan_foster", "", priority=FIRST, maxdepth=-1, maxbounddist=1)
    model.includeEventhdlr(BarColumns(master), "bar_columns", "")
    return model


def timed(solve: Callable[[], Outcome]) -> Outcome:
    started = time.perf_counter()
    return solve() | {"seconds": time.perf_counter() - started}


def _optimize(model: scip.Model, time_limit: float) -> Outcome:
    model.hideOutput()
    model.setParam("limits/time", min(time_limit, model.infinity()))
    model.optimize()
    return {
        "status": model.getStatus(),
        "objective": model.getObjVal() if model.getNSols() else None,
        "bound": model.getDualbound(),
        "nodes": model.getNTotalNodes(),
        "model": model,  # so that freeing it is not timed
    }


def on_scip(build: Callable[[], scip.Model], time_limit: float) -> Outcome:
    outcome = timed(lambda: _optimize(build(), time_limit))
    del outcome["model"]
    return outcome


def summary_of(result: minto.Result) -> Outcome:
    return {
        "status": result.status.value,
        "objective": result.objective,
        "bound": result.bound,
        "nodes": result.stats.nodes,
        "lp_seconds": result.stats.lp_seconds,
    }


def solve_tsp(path: str | Path, time_limit: float = math.inf) -> Outcome:
    graph = tsp.Graph(tsp.read_tsplib(path))
    return on_scip(lambda: _tsp_model(graph), time_limit)


def solve_bin_packing(path: str | Path, time_limit: float = math.inf) -> Outcome:
    instance = bin_packing.read_instance(path)
    return on_scip(lambda: _bin_packing_model(instance), time_limit)


def minto_tsp(path: str | Path, time_limit: float = math.inf) -> Outcome:
    graph = tsp.Graph(tsp.read_tsplib(path))
    minto.solve(minto.Problem())  # imports the backend
    return timed(lambda: summary_of(tsp.solve(graph, time_limit=time_limit)))


def minto_bin_packing(path: str | Path, time_limit: float = math.inf) -> Outcome:
    instance = bin_packing.read_instance(path)
    minto.solve(minto.Problem())  # imports the backend
    return timed(lambda: summary_of(bin_packing.solve(instance, time_limit=time_limit)))


RUNNERS = {
    ("tsp", "minto"): minto_tsp,
    ("tsp", "pyscipopt"): solve_tsp,
    ("binpacking", "minto"): minto_bin_packing,
    ("binpacking", "pyscipopt"): solve_bin_packing,
}

if __name__ == "__main__":
    kind, solver, path, seconds = sys.argv[1:]
    print(json.dumps(RUNNERS[kind, solver](path, float(seconds))))
