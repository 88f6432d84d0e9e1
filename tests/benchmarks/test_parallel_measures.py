"""The measures of workers."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import minto
from benchmarks.parallel import solve_with_workers


def test_the_check_of_agreement_tells_whether_the_workers_had_a_part():
    weights = np.random.default_rng(0).integers(1, 100, (2, 14))
    halves = weights.sum(axis=1) // 2
    problem = minto.Problem(np.ones(14), weights, row_lower=halves - 1, row_upper=halves + 1, upper=1, integer=True)
    solve = partial(minto.solve, problem, heuristics=False)

    alone, tasks = solve_with_workers(solve)
    assert tasks == 0

    with ThreadPoolExecutor(2) as executor:
        shared, tasks = solve_with_workers(solve, executor=executor)
    assert tasks > 0
    assert (shared.status, shared.objective) == (alone.status, alone.objective)
