"""One run of one solver on one instance: one thread, zero gap, reading left out. Prints its record as JSON.

python -m benchmarks.solvers SOLVER INSTANCE SHUFFLE SECONDS [FLAGS [LOG]]

FLAGS are MINTO's, but for --relax, which has any solver drop the integrality.
"""

import json
import math
import os
import re
import resource
import sys
import time
from contextlib import redirect_stdout
from unittest.mock import patch

import numpy as np

import minto
from benchmarks.instances import as_file, read_mip
from ci.soak.disjunctions import miss, of_problem
from minto.bnb.state.events import Listener
from minto.solver import _reporters

PEERS = ("highs", "scip", "cbc")
ON_BACKENDS = {f"minto-{backend}": {"backend": backend} for backend in ("clp", "highs", "glpk")}
MINTOS = {"minto": {}, **ON_BACKENDS, "minto-2-workers": {"workers": 2}}  # with their keywords
TOLERANCE = 1e-6
RELAX = "--relax"
MOST_BYTES = 8 << 30  # of address space, so that a run that blows up crashes alone


class Improvements(Listener):
    """The time and value of each better solution. An application could tell them too, but would change the search."""

    def __init__(self):
        self.trace, self.since = [], time.perf_counter()

    def beside_reporters(self, driver, *outlets):
        self.run = driver.run
        return _reporters(driver, *outlets) + ([] if driver.run.level else [self])

    def improved(self, source):
        self.trace.append((time.perf_counter() - self.since, self.run.original.sign * self.run.primal.best))


def run_minto(problem, seconds, keywords, flags, log):
    keywords = keywords | ({"output": 2} if log else {})
    improvements = Improvements()
    with (
        patch("minto.solver._reporters", improvements.beside_reporters),
        open(log or os.devnull, "w") as file,
        redirect_stdout(file),
    ):
        result = minto.solve(problem, flags, time_limit=seconds, node_limit=math.inf, **keywords)
    stats = result.stats
    return {
        "status": str(result.status),
        "x": result.x,
        "bound": result.bound,
        "nodes": stats.nodes,
        "seconds": stats.seconds,
        "lp_seconds": stats.lp_seconds,
        "root_bound": stats.root_bound,
        "trace": improvements.trace,
    }


def run_highs(path, seconds, log):
    import highspy

    highs = highspy.Highs()
    logging = {"log_to_console": False, "log_file": log} if log else {"output_flag": False}
    for name, value in (logging | {"threads": 1, "mip_rel_gap": 0.0, "time_limit": seconds}).items():
        highs.setOptionValue(name, value)
    highs.readModel(path)
    trace = []
    highs.cbMipImprovingSolution.subscribe(
        lambda event: trace.append((time.perf_counter() - started, event.data_out.objective_function_value))
    )
    started = time.perf_counter()
    highs.run()
    elapsed, info = time.perf_counter() - started, highs.getInfo()
    return {
        "status": highs.modelStatusToString(highs.getModelStatus()).lower(),
        "x": np.array(highs.getSolution().col_value) if info.primal_solution_status == 2 else None,
        "bound": info.mip_dual_bound if info.mip_node_count >= 0 else None,  # an LP has no nodes
        "trace": trace,
        "nodes": info.mip_node_count,
        "seconds": elapsed,
    }


def run_scip(path, seconds, log):
    from pyscipopt import Model

    scip = Model()
    scip.hideOutput()
    if log:
        scip.setLogfile(log)
    scip.readProblem(path)
    scip.setParam("limits/time", seconds)
    scip.setParam("limits/maxsol", 1000)  # for the trace
    stated = [
        variable for variable in scip.getVars() if re.fullmatch(r"x\d+", variable.name)
    ]  # and not slacks or weights
    variables = sorted(stated, key=lambda variable: int(variable.name[1:]))
    started = time.perf_counter()
    scip.optimize()
    elapsed = time.perf_counter() - started
    return {
        "status": scip.getStatus(),
        "x": np.array([scip.getVal(variable) for variable in variables]) if scip.getNSols() else None,
        "bound": scip.getDualbound(),
        "nodes": scip.getNTotalNodes(),
        "seconds": elapsed,
        "root_bound": min(scip.getDualboundRoot(), scip.getDualbound()),
        "trace": sorted((scip.getSolTime(found), scip.getSolObjVal(found)) for found in scip.getSols()),
    }


def run_cbc(path, seconds, log):
    from cylp.cy import CyClpSimplex

    clp = CyClpSimplex()
    clp.logLevel = 0
    clp.readMps(path)
    cbc = clp.getCbcModel()
    cbc.logLevel, cbc.maximumSeconds, cbc.allowableFractionGap = 0, seconds, 0.0
    started = time.perf_counter()
    cbc.solve()
    elapsed = time.perf_counter() - started
    has_solution = abs(cbc.objectiveValue) < 1e40
    status = "optimal" if cbc.status == "solution" else "infeasible" if "infeasible" in cbc.status else cbc.status
    return {
        "status": status,
        "x": np.array(cbc.primalVariableSolution) if has_solution else None,
        "objective": cbc.objectiveValue if has_solution else None,
        "bound": cbc.bestPossibleObjValue,
        "nodes": cbc.nodeCount,
        "seconds": elapsed,
    }


def violation(problem, x):
    """By the measure that MINTO holds itself to, but worked out apart from it."""
    terms = problem.A.multiply(x).tocsr()
    activity, scale = terms.sum(axis=1), np.maximum(abs(terms).max(axis=1).toarray().ravel(), 1)
    rows = np.maximum(problem.row_lower - activity, activity - problem.row_upper) / scale
    others = problem.lower - x, x - problem.upper, np.abs(x - np.round(x)) * problem.integer
    misses = [miss(each, x) / np.abs(x[list(each.columns)]).max(initial=1) for each in of_problem(problem)]
    return float(np.concatenate((rows, *others, misses)).max())


def run(solver, name, shuffle, seconds, flags="", log=""):
    problem = read_mip(name, shuffle)
    if is_negated := problem.maximize:  # the benchmarks judge only minimisations
        problem.c, problem.offset, problem.maximize = -problem.c, -problem.offset, False
    if RELAX in flags:
        problem.integer = np.zeros(problem.num_variables, bool)
    if solver in MINTOS:
        record = run_minto(problem, seconds, MINTOS[solver], flags.replace(RELAX, ""), log)
    else:
        with as_file(problem) as path:
            record = {"highs": run_highs, "scip": run_scip, "cbc": run_cbc}[solver](path, seconds, log)
    record["megabytes"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    x, record["is_negated"] = record.pop("x"), is_negated
    value = None if x is None else float(problem.c @ x + problem.offset)
    # cylp at times hands out a point other than the one whose value CBC reports. CBC is then judged by the value.
    if x is not None and math.isclose(record.setdefault("objective", value), value, rel_tol=TOLERANCE):
        record["violation"] = violation(problem, x)
    return record


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, resource.getrlimit(resource.RLIMIT_AS)[1]))
    print(json.dumps(run(sys.argv[1], sys.argv[2], int(sys.argv[3]), float(sys.argv[4]), *sys.argv[5:])))
