import gc
import os
import signal
import zlib
from collections import Counter

import pytest

from ci.rebuild import rebuild

pytest.register_assert_rewrite("tests.solving")

# A shell starts a background job with Ctrl-C ignored, and the tests that send it would wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)

# The tests already keep every core busy.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Before any other test module is imported, or that would load what is stale.
if "PYTEST_XDIST_WORKER" not in os.environ:
    rebuild()


BACKENDS = ("highs", "clp", "glpk")


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also the long tests, and every test on every backend")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--all"):
        return
    quick, cases = {}, Counter()
    for item in filter(is_on_its_backend, items):
        test, long = (item.path, item.originalname), item.get_closest_marker("long")
        if long is None or ("every" in long.kwargs and cases[test] % long.kwargs["every"] == 0):
            quick[item] = None
        cases[test] += 1
    config.hook.pytest_deselected(items=[item for item in items if item not in quick])
    items[:] = quick


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk through all the tests and libraries


def is_on_its_backend(item):
    """The cases that may run on any backend are dealt out among the three by their names."""
    backend = item.callspec.params.get("backend") if hasattr(item, "callspec") else None
    if backend not in BACKENDS or not item.get_closest_marker("any_backend"):
        return True
    return backend == BACKENDS[zlib.crc32(item.name.replace(backend, "", 1).encode()) % len(BACKENDS)]


@pytest.fixture(params=BACKENDS)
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
        executor._start(size)

    return init


@pytest.fixture
def lavish(monkeypatch):
    """The heuristics start at once, in short calls, and get most of the work."""
    for module, name, value in (
        ("portfolio", "HEAD_START", 0),
        ("portfolio", "LEAST_SHARE", 10),
        ("schedule", "CALL_WORK", 1e6),
    ):
        monkeypatch.setattr(f"minto.heuristics.{module}.{name}", value)
