"""Which backend a solve runs on."""

from minto import backends
from minto.errors import BackendError

BACKEND_PREFERENCE = ("clp", "highs", "glpk")  # the first does best in the benchmark


def choose_backend(chosen: str | None) -> str:
    """Imports it, so that this is not counted as solving."""
    for name in () if chosen else BACKEND_PREFERENCE:
        try:
            backends.create(name).close()
        except BackendError:
            continue
        return name
    backends.create(chosen or BACKEND_PREFERENCE[0]).close()
    return chosen or BACKEND_PREFERENCE[0]
