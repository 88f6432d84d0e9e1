"""A mixed-integer solver that its users can open up.

The names listed here, in `minto.backends` and in `minto.classic` are the public ones. All else is private.
"""

from minto import backends
from minto.bnb.application import Application
from minto.bnb.context import Context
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
from minto.model.generated import Bound, Child, Column, Row
from minto.model.problem import Problem
from minto.model.result import Result, Solution, Stats, Status
from minto.solver import solve

__all__ = [
    "Application",
    "ApplicationError",
    "BackendError",
    "Bound",
    "Child",
    "Column",
    "ConstraintClass",
    "Context",
    "DebugSolutionError",
    "InputError",
    "MintoError",
    "MintoWarning",
    "OptionError",
    "Problem",
    "Result",
    "Row",
    "Solution",
    "Stats",
    "Status",
    "backends",
    "read",
    "solve",
    "write",
]
