"""Small problems whose optima are known by enumeration."""

import itertools

import numpy as np

from minto import Problem
from minto.classic import EPS, FAILURE, GLOBAL, SUCCESS


def knapsack(seed=3, size=10, maximize=True):
    """Two rows. Without presolve and cuts it takes a tree. The minimisation has the costs negated."""
    random = np.random.default_rng(seed)
    weights = random.integers(10, 40, (2, size))
    values = weights.sum(axis=0) + random.integers(0, 8, size)
    return Problem(
        values if maximize else -values,
        weights,
        row_upper=weights.sum(axis=1) // 2,
        upper=1,
        integer=True,
        maximize=maximize,
        name="sack",
    )


def best_value(problem, allowed=lambda x: True):
    """Of a binary problem, in its own sense."""
    points = np.array(list(itertools.product((0, 1), repeat=problem.num_variables)))
    activities = points @ problem.A.toarray().T
    fit = points[((activities <= problem.row_upper) & (activities >= problem.row_lower)).all(axis=1)]
    return (max if problem.maximize else min)(problem.c @ x for x in fit if allowed(x))


def most_fractional(xlp):
    return int(np.abs(xlp - np.round(xlp)).argmax())


def packing_rows(groups, rhs, kind=GLOBAL, names=None):
    """appl_constraints' answer for the rows: the sum over a group is at most rhs."""
    if not groups:
        return FAILURE
    cind, ccnt = [j for group in groups for j in group], len(groups)
    cfirst = [0, *itertools.accumulate(map(len, groups))]
    return SUCCESS, len(cind), ccnt, cfirst, cind, [1] * len(cind), "L" * ccnt, [rhs] * ccnt, [kind] * ccnt, names


class Ordering:
    """Linear ordering of 6 items, without its 3-cycle rows."""

    def __init__(self, size=6):
        pairs = list(itertools.permutations(range(size), 2))
        index = {pair: j for j, pair in enumerate(pairs)}
        weights = np.random.default_rng(5).integers(0, 50, len(pairs))
        self.problem = Problem(weights, upper=1, integer=True, maximize=True)
        for i, j in itertools.combinations(range(size), 2):
            self.problem.add_constraint({index[i, j]: 1, index[j, i]: 1}, "==", 1)
        triples = (triple for triple in itertools.permutations(range(size), 3) if triple[0] == min(triple))
        self.cycles = [[index[i, j], index[j, k], index[k, i]] for i, j, k in triples]
        orders = itertools.permutations(range(size))
        self.best = max(sum(weights[index[pair]] for pair in itertools.combinations(order, 2)) for order in orders)

    def violated(self, x):
        return [cycle for cycle in self.cycles if x[cycle].sum() > 2 + EPS]


class Cutting:
    """The LP of a cutting stock problem: the fewest rolls of width 20 that meet the demands."""

    WIDTHS, DEMANDS = np.array([3, 5, 7, 9]), np.array([25, 20, 18, 15])
    PATTERNS = np.array([p for p in itertools.product(range(7), repeat=4) if 0 < np.dot(p, [3, 5, 7, 9]) <= 20])

    @classmethod
    def master(cls, patterns):
        return Problem(np.ones(len(patterns)), np.reshape(patterns, (-1, 4)).T, row_lower=cls.DEMANDS)
