"""A large first LP: in slices with heuristics between them, by the barrier, or with a backend's presolve."""

import threading

import numpy as np
import pytest

import minto
from minto import backends
from minto.backends import LPStatus, Method
from minto.backends.clp import ClpSolver
from minto.backends.highs import HighsSolver
from minto.bnb.node import first_lp
from minto.heuristics.schedule import HEURISTICS
from minto.lp.relaxation import Relaxation
from minto.model.limits import Limits
from minto.model.result import Stats
from minto.options import Options
from minto.propagation.domain import Domain
from minto.report.log import Log
from minto.structure.structure import Structure
from tests.models import dense_model, oracle
from tests.solving import assert_agrees, hard_knapsack, problem_of, random_model


@pytest.fixture
def helped(monkeypatch):
    """Every LP counts as large, and a slice is an iteration or two. Lists each helper's backend and method."""
    asked, solve = [], first_lp.FirstLP._solve_presolved

    def recording(self, root, backend, method, iterations):
        asked.append((backend, method))
        return solve(self, root, backend, method, iterations)

    monkeypatch.setattr(first_lp.FirstLP, "_solve_presolved", recording)
    for name, value in {
        "FIRST_SLICE": 1,
        "GROWTH": 0,
        "TRIAL_ITERATIONS": 1,
        "SIMPLEX_WORK": 4,
        "SIMPLEX_WORK_PER_NONZERO": 0,
        "PENDANT_SHARE": np.inf,
    }.items():
        monkeypatch.setattr(first_lp, name, value)
    monkeypatch.setattr("minto.lp.relaxation.LARGE", 1)
    monkeypatch.delenv("MINTO_BACKEND", raising=False)
    return asked


def test_the_barrier_takes_over_from_a_slow_simplex_and_the_answer_stays(helped):
    for seed in range(25):
        model = random_model(seed)
        assert_agrees(minto.solve(problem_of(model), "-p1 -h"), model, oracle(model))
    assert len(helped) > 5 and set(helped) == {("highs", Method.BARRIER_CROSSOVER)}


def test_a_named_backend_is_the_only_one_used(helped, backend):
    for seed in range(10):
        model = random_model(seed)
        assert_agrees(minto.solve(problem_of(model), "-p1 -h", backend=backend), model, oracle(model))
        relaxed = problem_of(model)
        relaxed.integer = np.zeros(model.num_columns, bool)
        assert minto.solve(relaxed, backend=backend).status == oracle(model, relax=True)[0]
    assert {name for name, _ in helped} <= {backend}


def test_a_pure_lp_is_presolved_and_still_has_the_duals_of_its_own_rows(helped):
    for seed in range(25):
        problem = problem_of(random_model(seed))
        problem.integer = np.zeros(problem.num_variables, bool)
        plain, result = minto.solve(problem, lp_method="dual"), minto.solve(problem)
        assert result.status == plain.status
        if result.status == "optimal":
            assert result.objective == pytest.approx(plain.objective)
            assert result.reduced_costs == pytest.approx(problem.c - problem.A.T @ result.duals, abs=1e-7)
    assert helped.count(("clp", Method.DUAL)) == 25


def test_the_log_shows_the_bound_rising_within_the_lp(helped, capsys):
    result = minto.solve(problem_of(hard_knapsack(size=60, rows=20)), "-o2 -m1 -p0", backend="clp")
    bounds = [float(line.split()[5]) for line in capsys.readouterr().out.splitlines() if "in the first LP" in line]
    assert len(bounds) > 2 and bounds == sorted(bounds) and bounds[0] < bounds[-1] <= np.ceil(result.stats.root_lp)


def test_the_log_goes_on_during_a_solve_that_cannot_be_taken_in_slices(helped, monkeypatch):
    has_news, tell, run = threading.Event(), Log.within_first_lp, HighsSolver._run

    def slow_run(self, method, *limits):
        has_news.clear()
        assert has_news.wait(30)
        return run(self, method, *limits)

    monkeypatch.setattr(first_lp, "SECONDS_BETWEEN_NEWS", 0)
    monkeypatch.setattr(Log, "within_first_lp", lambda self: (tell(self), has_news.set()))
    monkeypatch.setattr(HighsSolver, "_run", slow_run)
    assert minto.solve(problem_of(hard_knapsack()), "-o2 -m1 -p0 -R").stats.root_lp is not None
    assert helped == [("highs", Method.BARRIER_CROSSOVER)]


def test_an_iteration_counts_as_more_work_once_the_basis_has_shown_itself_dense(backend):
    def growth(matrix):
        model = dense_model(-np.ones(len(matrix)), matrix, row_upper=matrix.sum(axis=1), upper=9, integer=False)
        domain = Domain(Structure.bare(model), use_rows=False)
        relaxation = Relaxation(backends.create(backend), model, domain, Limits(Options()), Stats())
        relaxation.solve()
        before = relaxation.iteration_work
        relaxation.gauge()
        return relaxation.iteration_work / before

    block = np.random.default_rng(0).random((200, 200))
    assert growth(block + 200 * np.eye(200)) > 4
    assert growth(np.kron(np.eye(400), block[:5, :5] + 5 * np.eye(5))) < 1.5


@pytest.fixture
def estimated(helped, monkeypatch):
    """The estimate comes after the first slice, and the barrier never."""
    monkeypatch.setattr(first_lp, "ESTIMATE_FROM", 0)
    monkeypatch.setattr(first_lp, "SIMPLEX_WORK", np.inf)


@pytest.mark.usefixtures("estimated")
def test_the_answer_stays_with_an_estimate_between_the_slices():
    for seed in range(25):
        model = random_model(seed)
        assert_agrees(minto.solve(problem_of(model), "-p1"), model, oracle(model))


@pytest.mark.usefixtures("estimated")
def test_the_estimate_gives_a_bound_and_a_solution_long_before_the_simplex_method_ends(capsys):
    def first_news(flags):
        result = minto.solve(problem_of(hard_knapsack(size=60, rows=20)), f"-o2 -m1 -p0 {flags}", backend="clp")
        before, _ = capsys.readouterr().out.split("  first LP\n")
        line = next(line for line in before.splitlines() if "in the first LP" in line)
        return float(line.split()[5]) / result.stats.root_lp, "* feasibility pump" in before

    others = ",".join(set(HEURISTICS) - {"feasibility_pump", "trivial"})
    assert first_news(f"--disable {others}") == (pytest.approx(1, abs=0.01), True)
    assert first_news("--no-first-order -h")[0] > 1.2


def test_highs_takes_over_once_clp_has_left_the_dual_method(helped, monkeypatch, capsys):
    run = ClpSolver._run

    def straying_run(self, *arguments):
        outcome, self.has_left_dual = run(self, *arguments), True
        return outcome

    monkeypatch.setattr(ClpSolver, "_run", straying_run)
    monkeypatch.setattr(first_lp, "SIMPLEX_WORK", np.inf)
    model = hard_knapsack(size=20, rows=10)
    for backend, is_helped in ((None, True), ("clp", False)):
        assert_agrees(minto.solve(problem_of(model), "-o2 -p0", backend=backend), model, oracle(model))
        assert ("highs takes over" in capsys.readouterr().out) == is_helped


def test_clp_says_when_it_has_left_the_dual_method():
    lp, size = backends.create("clp"), 60
    model = hard_knapsack(size=size, rows=20)
    lp.load(model.cost, model.lower, model.upper, model.matrix, model.row_lower, model.row_upper)
    lp.solve(iteration_limit=2)
    assert not lp.has_left_dual
    lp.solve()
    lp.set_bounds(np.arange(size, dtype=np.int32), model.lower, np.full(size, np.inf))
    lp.set_costs(np.arange(size, dtype=np.int32), model.cost[::-1].copy())
    assert lp.solve(iteration_limit=2) is LPStatus.ITERATION_LIMIT and lp.has_left_dual


def test_the_answer_stays_when_highs_presolves_the_first_lp(helped, monkeypatch):
    monkeypatch.setattr(first_lp, "PENDANT_SHARE", 0)
    monkeypatch.setattr(first_lp, "SIMPLEX_WORK", 1e9)
    for seed in range(25):
        model = random_model(seed)
        assert_agrees(minto.solve(problem_of(model), "-p1 -h"), model, oracle(model))
    assert len(helped) > 5 and set(helped) == {("highs", Method.DUAL)}


def switched_transport(sources=40, sinks=70):
    """Each route has a binary that is in no row but the route's own bound."""
    rng, problem = np.random.default_rng(0), minto.Problem()
    flows = np.array([[problem.add_variable(rng.integers(1, 50)) for _ in range(sinks)] for _ in range(sources)])
    for flow in flows.ravel().tolist():
        switch = problem.add_variable(rng.integers(1, 90), upper=1, integer=True)
        problem.add_constraint({flow: 1, switch: -30}, "<=", 0)
    for routes in flows.tolist():
        problem.add_constraint(dict.fromkeys(routes, 1), "<=", 70)
    for routes in flows.T.tolist():
        problem.add_constraint(dict.fromkeys(routes, 1), ">=", 35)
    return problem


@pytest.mark.parametrize("backend", [None, "clp"])
def test_highs_presolves_an_lp_of_pendant_rows_unless_another_backend_is_named(backend, monkeypatch, capsys):
    problem = switched_transport()
    expected = minto.solve(problem, "-s -p1 -m1", lp_method="primal").stats.root_lp
    monkeypatch.setattr(first_lp, "FIRST_SLICE", 1.0)
    result = minto.solve(problem, "-s -p1 -m1 -o2", backend=backend)
    assert ("removes most of its rows" in capsys.readouterr().out) == (backend is None)
    assert result.stats.root_lp == pytest.approx(expected)


@pytest.mark.parametrize("most_routes", [2800, 2000])
def test_everything_on_is_a_solution_within_the_first_lp_unless_a_row_forbids_it(most_routes, monkeypatch):
    problem = switched_transport()
    problem.add_constraint(dict.fromkeys(np.flatnonzero(problem.integer).tolist(), 1), "<=", most_routes)
    monkeypatch.setattr(first_lp, "FIRST_SLICE", 1.0)
    others = set(HEURISTICS) - {"all_at_bound"}
    result = minto.solve(problem, "-s -p1 -m1 --propagation --heuristics", backend="clp", disable=others)
    assert ("all_at_bound" in result.stats.solutions) == (most_routes == 2800)
    everything_on = problem.c[problem.integer].sum()
    assert any(solution.objective > everything_on for solution in result.solutions) == (most_routes == 2800)
    assert result.x is None or minto.check(problem, result.x).feasible
