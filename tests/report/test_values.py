"""What --best and --fixed-duals add to the command's output."""

import json
from dataclasses import replace

import numpy as np
import pytest

import minto
from minto.cli import main
from minto.report.log import Log
from minto.report.values import objective_lines

PROBLEM = minto.Problem(
    [3, 2], [[1, 1], [1, 0]], row_upper=[1, 5], upper=1, integer=True, maximize=True, constraint_names=["one", "far"]
)
SOLUTIONS = [minto.Solution(3.0, np.array([1.0, 0])), minto.Solution(2.0, np.array([0, 1.0])), minto.Solution(0, None)]
RESULT = replace(minto.solve(PROBLEM), solutions=SOLUTIONS, duals=np.array([2.5, 0]), reduced_costs=np.array([0, -0.5]))


@pytest.fixture
def printed(tmp_path, monkeypatch, capsys):
    """The command's lines, had the solve given this result."""
    monkeypatch.chdir(tmp_path)
    minto.write(PROBLEM, "pick.mps")
    finished = Log.finished

    def run(flags, result=RESULT):
        monkeypatch.setattr(Log, "finished", lambda log, _: finished(log, result))
        assert main([*flags.split(), "pick"]) == 0
        return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]

    return run


def test_best_lists_the_objective_values(printed):
    lines = printed("--best 3")
    assert "Best 3 solutions: 3, 2, 0" in lines and not any("Nonzero" in line for line in lines)


def test_at_level_3_best_lists_the_variables_of_each_solution(printed):
    first, second = "Nonzero variables of solution 1, objective 3", "Nonzero variables of solution 2, objective 2"
    assert printed("--best 3 -o3")[-5:] == [first, "x0 1", "", second, "x1 1"]


def test_a_long_list_of_values_is_wrapped():
    lines = objective_lines(replace(RESULT, solutions=SOLUTIONS * 40))
    assert len(lines) > 1 and max(map(len, lines)) <= 100 and "".join(lines).count(",") == 119


@pytest.mark.parametrize("level", [1, 2, 3])
def test_fixed_duals_are_printed_by_name_at_every_level(printed, level):
    expected = ["Nonzero duals", "one 2.5", "", "Nonzero reduced costs", "x1 -0.5"]
    assert printed(f"--fixed-duals -o{level}")[-5:] == expected


def test_duals_that_are_all_zero_are_said_to_be(printed):
    assert printed("--fixed-duals", replace(RESULT, reduced_costs=np.zeros(2)))[-1] == "none"


def test_nothing_is_added_unasked_or_in_silence_or_without_a_solution(printed):
    assert printed("-o3")[-2:] == ["Nonzero variables", "x0 1"] and "Best" not in "".join(printed(""))
    assert printed("-o0 --best 3 --fixed-duals") == []
    empty = replace(RESULT, objective=None, x=None, solutions=[], duals=None, reduced_costs=None)
    assert not any(line.startswith(("Best", "Nonzero")) for line in printed("-o3 --best 3 --fixed-duals", empty))


def test_json_has_them_too(printed, monkeypatch, tmp_path):
    monkeypatch.setattr("minto.cli.solve_with", lambda *_, **__: RESULT)
    (line,) = printed("--json --best 3 --fixed-duals")
    facts = json.loads(line)
    assert facts["solutions"][1:] == [
        {"objective": 2, "solution": {"x0": 0, "x1": 1}},
        {"objective": 0, "solution": None},
    ]
    assert (facts["duals"], facts["reduced_costs"]) == ({"one": 2.5, "far": 0}, {"x0": 0, "x1": -0.5})
    (tmp_path / "out.json").write_text(line)
    assert minto.check(PROBLEM, "out.json").objective == 3


def test_the_json_of_a_classic_module_has_its_duals_by_index(printed, monkeypatch):
    monkeypatch.setattr("minto.classic.driver.run", lambda *_: RESULT)
    assert json.loads(printed("--json --fixed-duals --app old.py")[0])["duals"] == {"0": 2.5, "1": 0}
