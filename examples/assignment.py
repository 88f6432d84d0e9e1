"""Generalised assignment by Dantzig-Wolfe decomposition, with a knapsack routine of our own for the blocks.

    python examples/assignment.py [FILE] [--backend NAME]

Each job goes to one machine, and each machine has a capacity. We state that model as it is, and say that each capacity
row is a block. MINTO builds the master problem, prices, branches, and answers in our variables.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np

import minto


class Instance(NamedTuple):
    costs: np.ndarray  # of job j on machine i, at [i, j]
    weights: np.ndarray  # whole numbers
    capacities: np.ndarray


class Knapsacks(minto.Application):
    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def solve_block(self, ctx: minto.Context, block: minto.Block, costs: np.ndarray) -> list[np.ndarray]:
        _, weights, capacities = self.instance
        x = knapsack(costs, weights[block.index], capacities[block.index], block.lower, block.upper)
        return [] if x is None else [x]


def knapsack(
    costs: np.ndarray, weights: np.ndarray, capacity: int, lower: np.ndarray, upper: np.ndarray
) -> np.ndarray | None:
    """The cheapest 0-1 vector within the bounds that fits, or None."""
    x, room = lower.copy(), int(capacity - weights @ lower)
    if room < 0:
        return None
    items = np.flatnonzero((costs < 0) & (lower < upper) & (weights <= room))
    least, is_taken = np.zeros(room + 1), np.zeros((len(items), room + 1), bool)
    for taken, cost, weight in zip(is_taken, costs[items].tolist(), weights[items].tolist(), strict=True):
        with_it = least[: room + 1 - weight] + cost
        np.less(with_it, least[weight:], out=taken[weight:])
        np.minimum(with_it, least[weight:], out=least[weight:])
    for taken, item in zip(is_taken[::-1], items[::-1].tolist(), strict=True):
        if taken[room]:
            x[item], room = 1, room - weights[item]
    return x


def model(instance: Instance) -> tuple[minto.Problem, list[list[int]]]:
    """The problem, and the rows of each block."""
    problem = minto.Problem()
    x = np.array([[problem.add_variable(cost, upper=1, integer=True) for cost in row] for row in instance.costs])
    for of_job in x.T:
        problem.add_constraint((of_job, 1), "==", 1)
    machines = zip(x, instance.weights, instance.capacities, strict=True)
    blocks = [[problem.add_constraint((jobs, weights), "<=", capacity)] for jobs, weights, capacity in machines]
    return problem, blocks


def solve(instance: Instance, **options: object) -> minto.Result:
    problem, blocks = model(instance)
    return minto.solve(problem, decompose="dantzig_wolfe", blocks=blocks, app=Knapsacks(instance), **options)


def read_instance(path: str | Path) -> Instance:
    """The numbers of machines and of jobs; then the costs, the weights and the capacities."""
    numbers = np.array(Path(path).read_text().split(), int)
    machines, jobs = numbers[:2]
    if len(numbers) != 2 + machines * (2 * jobs + 1):
        raise ValueError(f"{path} does not hold the data of {machines} machines and {jobs} jobs")
    return Instance(*numbers[2:-machines].reshape(2, machines, jobs), numbers[-machines:])


def random_instance(machines: int = 5, jobs: int = 30, seed: int = 0) -> Instance:
    rng = np.random.default_rng(seed)
    weights = rng.integers(5, 26, (machines, jobs))
    return Instance(rng.integers(10, 51, (machines, jobs)), weights, weights.sum(axis=1) * 4 // (5 * machines))


def main() -> None:
    parser = argparse.ArgumentParser(description="Assign jobs to machines at the least cost.")
    parser.add_argument("file", nargs="?", help="an instance; without one, random jobs")
    parser.add_argument("--backend")
    arguments = parser.parse_args()
    instance = read_instance(arguments.file) if arguments.file else random_instance()
    result = solve(instance, backend=arguments.backend)
    print(result)
    if result.x is not None:
        for machine, jobs in enumerate(result.x.reshape(instance.costs.shape)):
            print(f"Machine {machine}:", *np.flatnonzero(jobs))


if __name__ == "__main__":
    main()
