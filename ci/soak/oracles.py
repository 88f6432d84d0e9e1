"""HiGHS and SCIP. What they claim is only an opinion: it is the points and rays that they find that count."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from ci.soak.disjunctions import miss
from ci.soak.instance import EXACT, Instance

NODE_LIMIT = 2000
SECONDS = 2.0  # both can stall on integers without bounds
LEAST_DESCENT = 1e-7  # of a ray of length 1, relative to the largest cost


@dataclass
class Opinion:
    optimum: float | None = None  # as a minimisation, so inf if infeasible; None if it has no opinion
    x: np.ndarray | None = None


def highs(instance):
    if instance.disjunctions:
        return by_pieces(instance)
    plain = _without_semicontinuous(instance)
    return _polished(instance, plain, *_run_highs(plain))


def by_pieces(instance, to_beat=inf):
    """Leave the disjunctions out. If the optimum then violates one, or there is none, try each piece of that one."""
    plain, disjunctions = instance.with_rows([]), instance.disjunctions
    if (is_endless := has_ray(plain)) is None:
        return Opinion()
    opinion = highs(replace(plain, c=0 * plain.c) if is_endless else plain)
    if opinion.x is None or opinion.optimum is None:
        return Opinion(inf if opinion.optimum == inf else None)
    if is_endless and not disjunctions:
        return replace(opinion, optimum=-inf)
    violated = [each for each in disjunctions if is_endless or miss(each, opinion.x) > EXACT]
    if not violated:
        return opinion
    best = Opinion(inf)
    for piece in violated[0].pieces() if is_endless or opinion.optimum < to_beat else ():
        rest = tuple(each for each in disjunctions if each is not violated[0])
        found = by_pieces(replace(plain.with_rows(piece), disjunctions=rest), min(to_beat, best.optimum))
        if found.optimum in (None, -inf):
            return found
        best = min(best, found, key=lambda each: each.optimum)
    return best


def scip(instance):
    import pyscipopt

    if instance.disjunctions:  # the tests hold it to those, through the files that MINTO writes
        return Opinion()
    plain = _without_semicontinuous(instance)
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/totalnodes": NODE_LIMIT, "limits/time": SECONDS})
    model.setSeparating(pyscipopt.SCIP_PARAMSETTING.FAST)
    columns = zip(plain.integer, plain.lower, plain.upper, plain.sign * plain.c, strict=True)
    x = [model.addVar("", "I" if integer else "C", *map(_finite, bounds), cost) for integer, *bounds, cost in columns]
    for row, lower, upper in zip(plain.A, plain.row_lower, plain.row_upper, strict=True):
        total = pyscipopt.quicksum(row[j] * x[j] for j in np.flatnonzero(row))
        model.addCons(pyscipopt.ExprCons(total, max(lower, -1e20), min(upper, 1e20)))
    model.optimize()
    point = np.array([model.getVal(variable) for variable in x]) if model.getNSols() else None
    return _polished(instance, plain, model.getStatus(), point)


def completed(instance, x):
    """The best point with the integer values of `x`, as far as HiGHS can find it."""
    plain = instance.near(x) if instance.disjunctions else _without_semicontinuous(instance)
    return _polished(instance, plain, "", np.r_[x, x[instance.semicontinuous] != 0], always=True).x


def has_ray(instance):
    """Whether the objective falls for ever along some direction; None if that is too close to call.

    If so, the problem is unbounded as soon as it has a solution (Meyer, 1974).
    """
    if instance.disjunctions:
        optimum = 0.0 if has_ray(instance.with_rows([])) is False else by_pieces(instance).optimum
        return None if optimum is None else optimum == -inf
    if not np.isinf(np.where(instance.sign * instance.c > 0, instance.lower, instance.upper))[instance.c != 0].any():
        return False
    bounds = instance.row_lower, instance.row_upper, instance.lower, instance.upper
    row_lower, row_upper, lower, upper = (np.where(np.isinf(side), side, 0.0) for side in bounds)
    rows = instance.A * (lower < upper)
    rows /= np.abs(rows).max(1, initial=1e-300, keepdims=True)
    cost = instance.sign * instance.c / np.abs(instance.c).max()
    cone = Instance(cost, rows, row_lower, row_upper, lower.clip(-1), upper.clip(max=1))
    status, ray = _run_highs(cone)
    if status != "optimal":
        return None
    if cost @ ray > -1e-13:
        return False
    return True if cost @ ray < -LEAST_DESCENT and cone.is_exact(cone.snapped(ray)) else None


def _finite(bound):
    return None if abs(bound) == inf else bound


def _without_semicontinuous(instance):
    """With a binary z after the other columns for each such x, and l z ≤ x ≤ u z."""
    flagged = instance.semicontinuous
    if not flagged.any():
        return instance
    count, picks = flagged.sum(), np.eye(len(flagged))[flagged]
    zeros, endless = np.zeros(count), np.full(count, inf)
    links = [[picks, -np.diag(bounds[flagged])] for bounds in (instance.lower, instance.upper)]
    return Instance(
        np.r_[instance.c, zeros],
        np.block([[instance.A, np.zeros((len(instance.A), count))], *links]),
        np.r_[instance.row_lower, zeros, -endless],
        np.r_[instance.row_upper, endless, zeros],
        np.r_[np.where(flagged, np.minimum(instance.lower, 0), instance.lower), zeros],
        np.r_[np.where(flagged, np.maximum(instance.upper, 0), instance.upper), zeros + 1],
        np.r_[instance.integer, zeros + 1],
        maximize=instance.maximize,
        offset=instance.offset,
    )


def _polished(instance, plain, status, x, always=False):
    """An opinion whose point has had its continuous part solved again: `always`, or if it is not exact."""
    optimum = {"infeasible": inf, "unbounded": -inf}.get(status)
    if x is None:
        return Opinion(optimum)
    if status == "optimal":
        optimum = plain.value(x)
    x = plain.snapped(x)
    if (always or not plain.is_exact(x)) and not plain.integer.all():
        rest = plain.fixed(plain.integer, x)
        size = np.abs(rest.A).max(1, initial=1e-300)
        used = size > 1e-300
        rest, size = rest.take(rows=used), size[used]
        scaled = {"A": rest.A / size[:, None], "row_lower": rest.row_lower / size, "row_upper": rest.row_upper / size}
        if (values := _run_highs(replace(rest, **scaled))[1]) is not None:
            x[~plain.integer] = values
    return Opinion(optimum, instance.snapped(x[: len(instance.c)]))


def _run_highs(instance):
    import highspy

    highspy.Highs.resetGlobalScheduler(True)  # or an earlier run with another thread count makes this one fail
    solver = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": 0.0,
        "mip_max_nodes": NODE_LIMIT,
        "time_limit": SECONDS,
    }
    if instance.integer.any():  # on problems this small, these take most of the time
        slow = "feasibility_jump", "rins", "rens", "root_reduced_cost"
        options |= {f"mip_heuristic_run_{name}": False for name in slow} | {"mip_allow_restart": False}
    else:
        options |= {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    (height, width), (rows, columns) = instance.A.shape, instance.A.nonzero()
    everyone, starts = np.arange(width, dtype=np.int32), np.searchsorted(rows, np.arange(height))
    solver.addVars(width, instance.lower, instance.upper)
    solver.addRows(
        height, instance.row_lower, instance.row_upper, len(rows), starts, columns, instance.A[rows, columns]
    )
    solver.changeColsCost(width, everyone, instance.sign * instance.c)
    if instance.integer.any():
        solver.changeColsIntegrality(width, everyone, instance.integer.astype(np.uint8))
    solver.run()
    solution = solver.getSolution()
    status = solver.modelStatusToString(solver.getModelStatus()).lower()
    return status, np.array(solution.col_value) if solution.value_valid and status != "infeasible" else None
