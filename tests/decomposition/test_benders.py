"""Benders decomposition gives the answer of the whole problem."""

from collections import Counter

import numpy as np
import pytest

import minto
from examples import facility_location
from tests.decomposition.block_problems import assert_as_whole, bins, random_problem
from tests.instances import FOLDER, listed
from tests.models import INF, table_of


def solve(problem, *flags, **options):
    return minto.solve(problem, *flags, decompose="benders", **options)


@pytest.mark.parametrize("first", [0, *(pytest.param(first, marks=pytest.mark.long) for first in (50, 100, 150))])
def test_random_block_models_get_the_answer_of_the_whole(first, backend):
    statuses = Counter()
    for seed in range(first, first + 50):
        problem, blocks = random_problem(seed, (1, 0.7)[seed % 2], least_strictness=0.7 * (seed % 5 == 0))
        try:
            result = solve(problem, blocks=blocks if seed % 4 < 2 else None, backend=backend, heuristics=seed % 3 == 0)
        except minto.InputError as error:
            assert "needs a block with continuous variables of its own" in str(error)
            continue
        assert_as_whole(result, problem)
        statuses[result.status] += 1
    assert statuses.keys() == {"optimal", "infeasible", "unbounded"} and statuses.total() > 30


def test_feasibility_cuts_open_enough_sites(backend):
    instance = facility_location.random_instance(6, 8, 4)
    problem = facility_location.model(instance._replace(shipping=0 * instance.shipping))  # so no other cut says a thing
    assert_as_whole(result := solve(problem, backend=backend), problem)
    assert instance.capacities @ result.x[:6] >= instance.demands.sum(axis=1).max()


def test_the_root_reaches_the_bound_of_the_whole_lp_with_fewer_cuts_for_being_stabilised(backend, monkeypatch):
    monkeypatch.setattr("minto.decomposition.benders.master.ROOT_PROGRESS", 0.0)

    def root():
        return solve(problem, "-s -m1 -B1", backend=backend)

    problem = facility_location.model(facility_location.random_instance(14, 20, 6))
    stabilised = root()
    assert stabilised.bound == pytest.approx(minto.solve(problem, "-s -m1").stats.root_lp, rel=1e-4)
    monkeypatch.setattr("minto.decomposition.benders.master.TOWARDS_THE_LP", 1.0)
    assert stabilised.stats.cuts["handler"] < root().stats.cuts["handler"]


def test_continuous_first_stage_variables_are_found(backend, capsys):
    problem = facility_location.model(facility_location.random_instance(4, 6, 7))
    problem.integer[:] = False
    assert_as_whole(solve(problem, "-o1", backend=backend), problem)
    assert "7 blocks; the master has 4 variables" in capsys.readouterr().out


def test_very_many_blocks_are_solved_several_at_a_time(monkeypatch, capsys):
    monkeypatch.setattr("minto.decomposition.benders.master.MOST_BLOCKS", 2)
    problem = facility_location.model(facility_location.random_instance(4, 5, 5))
    assert_as_whole(solve(problem, "-o1"), problem)
    assert "2 blocks;" in capsys.readouterr().out


def test_cuts_that_are_added_up_below_the_root_lose_nothing(backend, monkeypatch):
    monkeypatch.setattr("minto.decomposition.benders.master.MOST_CUTS_IN_TREE", 2)
    problem = facility_location.model(facility_location.random_instance(7, 8, 5))
    assert_as_whole(result := solve(problem, "-s", backend=backend), problem)
    assert result.stats.nodes > 5


def test_a_penalty_in_a_block_hides_none_of_its_other_costs(backend):
    def with_demand(demand):
        """Which must be met at 1e6 a unit."""
        rows = [[-0.14, 0.08, -0.82, 0, 0], [0, 20 / 3, 2, 0, 0], [0, 0, 0, 1, 1]]
        sides = {"row_lower": [50.16, -np.inf, demand], "row_upper": [np.inf, -1283 / 3, np.inf]}
        bounds = {"lower": [-100, -50, -50, 0, 0], "upper": [-99, -49, -49, np.inf, np.inf]}
        return minto.Problem(c=[-8, -10, -34, 1e6, 1e6], A=rows, **sides, **bounds)

    result, others = solve(with_demand(1e7), blocks=[[0, 2]], backend=backend), minto.solve(with_demand(0)).objective
    assert result.status == "optimal"
    assert (result.objective - 1e13, result.bound - 1e13) == pytest.approx((others, others), abs=0.005)


def test_a_penalty_beside_big_ms_leaves_no_gap_that_branching_closes(backend):
    """Three tasks on one machine. With cuts, the duals of the master prove 0.02 less than its value."""
    rows = [
        ({0: -0.02, 1: 0.02, 3: -2e5}, -INF, -0.32),
        ({0: -1, 1: 1, 3: -1e7}, 6 - 1e7, INF),
        ({0: -1, 2: 1, 4: -1e7}, -INF, -1),
        ({0: 1, 2: -1, 4: 1e7}, -INF, 1e7 - 6),
        ({1: 7.1, 2: -7.1, 5: 7.1e7}, 7.1, INF),
        ({1: 1, 2: -1, 5: 1e7}, -INF, 1e7 - 16),
        ({6: 1, 7: 1}, 1e7, INF),
    ]
    data, costs = table_of(rows, 8), [7, 5, 5, 0, 0, 0, 1e6, 1e6]
    bounds = {"lower": [19, 7, 8, 0, 0, 0, 0, 0], "upper": [200, 200, 200, 1, 1, 1, INF, INF]}
    problem = minto.Problem(costs, data[:, :8], *data[:, 8:].T, **bounds, integer=np.arange(8) < 6)
    result = solve(problem, presolve=0, backend=backend)
    assert result.status == "optimal"
    assert (result.objective - 1e13, result.bound - 1e13) == pytest.approx((260, 260), abs=0.005)


def test_a_far_value_in_a_block_leaves_no_gap(backend):
    far, inf = 1e9, np.inf
    sides = {"row_lower": [2 * far + 14, -inf], "row_upper": [2 * far + 14, far]}
    bounds = {"lower": [far, -inf, 0], "upper": [inf, far, 1]}
    problem = minto.Problem(c=[0, -3, 34], A=[[1, 1, 0], [1, 0, -1e7]], **sides, **bounds)
    result = solve(problem, blocks=[[0, 1]], backend=backend)
    assert (result.objective + 3 * far, result.bound + 3 * far) == pytest.approx((34 * 14e-7,) * 2, abs=2e-6)


def test_a_model_without_continuous_blocks_is_refused():
    with pytest.raises(minto.InputError, match="needs a block with continuous variables of its own"):
        solve(bins([6, 6], 10, 2))


def test_workers_are_said_to_have_no_effect():
    with pytest.warns(minto.MintoWarning, match="workers has no effect"):
        facility_location.solve(facility_location.random_instance(3, 3, 2), workers=2)


@pytest.mark.long(every=2)
@pytest.mark.parametrize("row", listed("benders"))
@pytest.mark.parametrize("is_given", [True, False])
def test_public_models_are_solved(row, is_given):
    result = solve(FOLDER / "benders" / row["file"], blocks=FOLDER / "benders" / row["blocks"] if is_given else None)
    assert result.status == "optimal" and np.isclose(result.objective, float(row["optimum"]), rtol=1e-6)


def test_the_rounding_error_of_far_sides_makes_no_feasibility_cut_too_strong(backend):
    """Lot sizing with a stock that counts from -1e9. The optimum lies on the cut."""
    problem = minto.Problem(
        c=[1, 0.04585565194604367, 1.726922796908307, 2 / 3, 0.0059843178220246864, 2 / 3],
        A=[[1, 0, -100, 0, 0.01, 0], [0, 0, 0, 0, -0.01, 1], [0, -0.1, 100, 1, 0, 0]],
        row_lower=(sides := [1e11 + 20, 14, 19 - 1e11]),
        row_upper=sides,
        lower=[0, 0, -1e9, 0, 0, 0],
        upper=[25, np.inf, np.inf, 25, np.inf, 25],
        integer=[True, False, False, True, False, True],
    )
    result = solve(problem, backend=backend)
    assert result.status == "optimal" and result.x[[0, 3, 5]].tolist() == [20, 19, 14]


def test_a_tiny_cost_counts_in_a_bound_if_its_variable_has_no_end(backend):
    """The start is optimal but for that cost."""
    rows = [[1, -10_000, 0], [0, 0, 1]]
    problem = minto.Problem([-7.5e-8, 0, 1], rows, [-np.inf, 1], [0, 5], upper=[np.inf, 1, 5], integer=[0, 1, 1])
    result = solve(problem, blocks=[[0]], start=[0, 0, 1], backend=backend)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1 - 7.5e-4, abs=1e-6))
