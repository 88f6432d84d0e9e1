"""What the classic functions work on in place of an argument: the solve, and the appl_* call, in progress."""

from __future__ import annotations

import numbers
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from minto import ApplicationError, Context, MintoWarning, OptionError
from minto.arrays import Floats
from minto.classic.constants import INF
from minto.classic.records import fresh_records
from minto.options import Options

# A Farkas ray is handed out this many times as large as the costs. A pricer that knows nothing of rays, and so leaves
# the costs in its test, then still finds the columns that make the LP feasible.
RAY_SCALE = 1e6

_session: ContextVar[Session | None] = ContextVar("minto_classic_session", default=None)


class Session:
    """One call of `minto`."""

    def __init__(self, name: str, options: Options, application: Any) -> None:
        self.outer = _session.get()
        self.id: int = 0 if self.outer is None else self.outer.id + 1
        self.name = name
        self.options = options
        self.application: Any = self.outer.application if application is None and self.outer else application
        self.call: Call | None = None
        self.loaded_originals: dict[int, bool] = {}  # which presolve has left in the LP; the search never changes it
        self._warned: set[str] = set()

    def __reduce__(self) -> NoReturn:
        raise OptionError(
            "a classic application cannot have workers, as its info_* records belong to one process; "
            "write it as a minto.Application"
        )

    @contextmanager
    def running(self) -> Iterator[None]:
        token = _session.set(self)
        try:
            with fresh_records(restore=self.outer is not None):
                yield
        finally:
            _session.reset(token)

    def warn_once(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            warnings.warn(message, MintoWarning, stacklevel=4)


class Call:
    """One call of an appl_* function. The LP stands still during it, so its arrays are fetched once."""

    def __init__(self, session: Session, function: str, ctx: Context, in_search: bool) -> None:
        self.session = session
        self.function = function
        self.ctx = ctx
        self.in_search = in_search
        self.sign = 1.0 if ctx.formulation.maximize else -1.0  # turns the problem's own values into a maximisation's
        self.new_bounds: dict[int, tuple[float, float]] = {}  # from set_var at a node

    def maximising(self, value: float) -> float:
        return clipped(self.sign * value)

    def error(self, message: str) -> ApplicationError:
        return ApplicationError(f"{self.function}: {message}")

    def check_index(self, caller: str, index: Any, count: int) -> int:
        if not is_index(index, count):
            raise self.error(f"{caller} takes an index from 0 to {count - 1}, not {index!r}")
        return int(index)

    def is_loaded(self, i: int) -> bool:
        """Whether a constraint of the current formulation is in the LP."""
        known = self.session.loaded_originals
        if i in known:
            return known[i]
        constraint = self.ctx.formulation.constraints[i]
        loaded = bool(constraint.status == "active")
        if self.in_search and constraint.origin == "original":
            known[i] = loaded
        return loaded

    @cached_property
    def rows(self) -> list[int]:
        """The constraints of the active formulation, by their indices in the current one."""
        return [i for i in range(len(self.ctx.formulation.constraints)) if self.is_loaded(i)]

    @cached_property
    def columns(self) -> list[int]:
        return [variable.index for variable in self.ctx.formulation.variables if variable.status == "active"]

    @cached_property
    def slacks(self) -> Floats:
        return self.ctx.lp.slacks[self.rows]

    @cached_property
    def duals(self) -> Floats:
        return self._dual_scale * self.ctx.lp.duals[self.rows]

    @cached_property
    def reduced_costs(self) -> Floats:
        return self._dual_scale * self.ctx.lp.reduced_costs[self.columns]

    @property
    def _dual_scale(self) -> float:
        if not self.ctx.lp.infeasible:
            return self.sign
        return self.sign * RAY_SCALE * float(np.abs(self.ctx.formulation.c).max(initial=1.0))


def running_session() -> Session | None:
    return _session.get()


def session_for(caller: str) -> Session:
    session = _session.get()
    if session is None:
        raise ApplicationError(f"{caller} can be used only inside an appl_* function, in the thread that called minto")
    return session


def call_for(caller: str) -> Call:
    call = session_for(caller).call
    if call is None:
        raise ApplicationError(f"{caller} can be used only inside an appl_* function, from appl_init on")
    return call


def clipped(value: float) -> float:
    """With INF in place of infinity."""
    return min(max(float(value), -INF), INF) + 0.0


def is_index(value: Any, count: int) -> bool:
    return isinstance(value, numbers.Integral) and 0 <= int(value) < count
