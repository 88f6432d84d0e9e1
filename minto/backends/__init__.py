"""The LP backends. A binding is imported only when its backend is asked for."""

from collections.abc import Callable

from minto.backends.base import LPSolver
from minto.backends.conventions import BasisStatus, Care, LPControls, LPStatus, Method
from minto.errors import BackendError
from minto.model.inputs import suggest
from minto.model.sparse import SparseRows

__all__ = [
    "BasisStatus",
    "Care",
    "LPControls",
    "LPSolver",
    "LPStatus",
    "Method",
    "SparseRows",
    "available",
    "create",
    "register",
]


def _highs() -> LPSolver:
    from minto.backends.highs import HighsSolver

    return HighsSolver()


def _clp() -> LPSolver:
    from minto.backends.clp import new_solver

    return new_solver()


def _glpk() -> LPSolver:
    from minto.backends.glpk import GlpkSolver

    return GlpkSolver()


_PACKAGES = {"highs": "highspy", "clp": "cylp", "glpk": "swiglpk"}
_factories: dict[str, Callable[[], LPSolver]] = {"highs": _highs, "clp": _clp, "glpk": _glpk}


def register(name: str, factory: Callable[[], LPSolver]) -> None:
    """Make `factory()` the backend called `name`. A factory whose binding is missing raises ImportError."""
    if name in _PACKAGES:
        raise BackendError(f"{name!r} is a built-in backend; register yours under another name")
    if not name or not callable(factory):
        raise BackendError("a backend needs a name, and a factory that can be called")
    _factories[name] = factory


def create(name: str) -> LPSolver:
    """A new solver on the named backend, holding an empty LP."""
    if name not in _factories:
        raise BackendError(
            f"unknown LP backend {name!r}; choose from {', '.join(_factories)}{suggest(name, _factories)}"
        )
    try:
        solver = _factories[name]()
    except (ImportError, OSError) as error:
        remedy = f"; install it with: pip install {_PACKAGES[name]}" if name in _PACKAGES else ""
        raise BackendError(f"the LP backend {name!r} cannot be imported ({error}){remedy}") from error
    if not isinstance(solver, LPSolver):
        raise BackendError(f"the factory of the LP backend {name!r} returned {solver!r}, not an LPSolver")
    solver.name = name
    return solver


def available() -> list[str]:
    """The names of the backends that can be used here."""
    return [name for name in _factories if _works(name)]


def _registered_factory(name: str) -> Callable[[], LPSolver] | None:
    """The one that the user has registered under this name, which a new process would not know."""
    return None if name in _PACKAGES else _factories[name]


def _works(name: str) -> bool:
    try:
        create(name).close()
    except BackendError:
        return False
    return True
