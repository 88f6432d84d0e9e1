"""What `minto --version` prints."""

import platform
import tomllib
from collections.abc import Iterator
from contextlib import closing, suppress
from importlib import metadata
from pathlib import Path

from minto import backends
from minto.errors import BackendError

DISTRIBUTION = "minto-mip"
BINDINGS = {"highs": "highspy", "clp": "cylp", "glpk": "swiglpk"}


def version_lines() -> Iterator[str]:
    yield f"minto {own_version()}"
    for name, binding in BINDINGS.items():
        try:
            with closing(backends.create(name)) as lp:
                yield f"  {name:<6} {lp.version()} ({binding} {_installed(binding)})"
        except BackendError as error:
            yield f"  {name:<6} not available: {error}"
    yield f"Python {platform.python_version()}, NumPy {_installed('numpy')}"


def own_version() -> str:
    """A checkout knows its own, which need not be that of an installed copy."""
    with suppress(OSError, KeyError, tomllib.TOMLDecodeError):
        project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        if project["name"] == DISTRIBUTION:
            return str(project["version"])
    return _installed(DISTRIBUTION)


def _installed(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "of unknown version"
