"""The sweep on a few model-written files, and proof that each of its checks can fail."""

import json
from dataclasses import replace
from math import inf

import numpy as np
import pytest

import minto
from ci.soak.sandbox import NoSandbox
from ci.sweep import checks, compact, errands
from ci.sweep.__main__ import main
from ci.sweep.campaign import Campaign
from ci.sweep.catalogue import select
from ci.sweep.model import Model
from ci.sweep.trial import Settings, Trial
from tests.ci import planted

# 2 x + 3 y + z at its largest is 6.25, at (3, 0, 0.25).
SMALL = minto.Problem([2, 3, 1], [[2, 4, 4]], row_upper=7, upper=3, integer=[True, True, False], maximize=True)
BEST = np.array([3, 0, 0.25])
AMPLE = Settings(seconds=20)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("MINTO_INSTANCES", str(tmp_path))
    (folder := tmp_path / "made").mkdir()
    minto.write(SMALL, folder / "small.mps.gz")
    minto.write(minto.Problem([1], [[2]], 1, 1, integer=True), folder / "odd.lp")
    (folder / "quadratic.lp").write_text("Minimize\n x + [ y ^ 2 ] / 2\nSubject To\n x + y >= 1\nEnd\n")
    publish(folder, 6.25)
    return folder


def publish(folder, optimum):
    (folder / "optima.tsv").write_text(f"name\toptimum\nsmall\t{optimum}\nodd\tinfeasible\n")


def trial(name="small", settings=AMPLE, solve=errands.solve):
    return Trial(*select([name]), settings, NoSandbox(), solve).run()


def column(record, key):
    return [each[key] for each in record["solves"]]


@pytest.mark.long
def test_a_clean_sweep_and_then_a_wrong_optimum_with_the_command_that_repeats_it(folder, capsys):
    assert main(["--seconds", "20"]) == 0
    printed = capsys.readouterr().out
    assert "made/quadratic is skipped: the model has quadratic terms" in printed
    assert "3 instances, 1 skipped, 0 faults\n  5 solves, 2 with a debug solution" in printed
    publish(folder, 6.26)
    assert main(["made/small", "--seconds", "20", "--seed", "4"]) == 1
    assert "\n  python -m ci.sweep made/small --seconds 20 --seed 4\n" in capsys.readouterr().out


@pytest.mark.long
def test_records_are_not_solved_again_but_their_faults_still_count(folder):
    records = folder / "records.jsonl"
    publish(folder, 7)
    first, again, other = AMPLE, AMPLE, replace(AMPLE, seed=1)
    for settings, lines in (first, 1), (again, 1), (other, 2):
        campaign = Campaign(select(["small"]), settings, records)
        campaign.run(jobs=1)
        assert campaign.faults == 2 and len(records.read_text().splitlines()) == lines
    assert column(json.loads(records.read_text().splitlines()[0]), "status") == ["optimal"] * 3


def test_a_name_that_is_not_there_is_no_pass(folder):
    with pytest.raises(SystemExit, match="smal is no file"):
        select(["smal"])


def test_the_backends_take_turns(folder):
    turns = [column(trial(settings=replace(AMPLE, seed=seed)), "backend") for seed in range(3)]
    assert all(sorted(each) == ["clp", "glpk", "highs"] for each in (*turns, *zip(*turns, strict=True)))
    assert column(trial("odd"), "backend") != turns[0][:2]
    record = trial(settings=replace(AMPLE, all_backends=True))
    assert len(set(zip(column(record, "form"), column(record, "backend"), strict=True))) == 9


@pytest.mark.parametrize(
    ("text", "is_watched", "notes"),
    [("x0 3\nx2 0.25\n", True, 0), ("x0 3\nx2 0.2501\n", True, 0), ("x0 2\n", False, 0), ("x0 3\nx1 1\n", False, 1)],
    ids=["optimal", "to be polished", "not optimal", "infeasible"],
)
def test_a_sol_file_is_checked_before_it_is_the_debug_solution(folder, text, is_watched, notes):
    (folder / "small.sol").write_text(text)
    record = trial()
    assert column(record, "watched") == [is_watched, True, True] and len(record["notes"]) == notes
    assert not any(column(record, "fault"))


def test_a_kept_point_shows_a_loss_in_a_solve_that_does_not_finish(folder):
    settings = replace(AMPLE, points=folder.parent / "points")
    assert [column(trial(settings=settings), "watched")[0] for _ in range(2)] == [False, True]
    with pytest.raises(minto.errors.DebugSolutionError):
        trial(settings=settings, solve=planted.sweep_losing_solutions_in_presolve)


def test_a_bound_is_held_against_the_solutions_of_later_solves(folder):
    publish(folder, "unknown")
    record = trial(solve=planted.sweep_with_a_poor_bound_on_glpk)
    assert column(record, "backend")[0] == "glpk"
    assert [fault and fault.split(":")[0] for fault in column(record, "fault")] == [
        "the bound cuts off a solution",
        None,
        None,
    ]


@pytest.mark.parametrize("optimum", [6, "infeasible"])
def test_a_checked_solution_overrules_a_published_optimum(folder, optimum):
    publish(folder, optimum)
    record = trial()
    assert not any(column(record, "fault")) and "6.25 beats the published" in record["notes"][0]


@pytest.mark.long
def test_a_crash_a_hang_an_exception_and_an_unreadable_file_are_reported_and_survived(folder, capsys):
    (folder / "small.sol").write_text("x0 3\n")
    (folder / "torn.mps").write_text("NAME torn\nROWS\n Q what\n")
    campaign = Campaign(select(["small", "torn"]), Settings(0.01), hang_seconds=0.5, solve=planted.sweep_breaking_down)
    campaign.run(jobs=1)
    printed = capsys.readouterr().out
    assert campaign.faults == 4
    assert all(words in printed for words in ("crash: exit code 9", "hang: no end", "ZeroDivisionError", "InputError"))


NOTHING = {"x": None, "objective": None}
MISSED = {"x": np.array([3, 0, 0.250001]), "objective": 6.250001, "bound": 6.250001}


@pytest.mark.parametrize(
    ("changes", "known", "words"),
    [
        ({}, (-6.25, BEST), "None"),
        ({"x": np.array([3 - 1e-9, 0, 0.25])}, (None, None), "integer column 0"),
        ({"x": np.array([3, 0, -2e-6])}, (None, None), "column 2 is 2e-06 beyond"),
        ({"x": np.array([3, 0, np.nan])}, (None, None), "finite"),
        (MISSED, (None, None), "row 0 is missed by 4e-06"),
        (MISSED | {"warnings": ["the solution misses c0 by 4e-06"]}, (None, None), "None"),
        (MISSED | {"warnings": ["c0 has a coefficient of 1e+12", "it misses c01 by 4e-06"]}, (None, None), "row 0"),
        ({"objective": 6.25001, "bound": 6.25001}, (None, None), "the objective is not the solution's"),
        ({"bound": 6.25001}, (None, None), "optimal with a gap"),
        ({"bound": 6.24999, "status": "time_limit"}, (None, None), "the bound is beyond the objective"),
        (NOTHING, (None, None), "the status does not fit"),
        (NOTHING | {"status": "unbounded", "bound": inf}, (-6.25, None), "unbounded"),
        (NOTHING | {"status": "infeasible", "bound": -inf}, (-6.25, None), "infeasible, but"),
        (NOTHING | {"status": "infeasible", "bound": -inf}, (inf, BEST), "infeasible, but"),
        (NOTHING | {"status": "infeasible", "bound": -inf}, (inf, None), "None"),
        (NOTHING | {"status": "time_limit", "bound": 6.2499}, (-6.25, None), "None"),
        (NOTHING | {"status": "time_limit", "bound": 6.2499}, (-6.25, BEST), "cuts off a solution"),
        (NOTHING | {"status": "time_limit", "bound": 6.249}, (-6.25, None), "cuts off the published optimum"),
        ({"status": "unproven"}, (-6.25, BEST), "unproven"),
        ({"status": "stopped"}, (-6.25, BEST), "a status that nothing asked for"),
    ],
)
def test_each_kind_of_wrong_result_is_a_fault(changes, known, words):
    result, (published, point) = replace(minto.solve(SMALL), **changes), known
    assert words in str(checks.fault(Model.of(SMALL), result, published, 1e-4, point))


def test_a_row_of_timestamps_may_be_missed_by_its_last_digits_only():
    model = Model.of(minto.Problem([0, 0], [[1, -1]], row_lower=60))
    assert [bool(model.flaw(np.array([1.7e9 + 60 - miss, 1.7e9]))) for miss in (1e-3, 1e-2)] == [False, True]


@pytest.mark.parametrize(
    ("build", "text", "optimum"),
    [
        (compact.generalised_assignment, "2 3  1 1 1 5 4 3  2 2 2 1 1 1  4 9", 5),
        (compact.bin_packing, "name\n10 6 0\n5 4 4 3 2 2", 2),
        (compact.travelling_salesman, "NODE_COORD_SECTION\n1 0 0\n2 0 3\n3 40 0\n4 40 3\nEOF", 86),
    ],
)
def test_a_compact_model_has_the_optimum_of_its_data(build, text, optimum):
    assert minto.solve(build(text)).objective == pytest.approx(optimum)
