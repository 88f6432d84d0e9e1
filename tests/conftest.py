import os
import signal

import pytest

from ci.rebuild import rebuild

pytest.register_assert_rewrite("tests.solving")

# A shell starts a background job with Ctrl-C ignored, and the tests that send it would wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Before any other test module is imported, or that would load what is stale.
if "PYTEST_XDIST_WORKER" not in os.environ:
    rebuild()


@pytest.fixture(params=["highs", "clp", "glpk"])
def backend(request):
    """Each backend by name, installed or not: a missing one must fail the tests."""
    return request.param


@pytest.fixture(autouse=True)
def no_settings_from_the_environment(monkeypatch):
    for name in list(os.environ):
        if name.startswith("MIO") or name == "MINTO_BACKEND":
            monkeypatch.delenv(name)


@pytest.fixture
def eager(monkeypatch):
    """Workers from the first branching on, and tasks of a node or two: a small tree then goes back and forth often."""
    monkeypatch.setattr("minto.parallel.dispatcher.HEAD_START", 0.0)
    monkeypatch.setattr("minto.parallel.dispatcher.SLICE_SECONDS", 0.0)
    monkeypatch.setattr("minto.parallel.pacing.SHARING_SECONDS", 0.0)
    monkeypatch.setattr("minto.parallel.pacing.SHORTEST", 0.001)
    monkeypatch.setattr("minto.parallel.pacing.LONGEST", 0.001)


@pytest.fixture
def patient(eager, monkeypatch):
    """MINTO's own pool is waited for, where the search would go on, and end, without it."""
    monkeypatch.setattr("minto.parallel.pool.PoolExecutor.size", lambda executor: executor._wanted)
    monkeypatch.setattr("minto.parallel.pool.PoolExecutor.__init__", _started_at_once())


def _started_at_once():
    from minto.parallel.pool import PoolExecutor

    original = PoolExecutor.__init__

    def init(executor, size, backend):
        original(executor, size, backend)
        executor._start()

    return init
