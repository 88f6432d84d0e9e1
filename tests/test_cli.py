import gzip
import json
import subprocess
import sys
from pathlib import Path

import pytest

import minto
from minto.cli import main
from tests.models import oracle
from tests.solving import hard_knapsack, problem_of

pytestmark = pytest.mark.any_backend

ROOT = Path(__file__).parent.parent
MODEL = hard_knapsack(size=14)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    minto.write(problem_of(MODEL), "sack.mps")
    return tmp_path


def test_python_m_minto_solves_the_demo(backend):
    command = [sys.executable, "-m", "minto", "-L", backend, str(ROOT / "examples" / "demo.lp")]
    done = subprocess.run(command, capture_output=True, text=True, env={"PYTHONPATH": str(ROOT)})
    assert (done.returncode, done.stderr) == (0, "")
    assert f"MINTO on {backend}" in done.stdout and "Status     optimal" in done.stdout


def test_a_name_gets_its_suffix_and_its_log(folder):
    (folder / "packed.mps.gz").write_bytes(gzip.compress((folder / "sack.mps").read_bytes()))
    assert main(["-o0", "sack"]) == main(["packed", "-o0"]) == 0
    for name in ("sack.log", "packed.log"):
        assert f"Objective  {oracle(MODEL)[1]:g}" in (folder / name).read_text()


@pytest.mark.parametrize("flags", [["--solution"], ["--report"], ["--explain", "--write"]])
def test_no_output_takes_the_place_of_the_problem(flags, folder, capsys):
    before = (folder / "sack.mps").read_bytes()
    assert main([*flags, "./sack.mps", "sack"]) == 2
    assert "would overwrite the problem" in capsys.readouterr().err
    assert (folder / "sack.mps").read_bytes() == before


def test_each_output_level_says_more(capsys):
    logs = []
    for level in range(4):
        main([f"-o{level}", "sack"])
        logs.append(capsys.readouterr().out)
    assert logs[0] == ""
    assert [part in logs[1] for part in ("Problem", "bound", "Status", "Classes")] == [True, True, True, False]
    assert "4 ALLBINUB" in logs[2] and "Cuts" in logs[2] and "Nonzero variables" not in logs[2]
    assert "Nonzero variables" in logs[3]


def test_json_is_alone_on_standard_output(capsys):
    assert main(["--json", "-xo2", "sack"]) == 0
    out, err = capsys.readouterr()
    result = json.loads(out)
    assert list(result) == ["status", "objective", "bound", "gap", "backend", "stats", "solution"]
    assert (result["status"], result["objective"], result["solution"]["x0"]) == ("optimal", 0, 0)
    assert "Status" in err


def test_json_has_null_for_what_is_absent_or_infinite(capsys):
    assert main(["--json", "-m0", "sack"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["status"] == "node_limit"
    assert [result[key] for key in ("objective", "bound", "gap", "solution")] == [None] * 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "name a problem"),
        (["sack", "sack"], "name one problem"),
        (["sock"], "no such file"),
        (["-q", "sack"], "unknown option -q"),
        (["-h"], "see --help (-h turns off the heuristics)"),
        (["-time-limit", "5", "sack"], "did you mean '--time-limit'? A long option begins with two dashes"),
        (["-timelimit=5", "sack"], "did you mean '--time-limit'"),
        (["-gap", "0.01", "sack"], "did you mean '--gap'"),
        (["-no-heuristics", "sack"], "did you mean '--no-heuristics'"),
        (["-explain", "sack"], "did you mean '--explain'"),
        (["-check", "a.sol", "sack"], "did you mean '--check'"),
        (["-estrng", "sack"], "did you mean 'strong'"),
        (["-ap", "9", "sack"], "-p must be 0 to 3"),
        (["--backend", "cplex", "sack"], "cplex"),
        (["--app", "missing.py:App", "sack"], "missing.py"),
        (["bad.mps"], "bad.mps, line 2"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(folder, capsys, arguments, message):
    (folder / "bad.mps").write_text("ROWS\n Q  COST\nENDATA\n")
    assert main(arguments) == 2
    assert message in capsys.readouterr().err


def test_a_log_that_cannot_be_written_is_a_warning(folder, capsys):
    (folder / "sack.log").mkdir()
    assert main(["sack"]) == 0
    assert "Warning: cannot write sack.log" in capsys.readouterr().out


def test_a_solution_file_serves_as_start_and_as_debug_solution(capsys):
    assert main(["--solution", "best.sol", "sack"]) == 0
    assert main(["--debug-solution", "best.sol", "sack"]) == 0
    capsys.readouterr()
    assert main(["--start", "best.sol", "-m0", "--json", "sack"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(oracle(MODEL)[1])


def test_an_application_is_loaded_by_file_and_class_and_ctrl_c_exits_with_130(folder):
    lines = ["import minto", "class Impatient(minto.Application):", "    def enter_node(self, ctx):"]
    (folder / "app.py").write_text("\n".join([*lines, "        raise KeyboardInterrupt"]))
    assert main(["--app", "app.py:Impatient", "sack"]) == 130


def test_control_characters_in_names_do_not_reach_the_terminal(capsys):
    minto.solve(minto.Problem([1], name="a\x1b[2Jb"), "-o1")
    assert "\x1b" not in capsys.readouterr().out


def test_help_is_long_because_h_is_taken(capsys):
    assert main(["--help"]) == 0
    assert "-h, --no-heuristics" in capsys.readouterr().out


def test_an_infeasible_result_mentions_explain(capsys):
    minto.write(minto.Problem([1], [[1]], 2, upper=1), "broken.mps")
    assert main(["broken"]) == 0
    assert capsys.readouterr().out.endswith("run again with --explain\n")
    main(["--json", "broken"])
    out, err = capsys.readouterr()
    assert json.loads(out)["status"] == "infeasible" and "--explain" in err
    main(["--cutoff", "-1e9", "sack"])
    assert "--explain in place of --cutoff" in capsys.readouterr().out
    for arguments in (["-o0", "broken"], ["sack"]):
        main(arguments)
        assert "--explain" not in capsys.readouterr().out


@pytest.mark.parametrize(("word", "meant"), [("-help", "--help"), ("-?", "--help"), ("-version", "--version")])
def test_help_and_version_also_take_one_dash(capsys, word, meant):
    main([meant])
    expected = capsys.readouterr().out
    for arguments in ([word], ["-x", "sack", word]):
        assert main(arguments) == 0 and capsys.readouterr().out == expected


def test_a_value_or_a_name_that_looks_like_help_is_not_taken_for_it(folder, capsys):
    assert main(["--solution", "-help", "sack"]) == 0 and (folder / "-help").exists()
    (folder / "sack.mps").rename("-version.mps")
    assert main(["--", "-version"]) == 0 and capsys.readouterr().out.count("Status     optimal") == 2
