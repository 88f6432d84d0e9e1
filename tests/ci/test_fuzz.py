"""A short run of the readers' fuzzer, and proof that it can find something."""

import pytest

import minto
from ci.fuzz import fuzz, outcome


@pytest.mark.parametrize("cases", [100, pytest.param(1000, marks=pytest.mark.long)])
def test_a_seeded_slice_finds_nothing(cases):
    counts = fuzz(seed=0, cases=cases)
    assert counts.keys() == {"read", "refused"}
    assert min(counts.values()) > cases / 10


def test_a_file_that_only_other_solvers_misread_makes_the_round_trip(tmp_path):
    assert outcome(b"min x st x >= -9 bounds -8 <= x <= -4 semi x end", tmp_path) == "read"


@pytest.mark.long
def test_a_reader_that_crashes_is_found_and_its_file_is_shrunk(monkeypatch, capsys):
    def fragile(path, warn, read=minto.read):
        if b"nan" in path.read_bytes():
            raise IndexError
        return read(path, warn)

    monkeypatch.setattr(minto, "read", fragile)
    assert any(found.startswith("IndexError") for found in fuzz(seed=1, cases=500))
    assert "    b'nan'\n" in capsys.readouterr().out


@pytest.mark.long
def test_a_writer_that_changes_the_model_is_found(monkeypatch):
    monkeypatch.setattr("minto.formats.lp_writer.number_text", lambda value: f"{value:.0f}")
    assert any(found.startswith("AssertionError") for found in fuzz(seed=0, cases=20))
