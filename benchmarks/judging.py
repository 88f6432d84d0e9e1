"""What a run of a minimisation achieved, measured against the best value known."""

import math

from benchmarks import generated
from benchmarks.solvers import TOLERANCE

PUBLISHED_TOLERANCE = 1e-4  # of the optima outside mip/


def gap(value, best):
    """|value − best| / max(|value|, |best|), and 1 with no value or the wrong sign."""
    if value is None or best is None or not abs(value) < 1e20:
        return 1.0
    if abs(value - best) <= TOLERANCE:
        return 0.0
    return min(abs(value - best) / max(abs(value), abs(best)), 1.0)


def primal_integral(trace, best, seconds):
    """The primal gap, averaged over the time limit (Berthold, 2013)."""
    area, since, value = 0.0, 0.0, math.inf
    for moment, found in [*trace, (seconds, math.inf)]:
        area += (min(moment, seconds) - since) * gap(max(value, best), best)
        since, value = min(moment, seconds), min(value, found)
    return area / seconds


def fault(record, optimum, tolerance=TOLERANCE, is_proven=True):
    """What is wrong with an answer, if anything. Unless it `is_proven`, the optimum is only some solution's value."""
    objective, bound, status = record.get("objective"), record.get("bound"), record["status"]
    if status == "crashed":
        return "crashed"
    if (record.get("violation") or 0) > TOLERANCE:
        return "infeasible solution"
    if optimum == "infeasible":
        return None if objective is None and status != "optimal" else "a solution where none exists"
    if optimum == "unknown":
        return None
    best = float(optimum)
    slack = tolerance * max(1.0, abs(best))
    if status in ("infeasible", "unbounded"):
        return "wrong status"
    if status == "optimal" and (objective is None or objective > best + slack):
        return "wrong optimum"
    if is_proven and objective is not None and objective < best - slack:
        return "better than the optimum"
    return "invalid bound" if bound is not None and bound > best + slack else None


def judge(records, row, seconds, relaxed=False):
    """Add the verdicts to the records of one instance, whose line of optima.tsv is `row`."""
    kind = row.get("kind", "mip")
    optimum, is_proven = row["optimum"], kind not in ("energy", *generated.SETS) and not relaxed
    if any(record.get("is_negated") for record in records):
        optimum = -float(optimum)
    if not is_proven:
        values = [r["objective"] for r in records if r.get("objective") is not None and not fault(r, "unknown")]
        values += [] if relaxed or optimum == "unknown" else [float(optimum)]
        optimum = min(values, default="unknown")
    for record in records:
        record["fault"] = fault(record, optimum, TOLERANCE if kind == "mip" else PUBLISHED_TOLERANCE, is_proven)
        finished = record["status"] in ("optimal", "infeasible") and record["seconds"] <= seconds
        record["solved"] = finished and not record["fault"]
        record["charged"] = record["seconds"] if record["solved"] else seconds
        if optimum != "infeasible":
            record |= gaps(record, None if optimum == "unknown" else float(optimum), seconds)


def gaps(record, best, seconds):
    objective, bound = (None, None) if record["fault"] else (record.get("objective"), record.get("bound"))
    if best is None or record["solved"]:
        primal = dual = float(not record["solved"])
    else:
        primal, dual = gap(objective and max(objective, best), best), gap(bound and min(bound, best), best)
    found = [] if objective is None else [*record.get("trace", ()), (record["seconds"], objective)]
    return {
        "has_solution": objective is not None,
        "primal_gap": primal,
        "dual_gap": dual,
        "proven_gap": 0.0 if record["solved"] else gap(bound, objective),
        "primal_integral": 1.0 if best is None else primal_integral(found, best, seconds),
    }
