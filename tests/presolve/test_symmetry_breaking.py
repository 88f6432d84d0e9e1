import itertools

import numpy as np
import pytest

import minto
from minto.model.checker import worst_violation
from minto.model.debug_solution import DebugSolution
from minto.presolve.symmetry_breaking import with_symmetry_broken
from minto.structure.symmetry import stabiliser_chain
from tests.models import dense_model, integer_points, oracle
from tests.solving import assert_agrees, problem_of, random_flags


def symmetric_model(seed, size, spoilt=False):
    """Random rows, each with all its images under a random permutation or two. `spoilt` changes one number."""
    rng = np.random.default_rng(seed)
    generators = [np.roll(np.arange(size), size // 3), np.arange(size).reshape(3, -1)[[1, 0, 2]].ravel()]
    generators = [generators, generators[:1], [np.roll(np.arange(size), 1)]][seed % 3]
    rows, sides = [], []
    for _ in range(3):
        images = [tuple(rng.integers(-2, 6, size) * (rng.random(size) < 0.5))]
        for row in images:
            images += {tuple(np.array(row)[generator]) for generator in generators}.difference(images)
        rows, sides = rows + images, sides + [2 * sum(map(abs, images[0])) // 3] * len(images)
    cost = -np.tile(rng.integers(1, 4, size // 3), 3) if seed % 3 < 2 else -np.ones(size)
    numbers = [np.array(each, float) for each in (cost, rows, sides, np.full(size, 1 + (size < 8)))]
    if spoilt:
        flat = numbers[rng.integers(4)].reshape(-1)
        flat[rng.integers(len(flat))] += 1
    cost, matrix, sides, upper = numbers
    return dense_model(cost, matrix, row_upper=sides, upper=upper)


def machines(sizes, count):
    problem = minto.Problem()
    longest = problem.add_variable(1)
    jobs = [[problem.add_variable(0, 0, 1, True) for _ in range(count)] for _ in sizes]
    for job in jobs:
        problem.add_constraint((job, 1), "==", 1)
    for machine in zip(*jobs, strict=True):
        problem.add_constraint({longest: -1, **dict(zip(machine, sizes, strict=True))}, "<=", 0)
    return problem


@pytest.mark.parametrize("spoilt", [False, True])
def test_each_solution_has_an_image_as_good_that_the_rows_admit(spoilt):
    broken = 0
    for seed in range(30):
        model = symmetric_model(seed, 6 + 3 * (seed % 2), spoilt)
        points = integer_points(model)
        solutions = set(map(tuple, points))
        for generator in itertools.chain(*(level.generators for level in stabiliser_chain(model, 1e7))):
            assert set(map(tuple, points[:, generator])) == solutions and (model.cost[generator] == model.cost).all()
        for x in points[:: len(points) // 5 + 1]:
            debug = DebugSolution(x.astype(float), model.objective(x))
            if (stricter := with_symmetry_broken(model, lambda: False, debug)) is not None:
                assert worst_violation(stricter, debug.x) is None and model.objective(debug.x) == model.objective(x)
                broken += len(integer_points(stricter)) < len(points)
    assert spoilt or broken > 80


@pytest.mark.long(every=3)
@pytest.mark.parametrize("seed", range(24))
def test_symmetric_problems_keep_their_optimum(seed):
    model = symmetric_model(seed, 15, spoilt=seed % 4 == 3)
    plain = minto.solve(problem_of(model), symmetry=False)
    result = minto.solve(problem_of(model), random_flags(np.random.default_rng(seed)), debug_solution=plain)
    assert_agrees(result, model, oracle(model))


def test_any_budget_gives_true_symmetries_and_enough_gives_the_whole_group():
    model = minto.model.problem.to_model(machines(range(3, 20), 12), False)
    assert [len(level.orbit) + 1 for level in stabiliser_chain(model, 3e6)] == list(range(12, 1, -1))
    assert stabiliser_chain(model, 1e4) == []


def test_identical_machines_take_far_fewer_nodes():
    problem = machines(np.random.default_rng(0).integers(100, 1000, 11), 4)
    plain, result = (minto.solve(problem, symmetry=symmetry) for symmetry in (False, True))
    assert result.objective == pytest.approx(plain.objective) and result.stats.nodes < plain.stats.nodes / 3


def test_an_application_that_may_tell_mirror_images_apart_keeps_them_all():
    for wanted in range(3):

        class Picky(minto.Application):
            def is_feasible(self, ctx, x, wanted=wanted):
                return bool(x[wanted])

        problem = minto.Problem([1, 1, 1], [[1, 1, 1]], 1, 1, upper=1, integer=True)
        assert minto.solve(problem, app=Picky()).x[wanted] == 1


def test_wherever_the_search_is_cut_short_an_optimum_stays():
    model = symmetric_model(0, 9)
    points, sizes = integer_points(model), set()
    for polls in range(0, 90, 2):
        answers = iter([False] * polls)
        stricter = with_symmetry_broken(model, lambda answers=answers: next(answers, True), None) or model
        sizes.add(stricter.num_rows)
        assert (integer_points(stricter) @ model.cost).min() == (points @ model.cost).min()
    assert len(sizes) > 2
