import re
from pathlib import Path

import numpy as np
import pytest

import minto
from minto.errors import DebugSolutionError, OptionError
from minto.formats import read
from minto.model.checker import worst_violation
from minto.model.debug_solution import DebugSolution
from minto.model.problem import to_model
from minto.presolve import schedule
from minto.presolve.driver import REDUCTIONS, PresolveSettings, presolve
from tests.instances import listed, mps_path, needs_instances
from tests.models import INF, dense_model, oracle
from tests.presolve.planted import planted
from tests.presolve.promises import check_reduced_point, solved

PARALLEL_ROWS = dense_model([-1, -3, -2], [[1, 2, 3], [2, 4, 6], [3, 1, -2]], -INF, [4, 9, 2], 0, 2.5, False)


def test_level_zero_leaves_the_model_as_it_is():
    model = planted(np.random.default_rng(0))
    presolved = presolve(model, PresolveSettings(0))
    reduced = presolved.structure.model
    assert reduced.matrix is model.matrix and presolved.counts == {}
    assert (reduced.lower == model.lower).all() and (reduced.upper == model.upper).all()


@pytest.mark.parametrize("level", range(4))
def test_integer_bounds_are_rounded_at_every_level(level):
    assert presolve(dense_model([1], [[1]], lower=0.2, upper=0.8), PresolveSettings(level)).infeasible


@pytest.mark.parametrize("level", range(4))
def test_an_empty_model_is_handed_back(level):
    presolved = presolve(dense_model([], [], offset=4.0), PresolveSettings(level))
    assert not presolved.infeasible and presolved.structure.model.offset == 4
    assert len(presolved.postsolve(np.zeros(0))) == 0


def test_the_given_model_is_not_written_to():
    model, twin = planted(np.random.default_rng(5)), planted(np.random.default_rng(5))
    assert presolve(model, PresolveSettings()).counts
    for name in ["cost", "row_lower", "row_upper", "lower", "upper", "integer"]:
        assert (getattr(model, name) == getattr(twin, name)).all()
    assert (model.matrix.dense() == twin.matrix.dense()).all()


def test_a_strengthened_row_replaces_the_given_one_when_indices_are_kept():
    model = dense_model([-1, -1, -1], [[4, 3, 2], [3, -2, 2]], [-INF, 0], [8, 2])
    presolved = presolve(model, PresolveSettings(1, dual_reductions=False, keep_indices=True))
    assert presolved.source_rows.tolist() == [1, -1]
    assert presolved.structure.model.matrix.dense().tolist() == [[3, -2, 2], [1, 1, 1]]


@pytest.mark.parametrize("name", REDUCTIONS)
def test_each_name_switches_off_its_reduction_and_no_other(monkeypatch, name):
    ran = set()
    monkeypatch.setattr(schedule.ReductionSchedule, "_check", lambda _, step: ran.add(step))
    problem = minto.Problem([-3, -4, -5, -6], [[2, 3, 4, 5], [5, 4, 3, 2]], row_upper=7, upper=1, integer=True)
    assert minto.solve(problem, disable=name).objective == -9
    assert set(REDUCTIONS) - ran == {name}


def test_the_docs_list_each_name_after_those_that_follow_the_level_alone():
    table = (Path(__file__).parents[2] / "docs/presolve.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^\| `(\w+)` \|", table, re.MULTILINE)[5:]) == sorted(REDUCTIONS)


def test_a_side_that_would_pass_for_infinite_is_not_handed_on():
    model = dense_model([0, 1, 1], [[2e7, -3, -5], [0, 1, -2]], -INF, 1, [3e13, 0, 0], [3e13, INF, INF], False)
    reduced = presolve(model, PresolveSettings(dual_reductions=False)).structure.model
    assert reduced.row_upper.tolist() == [1, 1]


@pytest.mark.parametrize("wrong", [{"level": 4}, {"disabled": frozenset({"paralel_rows"})}])
def test_wrong_settings_are_refused(wrong):
    with pytest.raises(OptionError, match=r"4|paralel_rows"):
        PresolveSettings(**wrong)


@pytest.mark.parametrize("polls", [0, 1, 2, 3, 5, 8, 13, 21, 34, 55])
def test_whenever_it_is_stopped_what_it_has_is_right(polls):
    for seed in range(4):
        model = planted(np.random.default_rng(seed))
        answers = iter([False] * polls)
        presolved = presolve(model, PresolveSettings(), lambda answers=answers: next(answers, True))
        status, objective, x = solved(presolved.structure.model)
        assert (status, objective) == pytest.approx(oracle(model)[:2])
        if x is not None:
            check_reduced_point(model, presolved, x)


def test_a_stop_at_once_prevents_the_reductions():
    assert presolve(PARALLEL_ROWS, PresolveSettings(), lambda: True).counts == {}


def test_the_reduction_that_loses_the_debug_solution_is_named(monkeypatch):
    def sabotage(w, since):
        w.upper[1] = 0.5

    monkeypatch.setattr(schedule, "COSTLY", (schedule.Reduction("sabotage", sabotage),))
    _, objective, x = oracle(PARALLEL_ROWS)
    with pytest.raises(DebugSolutionError, match=r"presolve \(sabotage\) lost"):
        presolve(PARALLEL_ROWS, PresolveSettings(), debug=DebugSolution(x, objective))


def test_finding_a_model_with_a_debug_solution_infeasible_is_reported():
    model = dense_model([1], [[1]], 1.000005, INF)
    with pytest.raises(DebugSolutionError, match=r"row_activity.*infeasible"):
        presolve(model, PresolveSettings(), debug=DebugSolution(np.ones(1), 1.0))


@needs_instances
@pytest.mark.parametrize("name", ["egout", "flugpl", "gt2", "p0033"])
def test_public_mips_shrink_and_keep_their_optimum(name):
    model = to_model(read(mps_path("mip", name)), False)
    _, objective, x = oracle(model)
    presolved = presolve(model, PresolveSettings(), debug=DebugSolution(x, objective))
    assert presolved.structure.model.matrix.nonzeros < model.matrix.nonzeros
    check_reduced_point(model, presolved, presolved.debug.x.round(9))


@needs_instances
@pytest.mark.parametrize(("name", "share"), [("egout", 0.8), ("fixnet3", 0.8), ("p0548", 0.8), ("lseu", 0.35)])
def test_presolve_closes_much_of_the_gap_of_the_lp(name, share):
    (known,) = listed("mip", name=name)[0].values
    reduced = presolve(to_model(read(mps_path("mip", name)), False), PresolveSettings()).structure.model
    lp_value, optimum = float(known["lp_value"]), float(known["optimum"])
    assert lp_value + share * (optimum - lp_value) < oracle(reduced, relax=True)[1] <= optimum


@needs_instances
@pytest.mark.parametrize("name", ["agg3", "capri", "finnis", "forplan", "ganges", "pilot4", "scrs8", "tuff"])
def test_netlib_lps_shrink_and_postsolve_to_their_optimum(name):
    model = to_model(read(mps_path("lp", name)), False)
    presolved = presolve(model, PresolveSettings())
    assert presolved.structure.model.num_rows < 0.9 * model.num_rows
    x = presolved.postsolve(oracle(presolved.structure.model)[2])
    assert worst_violation(model, x) is None
    assert model.objective(x) == pytest.approx(oracle(model)[1], rel=1e-7)
