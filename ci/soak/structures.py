"""Random minimisation problems. Each structure is a function of a generator and a rough number of columns."""

from dataclasses import replace
from itertools import combinations
from math import inf

import numpy as np
from scipy.linalg import block_diag

from ci.soak.block_models import BLOCK_MODELS
from ci.soak.disjunctive import DISJUNCTIVE
from ci.soak.formulations import FORMULATIONS
from ci.soak.instance import OF_COLUMNS, OF_ROWS, Instance

BIG_MS = (1e3, 1e5, 1e6, 1e7, 1e9)


def _sparse(rng, height, width, per_row, values):
    """About `per_row` entries in each row, drawn from `values`."""
    return rng.choice(values, (height, width)) * (rng.random((height, width)) < per_row / width) * 1.0


def _sides_around(rng, activity, room, equalities=0.15):
    """Sides of every sense that `activity` meets, with slack drawn from `room`."""
    kind = rng.choice(4, len(activity), p=[equalities, 0.15, *[(0.85 - equalities) / 2] * 2])
    below, above = rng.choice(room, (2, len(activity))) * (kind > 0)
    return np.where(kind == 2, -inf, activity - below), np.where(kind == 3, inf, activity + above)


def knapsacks(rng, n):
    """Several knapsacks with profits that follow the weights, and generalised upper bounds."""
    upper = rng.choice([1, 1, 1, rng.integers(1, 5)], n)
    weights = _sparse(rng, rng.integers(1, 5), n, 0.8 * n, np.arange(-5, 60))
    groups = _sparse(rng, rng.integers(0, n // 4 + 1), n, 3, [1])
    sides = np.r_[weights.clip(0) @ upper // rng.integers(2, 5), rng.integers(1, 3, len(groups))]
    profit = np.round(weights.mean(0) + rng.integers(0, 15, n))
    return Instance(-profit, np.r_[weights, groups], -inf, sides, 0, upper, rng.random(n) < rng.choice([0.8, 1, 1]))


def covering(rng, n):
    """Covering, packing and partitioning rows that a hidden point meets, some with complemented columns."""
    point = rng.random(n) < 0.35
    rows = _sparse(rng, int(n * rng.uniform(0.7, 2)), n, rng.uniform(3, 6), [1, 1, 1, 1, rng.choice([1, -1])])
    activity = rows @ point
    kind = rng.choice(3, len(rows), p=rng.dirichlet([2, 2, 0.5]))
    lower = np.where(kind == 1, -inf, np.where(kind == 0, np.minimum(activity, 1), activity))
    upper = np.where(kind == 0, inf, np.where(kind == 1, np.maximum(activity, 1), activity))
    return Instance(rng.integers(5, 12, n) * np.sign((kind == 0).mean() - 0.4), rows, lower, upper, 0, 1, True)


def stable_set(rng, n):
    """Edges of a graph, for cliques and odd cycles."""
    n = min(n, 32)
    edges = [np.bincount(pair, minlength=n) for pair in combinations(range(n), 2) if rng.random() < 7 / (n + 4)]
    return Instance(-rng.integers(1, rng.choice([2, 20]), n), edges, -inf, 1, 0, 1, True)


def assignment(rng, n):
    """Jobs go to machines of limited capacity, which cost something to open."""
    machines = int(rng.integers(2, 5))
    jobs = max(2, n // machines - 1)
    load = rng.integers(5, 25, (rng.choice([1, machines]), jobs)) * np.ones((machines, 1))
    capacity = np.ceil(load.sum(1) / machines * rng.uniform(0.85, 1.6))
    once = np.c_[np.tile(np.eye(jobs), machines), np.zeros((jobs, machines))]
    rows = np.r_[once, np.c_[block_diag(*load), -np.diag(capacity)]]
    cost = np.r_[rng.integers(0, rng.choice([1, 30, 30]), load.size), rng.integers(20, 23, machines)]
    return Instance(cost, rows, [1] * jobs + [-inf] * machines, [1] * jobs + [0] * machines, 0, 1, True)


def fixed_charge_flow(rng, n):
    """Arcs must be opened before they carry flow, by their capacity or by a big M."""
    arcs = max(4, n // 2)
    nodes = max(3, arcs // 3)
    tails = np.r_[np.arange(nodes - 1), rng.integers(0, nodes, arcs - nodes + 1)]
    heads = np.r_[np.arange(1, nodes), (tails[nodes - 1 :] + rng.integers(1, nodes, arcs - nodes + 1)) % nodes]
    demand = rng.integers(0, 9, nodes) * rng.choice([1, 1, 0.1, 1.37])
    demand[0] = -demand[1:].sum()
    capacity = np.ceil(-demand[0] * rng.uniform(0.4, 1.6, arcs))
    switch = np.where(rng.random(arcs) < rng.choice([0, 0.5, 1]), rng.choice(BIG_MS), capacity)
    balance = np.equal.outer(np.arange(nodes), heads) * 1.0 - np.equal.outer(np.arange(nodes), tails)
    rows = np.block([[balance, np.zeros((nodes, arcs))], [np.eye(arcs), -np.diag(switch)]])
    upper = np.r_[np.where(rng.random(arcs) < 0.3, capacity, inf), np.ones(arcs)]
    cost = np.r_[rng.integers(0, 5, arcs), rng.integers(5, 60, arcs)]
    sides = np.r_[demand, [-inf] * arcs], np.r_[demand, np.zeros(arcs)]
    return Instance(cost, rows, *sides, 0, upper, np.arange(2 * arcs) >= arcs)


def lot_sizing(rng, n):
    """Set-ups, production and stock over some periods."""
    periods = max(2, n // 3)
    demand = rng.integers(0, 30, periods) * rng.choice([1, 1, 0.1, 1.37])
    capacity = demand.max() * rng.choice([1.2, 2, 1000, 1e6]) + 1
    one, none = np.eye(periods), np.zeros((periods, periods))
    rows = np.block([[none, one, np.eye(periods, k=-1) - one], [-capacity * one, one, none]])
    cost = np.r_[rng.integers(30, 200, periods), rng.integers(0, 4, periods), 2 * rng.random(periods)]
    upper = np.repeat([rng.choice([1, 1, 3]), inf, inf], periods)
    integer = np.repeat([True, rng.random() < 0.2, False], periods)
    return Instance(cost, rows, np.r_[demand, [-inf] * periods], np.r_[demand, np.zeros(periods)], 0, upper, integer)


def scheduling(rng, n):
    """Jobs on one machine, with a big M that switches each of two orders off."""
    jobs = int(np.clip(np.sqrt(n) - 1, 2, 5))
    pairs = list(combinations(range(jobs), 2))
    length, big = rng.integers(1, 20, jobs) + rng.choice([0, 0.5]), rng.choice((200, *BIG_MS))
    rows, sides = np.zeros((len(pairs), 2, jobs + len(pairs))), []
    for k, (i, j) in enumerate(pairs):
        rows[k][:, [i, j, jobs + k]] = [1, -1, big], [-1, 1, -big]
        sides += [length[j], length[i] - big]
    counts = jobs, len(pairs)
    cost, lower = (np.r_[rng.integers(1, top, jobs), np.zeros(len(pairs))] for top in (9, 20))
    upper, integer = np.repeat([rng.choice([inf, 200]), 1], counts), np.repeat([rng.random() < 0.3, True], counts)
    return Instance(cost, rows.reshape(len(sides), -1), sides, inf, lower, upper, integer)


def general_integers(rng, n):
    """Integers of either sign, many without a bound. The costs are dual feasible, so there is an optimum."""
    n = max(3, 2 * n // 3)
    point = rng.integers(-4, 6, n)
    lower, upper = (
        np.where(rng.random(n) < 0.25, side * inf, point + side * rng.integers(0, 5, n)) for side in (-1, 1)
    )
    rows = _sparse(rng, int(n * rng.uniform(0.5, 1.1)), n, 4, np.arange(-9, 10))
    sides = _sides_around(rng, rows @ point, np.arange(0, 9, 0.7))

    def multipliers(lower, upper, top):
        return np.isfinite(lower) * rng.integers(0, top, len(lower)) - np.isfinite(upper) * rng.integers(
            0, top, len(lower)
        )

    cost = multipliers(*sides, 3) @ rows + multipliers(lower, upper, 5)
    return Instance(cost, rows, *sides, lower, upper, rng.random(n) < rng.choice([0.6, 1]))


def equality_system(rng, n):
    """Equality knapsacks, which now and then have no integer point."""
    n = max(3, n // 3)
    upper = rng.choice([1, 2, 5, inf], n)
    rows = _sparse(rng, rng.integers(1, 3), n, 0.7 * n, np.arange(3, 60) * rng.choice([1, 1, 2]))
    sides = rows @ np.minimum(rng.integers(0, 3, n), upper) + (rng.random() < 0.2)
    return Instance(rng.integers(1, 60, n), rows, sides, sides + rng.choice([0, 0, 1], len(rows)), 0, upper, True)


def infeasible(rng, n):
    """Asked to do better than it may be able to, so that it is infeasible by a little, or just feasible."""
    base = knapsacks(rng, n)
    wanted = np.round(base.c @ base.upper * rng.uniform(0.4, 0.7))
    return _with_row(base, base.c, -inf, wanted)


def unbounded(rng, n):
    """Costs that pay no heed to the missing bounds."""
    base = general_integers(rng, n // 2)
    return replace(base, c=base.c + rng.integers(-3, 4, len(base.c)))


def pure_lp(rng, n):
    return replace(
        rng.choice([general_integers, unbounded, covering, fixed_charge_flow, oddities])(rng, n), integer=False
    )


def semicontinuous(rng, n):
    """Units that are off or within their range must meet some demands."""
    n = max(2, n // 2)
    lower = rng.integers(1, 9, n) * rng.choice([1, 0.7])
    upper = lower + rng.choice([0, 2, 5, 20, rng.choice([40, 1e6])], n)
    rows = _sparse(rng, max(1, n // 3), n, 6, [1, 1, 2, 3, 0.5, -1])
    sides = _sides_around(rng, rows @ (np.ceil(lower) * (rng.random(n) < 0.5)), [0.5, 1, 3], equalities=0.05)
    return Instance(rng.integers(-2, 20, n), rows, *sides, lower, upper, rng.random(n) < 0.3, rng.random(n) < 0.9)


def oddities(rng, n):
    """Small and irregular, for presolve: twin rows and columns, empty ones, and bounds of every kind."""
    height, n = int(rng.integers(0, 11)), int(rng.integers(1, 16))
    palettes = (
        [1, -1],
        [1, -1, 2, -2, 3, 0.5],
        [1, 2, 3, 5, 7, -4, -6, 11, 1.5, 0.1, -0.3],
        [1, -1, 100, -1000, 0.01, 7],
    )
    rows = _sparse(rng, height, n, n * rng.uniform(0.2, 0.6), palettes[rng.integers(len(palettes))])
    cost = rng.choice([0, 0, 1, -1, 2, -3, 5, 0.5, -7, 0.1], n) * (rng.random() < 0.95)
    for j, k in rng.integers(n, size=(rng.integers(3), 2)):
        factor = rng.choice([1, -1, 2, 0.5, 3])
        rows[:, j], cost[j] = factor * rows[:, k], factor * cost[k] + rng.choice([0, 0, 1])
    for i, k in rng.integers(max(height, 1), size=(rng.integers(3) * (height > 0), 2)):
        rows[i] = rng.choice([1, -1, 2]) * rows[k]
        rows[i, rng.integers(n)] += rng.choice([0, 1])
    bounds = [(0, 1), (0, 1), (0, 1), (0, inf), (0, 5), (-3, 4), (-inf, inf), (-inf, 2), (0.5, 7.5), (0, 1000), (2, 2)]
    lower, upper = rng.choice(bounds, n).T
    integer = rng.random(n) < rng.choice([0.4, 0.7, 1])
    point = np.clip(rng.integers(-3, 6, n) + ~integer * rng.choice([0, 0.5, 0.25], n), np.ceil(lower), np.floor(upper))
    sides = _sides_around(rng, rows @ point + 0.5 * (rng.random(height) < 0.03), [0, 0.5, 1, 3], equalities=0.25)
    return Instance(cost, rows, *sides, lower, upper, integer)


def large_coefficients(rng, n):
    """Integer rows in which one unit is a millionth of a coefficient."""
    n = max(3, n // 5)
    size = 10 ** int(rng.integers(4, 8))
    rows = _sparse(rng, rng.integers(1, 4), n, 0.8 * n, [1, 1, 2, 3, -1]) * size + rng.integers(-3, 4, n)
    sides = _sides_around(rng, rows @ rng.integers(0, 2, n), [0, 1, 2, size], equalities=0.1)
    return Instance(rng.integers(-30, 10, n), rows, *sides, 0, rng.choice([1, 1, 3], n), True)


def nearly_parallel(rng, n):
    """Pairs of rows that meet at a hidden point, at an angle of 1e-3 to 1e-6."""
    n = max(3, n // 3)
    rows = _sparse(rng, max(1, n // 3), n, 5, np.arange(-9, 10))
    rows = np.r_[rows, rows + _sparse(rng, len(rows), n, 3, [1, -1, 2]) * 2.0 ** -int(rng.integers(7, 18))]
    sides = _sides_around(rng, rows @ rng.integers(0, 6, n), [0, 0, 0, 0.5], equalities=0.1)
    return Instance(rng.integers(-9, 10, n), rows, *sides, 0, 10, rng.random(n) < 0.6)


def symmetric(rng, n):
    """Copies of a block that can be permuted or rotated, tied by shared rows. At times one number spoils that."""
    copies = int(rng.integers(2, 6))
    size = max(2, min(n, 30) // copies)
    own = _sparse(rng, rng.integers(1, 3), size, 0.8 * size, rng.choice([2, 9]) - np.arange(rng.choice([1, 8])))
    upper, integer = rng.choice([1, 1, 1, 3], size), rng.random(size) < 0.85
    shared = np.r_[np.eye(size)[rng.random(size) < 0.8], _sparse(rng, 1, size, 0.7 * size, np.arange(1, 9))]
    here, there = _sparse(rng, 2 * rng.integers(2), size, 2, [1, 1, 2]).reshape(2, -1, size)  # to leave only rotations
    ring = np.kron(np.eye(copies), here) + np.kron(np.roll(np.eye(copies), 1, 1), there)
    rows = np.r_[np.kron(np.eye(copies), own), np.tile(shared, copies), ring]
    sides = np.floor(rows.clip(0) @ np.tile(upper, copies) * rng.uniform(0.3, 0.6)) + rng.choice([0, 1])
    cost = np.tile(-rng.integers(1, rng.choice([3, 20]), size), copies)
    whole = Instance(cost, rows, -inf, sides, 0, np.tile(upper, copies), np.tile(integer, copies))
    if rng.random() < 0.4:
        spoilt = (whole.c, whole.upper, whole.row_upper, whole.A[rng.integers(len(rows))])[rng.integers(4)]
        spoilt[rng.integers(len(spoilt))] += rng.choice([1, 1, -1, 1e-3])
    return whole


def colouring(rng, n):
    """The fewest colours for a graph."""
    colours = int(rng.integers(2, 5))
    nodes = int(np.clip(n // colours - 1, 2, 8))
    edges = [np.bincount(pair, minlength=nodes) for pair in combinations(range(nodes), 2) if rng.random() < 0.45]
    edges = np.reshape(edges, (len(edges), nodes))
    once = np.tile(np.c_[np.eye(nodes), np.zeros(nodes)], colours)
    apart = np.kron(np.eye(colours), np.c_[edges, -np.ones(len(edges))])
    sides = [1] * nodes + [-inf] * len(apart), [1] * nodes + [0] * len(apart)
    return Instance(np.tile([0] * nodes + [1], colours), np.r_[once, apart], *sides, 0, 1, True)


def blocks(rng, n):
    """Independent problems side by side, at times tied together by one row."""
    count = int(rng.integers(2, 5))
    kinds = knapsacks, covering, stable_set, fixed_charge_flow, lot_sizing, general_integers, equality_system, oddities
    parts = [rng.choice(kinds)(rng, max(6, n // count)) for _ in range(count)]
    vectors = {name: np.concatenate([getattr(part, name) for part in parts]) for name in OF_ROWS + OF_COLUMNS}
    whole = Instance(A=block_diag(*(part.A for part in parts)), **vectors)
    tie = rng.integers(0, 9, len(whole.c)) * (whole.lower == 0) * (whole.upper <= 3)
    return _with_row(whole, tie, -inf, 0.55 * tie.sum()) if rng.random() < 0.4 else whole


def _with_row(base, row, lower, upper):
    sides = {"row_lower": np.r_[base.row_lower, lower], "row_upper": np.r_[base.row_upper, upper]}
    return replace(base, A=np.vstack((base.A, row)), lazy=False, printed=False, **sides)


# With how often each is drawn.
STRUCTURES = {
    knapsacks: 3,
    covering: 3,
    stable_set: 1,
    assignment: 2,
    fixed_charge_flow: 3,
    lot_sizing: 2,
    scheduling: 2,
    general_integers: 3,
    equality_system: 1,
    infeasible: 1,
    unbounded: 1,
    pure_lp: 2,
    semicontinuous: 2,
    oddities: 8,
    large_coefficients: 1,
    nearly_parallel: 1,
    symmetric: 4,
    colouring: 1,
    blocks: 4,
    **FORMULATIONS,
    **DISJUNCTIVE,
    **BLOCK_MODELS,
}
