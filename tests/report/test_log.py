import dataclasses
import logging
import sys

import pytest

import minto
from minto.cli import main
from minto.report import log, versions
from minto.report.summary import summary_lines
from tests.solving import hard_knapsack, problem_of

PROBLEM = problem_of(hard_knapsack(size=14))


def test_piped_the_log_is_plain_lines(capsys):
    minto.solve(PROBLEM, "-s -o2")
    out = capsys.readouterr().out
    assert "root done" in out and "\r" not in out and "\x1b" not in out


@pytest.mark.parametrize(("level", "heard"), [(logging.WARNING, 0), (logging.INFO, 1), (logging.DEBUG, 2), (5, 3)])
def test_the_logger_hears_by_its_own_level_and_the_screen_stays_silent(caplog, capsys, level, heard):
    caplog.set_level(level, "minto")
    minto.solve(PROBLEM, "-s")
    marks = ["Status     optimal", "Classes", "node 2, depth 1"]
    assert [mark in caplog.text for mark in marks] == [k < heard for k in range(3)]
    assert {record.name for record in caplog.records} <= {"minto"} and capsys.readouterr().out == ""


def test_a_warning_is_logged_as_one_and_a_percent_sign_stays_text(caplog):
    problem = minto.Problem([1], [[1]], 1, upper=0, constraint_names=["100%s"])
    minto.solve(problem, start=[0], output=1)
    assert any(record.levelname == "WARNING" and "'100%s'" in record.getMessage() for record in caplog.records)


def test_solves_inside_a_hook_do_not_flood_the_logger(caplog):
    class Nesting(minto.Application):
        def start(self, ctx):
            minto.solve(PROBLEM)

    caplog.set_level(logging.DEBUG, "minto")
    minto.solve(PROBLEM, app=Nesting())
    assert caplog.text.count("Status") == 1


def test_a_cutoff_is_not_shown_as_a_solution(capsys):
    minto.solve(PROBLEM, "-s -o1", cutoff=-12345)
    minto.solve(PROBLEM, "-s -o1", cutoff=12345)
    first_lines = [line.split() for line in capsys.readouterr().out.splitlines() if line.endswith("first LP")]
    assert first_lines and all(line[6:8] == ["-", "-"] for line in first_lines)


def test_no_line_is_made_when_nobody_listens(monkeypatch):
    for name in ("progress_of", "sizes", "summary_lines"):
        monkeypatch.setattr(log, name, None)
    assert minto.solve(PROBLEM, "-s").status == "optimal"


def test_the_summary_picks_up_a_new_statistic():
    @dataclasses.dataclass
    class Wider(minto.Stats):
        nodes_stolen: int = 7

    assert summary_lines(Wider())["Other"] == "7 nodes stolen"


def test_the_version_lists_each_backend_even_a_missing_one(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "minto.backends.glpk", None)
    assert main(["--version"]) == 0
    own, highs, clp, glpk, _ = capsys.readouterr().out.splitlines()
    assert own.split()[1][0].isdigit()
    assert f"(highspy {versions.metadata.version('highspy')})" in highs and "HiGHS 1." in highs and "Clp" in clp
    assert "not available" in glpk and "pip install swiglpk" in glpk


def test_a_copy_that_is_neither_installed_nor_a_checkout_says_so(monkeypatch, tmp_path):
    monkeypatch.setattr(versions, "__file__", str(tmp_path / "minto" / "report" / "versions.py"))
    monkeypatch.setattr(versions, "DISTRIBUTION", "no-such-distribution")
    assert versions.own_version() == "of unknown version"


@pytest.mark.parametrize(
    ("problem", "flags", "is_said"),
    [(PROBLEM, "", True), (PROBLEM, "-p0", False), (PROBLEM, "-m0", False), (minto.Problem([1], [[1]], 1), "", False)],
)
def test_log_and_report_say_if_the_root_lp_is_after_presolve(capsys, tmp_path, problem, flags, is_said):
    minto.solve(problem, flags, output=2, report=tmp_path / "a.html")
    for text in (capsys.readouterr().out, (tmp_path / "a.html").read_text(encoding="utf-8")):
        assert ("(after presolve), after cuts" in text) == is_said
