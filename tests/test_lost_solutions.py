"""Whatever goes wrong around a solve, the best solution reaches a file."""

import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import minto
from minto.cli import main
from tests.bnb.callbacks.harness import application
from tests.solving import hard_knapsack, problem_of

PROBLEM = problem_of(hard_knapsack(size=14))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    minto.write(PROBLEM, "sack.mps")


def command(*flags, **streams):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    words = [sys.executable, "-m", "minto", "--solution=best.sol", *flags, "sack.mps"]
    return subprocess.run(words, env=environment, stderr=subprocess.PIPE, text=True, **streams)


def assert_is_a_solution(path):
    assert minto.check(PROBLEM, path)


def test_the_search_outlives_the_reader_of_its_log():
    reader, writer = os.pipe()
    os.close(reader)
    done = command(stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, "")
    assert_is_a_solution("best.sol")
    assert "optimal" in Path("sack.log").read_text()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_the_search_outlives_a_full_disk_under_its_log():
    os.symlink("/dev/full", "sack.log")
    assert main(["-o0", "--solution=best.sol", "sack.mps"]) == 0
    assert_is_a_solution("best.sol")


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="there is no SIGHUP")
def test_a_hangup_ends_the_command_as_sigterm_does():
    Path("app.py").write_text(
        "import signal, minto\n"
        "class App(minto.Application):\n"
        "    def new_solution(self, ctx, x, objective):\n"
        "        signal.raise_signal(signal.SIGHUP)\n"
        "        signal.raise_signal(signal.SIGHUP)\n"
    )
    done = command("-s", "-o0", "--app=app.py:App", preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
    assert done.returncode == 130
    assert_is_a_solution("best.sol")


def test_the_incumbent_is_written_when_a_hook_raises():
    with pytest.raises(ZeroDivisionError):
        minto.solve(PROBLEM, solution="best.sol", app=application(new_solution=lambda ctx, x, objective: 1 / 0))
    assert_is_a_solution("best.sol")


def test_a_solution_whose_folder_has_gone_is_kept_elsewhere():
    os.mkdir("out")
    with pytest.raises(minto.InputError, match=r"best.sol.*the solution is in") as caught:
        minto.solve(PROBLEM, solution="out/best.sol", app=application(start=lambda ctx: shutil.rmtree("out")))
    assert_is_a_solution(re.search(r"is in (.*) instead", str(caught.value))[1])


def test_the_report_may_not_take_the_place_of_the_solution():
    with pytest.raises(minto.OptionError, match="overwrite the solution"):
        minto.solve(PROBLEM, solution="out", report="./out")


def test_an_earlier_solution_file_is_kept_and_mentioned_if_there_is_no_new_one(capsys):
    Path("best.sol").write_text("earlier")
    assert main(["--solution=best.sol", "--cutoff=-1e9", "sack.mps"]) == 0
    assert Path("best.sol").read_text() == "earlier" and "best.sol is left as it was" in capsys.readouterr().out


def test_closed_standard_input_is_bad_input(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", None)
    assert main(["-"]) == 2 and "closed" in capsys.readouterr().err
