"""Random problems with constraints that are not rows. Many of their variables have no bounds, or very large ones."""

from dataclasses import replace
from itertools import combinations
from math import inf

import numpy as np

from ci.soak.builder import Builder
from ci.soak.disjunctions import SOS, Indicator, Piecewise, SemiContinuous
from ci.soak.instance import Instance

KINDS = ("sos1", "sos2", "indicator", "piecewise", "semi")


def all_kinds(rng, n, kinds=KINDS):
    """Rows around a point that need not satisfy the disjunctions, which overlap at random."""
    n = 5 + n // 7
    is_binary = np.arange(n) < rng.integers(1, 4)
    integer = is_binary | (rng.random(n) < 0.2)
    lower = np.where(is_binary, 0, rng.choice([0, 0, 0, 0, 0, -4, -3e5, -inf], n))
    upper = np.where(is_binary, 1, rng.choice([3, 8, 20, 4e5, inf, inf], n))
    lower, upper = np.where(integer, lower.clip(-9), lower), np.where(integer, upper.clip(max=30), upper)
    point = np.clip(rng.integers(-2, 5, n) * (rng.random(n) < 0.6), lower, upper)
    matrix = rng.integers(-3, 5, (rng.integers(2, n), n)) * (rng.random(n) < 0.8)
    matrix *= rng.random(matrix.shape) < rng.choice([0.3, 0.6])
    below, above = rng.choice([0, 3, 9, inf, inf, inf], len(matrix)), rng.choice([0, 1, 4, 12, 12], len(matrix))
    cost = rng.integers(-4, 7, n) * (rng.random(n) < 0.8) * rng.choice([1, 1, 0.37])
    instance = Instance(cost, matrix, matrix @ point - below, matrix @ point + above, lower, upper, integer)
    drawn = {}
    for kind in rng.choice(kinds, rng.integers(2, 7)):
        if (each := _draw(rng, kind, instance, int(is_binary.sum()))) is not None:
            drawn[each.columns if kind == "semi" else each] = each
    return replace(instance, disjunctions=tuple(drawn.values()))


def _draw(rng, kind, instance, binaries):
    n = len(instance.c)
    others = tuple((binaries + rng.permutation(n - binaries)).tolist())
    if kind in ("sos1", "sos2"):
        order = int(kind[-1])
        return SOS(tuple(rng.permutation(n)[: order + rng.integers(1, 4)].tolist()), order)
    if kind == "indicator":
        columns = rng.permutation(n)[: rng.integers(1, 4)].tolist()
        values = tuple(rng.choice([-3, -1, -1, 1, 1, 2, 0.25], len(columns)).tolist())
        sense, rhs = str(rng.choice(["<=", "<=", ">=", "=="])), float(rng.integers(-2, 6))
        return Indicator((int(rng.integers(binaries)), *columns), int(rng.integers(2)), values, sense, rhs)
    if kind == "piecewise":
        return _function(rng, others[0], others[1], float(rng.integers(-3, 1)))
    j = others[0]
    if instance.lower[j] == 0:
        return SemiContinuous((j,), float(rng.choice([1, 2.5, 3])))
    if instance.upper[j] <= 8:
        instance.upper[j] = 0
    return SemiContinuous((j,), -1.5) if instance.upper[j] == 0 else None


def _function(rng, x, y, start):
    runs = rng.integers(1, 5, rng.integers(1, 5))
    slopes = rng.integers(-3, 5, len(runs)) / rng.choice([1, 2, 3])
    slopes = rng.choice([slopes, np.sort(slopes), -np.sort(-slopes)])
    points = start + np.r_[0, runs.cumsum()], rng.integers(0, 6) + np.r_[0, (runs * slopes).cumsum()]
    return Piecewise((x, y), *(tuple(each.tolist()) for each in points))


def piecewise_costs(rng, n):
    """Supplies with costs of any shape, as functions or as convex combinations, meet two demands."""
    build, count, disjunctions = Builder(), 2 + n // 12, []
    x = build.columns(count, integer=rng.random(count) < 0.2)
    y = build.columns(count, rng.choice([1, 1, 1, 0, -1], count), -inf)
    for j, k in zip(x.tolist(), y.tolist(), strict=True):
        function = _function(rng, j, k, 0.0)
        if rng.random() < 0.5:
            disjunctions.append(function)
            continue
        weights, total = build.columns(len(function.values)), rng.choice([1, 1, 1, 2.0**17])
        build.row(0, 0, (-total, [j]), (function.breakpoints, weights))
        build.row(0, 0, (-total, [k]), (function.values, weights))
        scale = rng.choice([1, 3])
        if rng.random() < 0.6:
            build.row(total * scale * rng.choice([1, 1, -inf]), total * scale, (scale, weights))
        else:
            build.row(0, 0, (1, weights), (-total, build.binaries(1, 2)))
        disjunctions.append(SOS(tuple(weights.tolist()), 2))
    for _ in range(2):
        build.row(
            demand := rng.integers(2, 3 * count), demand + rng.choice([0, 2, inf]), (rng.integers(1, 4, count), x)
        )
    if rng.random() < 0.3:
        build.row(rng.choice([-inf, 3]), 8 * count, (1, y))
    return replace(build.instance(), disjunctions=tuple(disjunctions))


def switched_schedule(rng, n):
    """Jobs on one machine, in an order that indicator rows or pairs of slacks decide."""
    build, count, disjunctions = Builder(), 3 + (n > 30), []
    length, release = rng.integers(1, 7, count).tolist(), rng.integers(0, 6, count)
    start = build.columns(count, rng.integers(0, 4, count), release, rng.choice([30, 1e6, inf])).tolist()
    for i, k in combinations(range(count), 2):
        form = rng.integers(3)
        if form == 0:
            slacks = build.columns(2).tolist()
            for slack, first, second in zip(slacks, (i, k), (k, i), strict=True):
                build.row(length[first], inf, ([1, -1, 1], [start[second], start[first], slack]))
            disjunctions.append(SOS(tuple(slacks), 1))
            continue
        switches = build.binaries(form).tolist()
        if form == 2:
            build.row(1, rng.choice([1, inf]), (1, switches))
        disjunctions.append(Indicator((switches[0], start[k], start[i]), 1, (1, -1), ">=", length[i]))
        disjunctions.append(Indicator((switches[-1], start[k], start[i]), int(form - 1), (1, -1), "<=", -length[k]))
    end = build.columns(1, 1)
    for j, duration in zip(start, length, strict=True):
        build.row(duration, inf, (1, end), (-1, [j]))
    return replace(build.instance(), disjunctions=tuple(disjunctions))


def alike_machines(rng, n):
    """Interchangeable units, and blocks that only a disjunction ties together."""
    build, count = Builder(), 3 + n // 20
    on = build.binaries(count, 3).tolist()
    load = build.columns(count, 1, 0, rng.choice([9, inf])).tolist()
    build.row(rng.integers(4, 20), inf, (1, load))
    caps = rng.choice([5, 5, 5, 8], count).tolist()
    disjunctions = [Indicator((z, j), 0, (1,), "<=", 0) for z, j in zip(on, load, strict=True)]
    disjunctions += [Indicator((z, j), 1, (1,), "<=", cap) for z, j, cap in zip(on, load, caps, strict=True)]
    spare = build.columns(2, -rng.integers(1, 4, 2)).tolist()
    for j in spare:
        build.row(-inf, 4e5, (1, [j]), (rng.choice([0, 1]), build.columns(1, -1, 0, 2, True)))
    disjunctions.append(SOS((*spare, load[0])[: rng.integers(2, 4)], 1))
    return replace(build.instance(), disjunctions=tuple(disjunctions))


# With how often each is drawn.
DISJUNCTIVE = {all_kinds: 5, piecewise_costs: 2, switched_schedule: 1, alike_machines: 1}
