"""Which backend a solve runs on."""

from minto import backends
from minto.backends.bindings import clp_library
from minto.errors import BackendError

BACKEND_PREFERENCE = ("clp", "highs", "glpk")  # the first does best in the benchmark
WITH_PLAIN_CLP = ("highs", "clp", "glpk")  # through cylp's own methods, CLP is slower than HiGHS


def choose_backend(chosen: str | None) -> str:
    """Imports it, so that this is not counted as solving."""
    for name in () if chosen else _preference():
        try:
            backends.create(name).close()
        except BackendError:
            continue
        return name
    backends.create(chosen or BACKEND_PREFERENCE[0]).close()
    return chosen or BACKEND_PREFERENCE[0]


def _preference() -> tuple[str, ...]:
    return BACKEND_PREFERENCE if clp_library.open_library() else WITH_PLAIN_CLP
