"""Models with something to cut, a cutting loop, and an exact test of a cut."""

import dataclasses
import itertools

import numpy as np

from minto import backends
from minto.cuts.separation import LPPoint, Separation
from minto.model.debug_solution import DebugSolution
from minto.propagation.domain import Domain
from minto.structure.structure import Structure
from tests import models
from tests.models import INF, dense_model


def single_node_flow(rng, size):
    """One row over arcs of every kind: in and out, switched or not, with minimum flows, lumps and offsets."""
    arcs = size // 2 + 1
    capacity = rng.integers(2, 25, arcs).astype(float)
    direction = rng.choice([1, 1, -1], arcs) * rng.choice([1, 1, 1, 0.5, 2], arcs)
    lumps = rng.integers(-9, 10, arcs) * (rng.random(arcs) < 0.2)
    switched, has_minimum = rng.random(arcs) < 0.85, rng.random(arcs) < 0.2
    demand = np.floor(direction * capacity @ rng.uniform(0.1, 0.7, arcs))
    rows = [
        [[*direction, *lumps]],
        np.hstack([np.eye(arcs), -np.diag(capacity)])[switched],
        np.hstack([-np.eye(arcs), np.diag(np.floor(capacity / 3))])[has_minimum],
    ]
    links = switched.sum() + has_minimum.sum()
    return dense_model(
        np.zeros(2 * arcs),
        np.vstack(rows),
        [demand - rng.choice([0, 5, INF]), *[-INF] * links],
        [demand, *[0] * links],
        upper=[*capacity + rng.choice([0, 0, 3], arcs), *[1] * arcs],
        integer=[*(rng.random(arcs) < 0.15), *[True] * arcs],
    )


def grouped_knapsack(rng, size):
    """One knapsack row, with weights that need not be whole, over groups of which at most one item is taken."""
    weights = rng.integers(3, 40, size) / rng.choice([1, 1, 7])
    groups = np.equal.outer(np.arange(size // 2), rng.integers(0, size // 2, size))
    capacity = (groups * weights).max(1).sum() * rng.uniform(0.4, 0.8)
    return dense_model(-weights, np.vstack([weights, groups]), -INF, [capacity, *[1] * len(groups)])


def facility_location(rng, size):
    """Each facility's deliveries share one capacity row, so their variable bounds are implied but not stated."""
    sites, clients = 3, size // 3
    serves = np.tile(np.eye(clients), sites)
    supplies = np.kron(np.eye(sites), np.ones(clients))
    demand = rng.integers(2, 12, clients)
    capacity = np.ceil(demand.sum() * rng.uniform(0.5, 0.9, sites))
    return dense_model(
        [*rng.integers(1, 6, sites * clients), *rng.integers(20, 60, sites)],
        np.block([[serves, np.zeros((clients, sites))], [supplies, -np.diag(capacity)]]),
        [*demand, *[-INF] * sites],
        [*demand, *[0] * sites],
        upper=[*np.tile(demand, sites), *[1] * sites],
        integer=[False] * (sites * clients) + [True] * sites,
    )


def lot_sizing(rng, size):
    """An item that is made of another, over some periods: what is made, then what is kept, then the setups.

    Some capacities are small, and can be had more than once.
    """
    periods, count = size // 3, size // 3 * 2
    demand, made = np.append(rng.integers(0, 9, periods), np.zeros(periods)), np.eye(count)
    made[periods:, :periods] = -rng.choice([1, 1, 2]) * np.eye(periods)
    kept, has_modules = np.kron(np.eye(2), np.eye(periods, k=-1) - np.eye(periods)), rng.random(count) < 0.2
    capacity = np.where(has_modules, rng.integers(4, 9, count), 20 * periods)
    return dense_model(
        [*rng.integers(0, 3, count), *rng.integers(1, 4, count), *rng.integers(5, 40, count)],
        np.block([[made, kept, 0 * made], [np.eye(count), 0 * made, -np.diag(capacity)]]),
        [*demand, *[-INF] * count],
        [*demand, *[0] * count],
        upper=[*[INF] * 2 * count, *np.where(has_modules, 4, 1)],
        integer=[False] * 2 * count + [True] * count,
    )


STRUCTURES = [*models.STRUCTURES, single_node_flow, grouped_knapsack, facility_location, lot_sizing]


def one_machine(rng, size):
    """Jobs with releases, tails and at times setups, timed by their starts or their ends. Then come the makespan and a
    binary for each pair."""
    jobs = 3 + int(rng.random() < size / 12)
    pairs, (length, release, tail) = list(itertools.combinations(range(jobs), 2)), rng.integers(1, 9, (3, jobs))
    setup, ahead = rng.integers(0, 4, (jobs, jobs)) * rng.integers(2), length * rng.integers(2)
    gap, unit, big = (length - ahead)[:, None] + setup + ahead, np.eye(jobs + 1 + len(pairs)), 90
    rows = [(unit[jobs] - unit[j], length[j] - ahead[j] + tail[j]) for j in range(jobs)]
    for order, (i, j) in zip(unit[jobs + 1 :], pairs, strict=True):
        rows += [(unit[j] - unit[i] - big * order, gap[i, j] - big), (unit[i] - unit[j] + big * order, gap[j, i])]
    matrix, least = zip(*rows, strict=True)
    cost = [*rng.integers(-1, 3, jobs), 1, *[0] * len(pairs)]
    lower, upper = [*release + ahead, *[0] * (1 + len(pairs))], [*rng.integers(40, 50, jobs), 70, *[1] * len(pairs)]
    return dense_model(cost, matrix, least, np.inf, lower, upper, np.arange(len(unit)) > jobs)


def disguised(model, rng):
    """The same set after x → shift ± x on each column and a scaling of each row; binaries stay binary."""
    n = model.num_columns
    sign = rng.choice([1.0, 1.0, -1.0], n)
    shift = np.where(model.binary(), sign < 0, rng.choice([0, 0, 3, -2], n))
    matrix = model.matrix.dense() * sign
    scale = rng.choice([1, 1, -1, 0.1, -3], model.num_rows)
    sides = np.sort((np.array([model.row_lower, model.row_upper]) + matrix @ shift) * scale, axis=0)
    bounds = np.sort(np.array([model.lower, model.upper]) * sign + shift, axis=0)
    return dense_model(model.cost * sign, matrix * scale[:, None], *sides, *bounds, model.integer)


def with_tables(model):
    """The model with the cliques and implications that propagating each literal reveals."""
    structure = Structure.bare(model)
    domain = Domain(Structure.bare(model))
    binary = model.binary()
    conflicts = set()
    if not domain.propagate():
        return structure
    base, before = domain.size, (domain.lower.copy(), domain.upper.copy())
    for column, value in itertools.product(np.flatnonzero(binary), [0, 1]):
        if domain.fix(column, value) and domain.propagate():
            after = domain.lower, domain.upper
            for is_upper, other in np.argwhere(np.not_equal(before, after)).tolist():
                bound = after[is_upper][other]
                if not binary[other]:
                    structure.implications.add(2 * column + value, other, is_upper, bound)
                elif other != column:
                    conflicts.add(frozenset((int(2 * column + value), 2 * other + is_upper)))
        domain.backtrack(base)
    edges = set(conflicts)
    for pair in sorted(map(sorted, conflicts)):
        if frozenset(pair) in edges:
            for literal in range(2 * model.num_columns):
                if len(pair) < 3 and all(frozenset((literal, member)) in conflicts for member in pair):
                    pair.append(literal)
            edges -= set(map(frozenset, itertools.combinations(pair, 2)))
            structure.cliques.add(np.array(pair, np.int32), len(pair))
    return structure


class Witness(DebugSolution):
    """Collects every cut that is found, selected or not, as (coefficients, rhs)."""

    def __init__(self):
        self.cuts = {}

    def check_rows(self, rows, lower, upper, culprit):
        for row, rhs in zip(rows.dense(), upper, strict=True):
            self.cuts[row.tobytes(), rhs] = row, rhs


def loaded(model, backend="highs"):
    lp = backends.create(backend)
    lp.load(model.cost, model.lower, model.upper, model.matrix, model.row_lower, model.row_upper)
    return lp


def point_of(lp, model, depth=0, x=None):
    x = lp.values() if x is None else np.array(x, float)
    return LPPoint(x, model.lower, model.upper, lp, np.ones(lp.num_rows, bool), depth)


def cut_rounds(lp, model, separation, families, rounds, depth=0):
    """Add cuts until there are no more, and return those of each round."""
    history = []
    while lp.solve() == backends.LPStatus.OPTIMAL and len(history) < rounds:
        cuts = separation.separate(point_of(lp, model, depth), families)
        if not cuts.families:
            break
        lp.add_rows(cuts.rows, np.full(len(cuts.rhs), -INF), cuts.rhs)
        history.append(cuts)
    return history


def cuts_along_a_dive(structure, families, rng, backend="highs"):
    """Every cut found at the root under two objectives, and then at two nodes below it."""
    model, witness = structure.model, Witness()
    lp = loaded(model, backend)
    for depth in [0, 0, 1, 2]:
        cut_rounds(lp, model, Separation(structure, witness), families, 2, depth)
        lp.set_costs(np.arange(model.num_columns), rng.integers(-9, 10, model.num_columns) + model.cost / 2)
        if depth > 0 and model.integer.any():
            column = int(rng.choice(np.flatnonzero(model.integer)))
            value = float(rng.integers(model.lower[column], model.upper[column] + 1))
            lp.set_bound(column, value, value)
    lp.close()
    return list(witness.cuts.values())


def worst_excess(model, cuts):
    """The most by which a feasible point violates any of the cuts, relative to the cut's largest coefficient."""
    points = models.integer_points(model) if model.integer.all() and model.num_columns <= 12 else None
    worst = -INF
    for row, rhs in cuts:
        if points is not None:
            reach = (points @ row).max(initial=-INF)
        else:
            status, value, _ = models.oracle(dataclasses.replace(model, cost=-row, offset=0.0))
            reach = -value if status == "optimal" else INF if status == "unbounded" else -INF
        worst = max(worst, (reach - rhs) / np.abs(row).max())
    return worst
