import json
import subprocess
import sys
from pathlib import Path

import pytest

import minto
from minto.cli import main

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    minto.write(minto.Problem([1, 2], [[1, 1], [1, -1]], [1, -1], upper=1, integer=True), "fine.mps")
    minto.write(minto.Problem([1, 2], [[1, 1], [1, -1]], [3, -1], upper=1, integer=True), "broken.mps")
    return tmp_path


def test_describe_neither_solves_nor_leaves_a_log(capsys, folder):
    assert main(["--describe", "fine"]) == 0
    assert "Variables    2 (2 binary)" in capsys.readouterr().out and not (folder / "fine.log").exists()


def test_write_converts_and_keeps_the_sense_that_was_asked_for():
    assert main(["-x", "fine", "--write=other.lp.gz"]) == 0
    assert minto.solve("other.lp.gz").objective == 3


def test_the_exit_code_of_check_is_its_verdict(capsys):
    assert main(["-o0", "--solution", "best.sol", "fine"]) == 0
    assert [main([name, "--check", "best.sol"]) for name in ("fine", "broken")] == [0, 1]
    capsys.readouterr()
    assert main(["broken", "--json", "--check", "best.sol"]) == 1
    assert json.loads(capsys.readouterr().out)["violations"][0]["name"] == "c0"


def test_the_json_of_a_solve_can_be_checked(capsys, folder):
    main(["--json", "fine"])
    (folder / "out.json").write_text(capsys.readouterr().out)
    assert minto.check("fine", "out.json").stated_objective == 1


def test_explain_prints_and_writes_the_conflict(capsys, folder):
    assert main(["--explain", "broken", "--write", "conflict.lp"]) == 0
    assert "x0 + x1 >= 3" in capsys.readouterr().out
    assert minto.read("conflict.lp").constraint_names == ["c0"] and minto.solve("conflict.lp").status == "infeasible"
    assert main(["--explain", "fine", "--write", "none.lp"]) == 0
    assert "no conflict to write" in capsys.readouterr().err and not (folder / "none.lp").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fine --check", "--check needs a file"),
        ("fine --write --describe", "--write needs a file"),
        ("fine --check missing.sol", "missing.sol"),
        ("fine --describe=yes", "takes no value"),
        ("fine --describe --explain", "one of"),
        ("fine --explian", "--explain"),
        ("fine --explain --backend cplex", "cplex"),
        ("fine --describe --report a.html", "needs a solve"),
        ("fine --write nowhere/a.lp", "cannot be written"),
    ],
)
def test_bad_usage_exits_with_2(capsys, arguments, message):
    assert main(arguments.split()) == 2
    assert message in capsys.readouterr().err


def test_a_plain_solve_imports_neither_analysis_nor_the_page_nor_logging():
    code = """
import sys
from minto.cli import main
main(["-o0", "-Lglpk", "fine"])
print(*(name for name in ("minto.analysis", "minto.report.page", "logging", "html") if name in sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env={"PYTHONPATH": str(ROOT)})
    assert (done.stdout, done.stderr) == ("\n", "")
