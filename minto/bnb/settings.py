"""What the user sets takes effect, or is said not to: options given at the start, options set by hooks, and hooks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from minto.bnb.run import Run
from minto.errors import OptionError
from minto.heuristics.schedule import HEURISTICS
from minto.model import numerics
from minto.model.inputs import suggest
from minto.options import TABLE, Options, Settable
from minto.presolve.driver import REDUCTIONS

BEFORE_THE_SEARCH = ("start", "preprocess")
# Each of these options does nothing without another.
NEEDS = {
    "dive_frequency": "heuristics",
    "cut_pool_size": "row_management",
    "cut_age_limit": "row_management",
    "checkpoint_every": "checkpoint",
}
PRICING_HOOKS = frozenset({"stop_pricing", "drop_columns", "coefficient"})


def check_disabled(names: frozenset[str]) -> None:
    known = (*REDUCTIONS, *HEURISTICS)
    for name in sorted(names.difference(known)):
        raise OptionError(f"disable: {name!r} is none of {', '.join(known)}{suggest(name, known)}")


def warn_of_idle_settings(run: Run) -> None:
    """Once the features are settled."""
    options = run.options
    for name in sorted(options._given):
        value = getattr(options, name)
        _warn_if_ruled_out(run, name, value)
        # A hook that sees the search may yet turn the other on.
        if name in NEEDS and value is not None and not getattr(options, NEEDS[name]) and not run.features.watched:
            run.warn(f"{name}={value!r} has no effect: {NEEDS[name]} is off")
    if run.hooks is not None and not run.features.priced:
        smoothing = ["dual_smoothing"] if run.hooks.dual_smoothing else []
        for name in (*sorted(run.overridden & PRICING_HOOKS), *smoothing):
            run.warn(f"{name} has no effect: the application does not override price")


def _warn_if_ruled_out(run: Run, name: str, value: Any) -> None:
    """Not for an LP, which has no use for any of these. The log says so."""
    if not run.features.is_lp and (reason := run.features.objection_to(name, value)) is not None:
        run.warn(f"{name}={value!r} has no effect: {reason}", f"idle {name}")


def idle_branch_warnings(run: Run) -> Iterator[str]:
    """After the search: a `branch` hook is most often kept from running by columns that nobody has called integer."""
    original, x = run.original, run.primal.best_point(run.original.num_columns)
    if "branch" not in run.overridden or "is_feasible" in run.overridden or "branch" in run.ledger.hooks or x is None:
        return
    priced = list(original.priced)
    if priced and not original.model.integer[priced].any():
        if original.is_lp() or not numerics.is_whole(x[priced]).all():
            yield "branch was never called, as no priced column is integer; a Column needs integer=True for that"
    elif not original.model.integer.any():
        yield "branch was never called, as no variable is integer and is_feasible is not overridden"


class OptionGuard:
    """Stands between the hooks and the options."""

    def __init__(self, run: Run, is_worker: bool = False) -> None:
        self._run = run
        self._is_worker = is_worker
        self._is_saving = run.options.checkpoint is not None

    def __call__(self, options: Options, name: str, value: Any) -> None:
        """Before the option is set. Raises OptionError if it is too late for it."""
        run = self._run
        hook = None if run.hooks is None else run.hooks.requests.hook
        if hook is None:
            return
        settable = Settable.NEVER if name == "checkpoint" and not self._is_saving else TABLE[name].settable
        is_early = hook in BEFORE_THE_SEARCH
        if self._changes(options, name, value):
            if settable is Settable.NEVER or (settable is Settable.BEFORE_THE_SEARCH and not is_early):
                where = (
                    "when the solve is called" if settable is Settable.NEVER else "in start or preprocess at the latest"
                )
                raise OptionError(f"{hook}: it is too late to set {name}; that is done {where}")
            if self._is_worker:
                run.warn(f"{hook} has set {name} on a worker, where it holds for that worker at most")
        if name == "disable":
            check_disabled(value)
        if is_early:
            options._note_given(name)
        else:
            _warn_if_ruled_out(run, name, value)

    def _changes(self, options: Options, name: str, value: Any) -> bool:
        now = {"maximize": self._run.original.sign < 0, "backend": self._run.backend}.get(name, getattr(options, name))
        return value is not now and not (isinstance(value, str | int | float | frozenset) and value == now)
