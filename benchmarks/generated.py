"""Seeded problems with constraints that are not rows. A name such as "transport-6x8x4-1" has sizes and a seed."""

from itertools import combinations, product

import numpy as np

import minto
from minto.formats.disjunctions import without_piecewise

TRANSPORT_SIZES = ("5x5x4", "6x8x4", "8x8x6", "10x10x4", "10x10x8", "12x15x5")  # sources, sinks and segments
SHOP_SIZES = ("6x6", "8x5", "8x8", "10x5", "10x8", "10x10")  # jobs and machines
SETS = {
    "transport": [f"{form}-{size}-{k}" for size in TRANSPORT_SIZES for k, form in enumerate(("transport", "sets"))],
    "jobshop": [f"{form}-{size}-{k}" for size in SHOP_SIZES for k, form in enumerate(("jobshop", "endless"))],
}


def build(name):
    form, size, seed = name.split("-")
    sizes = tuple(map(int, size.split("x")))
    rng = np.random.default_rng([int(seed), *sizes])
    if form in ("jobshop", "endless"):
        return job_shop(rng, *sizes, has_horizon=form == "jobshop")
    problem = transportation(rng, *sizes)
    return without_piecewise(problem) if form == "sets" else problem


def transportation(rng, sources, sinks, segments):
    """Each arc has a concave cost with random kinks. As "sets", that is a convex combination with an SOS2."""
    supply = rng.integers(10, 50, sources)
    demand = 1 + rng.multinomial(supply.sum() - sinks, rng.dirichlet(np.full(sinks, 5.0)))
    problem, flow = minto.Problem(), np.zeros((sources, sinks), int)
    for i, j in product(range(sources), range(sinks)):
        breakpoints = min(supply[i], demand[j]) * np.r_[0, np.sort(rng.random(segments - 1)), 1]
        slopes = -np.sort(-rng.uniform(1, 20, segments))
        flow[i, j], cost = problem.add_variable(), problem.add_variable(1)
        problem.add_piecewise(flow[i, j], cost, breakpoints, np.r_[0, (slopes * np.diff(breakpoints)).cumsum()])
    for arcs, total in (*zip(flow, supply, strict=True), *zip(flow.T, demand, strict=True)):
        problem.add_constraint((arcs, 1), "==", total)
    return problem


def job_shop(rng, jobs, machines, has_horizon):
    """The least makespan. Without a horizon, the start times have no upper bound."""
    length = rng.integers(1, 100, (jobs, machines))
    problem = minto.Problem()
    horizon = length.sum() if has_horizon else np.inf
    start = np.array([[problem.add_variable(upper=horizon) for _ in range(machines)] for _ in range(jobs)])
    makespan = problem.add_variable(1)
    for job in range(jobs):
        route = rng.permutation(machines)
        for machine, following in zip(route, [*start[job, route[1:]], makespan], strict=True):
            problem.add_constraint({following: 1, start[job, machine]: -1}, ">=", length[job, machine])
    for machine, (one, other) in product(range(machines), combinations(range(jobs), 2)):
        is_first = problem.add_variable(upper=1, integer=True)
        wait = {start[other, machine]: 1, start[one, machine]: -1}
        problem.add_indicator(is_first, wait, ">=", length[one, machine])
        problem.add_indicator(is_first, wait, "<=", -length[other, machine], when=0)
    return problem
