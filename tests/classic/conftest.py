import pytest

import minto
from minto import classic


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(backend):
    """Solve a problem from its file, quietly, with the given appl_* functions."""

    def run(problem, flags="", *functions, **members):
        minto.write(problem, "model.mps")
        return classic.minto("model", f"-o0 -L {backend} {flags}", {f.__name__: f for f in functions} | members)

    return run
