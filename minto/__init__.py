"""A mixed-integer solver that its users can open up.

The names listed here, in `minto.backends`, `minto.classic` and the modules of `minto.integrations` are the public
ones. All else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from minto import backends
from minto.bnb.callbacks.application import Application
from minto.bnb.callbacks.context import Context
from minto.errors import (
    ApplicationError,
    BackendError,
    DebugSolutionError,
    InputError,
    MintoError,
    MintoWarning,
    OptionError,
)
from minto.formats import read, write
from minto.model.classes import ConstraintClass
from minto.model.generated import Block, Bound, Child, Column, Row
from minto.model.problem import Problem
from minto.model.result import Result, Solution, Stats, Status
from minto.persistent import Solver
from minto.solver import solve

# These are imported on first use, so that a plain solve does not pay for them.
_LAZY = {
    "Check": "checking",
    "check": "checking",
    "Description": "description",
    "describe": "description",
    "Explanation": "explanation",
    "explain": "explanation",
}
if TYPE_CHECKING:
    from minto.analysis.checking import Check, check
    from minto.analysis.description import Description, describe
    from minto.analysis.explanation import Explanation, explain
else:

    def __getattr__(name):
        if name not in _LAZY:
            raise AttributeError(f"module 'minto' has no attribute {name!r}")
        return getattr(import_module(f"minto.analysis.{_LAZY[name]}"), name)

    def __dir__():
        return [*__all__, *(name for name in globals() if name.startswith("__"))]


__all__ = [
    "Application",
    "ApplicationError",
    "BackendError",
    "Block",
    "Bound",
    "Check",
    "Child",
    "Column",
    "ConstraintClass",
    "Context",
    "DebugSolutionError",
    "Description",
    "Explanation",
    "InputError",
    "MintoError",
    "MintoWarning",
    "OptionError",
    "Problem",
    "Result",
    "Row",
    "Solution",
    "Solver",
    "Stats",
    "Status",
    "backends",
    "check",
    "describe",
    "explain",
    "read",
    "solve",
    "write",
]
