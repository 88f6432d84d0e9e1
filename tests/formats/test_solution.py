import numpy as np
import pytest

from minto.errors import InputError
from minto.formats.solution import read_solution, write_solution
from minto.model.problem import Problem
from tests.formats.problems import AWKWARD_NAMES, shop


def test_the_stored_format_stays_as_it_is(tmp_path):
    names, text = ["x", "a b", " c"], '=obj= -0.5\nx 3\na b 0\n" c" 0.3333333333333333\n'
    write_solution(tmp_path / "a.sol", names, [3, -0.0, 1 / 3], np.float64(-0.5))
    assert (tmp_path / "a.sol").read_text() == text
    assert read_solution(tmp_path / "a.sol", Problem(np.zeros(3), variable_names=names)) == {0: 3, 1: 0, 2: 1 / 3}


@pytest.mark.parametrize("file", ["a.sol", "a.sol.gz"])
def test_any_name_and_every_digit_survive(tmp_path, file):
    names = [*AWKWARD_NAMES, "a 1", "x (obj:1)", "=infeas=", "objective value:", "Model status", "\ud800"]
    x = np.random.default_rng(0).normal(size=len(names))
    write_solution(tmp_path / file, names, x, 1.0)
    assert read_solution(tmp_path / file, Problem(x, variable_names=names)) == dict(enumerate(x))


def test_only_the_entries_given_are_returned(tmp_path):
    (tmp_path / "a.sol").write_text("# a start\n\n  PLANK\t1.5\n")
    assert read_solution(tmp_path / "a.sol", shop()) == {1: 1.5}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("CHIAR 1", "did you mean 'CHAIR'"),
        ("CHAIR", "its value"),
        ("CHAIR 1,5", "decimal comma"),
        ("CHAIR inf", "infinite"),
        ("PLANK 2", "different value"),
        ("=infeas=", "no solution"),
    ],
)
def test_an_error_gives_the_line(tmp_path, line, cause):
    (tmp_path / "a.sol").write_text(f"=obj= 1\nPLANK 1\n{line}\n")
    with pytest.raises(InputError, match=f"a.sol, line 3: .*{cause}"):
        read_solution(tmp_path / "a.sol", shop())
