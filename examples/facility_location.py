"""Two-stage facility location by automatic Benders decomposition.

    python examples/facility_location.py [--backend NAME]

Sites are opened before the demand is known. Then, in each scenario, the open sites serve the customers as cheaply as
their capacities allow. We state the whole model, and MINTO finds that the scenarios are independent LPs.
"""

import argparse
from typing import NamedTuple

import numpy as np

import minto


class Instance(NamedTuple):
    opening: np.ndarray  # the cost of each site
    capacities: np.ndarray
    shipping: np.ndarray  # the cost of a unit from site i to customer j, at [i, j]
    demands: np.ndarray  # of customer j in scenario s, at [s, j]; the scenarios are equally likely


def model(instance: Instance) -> minto.Problem:
    problem = minto.Problem()
    is_open = [problem.add_variable(cost, upper=1, integer=True) for cost in instance.opening]
    for demands in instance.demands:
        costs = instance.shipping / len(instance.demands)
        shipped = np.array([[problem.add_variable(cost) for cost in row] for row in costs])
        for to_customer, demand in zip(shipped.T, demands, strict=True):
            problem.add_constraint((to_customer, 1), ">=", demand)
        for from_site, site, capacity in zip(shipped, is_open, instance.capacities, strict=True):
            problem.add_constraint(dict.fromkeys(from_site, 1) | {site: -capacity}, "<=", 0)
    return problem


def solve(instance: Instance, **options: object) -> minto.Result:
    return minto.solve(model(instance), decompose="benders", **options)


def random_instance(sites: int = 8, customers: int = 15, scenarios: int = 10, seed: int = 0) -> Instance:
    """After Cornuéjols, Sridharan and Thizy (1991), with three times the capacity that the mean demand needs."""
    rng = np.random.default_rng(seed)
    distances = np.linalg.norm(rng.random((sites, 1, 2)) - rng.random((customers, 2)), axis=2)
    mean, capacities = rng.uniform(5, 35, customers), rng.uniform(10, 160, sites)
    opening = rng.uniform(0, 90, sites) + rng.uniform(100, 110, sites) * np.sqrt(capacities)
    demands = (mean * rng.uniform(0.5, 1.5, (scenarios, customers))).round()
    return Instance(opening.round(), (capacities * 3 * mean.sum() / capacities.sum()).round(), 10 * distances, demands)


def main() -> None:
    parser = argparse.ArgumentParser(description="Choose sites that serve uncertain demand at the least mean cost.")
    parser.add_argument("--backend")
    instance = random_instance()
    result = solve(instance, backend=parser.parse_args().backend)
    print(result)
    print("Open sites:", *np.flatnonzero(result.x[: len(instance.opening)]))


if __name__ == "__main__":
    main()
