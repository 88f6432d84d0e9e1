"""Which backend a solve runs on."""

from contextlib import suppress

from minto import backends
from minto.backends.bindings import clp_library
from minto.errors import BackendError

BACKEND_PREFERENCE = ("clp", "highs", "glpk")  # the first does best in the benchmark
WITH_PLAIN_CLP = ("highs", "clp", "glpk")  # through cylp's own methods, CLP is slower than HiGHS
_working: dict[str, object] = {}  # the factories that have made a solver, by name


def choose_backend(chosen: str | None) -> str:
    """Imports it, so that this is not counted as solving."""
    for name in () if chosen else _preference():
        with suppress(BackendError):
            return _tried(name)
    return _tried(chosen or BACKEND_PREFERENCE[0])


def _tried(name: str) -> str:
    """Once for each factory, as making a solver costs a small solve much."""
    factory = backends._factories.get(name)
    if factory is None or _working.get(name) is not factory:
        backends.create(name).close()
        _working[name] = factory
    return name


def _preference() -> tuple[str, ...]:
    return BACKEND_PREFERENCE if clp_library.open_library() else WITH_PLAIN_CLP
