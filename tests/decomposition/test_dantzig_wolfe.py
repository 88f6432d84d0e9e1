"""Dantzig-Wolfe decomposition gives the answer of the whole problem, by every way of pricing and branching."""

import os
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pytest

import minto
from ci.soak import block_models
from examples import assignment, facility_location
from minto.bnb.driver import solve_sub_mip
from minto.bnb.state.original import Original
from minto.bnb.state.run import new_run
from minto.decomposition.dantzig_wolfe import branching
from minto.decomposition.dantzig_wolfe.boxes import Box, Tolls, costs_of, minimise_with_tolls
from minto.decomposition.dantzig_wolfe.knapsack import cheapest_filling
from minto.decomposition.dantzig_wolfe.oracles import oracle_for
from minto.options import Options
from tests.bnb.callbacks.harness import application
from tests.decomposition.block_problems import assert_as_whole, bins, random_problem
from tests.instances import FOLDER, listed
from tests.models import dense_model
from tests.parallel.executors import Inline


def solve(problem, *flags, **options):
    return minto.solve(problem, *flags, decompose="dantzig_wolfe", **options)


@pytest.mark.parametrize("first", [0, *(pytest.param(first, marks=pytest.mark.long) for first in (40, 80, 120))])
def test_random_block_models_get_the_answer_of_the_whole(first, backend):
    statuses = Counter()
    for seed in range(first, first + 40):
        problem, blocks = random_problem(seed)
        assert_as_whole(result := solve(problem, blocks=blocks, backend=backend, heuristics=seed % 3 == 0), problem)
        statuses[result.status] += 1
    assert statuses.keys() == {"optimal", "infeasible", "unbounded"}


@pytest.mark.any_backend
@pytest.mark.parametrize("has_pairs", [True, False], ids=["pairs", "counts"])
def test_identical_blocks_are_branched_on_to_the_end(has_pairs, backend, monkeypatch):
    used = Counter()

    def counted(rule, is_on):
        def spy(*arguments):
            parts = rule(*arguments) if is_on else None
            used[rule.__name__] += parts is not None
            return parts

        monkeypatch.setattr(branching, rule.__name__, spy)

    counted(branching.on_pair, has_pairs)
    counted(branching.on_count, True)
    for seed in range(25):
        problem = block_models.identical_bins(np.random.default_rng(seed), 30).problem()
        assert_as_whole(solve(problem, backend=backend, heuristics=False, objective_rounding=False), problem)
    assert used["on_count"] > 10 and (used["on_pair"] > 10) == has_pairs


def test_identical_blocks_with_continuous_variables_share_their_mixture(backend):
    problem = minto.Problem()
    units = [(problem.add_variable(7, upper=1, integer=True), problem.add_variable(1)) for _ in range(5)]
    problem.add_constraint({output: 1 for _, output in units}, "==", 23)
    blocks = [
        [problem.add_constraint({output: 1, on: -size}, sense, 0) for size, sense in ((10, "<="), (4, ">="))]
        for on, output in units
    ]
    assert_as_whole(solve(problem, blocks=blocks, backend=backend, heuristics=False), problem)


def test_aggregation_closes_at_the_root_what_the_ordinary_search_does_not(backend):
    problem = bins(np.random.default_rng(0).integers(30, 60, 24), 100, 16)
    assert solve(problem, backend=backend, node_limit=1).status == "optimal"
    assert minto.solve(problem, "-s", backend=backend, node_limit=100).status == "node_limit"


def test_blocks_that_are_unbounded_in_many_directions_hide_no_ray_behind_one_that_gains_only_noise(backend):
    solved = 0
    for rng in map(np.random.default_rng, range(60)):
        matrix = np.vstack(
            (rng.integers(-3, 4, (3, 8)), np.kron(np.eye(2), np.ones((2, 4))) * rng.integers(-2, 4, (4, 8)))
        )
        point, duals = rng.integers(0, 3, 8), rng.integers(0, 3, 7) / 10
        costs = duals @ matrix + rng.integers(0, 2, 8) * (is_signed := rng.random(8) < 0.7)
        problem = minto.Problem(
            costs, matrix, matrix @ point - rng.integers(0, 3, 7), lower=np.where(is_signed, 0, -np.inf)
        )
        if matrix[3:].any(axis=1).all():
            assert_as_whole(solve(problem, blocks=[[3, 4], [5, 6]], backend=backend), problem)
            solved += 1
    assert solved > 40


@pytest.mark.parametrize("gain", [3e-8, 7.5e-8, 1.5e-7])
def test_a_ray_that_gains_less_than_an_lp_solver_sees_is_followed_all_the_same(gain, backend):
    rows = [[1, -1, 0], [0, 0, 1], [1, 0, 1]]
    problem = minto.Problem([-gain, 0, 1], rows, [-np.inf, 1, -np.inf], [5, np.inf, 10_001])
    result = solve(problem, blocks=[[0], [1]], backend=backend)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1 - 10_000 * gain, abs=1e-6))


def test_integer_variables_may_have_fractional_bounds():
    problem = bins([3, 4], 10, 3, demands=[4, 3])
    problem.lower[3], problem.upper[3:] = 0.7, 2.5
    assert_as_whole(solve(problem), problem)
    problem.upper[3] = 0.9
    assert solve(problem).status == "infeasible"


def test_the_compiled_knapsack_agrees_with_enumeration():
    rng, found = np.random.default_rng(0), set()
    for _ in range(300):
        costs, weights, capacity = (
            rng.integers(-5, 6, 4) * 1.5,
            rng.integers(-4, 9, 4) * 1.0,
            float(rng.integers(-8, 20)),
        )
        lower, upper = np.sort(rng.integers(-2, 5, (2, 4)), axis=0) * 1.0
        points = np.array(list(product(*map(np.arange, lower, upper + 1))))
        points = points[points @ weights <= capacity]
        x = cheapest_filling(costs, weights, capacity, lower, upper)
        assert (
            x is None if len(points) == 0 else (points == x).all(axis=1).any() and costs @ x == (points @ costs).min()
        )
        found.add(x is None)
    assert found == {False, True}


@pytest.mark.parametrize("rows", [1, 2], ids=["knapsack", "general"])
def test_pricing_with_tolls_agrees_with_enumeration(rows):
    rng = np.random.default_rng(rows)
    for _ in range(60):
        model = dense_model(np.zeros(4), rng.integers(1, 6, (rows, 4)), row_upper=rng.integers(6, 15, rows), upper=2)
        points = np.array(list(product([0.0, 1.0, 2.0], repeat=4)))
        points = points[(points @ model.matrix.dense().T <= model.row_upper).all(axis=1)]
        sides = [(j, *np.sort(rng.integers(0, 3, 2)).tolist()) for j in rng.integers(0, 4, 8).tolist()]
        tolls = [(Box(0, tuple(sides[k : k + 2])), rng.choice([np.inf, -3, -1, 2])) for k in range(0, 8, 2)]
        costs, oracle = rng.normal(size=4), oracle_for(new_run(Original(model), Options(), "clp"), model)
        found = minimise_with_tolls(oracle, costs, model.lower, model.upper, Tolls(tolls, 4), np.inf, False)
        assert found.bound == pytest.approx(least := costs_of(points, costs, tolls).min())
        assert least == np.inf or costs_of(np.array(found.points), costs, tolls).min() == pytest.approx(least)


def test_a_cost_that_is_rounding_noise_makes_no_block_unbounded(backend, monkeypatch):
    monkeypatch.setattr("minto.decomposition.dantzig_wolfe.oracles.QUICK_LPS", 1)
    bounds = {"lower": [0, 0, 0, -np.inf], "upper": [1, 1, 1, np.inf], "integer": [1, 1, 1, 0]}
    model = dense_model([-5, -4, -3, -4e-16], [[4, 3, 2, 0], [1, 0, 0, -1]], row_upper=[6, 1], **bounds)
    oracle = oracle_for(new_run(Original(model), Options(), backend), model)
    found = oracle.minimise(model.cost, model.lower, model.upper, -7, False)
    assert (found.bound, model.objective(found.points[-1])) == pytest.approx((-8, -8))


def test_an_unbounded_sub_mip_proves_no_bound_by_its_cutoff(backend):
    model = dense_model([-1, 0], [[-1, 1]], row_upper=0.5, upper=[np.inf, 1])
    outcome = solve_sub_mip(new_run(Original(model), Options(), backend), model, -10, 100, np.inf)
    assert not outcome.finished and outcome.bound == -np.inf


@pytest.mark.any_backend
def test_a_block_that_the_quick_search_leaves_open_is_solved_to_the_end(backend, monkeypatch):
    monkeypatch.setattr("minto.decomposition.dantzig_wolfe.oracles.QUICK_LPS", 1)
    for seed in range(12):
        problem, blocks = random_problem(seed)
        assert_as_whole(solve(problem, blocks=blocks, backend=backend), problem)


def by_minto(problem, blocks, seen):
    def solve_block(ctx, block, costs):
        rows = blocks[block.index]
        matrix, sides = problem.A[rows][:, block.variables], (problem.row_lower[rows], problem.row_upper[rows])
        assert list(block.variables) == sorted(set(problem.A[rows].indices))
        seen.append(block.index)
        result = minto.solve(
            minto.Problem(costs, matrix, *sides, block.lower, block.upper, problem.integer[block.variables])
        )
        return None if result.status == "unbounded" else [] if result.x is None else [result.x]

    return application(solve_block=solve_block)


@pytest.mark.any_backend
def test_solve_block_needs_to_know_only_bounds(backend):
    seen = []
    for seed in range(10):
        problem, blocks = random_problem(seed)
        assert_as_whole(solve(problem, blocks=blocks, backend=backend, app=by_minto(problem, blocks, seen)), problem)
    assert len(set(seen)) > 1
    problem, blocks, seen = bins([4, 4, 4, 4, 4], 10, 5), [[5 + k] for k in range(5)], []
    result = solve(problem, "-h --no-objective-rounding", blocks=blocks, app=by_minto(problem, blocks, seen))
    assert (result.objective, set(seen)) == (3, {0}) and result.stats.nodes > 1


@pytest.mark.parametrize(
    ("point", "fault"),
    [
        ([1, 1, 1], "violates one of its constraints by 2"),
        ([1, 0.5, 0], "not whole in 'x2'"),
        ([2, 0, 0], "outside block.lower"),
        ([1, 0], "3"),
    ],
)
def test_a_wrong_point_of_a_block_is_an_error(point, fault):
    with pytest.raises(minto.ApplicationError, match=f"solve_block: .*{fault}"):
        solve(bins([6, 6], 10, 2), blocks=[[2], [3]], heuristics=False, app=application(solve_block=lambda *_: [point]))


def test_a_block_that_is_said_to_be_empty_is_not_taken_to_be():
    with pytest.warns(minto.MintoWarning, match="gave no point for a block that has one"):
        assert solve(bins([6, 6, 3], 10, 3), app=application(solve_block=lambda *_: [])).objective == 2


def test_solve_block_without_the_decomposition_is_warned_of():
    with pytest.warns(minto.MintoWarning, match="solve_block has no effect"):
        minto.solve(bins([6, 6], 10, 2), app=application(solve_block=lambda *_: None))


def test_cuts_in_the_original_variables_reach_the_pricing(backend):
    def separate(ctx, x):
        assert len(x) == problem.num_variables
        if x[:4].sum() < 3 - 1e-6:
            yield minto.Row((range(4), 1), ">=", 3)

    problem = bins([4, 4, 4, 4, 4], 10, 4)
    result = solve(problem, "-h -m1 --no-objective-rounding", backend=backend, app=application(separate=separate))
    assert (result.stats.root_lp, result.bound, len(result.lazy_rows)) == (pytest.approx(2.5), pytest.approx(3), 1)


@pytest.mark.filterwarnings("ignore:the start solution is not used")
@pytest.mark.parametrize("seed", [138, 444, 855])
def test_a_row_that_waits_outside_the_lp_gets_the_entries_of_later_columns(seed, backend):
    def separate(ctx, x):
        if terms @ x > side + 1e-6:
            yield minto.Row(dict(enumerate(terms)), "<=", side)

    def assigning(costs):
        return assignment.model(assignment.Instance(costs, weights, capacities))[0]

    rng = np.random.default_rng(seed)
    shape = rng.integers(2, 4), rng.integers(5, 11)
    costs, weights = rng.integers(5, 30, shape), rng.integers(3, 15, shape)
    capacities = weights.sum(axis=1) * rng.choice([8, 9, 10]) // (10 * shape[0]) + 2
    terms = rng.integers(0, 4, costs.size) * rng.choice([1, -1])
    side = terms @ minto.solve(assigning(costs)).x + rng.integers(-1, 2)
    whole = assigning(costs)
    whole.add_constraint(dict(enumerate(terms)), "<=", side)

    # This start has the row handed in while the master's own point keeps it.
    for start in (None, minto.solve(assigning(-terms.reshape(shape))).x):
        assert_as_whole(
            solve(assigning(costs), app=application(separate=separate), start=start, backend=backend), whole
        )


class Telling(assignment.Knapsacks):
    def solve_block(self, ctx, block, costs):
        (self.folder / str(os.getpid())).touch()
        return super().solve_block(ctx, block, costs)


@pytest.fixture
def eager_pricing(monkeypatch):
    monkeypatch.setattr("minto.decomposition.dantzig_wolfe.parallel.ParallelBlockSolver._pays", lambda *_: True)


def test_workers_solve_the_blocks(patient, eager_pricing, tmp_path, monkeypatch):
    instance = assignment.random_instance(4, 16)
    optimum = assignment.solve(instance).objective
    monkeypatch.setattr(Telling, "__init__", lambda app, instance: vars(app).update(instance=instance, folder=tmp_path))
    monkeypatch.setattr(assignment, "Knapsacks", Telling)
    assert assignment.solve(instance, workers=2).objective == optimum
    assert len({path.name for path in tmp_path.iterdir()} - {str(os.getpid())}) == 2


def test_an_executor_solves_the_blocks(eager_pricing, capsys):
    with ThreadPoolExecutor(2) as executor:
        for seed in range(6):
            problem, blocks = random_problem(seed)
            assert_as_whole(solve(problem, "-o1", blocks=blocks, executor=executor), problem)
    assert "the blocks are priced on 2 workers" in capsys.readouterr().out


def test_workers_that_fail_cost_only_time(eager_pricing):
    problem, blocks = facility_location.model(facility_location.random_instance(3, 2, 2)), [range(5), range(5, 10)]
    with pytest.warns(minto.MintoWarning, match="priced in this process, as the workers failed"):
        assert_as_whole(solve(problem, blocks=blocks, executor=Inline(1.0)), problem)


def test_blocks_that_are_quickly_solved_stay_at_home():
    class Idle:
        def submit(self, *arguments):
            raise AssertionError("a worker was asked")

    assert solve(bins([4, 4, 4, 5], 10, 3), executor=Idle()).objective == 2


@pytest.mark.long(every=3)
@pytest.mark.parametrize("row", listed("blocks"))
def test_public_block_models_are_solved_with_no_help(row):
    result = solve(minto.read(FOLDER / "blocks" / row["file"], warn=lambda remark: None), node_limit=2000)
    assert (result.status, result.objective) == ("optimal", pytest.approx(float(row["optimum"]), rel=1e-6))


@pytest.mark.filterwarnings("ignore:the start solution is not used")
@pytest.mark.parametrize("is_lazy", [False, True])
def test_terms_that_cancel_but_for_their_ninth_digit_rule_out_no_column(is_lazy, backend):
    """In the equation, the best point has the entry -1e-9. It is the only point that comes near."""

    def separate(ctx, x):
        if abs(np.dot(terms, x)) > 1e-6:
            yield minto.Row(dict(enumerate(terms)), "==", 0)

    terms = [-0.666666667, 0.333333333, 0.333333333]
    problem = minto.Problem([-1, -1, -1], [[1, 1, 1], [0, 1, 0]], row_lower=1, upper=1, integer=True)
    if not is_lazy:
        problem.add_constraint(dict(enumerate(terms)), "==", 0)
    lazily = {"app": application(separate=separate), "start": [0, 1, 0]} if is_lazy else {}
    result = solve(problem, blocks=[[0]], backend=backend, **lazily)
    assert (result.status, result.objective) == ("optimal", -3)


def test_rounding_in_the_weights_of_the_master_leaves_no_gap_in_a_whole_objective(backend):
    third, seventh = 0.333333333, 0.142857143
    problem = minto.Problem(1e4 * np.array([3, -1, 4, 6, 2, -1, -1, -1, 0, 1, 2, 0]), upper=1, integer=True)
    problem.maximize = True
    for row in [
        ({6: 1, 9: 1}, "<=", 1),
        ({5: 1, 10: -1}, ">=", 0),
        ({3: -1, 4: third, 7: third, 8: third}, "==", 0),
        ({2: 1, 5: 1, 9: 1}, "<=", 1),
        ({3: seventh, 10: -seventh}, ">=", 0),
        ({0: seventh, 1: seventh, 6: -0.428571429, 7: seventh}, "==", 0),
        ({0: third, 7: -0.666666667, 11: third}, "==", 0),
    ]:
        problem.add_constraint(*row)
    result = solve(problem, backend=backend)
    assert (result.status, result.objective, result.bound) == ("optimal", 120_000, 120_000)


def test_a_barred_column_with_a_huge_point_does_not_have_one_branching_repeated(backend):
    """Two jobs of two tasks each, whose first tasks share a machine."""
    problem = minto.Problem([0, 0, 0, 0, 2, 0], lower=[3, 3, 7, 7, 0, 0], upper=[*[np.inf] * 5, 1], integer=True)
    problem.integer[4] = False
    for first, second, duration in [(1, 0, 5.6), (0, 4, 5.6), (3, 2, 7 * 1.4), (2, 4, 7 * 1.4)]:
        problem.add_constraint({second: 1, first: -1}, ">=", duration)
    problem.add_constraint({1: -1, 3: 1, 5: -2e9}, ">=", 5.6 - 2e9)
    problem.add_constraint({1: -1, 3: 1, 5: -2e9}, "<=", -7 * 1.4)
    result = solve(problem, backend=backend, node_limit=100, node_selection=2)
    assert 53 < result.bound <= 57.2 + 1e-6


def test_a_block_without_bounds_follows_another_to_a_far_value(backend):
    """The LP is unbounded, so it does not tell where the variables lie."""
    problem = minto.Problem([1, 0], [[0, 6], [0, 2]], [6e9 + 5, -np.inf], [6e9 + 5, 2e9 + 7], lower=-np.inf)
    assert solve(problem, blocks=[[0], [1]], backend=backend).status == "unbounded"


def test_weights_that_make_use_of_a_ninth_digit_leave_no_gap(backend):
    gaps = []
    for seed in (*range(25), 85, 209):
        rng = np.random.default_rng(seed)
        lower, rows = rng.integers(-3, 4, 12), (rng.random((14, 12)) < 0.15) | np.eye(14, 12, dtype=bool)
        sides = rows @ (lower + (rng.random(12) < 0.5))
        scales = rng.choice([1, 1 / 3, 1 / 7], 14)
        printed = np.round(rows * scales[:, None], 9), -np.inf, np.round(sides * scales, 9)
        problem = minto.Problem(-100 * rng.uniform(1, 2, 12), *printed, lower, lower + 1, True)
        result = solve(problem, "-h", blocks=[[0, 1], [2, 3]], backend=backend)
        assert result.status == "optimal"
        gaps.append(result.objective - result.bound)
    assert max(gaps) <= 1e-6
