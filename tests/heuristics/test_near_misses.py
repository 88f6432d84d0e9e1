"""From a point that is nearly a solution to one that is: the order of rounding, the repair, and mending."""

import gc

import numpy as np
import pytest

import minto
from minto.heuristics.conflict_search import ConflictSearch
from minto.heuristics.descent import Descent, Stop
from minto.heuristics.guides import near_lp_point
from minto.heuristics.learning_search import LearningSearch
from minto.heuristics.neighbourhoods.mending import Mending
from minto.heuristics.schedule import HEURISTICS
from minto.propagation.conflicts import LearningDomain
from minto.structure.structure import Structure
from tests.heuristics.test_without_lp import latin_square
from tests.models import dense_model, oracle
from tests.propagation.test_conflicts import clauses
from tests.solving import assert_agrees, problem_of, random_model

pytestmark = pytest.mark.any_backend
BARE = "-s -p1 --propagation --heuristics"


def only(*names):
    return set(HEURISTICS) - set(names)


def costly_square(seed):
    """Its LP point is far from whole, and rounding that leads to dead ends."""
    square = latin_square(7)
    return dense_model(np.random.default_rng(seed).integers(1, 99, square.num_columns), square.matrix.dense(), 1, 1)


def test_what_the_lp_chooses_is_fixed_first_and_what_it_could_use_cheaply_last():
    x, reduced_costs = np.array([0.0, 0.9, 0.0, 0.2, 1.0]), np.array([1.0, 0, 7, 0, 0])
    guide = near_lp_point(dense_model([0] * 5, []), x, reduced_costs, np.random.default_rng(0))
    assert list(guide.values) == [0, 1, 0, 0, 1] and list(np.argsort(-guide.urgency)) == [4, 1, 2, 0, 3]


def planted_clauses(seed, size=60):
    """Each has three literals, of which a hidden point makes one or two true. So the LP point says little."""
    rng = np.random.default_rng(seed)
    hidden, rows = rng.integers(0, 2, size), []
    while len(rows) < 5 * size:
        row = np.zeros(size)
        row[rng.choice(size, 3, replace=False)] = rng.choice([-1, 1], 3)
        rows += [row] if row @ hidden + (row < 0).sum() in (1, 2) else []
    return dense_model(rng.integers(-9, 10, size), rows, 1 - (np.array(rows) < 0).sum(axis=1))


def test_the_learning_search_takes_over_where_fix_and_propagate_is_stuck(monkeypatch):
    def successes(*names):
        problems = [problem_of(planted_clauses(seed)) for seed in range(8)]
        results = [minto.solve(problem, BARE, node_limit=1, disable=only(*names)) for problem in problems]
        return sum("fix_and_propagate" in result.stats.solutions for result in results)

    monkeypatch.setattr(ConflictSearch, "run", lambda *_: None)
    assert successes("fix_and_propagate") < 4 and successes("fix_and_propagate", "conflict_search") == 8


def test_mending_finds_a_solution_where_rounding_finds_none():
    def successes(name):
        results = [minto.solve(problem_of(costly_square(k)), BARE, node_limit=1, disable=only(name)) for k in range(3)]
        return sum(name in result.stats.solutions for result in results)

    assert (successes("rounding"), successes("mending")) == (0, 3)


@pytest.mark.usefixtures("lavish")
@pytest.mark.parametrize("names", [["mending"], ["feasibility_pump", "fix_and_propagate", "conflict_search"]])
def test_with_nearly_all_the_work_they_still_leave_the_right_answer(names):
    for seed in range(20):
        model = random_model(seed)
        assert_agrees(minto.solve(problem_of(model), f"{BARE} --conflicts", disable=only(*names)), model, oracle(model))


@pytest.mark.usefixtures("lavish")
def test_starting_anew_earns_mending_no_reward(monkeypatch):
    rewards, run = [], Mending.run

    def recording(self, *arguments):
        x = run(self, *arguments)
        rewards.append(self.headway)
        return x

    monkeypatch.setattr(Mending, "run", recording)
    monkeypatch.setattr("minto.heuristics.neighbourhoods.mending.MOST_FAILURES", 1)
    assert minto.solve(problem_of(clauses(0)), BARE, disable=only("mending")).status == "infeasible"
    assert 0 < np.count_nonzero(rewards) < len(rewards) / 3


@pytest.mark.usefixtures("lavish")
def test_mending_stops_once_it_has_missed_the_users_cutoff(monkeypatch):
    points, run, model = [], Mending.run, costly_square(0)
    monkeypatch.setattr(Mending, "run", lambda *arguments: points.append(run(*arguments)))
    optimum = oracle(model)[1]
    result = minto.solve(problem_of(model), BARE, cutoff=optimum, disable=only("mending"))
    assert result.objective == optimum and sum(x is not None for x in points) == 1


def test_a_search_that_has_learnt_is_freed_without_the_cycle_collector():
    gc.collect()
    gc.disable()
    try:
        assert (
            "conflict_search"
            in minto.solve(problem_of(latin_square(5)), disable=only("conflict_search")).stats.solutions
        )
        assert not any(isinstance(each, LearningSearch) for each in gc.get_objects())
    finally:
        gc.enable()


def test_a_descent_that_runs_out_of_work_among_conflicts_can_go_on():
    model = clauses(0)
    domain = LearningDomain(Structure.bare(model), 4000, model.num_columns)
    descent = Descent(domain, np.arange(model.num_columns, dtype=np.int32))
    descent.guide(np.zeros(model.num_columns), np.zeros(model.num_columns))
    before = 0
    while (stop := descent.advance(0)) is Stop.TIRED:
        assert domain.conflicts <= before + 2
        before, domain.work = domain.conflicts, -200
    assert stop is Stop.REFUTED and before > 10
