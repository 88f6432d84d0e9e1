"""Small minimisation problems in the forms that real models take. Each is drawn as those of structures.py are."""

from dataclasses import replace
from itertools import combinations, pairwise, permutations
from math import inf

import numpy as np

from ci.soak.builder import Builder


def linked_assignment(rng, n):
    """Jobs go to machines, whose loads are defined by equations and switched on by big Ms."""
    machines = int(rng.integers(2, 4))
    jobs, model = max(2, n // machines - 3), Builder()
    size = rng.integers(2, 15, (machines, jobs))
    takes = model.binaries(size.shape, rng.integers(0, 12, size.shape))
    loads = model.columns(machines, rng.integers(0, 3, machines), integer=rng.random() < 0.4)
    is_open, longest = model.binaries(machines, rng.integers(5, 40, machines)), model.columns((), rng.integers(0, 5))
    big = rng.choice([size.sum(), 1e4, 1e6])
    for job in takes.T:
        model.row(1, 1, (1, job))
    for k in range(machines):
        model.row(0, 0, (size[k], takes[k]), (-1, loads[k]))
        model.row(-inf, 0, (1, loads[k]), (-big, is_open[k]))
        model.row(0, inf, (1, longest), (-1, loads[k]))
        model.row(-inf, 1, (1, rng.choice(takes[k], 2, replace=False)))
    return model.instance()


def partitioning(rng, n):
    """Crew pairings: each leg is flown once, and each base has a range of hours. Some partitions are hidden in it."""
    legs, model = max(5, n // 3), Builder()
    parts = max(2, legs // 3)
    hidden = [np.equal.outer(np.arange(parts), rng.integers(parts, size=legs)) for _ in range(3)]
    flies = np.vstack([*hidden, rng.random((2 * n - 3 * parts, legs)) < 3 / legs])
    hours, base = flies @ rng.integers(1, 9, legs), rng.integers(2, size=len(flies))
    chosen = model.binaries(
        len(flies), hours + rng.integers(1, 12, len(flies)) + 9 * (np.arange(len(flies)) < 3 * parts)
    )
    for leg in flies.T:
        model.row(1, 1, (1, chosen[leg]))
    for there in (base == 0, base == 1):
        flown = (hours * there)[:parts].sum()
        model.row(flown - rng.choice([0, 4, inf]), flown + rng.integers(0, 9), (hours[there], chosen[there]))
    return model.instance()


def encoded_integers(rng, n):
    """General integers that equations tie to binaries: as digits, as a count, or as a choice of one value."""
    count, model = max(3, n // 4), Builder()
    totals = model.columns(count, rng.integers(-9, 4, count), 0, rng.choice([5, 7, 20, inf], count), True)
    bits = model.binaries((count, 4), rng.integers(-3, 9, (count, 4)))
    for total, own in zip(totals, bits, strict=True):
        kind = rng.integers(3)
        weights = ([1, 2, 4, 8], 1, np.sort(rng.choice(12, 4, replace=False)))[kind]
        model.row(0, rng.choice([0, 0, 0, inf]), (weights, own), (-1, total))
        if kind == 2:
            model.row(rng.integers(2), 1, (1, own))
    for _ in range(rng.integers(1, 4)):
        weights = rng.integers(0, 7, count)
        model.row(-inf, weights.sum() * rng.integers(2, 6), (weights, totals))
    for _ in range(count):
        model.row(-inf, 1, (1, rng.choice(bits.ravel(), rng.integers(2, 4), replace=False)))
    return model.instance()


def time_indexed(rng, n):
    """A binary for each job and start, with release dates, a shared resource and precedences."""
    jobs, model = int(np.clip(n // 6, 3, 5)), Builder()
    length, need, release = rng.integers(1, 4, jobs), rng.integers(1, 4, jobs), rng.integers(0, 3, jobs)
    times = [np.arange(release[j], length.sum() - length[j] + 3) for j in range(jobs)]
    starts = [model.binaries(len(own), rng.integers(1, 6) * (own - rng.integers(3)).clip(0)) for own in times]
    for own in starts:
        model.row(1, 1, (1, own))
    capacity = rng.integers(need.max(), need.max() + 2)
    for t in range(length.sum() + 2):
        running = [(need[j], starts[j][(times[j] <= t) & (t < times[j] + length[j])]) for j in range(jobs)]
        model.row(-inf, capacity, *running)
    for i, j in combinations(range(jobs), 2):
        if rng.random() < 0.25:
            model.row(length[i], inf, (times[j], starts[j]), (-times[i], starts[i]))
    return model.instance()


def job_shop(rng, n):
    """Jobs with release and due dates visit two machines, on which a big M orders each pair."""
    jobs, model = int(np.clip(n // 9, 2, 4)), Builder()
    length, release = rng.integers(1, 15, (jobs, 2)) * rng.choice([1, 60, 0.7]), rng.integers(0, 20, (jobs, 1))
    big = rng.choice([length.sum() + 20, 1e5, 2e9])
    starts = model.columns((jobs, 2), 0, release, integer=rng.random() < 0.25)
    late, end = model.columns(jobs, rng.integers(0, 4, jobs)), model.columns((), rng.integers(1, 3))
    for j in range(jobs):
        first, last = rng.permutation(2)
        model.row(length[j, first], inf, (1, starts[j, last]), (-1, starts[j, first]))
        model.row(length[j, last], inf, (1, end), (-1, starts[j, last]))
        model.row(-inf, release[j, 0] + length[j, first] + rng.integers(9), (1, starts[j, last]), (-1, late[j]))
    for machine in range(2):
        for i, j in combinations(range(jobs), 2):
            gap, is_before = ([1, -1], starts[[j, i], machine]), model.binaries(())
            model.row(length[i, machine] - big, inf, gap, (-big, is_before))
            model.row(-inf, -length[j, machine], gap, (-big, is_before))
    return model.instance()


def unit_commitment(rng, n):
    """Plants with ramps, start-up costs and minimum up-times. Unserved load has a huge penalty."""
    plants, model = 2, Builder()
    periods = int(np.clip(n // 9, 2, 5))
    shape, unit = (plants, periods), rng.choice([1, 1, 0.01, 1.37])
    least = rng.integers(5, 30, plants) * unit
    most, ramp = least + rng.integers(10, 60, plants) * unit, rng.integers(8, 40, plants) * unit
    power = model.columns(shape, rng.integers(10, 70, (plants, 1)))
    on, start, stop = (model.binaries(shape, rng.integers(0, top, (plants, 1))) for top in (200, 900, 2))
    unserved = model.columns(periods, rng.choice([1e3, 1e6, 1e8]))
    for t, share in enumerate(rng.uniform(0.2, 1.05, periods)):
        load = np.round(share * most.sum() / unit) * unit
        model.row(load, load, (1, power[:, t]), (1, unserved[t]))
    for k, up_time in enumerate(rng.integers(1, 4, plants)):
        was_on = rng.integers(2)
        model.row(was_on, was_on, (1, on[k, 0]), (-1, start[k, 0]), (1, stop[k, 0]))
        for t in range(periods):
            model.row(0, inf, (1, power[k, t]), (-least[k], on[k, t]))
            model.row(-inf, 0, (1, power[k, t]), (-most[k], on[k, t]))
            model.row(-inf, 0, (1, start[k, max(0, t + 1 - up_time) : t + 1]), (-1, on[k, t]))
        for s, t in pairwise(range(periods)):
            model.row(0, 0, ([1, -1], on[k, [t, s]]), (-1, start[k, t]), (1, stop[k, t]))
            model.row(-inf, ramp[k], ([1, -1], power[k, [t, s]]), (-least[k], start[k, t]))
            model.row(-inf, ramp[k], ([-1, 1], power[k, [t, s]]), (-least[k], stop[k, t]))
    return model.instance()


def routing(rng, n):
    """Vehicles whose loads rule out subtours (Miller, Tucker and Zemlin, 1960), by rows that are at times lifted."""
    stops, model = int(np.clip(np.sqrt(n), 3, 6)), Builder()
    demand, vehicles, is_lifted = rng.integers(1, rng.choice([2, 9]), stops), rng.integers(1, 3), rng.random() < 0.5
    capacity = demand[1:].sum() // vehicles + (vehicles - 1) * demand.max()
    tails, heads = np.transpose(list(permutations(range(stops), 2)))
    arcs = model.binaries(len(tails), rng.integers(1, 40, len(tails)))
    loads = model.columns(stops, 0, demand, max(capacity, demand[0]), rng.random() < 0.3)
    for stop in range(stops):
        for ends in (tails, heads):
            model.row(1, 1 if stop else vehicles, (1, arcs[ends == stop]))
    for i, j in permutations(range(1, stops), 2):
        there, back = (arcs[(tails == a) & (heads == b)] for a, b in ((i, j), (j, i)))
        lifting = is_lifted * (capacity - demand[i] - demand[j])
        model.row(-inf, capacity - demand[j], ([1, -1], loads[[i, j]]), (capacity, there), (lifting, back))
    return model.instance()


def timetabling(rng, n):
    """A colouring with lists: events take slots, those of a group take different ones, and busy days are counted."""
    slots = int(rng.integers(2, 4)) * 2
    events, model = max(3, n // slots - 1), Builder()
    takes = model.columns(
        (events, slots), rng.integers(0, 4, (events, slots)), 0, rng.random((events, slots)) < 0.85, True
    )
    for event in takes:
        model.row(1, 1, (1, event))
    for _ in range(rng.integers(2, 5)):
        group = takes[rng.choice(events, rng.integers(2, 4), replace=False)]
        for slot in group.T:
            model.row(-inf, 1, (1, slot))
        for day in np.split(group, 2, axis=1):
            model.row(-inf, 0, (1, day.ravel()), (-len(group), model.binaries((), rng.integers(1, 9))))
    return model.instance()


def logic(rng, n):
    """Binaries that are the and, the or or the common value of others, amid conflicts that a hidden point avoids."""
    model = Builder()
    known = model.binaries(n, rng.integers(-6, 2, n))
    point = rng.random(len(known)) < 0.5
    for _ in range(n // 3):
        kind = rng.choice(["and", "or", "all alike", "all alike"])
        pool = np.flatnonzero(point == rng.choice(point)) if kind == "all alike" else known
        inputs = rng.choice(pool, min(len(pool), rng.choice([2, 3, 3, 6])), replace=False)
        output, count = model.binaries((), rng.integers(-6, 6)), len(inputs)
        lower, upper = {"and": (0, count - 1), "or": (1 - count, 0), "all alike": (0, 0)}[kind]
        if kind == "all alike" or rng.random() < 0.5:
            model.row(lower, upper, (1, inputs), (-count, output))
        else:
            sign = 1 if kind == "and" else -1
            model.row(-inf, upper, (sign, inputs), (-sign, output))
            for each in inputs:
                model.row(0, inf, (sign, each), (-sign, output))
        known, point = np.append(known, output), np.append(point, (any if kind == "or" else all)(point[inputs]))
    for _ in range(n):
        members = rng.choice(known, rng.integers(2, 6), replace=False)
        signs = np.where(point[members] & (point[members].cumsum() > 1), rng.choice([0, -1]), 1)
        model.row(-inf, 1, (signs, members))
    for _ in range(n // 10):
        members = rng.choice(known, 4, replace=False)
        model.row(point[members].sum(), point[members].sum(), (1, members))
    return model.instance()


def look_alike_paths(rng, n):
    """Over a hundred columns to be priced, all of them needed, which differ at most in their lazy rows."""
    count, model = 104 + n // 4, Builder()
    # Each is held to 1 by its bound, or else by a row of its own, which is far slower to generate.
    links, upper = (count, inf) if rng.random() < 0.4 else (6, 1)
    paths, left_behind = model.columns(count, 3, 0, upper, rng.random() < 0.5), model.columns((), 10)
    demand = count - rng.integers(4)
    model.row(demand, demand, (1, paths), (1, left_behind))
    for users in np.array_split(paths, links):
        model.row(-inf, len(users) - (rng.random() < 2 / links), (1, users))
    return replace(model.instance(), lazy=np.arange(links + 1) > 0, priced=np.arange(count + 1) < count)


# With how often each is drawn.
FORMULATIONS = {
    linked_assignment: 2,
    partitioning: 2,
    encoded_integers: 2,
    time_indexed: 1.5,
    job_shop: 1.5,
    unit_commitment: 2,
    routing: 1.5,
    timetabling: 1,
    logic: 4,
    look_alike_paths: 0.3,
}
