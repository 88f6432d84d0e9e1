"""solve() on the edges: each status, pure LPs, limits, starts and files."""

import copy
import signal
import threading

import numpy as np
import pytest

import minto
from minto import Problem
from tests.models import dense_model, mixed, oracle
from tests.solving import hard_knapsack, problem_of

pytestmark = pytest.mark.any_backend

INF = np.inf

EDGE_CASES = {
    "empty": (Problem(), "optimal", 0),
    "only an offset": (Problem(offset=2.5, maximize=True), "optimal", 2.5),
    "no rows": (Problem([1, -1], lower=[-2.5, 0], upper=[9, 3.5], integer=True), "optimal", -5),
    "no columns, feasible": (Problem(A=np.zeros((1, 0)), row_upper=1), "optimal", 0),
    "no columns, infeasible": (Problem(A=np.zeros((1, 0)), row_lower=1), "infeasible", None),
    "crossed bounds": (Problem([1], lower=2, upper=1), "infeasible", None),
    "crossed sides": (Problem([1], [[1]], 2, 1, integer=True), "infeasible", None),
    "no integer within the bounds": (Problem([1], lower=0.2, upper=0.8, integer=True), "infeasible", None),
    "feasible only as an LP": (Problem([1, 1], [[2, 2]], 3, 3, upper=5, integer=True), "infeasible", None),
    "unbounded LP": (Problem([-1, 0], [[1, -1]], row_upper=1), "unbounded", None),
    "unbounded MIP": (Problem([1, 1], [[2, -3]], 1, 1, integer=True, maximize=True), "unbounded", None),
    "unbounded empty column": (Problem([1, -1], [[30, 0]], row_lower=1, integer=[True, False]), "unbounded", None),
    "unbounded LP, no integer point": (
        Problem([0, 0, -1], [[2, 2, 0]], 3, 3, upper=[5, 5, INF], integer=[True, True, False]),
        "infeasible",
        None,
    ),
    "free integers": (Problem([1, 1], [[2, 1], [1, 3]], [-7.5, -4.5], lower=-INF, integer=True), "optimal", -3),
    "ranged row": (Problem([3, 5], [[2, 3]], 6.5, 11.5, integer=True, maximize=True, offset=1), "optimal", 19),
    "big M": (
        Problem([1000, 1, 500], [[-1e8, 1, 0], [0, 1, 1]], [-INF, 5], [0, INF], upper=[1, INF, INF], integer=[1, 0, 0]),
        "optimal",
        1005,
    ),
    "semi-continuous": (Problem([1], [[1]], 0.5, lower=2, upper=9, semicontinuous=True), "optimal", 2),
}


@pytest.mark.parametrize("flags", ["", "-s"])
@pytest.mark.parametrize("case", EDGE_CASES)
def test_each_kind_of_problem_gets_its_status(backend, case, flags):
    problem, status, objective = EDGE_CASES[case]
    result = minto.solve(problem, flags, backend=backend)
    assert (result.status, result.backend) == (status, backend)
    assert result.objective == (None if objective is None else pytest.approx(objective))
    assert result.x is None if objective is None else len(result.x) == problem.num_variables


@pytest.mark.parametrize("maximize", [False, True])
def test_a_pure_lp_has_duals_in_the_users_signs(backend, maximize):
    sign, checked = -1 if maximize else 1, 0
    for seed in range(15):
        problem = problem_of(mixed(np.random.default_rng(seed), 9), maximize)
        problem.integer = False
        result = minto.solve(problem, backend=backend)
        if result.status != "optimal":
            continue
        checked += 1
        assert result.reduced_costs == pytest.approx(problem.c - problem.A.T @ result.duals, abs=1e-7)
        prices = np.concatenate((result.duals, result.reduced_costs))
        lower, upper = np.append(problem.row_lower, problem.lower), np.append(problem.row_upper, problem.upper)
        used = np.abs(prices) > 1e-9
        dual_objective = prices[used] @ np.where(sign * prices > 0, lower, upper)[used] + problem.offset
        assert dual_objective == pytest.approx(result.objective, abs=1e-6)
    assert checked > 5


def test_a_mip_has_no_duals():
    assert minto.solve(problem_of(hard_knapsack(size=8))).duals is None


def test_x_maximises_whatever_the_problem_says():
    problem = Problem([1], upper=3)
    assert minto.solve(problem, "-x").objective == 3
    assert minto.solve(problem).objective == 0


def test_solve_changes_nothing_and_writes_nothing(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    problem = problem_of(hard_knapsack(size=12))
    before = copy.deepcopy(problem)
    minto.solve(problem, "-x")
    for name in ("c", "lower", "upper", "row_lower", "row_upper", "maximize"):
        assert np.array_equal(getattr(problem, name), getattr(before, name))
    assert (problem.A != before.A).nnz == 0
    assert not list(tmp_path.iterdir())
    assert capfd.readouterr() == ("", "")


def test_the_same_seed_gives_the_same_search(backend):
    problem = problem_of(hard_knapsack(size=25))
    first, second = (minto.solve(problem, backend=backend, seed=3).stats for _ in range(2))
    assert first.nodes > 1
    assert (first.nodes, first.lp_iterations, first.cuts) == (second.nodes, second.lp_iterations, second.cuts)


def test_the_result_names_its_values_and_lists_solutions_best_first():
    problem = problem_of(hard_knapsack(), maximize=True)
    result = minto.solve(problem, "-s -E1")
    objectives = [solution.objective for solution in result.solutions]
    assert len(objectives) > 1 and objectives == sorted(objectives, reverse=True)
    assert [problem.c @ solution.x for solution in result.solutions] == pytest.approx(objectives)
    assert [result[name] for name in problem.variable_names] == result.x.tolist()
    with pytest.raises(KeyError, match="nobody"):
        result["nobody"]


def market_split(rows=5):
    """Far too hard to finish."""
    weights = np.random.default_rng(0).integers(0, 100, (rows, 10 * rows - 10))
    n, half = weights.shape[1], weights.sum(1) // 2
    matrix = np.hstack([weights, np.eye(rows), -np.eye(rows)])
    upper, integer = [1] * n + [INF] * 2 * rows, [True] * n + [False] * 2 * rows
    return problem_of(dense_model([0] * n + [1] * 2 * rows, matrix, half, half, 0, upper, integer))


@pytest.mark.parametrize("flags", ["-t0.2", "--time-limit 0.2", "--time-limit 0"])
def test_a_time_limit_ends_the_search_with_a_valid_bound(backend, flags):
    result = minto.solve(market_split(), flags, backend=backend)
    assert result.status == "time_limit"
    assert result.bound <= 1e-6


def test_ctrl_c_ends_the_search_and_the_handler_is_put_back():
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    problem = market_split()
    timer.start()
    result = minto.solve(problem)
    assert result.status == "interrupted"
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_gap_ends_the_search_early_with_a_true_bound():
    model = hard_knapsack(size=26)
    exact, rough = (minto.solve(problem_of(model), "-s -E4", gap=gap) for gap in (0, 0.05))
    assert rough.status == "optimal" and 0 < rough.gap <= 0.05
    assert rough.bound <= exact.objective <= rough.objective
    assert rough.stats.nodes < exact.stats.nodes


def test_a_start_is_the_first_incumbent_however_it_is_given(tmp_path):
    problem = problem_of(hard_knapsack())
    best = minto.solve(problem, solution=tmp_path / "best.sol")
    by_name = {name: best[name] for name in problem.variable_names[:15]}
    for start in (best, best.x, tmp_path / "best.sol", by_name, dict(enumerate(best.x))):
        result = minto.solve(problem, start=start, node_limit=0)
        assert (result.status, result.objective) == ("node_limit", best.objective)


def test_a_start_that_is_infeasible_is_refused_with_the_reason():
    model = hard_knapsack()
    with pytest.warns(minto.MintoWarning, match="start solution is not used: it violates constraint 'c"):
        result = minto.solve(problem_of(model), start=np.ones(model.num_columns))
    assert result.objective == pytest.approx(oracle(model)[1])


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"backend": "cplex"}, minto.BackendError, "cplex"),
        ({"start": [1, 2]}, minto.InputError, "start"),
        ({"start": {"y": 1}}, minto.InputError, "'y'"),
        ({"app": 3}, minto.OptionError, "Application"),
        ({"disable": "rnis"}, minto.OptionError, "did you mean 'rins'"),
        ({"solution": "no/such/folder/x.sol"}, minto.InputError, "x.sol"),
    ],
)
def test_bad_arguments_are_refused_before_the_search(keywords, error, message):
    with pytest.raises(error, match=message):
        minto.solve(market_split(), **keywords)


def test_an_output_never_replaces_the_problem(tmp_path):
    minto.write(minto.Problem([1]), path := tmp_path / "plan.mps")
    with pytest.raises(minto.OptionError, match="would overwrite the problem"):
        minto.solve(tmp_path / "plan", solution=path)
    assert minto.read(path).num_variables == 1


@pytest.mark.parametrize(("keywords", "nearest"), [({"backend": "hihgs"}, "highs"), ({"branching": "strng"}, "strong")])
def test_a_misspelt_value_gets_the_nearest_word(keywords, nearest):
    with pytest.raises(minto.MintoError, match=f"did you mean '{nearest}'"):
        minto.solve(minto.Problem([1]), **keywords)


@pytest.mark.long(every=2)
@pytest.mark.parametrize("unit", [1, 2**-20])
def test_an_absolute_gap_ends_the_search_early_in_the_objectives_own_units(unit):
    problem = problem_of(hard_knapsack(size=26))
    problem.c = problem.c * unit
    exact, rough = (minto.solve(problem, "-s -E4", absolute_gap=gap * unit) for gap in (0, 20))
    assert rough.status == "optimal" and 0 < rough.objective - rough.bound <= 20 * unit
    assert rough.bound <= exact.objective and rough.stats.nodes < exact.stats.nodes


def test_a_gap_that_is_reached_within_the_root_ends_it():
    problem = problem_of(hard_knapsack())
    whole, rough = minto.solve(problem, node_limit=1), minto.solve(problem, gap=0.2)
    assert rough.status == "optimal" and rough.bound <= whole.bound <= rough.objective and rough.gap <= 0.2
    assert rough.stats.lp_solves <= 1 < whole.stats.lp_solves
