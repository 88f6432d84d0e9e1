"""Compact models for the folders whose files hold data and no model."""

import numpy as np
from scipy import sparse

import minto


def generalised_assignment(text):
    numbers = np.array(text.split(), float)
    machines, jobs = numbers[:2].astype(int)
    cost, weight, capacity = np.split(numbers[2:], [machines * jobs, 2 * machines * jobs])
    once = sparse.hstack([sparse.eye_array(jobs)] * machines)
    loads = sparse.block_diag(list(weight.reshape(machines, 1, jobs)))
    sides = np.r_[np.ones(jobs), np.full(machines, -np.inf)], np.r_[np.ones(jobs), capacity]
    return minto.Problem(cost, sparse.vstack([once, loads]), *sides, upper=1, integer=True)


def bin_packing(text):
    """With as many bins as first fit needs."""
    capacity, count, _, *sizes = (int(word) for word in text.split()[1:])
    loads = []
    for size in sorted(sizes, reverse=True):
        fitting = next((k for k, load in enumerate(loads) if load + size <= capacity), len(loads))
        loads[fitting : fitting + 1] = [sum(loads[fitting : fitting + 1]) + size]
    bins = len(loads)
    once = sparse.hstack([sparse.eye_array(count, count + 1)] * bins)
    rows = sparse.vstack([once, sparse.block_diag([[[*sizes, -capacity]]] * bins)])
    sides = np.repeat([1, -np.inf], [count, bins]), np.repeat([1, 0], [count, bins])
    return minto.Problem(np.tile([0] * count + [1], bins), rows, *sides, upper=1, integer=True)


def travelling_salesman(text):
    """Arcs, and a place in the tour for each city (Miller, Tucker and Zemlin, 1960)."""
    cities = np.array(text.split("NODE_COORD_SECTION")[1].replace("EOF", "").split(), float).reshape(-1, 3)[:, 1:]
    n = len(cities)
    tails, heads = np.nonzero(1 - np.eye(n))
    length = np.floor(np.hypot(*(cities[tails] - cities[heads]).T) + 0.5)
    leaves, enters = (sparse.eye_array(n, format="csr")[ends] for ends in (tails, heads))
    inner = np.flatnonzero(tails * heads)
    order = [n * sparse.eye_array(len(tails), format="csr")[inner], (leaves - enters)[inner]]
    rows = sparse.block_array([[leaves.T, None], [enters.T, None], order])
    sides = (np.repeat(values, [2 * n, len(inner)]) for values in ([1, -np.inf], [1, n - 1]))
    upper, integer = (np.repeat(values, [len(tails), n]) for values in ([1, n - 1], [True, False]))
    return minto.Problem(np.r_[length, np.zeros(n)], rows, *sides, upper=upper, integer=integer)


BY_FOLDER = {"gap": generalised_assignment, "binpacking": bin_packing, "tsp": travelling_salesman}
