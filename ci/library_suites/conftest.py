"""The solver tests that PuLP, Pyomo, CVXPY and SciPy ship, run on the plug-ins: `pytest ci/library_suites`.

They are no part of `make test`, since each release of a library changes them. docs/integrations.md has the results.
"""

import pytest


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
