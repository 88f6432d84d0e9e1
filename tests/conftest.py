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
