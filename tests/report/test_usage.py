import re
import shlex

import pytest

import minto
from minto.cli import OWN_FLAGS, main
from minto.options import TABLE, long_name, resolve
from minto.report.usage import EXAMPLES, GROUPS

IDLE_VARIABLES = "MIOPERMS DSPACE MIOSDIM MIOLDIM MIOBDIM MIOROWSZ MIOCOLSZ MIONZSZ MIOCHARSZ".split()


@pytest.fixture
def text(capsys):
    assert main(["--help"]) == 0
    return capsys.readouterr().out


def test_every_option_is_in_one_group(text):
    flags = [long_name(name) for name in TABLE if name != "executor"] + [flag.split()[0] for flag in OWN_FLAGS]
    assert sorted(re.findall(r"^  (?:-\w, )?(--[\w-]+)", text, re.MULTILINE)) == sorted(flags)
    assert all(f"-{letter}, --" in text for letter in "xomtbeEphcikgfrRBsna")


def test_examples_and_the_common_options_come_first(text):
    assert re.findall(r"^(\S.*):$", text, re.MULTILINE) == ["Examples", *GROUPS]
    assert all(flag in "".join(text.splitlines()[:24]) for flag in ("--time-limit X", "--gap X", "--solution FILE"))


def test_help_fits_a_narrow_terminal(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "80")
    main(["--help"])
    assert max(map(len, capsys.readouterr().out.splitlines())) < 80


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_examples_run(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("plan.mps", "plan.lp"):
        minto.write(minto.Problem([1], [[1]], 1, upper=2), name)
    assert main(shlex.split(example)[1:]) == 0


def test_the_manuals_idle_variables_are_named_and_change_nothing(text, monkeypatch):
    before = resolve()
    for variable in IDLE_VARIABLES:
        monkeypatch.setenv(variable, "anything")
        assert variable in text
    assert resolve() == before
