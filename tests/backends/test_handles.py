"""Each adapter's native handle, and its own routes to the binding."""

import os
import signal
import subprocess
import sys
import time
from math import inf

import numpy as np
import pytest
import swiglpk as glp

from minto import backends
from minto.backends import LPControls, LPStatus, Method, SparseRows
from minto.backends.bindings import clp_library, glpk_arrays
from minto.backends.bindings.isolation import run_isolated
from minto.backends.choice import choose_backend
from minto.errors import BackendError
from minto.model.limits import cpu_clock
from tests.lps import assert_proven, assert_tableau_is_right, load_random, load_small

ONE, FIRST = np.ones(1), np.zeros(1, np.int32)
needs_c_symbols = pytest.mark.skipif(sys.platform == "win32", reason="the Windows wheels export no C symbols")


class HighsUser:
    def objective(self, handle):
        return handle.getObjectiveValue()

    def solve(self, handle):
        handle.run()

    def set_upper(self, handle, upper):
        handle.changeColBounds(0, 0, upper)

    def add_row(self, handle):
        handle.addRow(-inf, 1, 1, FIRST, ONE)


class ClpUser:
    def objective(self, handle):
        return handle.objectiveValue

    def solve(self, handle):
        handle.dual()

    def set_upper(self, handle, upper):
        handle.setColumnUpper(0, upper)

    def add_row(self, handle):
        handle.CLP_addConstraint(1, FIRST, ONE, -inf, 1)


class GlpkUser:
    objective = staticmethod(glp.glp_get_obj_val)

    def solve(self, handle):
        settings = glp.glp_smcp()
        glp.glp_init_smcp(settings)
        settings.msg_lev = glp.GLP_MSG_OFF
        glp.glp_simplex(handle, settings)

    def set_upper(self, handle, upper):
        glp.glp_set_col_bnds(handle, 1, glp.GLP_DB, 0, upper)

    def add_row(self, handle):
        glp.glp_add_rows(handle, 1)


@pytest.fixture
def user(lp):
    return {"highs": HighsUser, "clp": ClpUser, "glpk": GlpkUser}[lp.name]()


def test_the_handle_is_live(lp, user):
    load_small(lp).solve()
    handle = lp.handle
    assert user.objective(handle) == pytest.approx(-11)
    lp.set_bound(0, 0, 2)
    user.solve(handle)
    assert user.objective(handle) == pytest.approx(-10)
    assert lp.handle is handle


def test_our_limits_do_not_bind_a_solve_on_the_handle(lp, user):
    load_random(lp).solve()
    optimum = lp.objective()
    for _ in range(2):
        load_random(lp).solve(iteration_limit=1, objective_limit=optimum - 1)
        user.solve(lp.handle)
        assert user.objective(lp.handle) == pytest.approx(optimum)


def test_resync_undoes_a_change_of_bounds_and_stays_warm(lp, user):
    load_small(lp).solve()
    user.set_upper(lp.handle, 2)
    user.solve(lp.handle)
    assert not lp.matches_handle()
    assert_tableau_is_right(lp)
    lp.resync()
    assert lp.matches_handle()
    assert lp.solve() is LPStatus.OPTIMAL and lp.objective() == pytest.approx(-11) and lp.iterations == 0


def test_a_row_added_behind_our_back_is_an_error_until_resync(lp, user):
    load_small(lp).solve()
    user.add_row(lp.handle)
    user.solve(lp.handle)
    assert lp.native_shape() == (4, 3)
    lp.set_bound(1, 0, 0)
    with pytest.raises(BackendError, match="through the handle"):
        lp.solve()
    lp.resync()
    assert lp.solve() is LPStatus.OPTIMAL and lp.objective() == pytest.approx(-9)


@needs_c_symbols
def test_the_direct_routes_pass_their_start_up_checks():
    assert glpk_arrays.c_functions() is not None
    lp = load_small(backends.create("clp"))
    assert type(lp.handle).__name__ == "CyClpSimplex" and Method.BARRIER in lp.methods


@needs_c_symbols
def test_clp_turns_to_the_plain_route_if_cylps_model_cannot_be_found(monkeypatch):
    monkeypatch.setattr(clp_library, "wrapper_of", lambda library, model: None)
    lp = load_small(backends.create("clp"))
    lp.solve()
    assert lp.handle.objectiveValue == pytest.approx(-11)
    lp.set_bound(0, 0, 1)
    assert_proven(lp, lp.solve())
    assert Method.BARRIER not in lp.methods


@needs_c_symbols
def test_no_binding_is_imported_before_it_is_needed():
    script = (
        "import sys, minto.backends; minto.backends.create('clp').solve();"
        "print(*{'cylp', 'highspy', 'swiglpk', 'scipy'} & set(sys.modules), end='')"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout == b""


@needs_c_symbols
def test_an_isolated_job_may_print_abort_or_loop(capfd):
    def abort():
        os.write(1, b"off to infinity")
        os.abort()

    def loop():
        while True:
            pass

    assert list(run_isolated(lambda: np.array([1.0, 2.0]), 2, inf)) == [1, 2]
    assert run_isolated(abort, 2, inf) is None
    assert run_isolated(loop, 2, 0.02) is None
    assert capfd.readouterr().out == ""


def test_an_isolated_job_ends_by_itself_if_nobody_ends_it():
    def alarm():
        return np.array([signal.getitimer(signal.ITIMER_REAL)[0], signal.getsignal(signal.SIGALRM) == signal.SIG_DFL])

    left, is_fatal = run_isolated(alarm, 2, 60)
    assert 0 < left <= 61 and is_fatal


def test_the_cpu_time_of_an_isolated_job_counts_towards_the_limit():
    """Or a barrier that is cut short by the limit would be run again and again."""

    def work():
        while time.process_time() < 0.2:
            pass
        return np.zeros(1)

    before = cpu_clock()
    run_isolated(work, 1, inf)
    assert cpu_clock() - before >= 0.19


def test_highs_is_the_default_where_clp_would_take_the_plain_route(monkeypatch):
    monkeypatch.setattr(clp_library, "open_library", lambda: None)
    assert (choose_backend(None), choose_backend("clp")) == ("highs", "clp")


@pytest.mark.parametrize("presolve", [False, True])
def test_glpks_basis_stays_factorised_for_whoever_holds_the_handle(presolve):
    lp = load_random(backends.create("glpk"))
    lp.configure(LPControls(presolve=presolve))
    handle, row = lp.handle, SparseRows.from_rows([(FIRST, ONE)], lp.num_columns)
    for step in (
        lambda: None,
        lp.solve,
        lambda: lp.add_rows(row, [1e3], [inf]),
        lambda: lp.set_bound(0, 0, 1),
        lp.solve,  # infeasible
        lambda: lp.delete_rows([0, lp.num_rows - 1]),
        lambda: lp.solve(Method.BARRIER),
        lambda: lp.add_columns([1], [0], [1], SparseRows.from_rows([(FIRST, ONE)], lp.num_rows)),
        lambda: lp.delete_columns(range(lp.num_columns // 2)),
        lambda: lp.set_basis(np.ones(lp.num_columns)),
        lp.resync,
        lambda: lp.delete_columns(range(lp.num_columns)),
    ):
        step()
        assert glp.glp_bf_exists(handle) and glp.glp_get_bhead(handle, 1) > 0
