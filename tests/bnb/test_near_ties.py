"""No solution gives way to one that is better only because it uses up the tolerance of its rows."""

import itertools

import numpy as np
import pytest

import minto
from minto.heuristics.base import ColumnView
from minto.heuristics.feasibility_jump import FeasibilityJump, Walk
from minto.model.numerics import OPTIMALITY
from minto.propagation.domain import Domain
from minto.structure.structure import Structure
from tests.models import INF, dense_model
from tests.solving import problem_of


def job_shop(seed, jobs=5, machines=4):
    """The starts, the makespan, and a binary for each two tasks of a machine. All times are whole."""
    rng = np.random.default_rng(seed)
    tasks = np.arange(jobs * machines).reshape(jobs, machines)
    length, makespan = rng.integers(1, 20, tasks.size), tasks.size
    pairs = [pair for machine in tasks.T for pair in itertools.combinations(machine, 2)]
    unit, big = np.eye(makespan + 1 + len(pairs)), length.sum()
    rows = [
        (unit[b] - unit[a], length[a])
        for job in tasks
        for a, b in itertools.pairwise([*rng.permutation(job), makespan])
    ]
    for order, (a, b) in zip(unit[makespan + 1 :], pairs, strict=True):
        rows += [(unit[b] - unit[a] - big * order, length[a] - big), (unit[a] - unit[b] + big * order, length[b])]
    matrix, least = zip(*rows, strict=True)
    is_binary = np.arange(len(unit)) > makespan
    return dense_model(unit[makespan], matrix, least, upper=np.where(is_binary, 1, big), integer=is_binary)


def test_the_cutoff_does_not_put_a_continuous_bound_a_hair_below_the_best_solution():
    domain = Domain(Structure.bare(dense_model([1, 0], [[1, -1]], 0, upper=100, integer=False)))
    domain.set_cutoff(55 - OPTIMALITY)
    assert domain.propagate() and domain.upper == pytest.approx([55, 55], abs=1e-9, rel=0)


def test_the_local_search_does_not_bend_rows_to_pass_the_cutoff():
    model = dense_model([1, 1, 1], np.eye(3), 5, INF, upper=9, integer=False)
    walk = Walk(ColumnView(model, []), 1)
    for start in itertools.product((4.0, 5.0, 6.0), repeat=3):
        walk.start_at(np.array(start))
        assert walk.improve(15 - OPTIMALITY, 100_000)[0] is None


PENALTY = dense_model([1e6, 1e6, 1], [[1, 1, 0]], 1e7, INF, upper=[INF, INF, 1], integer=[False, False, True])


def test_tidying_the_last_digits_of_a_point_does_not_save_on_a_penalty():
    result = minto.solve(problem_of(PENALTY), "-p0", start=[1000 - 3 * 2.0**-29, 9999000 + 3 * 2.0**-29, 0])
    assert result.objective == pytest.approx(1e13, abs=1e-3, rel=0)


def test_the_drift_of_a_local_search_does_not_save_on_a_penalty(monkeypatch):
    monkeypatch.setattr(FeasibilityJump, "run", lambda *_: np.array([1000.5 - 1e-8, 9998999.5, 0]))
    result = minto.solve(problem_of(PENALTY), "-p0")
    assert result.objective == pytest.approx(1e13, abs=1e-3, rel=0)


@pytest.mark.any_backend
@pytest.mark.parametrize("seed", range(6))
def test_a_schedule_of_whole_times_has_a_whole_makespan(seed, backend):
    result = minto.solve(problem_of(job_shop(seed)), backend=backend)
    assert result.status == "optimal" and result.objective == pytest.approx(round(result.objective), abs=2e-7, rel=0)


def test_what_an_lp_is_short_of_its_bound_does_not_add_to_the_tolerance(backend):
    """CLP's barrier stops 3e-7 short of the optimum, and rounding its point loses 7e-7 more."""
    rows = [
        [16, 13, 0, 55, 0, 0, 2, 0],
        [0, 0, 25, 0, 36, -2, 0, 0],
        [0, 1, 0, 0, 1, 0, 0, 1],
        [35, 6, 52, -4, 12, 11, 28, 0],
    ]
    columns = {"upper": [3, 1, 1, 3, 1, 1, 1, 3], "integer": [1, 1, 1, 0, 1, 0, 1, 1]}
    model = dense_model([-25, -14, -34, -20, -26, -13, -10, -5], rows, row_upper=[84, 44, 1, 71], **columns)
    result = minto.solve(problem_of(model), backend=backend, heuristics=False, lp_method="barrier")
    assert result.status == "optimal" and result.bound <= -976 / 11 + OPTIMALITY
