"""One small model for each kind of constraint that is not a row. None of them needs a big M.

python examples/disjunctions.py [--backend NAME]
"""

import argparse
from itertools import combinations

import numpy as np

import minto

LENGTHS, RELEASES, WEIGHTS = [4, 2, 5, 3], [0, 1, 0, 6], [1, 3, 2, 4]
LEVELS, YIELDS = [0, 10, 20, 30, 40], [0, 3, 14, 19, 20]


def sequencing() -> minto.Problem:
    """Indicator rows: jobs share a machine, and each pair has a binary that says which goes first."""
    problem = minto.Problem(name="sequencing")
    start = [problem.add_variable(weight, lower=release) for weight, release in zip(WEIGHTS, RELEASES, strict=True)]
    for i, j in combinations(range(len(start)), 2):
        i_first = problem.add_variable(upper=1, integer=True)
        problem.add_indicator(i_first, {start[j]: 1, start[i]: -1}, ">=", LENGTHS[i])
        problem.add_indicator(i_first, {start[i]: 1, start[j]: -1}, ">=", LENGTHS[j], when=0)
    return problem


def discounts() -> minto.Problem:
    """Piecewise-linear functions: buy 130 units from suppliers whose prices fall with the amount."""
    problem = minto.Problem(name="discounts")
    amounts = []
    for breakpoints, costs in (([0, 50, 100], [0, 500, 800]), ([0, 20, 90], [0, 240, 730]), ([0, 60], [0, 540])):
        amount, cost = problem.add_variable(), problem.add_variable(cost=1)
        problem.add_piecewise(amount, cost, breakpoints, costs)
        amounts.append(amount)
    problem.add_constraint((amounts, 1), "==", 130)
    return problem


def storage() -> minto.Problem:
    """SOS1: a battery with losses may not charge and discharge in the same hour, even at a negative price."""
    problem = minto.Problem(name="storage")
    stored = {}
    for price in (-8, -2, 9, 4):
        charge, discharge = problem.add_variable(cost=price), problem.add_variable(cost=-price)
        problem.add_sos([charge, discharge])
        stored |= {charge: 0.8, discharge: -1}
        problem.add_constraint(stored, ">=", 0)
        problem.add_constraint(stored, "<=", 8)
    return problem


def fertiliser() -> minto.Problem:
    """SOS2: two fields share 40 units. Each gets a mix of two neighbouring levels of its S-shaped yield curve."""
    problem = minto.Problem(name="fertiliser", maximize=True)
    used = {}
    for size in (1.0, 1.5):
        mix = [problem.add_variable(size * each) for each in YIELDS]
        problem.add_constraint((mix, 1), "==", 1)
        problem.add_sos(mix, kind=2)
        used |= dict(zip(mix, size * np.array(LEVELS), strict=True))
    problem.add_constraint(used, "<=", 40)
    return problem


def batches() -> minto.Problem:
    """Semi-continuous variables: a plant is idle, or makes at least its smallest batch."""
    problem = minto.Problem(name="batches")
    made = [problem.add_variable(cost, least, semicontinuous=True) for cost, least in ((3, 50), (4, 35), (6, 10))]
    problem.add_constraint((made, 1), ">=", 30)
    return problem


def main() -> None:
    parser = argparse.ArgumentParser(description="Solve a small model with each kind of constraint that is not a row.")
    parser.add_argument("--backend")
    backend = parser.parse_args().backend
    for build in (sequencing, discounts, storage, fertiliser, batches):
        problem = build()
        result = minto.solve(problem, backend=backend)
        print(f"{problem.name}: {result.status}, {result.objective:g}")


if __name__ == "__main__":
    main()
