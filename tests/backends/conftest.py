import ctypes

import pytest


@pytest.fixture(params=["highs", "clp", "glpk", "clp-plain", "glpk-plain"])
def new_lp(request, monkeypatch, capfd):
    """Makes solvers on each backend, and on the routes for wheels without C symbols. None of them may print."""
    # Not at the top: this file can be loaded before the compiled modules have been rebuilt.
    from minto import backends
    from minto.backends.bindings import clp_library, glpk_arrays

    name, _, plain = request.param.partition("-")
    if plain:
        monkeypatch.setattr(clp_library, "open_library", lambda: None)
        monkeypatch.setattr(glpk_arrays, "c_functions", lambda: None)

    def make():
        solver = backends.create(name)
        solver.warn = lambda message: None
        return solver

    yield make
    if hasattr(ctypes.pythonapi, "fflush"):
        ctypes.pythonapi.fflush(None)
    assert tuple(capfd.readouterr()) == ("", "")


@pytest.fixture
def lp(new_lp):
    solver = new_lp()
    yield solver
    solver.close()
