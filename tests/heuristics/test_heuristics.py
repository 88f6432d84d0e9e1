"""Each heuristic on its own, in a search with little else to help."""

import numpy as np
import pytest

import minto
from minto.bnb.node.gate import Gate, Verdict
from minto.heuristics.schedule import ALL, HEURISTICS
from tests.models import dense_model, fixed_charge_flow, general_integer, integer_points, knapsack, set_packing
from tests.solving import hard_knapsack, problem_of

pytestmark = [pytest.mark.any_backend, pytest.mark.usefixtures("lavish")]
FOLLOWERS = {kind.name for kind in ALL if kind.needs_incumbent}
ON_INTEGERS = [name for name in HEURISTICS if name not in ("continuous_part", "all_at_bound")]


def solve_with_only(name, model, **keywords):
    problem = problem_of(model)
    if name in FOLLOWERS:  # they get the worst that plain search finds
        found = minto.solve(problem, "-s -E1", node_limit=60).solutions
        keywords["start"] = found[-1] if found else None
    helpers = {"rounding"} if name == "crossover" else set()
    if name == "one_opt":  # it polishes what another has found
        helpers, keywords["start"] = {"trivial", "rounding"}, None
    flags = "-s -p1 --propagation --heuristics --dive-frequency 1"
    solver = minto.Solver(problem)
    if name == "repair":  # it starts from the best point of the bounds, which the rows then rule out
        solver.problem = minto.Problem(problem.c, lower=problem.lower, upper=np.minimum(problem.upper, 99))
        solver.solve()
        solver.problem, helpers = problem, {"conflict_search"}
    return solver.solve(flags, disable=set(HEURISTICS) - {name, *helpers}, **keywords)


@pytest.mark.parametrize("name", ON_INTEGERS)
def test_every_candidate_is_feasible_and_the_search_is_left_intact(name, monkeypatch):
    candidates, submit = [], Gate.submit

    def recording(self, x, source, *rest):
        if source == name and not self._run.is_sub_mip:
            candidates.append(x.copy())
        return submit(self, x, source, *rest)

    monkeypatch.setattr(Gate, "submit", recording)
    seen = 0
    for seed in range(36):
        model = (knapsack, set_packing, general_integer)[seed % 3](np.random.default_rng(seed), 11)
        points = integer_points(model)
        candidates.clear()
        result = solve_with_only(name, model)
        assert all(np.abs(points - x).max(axis=1).min() < 1e-6 for x in candidates)
        if len(points):
            assert result.objective == pytest.approx((points @ model.cost).min() + model.offset)
        seen += len(candidates)
    assert seen > 0


@pytest.mark.parametrize("name", ON_INTEGERS)
def test_it_finds_solutions_at_the_root(name, backend):
    models = [hard_knapsack(seed) for seed in range(4)]
    models += [fixed_charge_flow(np.random.default_rng(seed), 24) for seed in range(4)]
    found = [name in solve_with_only(name, model, node_limit=1, backend=backend).stats.solutions for model in models]
    assert sum(found) >= 2


def test_the_continuous_part_of_a_solution_is_made_as_good_as_its_integers_allow(backend):
    # A cheap plant with a dear lease, and a dear one with a cheap lease. The trivial point runs both flat out.
    rows = {"A": [[1, 1, 0, 0], [1, 0, -8, 0], [0, 1, 0, -8]], "row_lower": [9, -99, -99], "row_upper": [99, 0, 0]}
    problem = minto.Problem([1, 2, 5, 3], **rows, upper=[8, 8, 1, 1], integer=[False, False, True, True])
    others = set(HEURISTICS) - {"trivial", "continuous_part"}
    result = minto.solve(problem, "-s --heuristics", node_limit=1, disable=others, backend=backend)
    assert result.stats.solutions == {"trivial": 1, "continuous_part": 1}
    assert [list(each.x) for each in result.solutions] == [[8, 1, 1, 1], [8, 8, 1, 1]]


def test_a_neighbourhood_keeps_the_rows_of_unbounded_columns(monkeypatch):
    verdicts, submit = [], Gate.submit

    def recording(self, x, source, *rest):
        verdicts.append((source, submit(self, x, source, *rest)))
        return verdicts[-1][1]

    monkeypatch.setattr(Gate, "submit", recording)
    for seed in range(6):
        rng = np.random.default_rng(seed)
        weights, need = rng.integers(5, 30, (4, 14)), rng.integers(60, 99, 4)
        cost, upper = [*rng.integers(9, 30, 14), 3, 3, 3, 3], [1] * 14 + [np.inf] * 4
        model = dense_model(cost, np.hstack([weights, np.eye(4)]), need, upper=upper, integer=np.isfinite(upper))
        minto.solve(problem_of(model), "-s --heuristics", disable=set(HEURISTICS) - {"rens"}, node_limit=1)
    assert {verdict for source, verdict in verdicts if source == "rens"} == {Verdict.ACCEPTED}
