"""What the user sets takes effect, or is said not to: options given at the start, options set by hooks, and hooks."""

from __future__ import annotations

from typing import Any

from minto.bnb.state.features import SWITCHES, Feature
from minto.bnb.state.run import Run
from minto.errors import OptionError
from minto.heuristics.schedule import HEURISTICS
from minto.model import numerics
from minto.model.inputs import suggest
from minto.options import TABLE, Options, Settable
from minto.presolve.driver import REDUCTIONS

BEFORE_THE_SEARCH, AFTER_THE_SEARCH = ("start", "preprocess"), ("finish", "interrupted")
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
    for name in sorted(run.options._given):
        _warn_if_ruled_out(run, name, getattr(run.options, name))
    if not run.features.watched:  # or a hook may yet turn on what is needed
        _warn_of_unmet_needs(run)
    if run.hooks is not None and not run.features.priced:
        smoothing = ["dual_smoothing"] if run.hooks.dual_smoothing else []
        for name in (*sorted(run.overridden & PRICING_HOOKS), *smoothing):
            run.warn(f"{name} has no effect: the application does not override price")


def warn_of_what_never_acted(run: Run) -> None:
    """After the search."""
    _warn_of_unmet_needs(run)
    if (reason := _why_branch_never_ran(run)) is not None:
        run.warn(f"branch was never called, as {reason}")


def _warn_of_unmet_needs(run: Run) -> None:
    options = run.options
    was_on = run.once_on | _needed_and_on(options)
    lacking = {name: f"{need} is off" for name, need in NEEDS.items() if need not in was_on}
    if "separate" not in run.overridden and was_on.isdisjoint(SWITCHES[Feature.CUTS]):
        lacking["cut_frequency"] = "all cuts are off"
    for name in sorted(options._given.intersection(lacking)):
        if (value := getattr(options, name)) is not None:
            run.warn(f"{name}={value!r} has no effect: {lacking[name]}")


def _needed_and_on(options: Options) -> set[str]:
    return {name for name in (*NEEDS.values(), *SWITCHES[Feature.CUTS]) if getattr(options, name)}


def _warn_if_ruled_out(run: Run, name: str, value: Any) -> None:
    """Not for an LP, which has no use for any of these. The log says so."""
    if not run.features.is_lp and (reason := run.features.objection_to(name, value)) is not None:
        run.warn(f"{name}={value!r} has no effect: {reason}", f"idle {name}")


def _why_branch_never_ran(run: Run) -> str | None:
    """If the reason is a likely mistake. Most often it is columns that nobody has called integer."""
    original, x = run.original, run.primal.best_point(run.original.num_columns)
    if "branch" not in run.overridden or "is_feasible" in run.overridden or "branch" in run.ledger.hooks or x is None:
        return None
    priced = list(original.priced)
    if priced and not original.model.integer[priced].any():
        is_suspect = original.is_lp() or not numerics.is_whole(x[priced]).all()
        return "no priced column is integer; a Column needs integer=True for that" if is_suspect else None
    return None if original.model.integer.any() else "no variable is integer and is_feasible is not overridden"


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
        if name == "disable":
            check_disabled(value)
        if self._changes(options, name, value):
            self._check_timing(hook, name)
        options._note_given(name)
        if hook not in BEFORE_THE_SEARCH:
            run.once_on.update(_needed_and_on(options))
            _warn_if_ruled_out(run, name, value)

    def _check_timing(self, hook: str, name: str) -> None:
        run, is_late = self._run, hook not in BEFORE_THE_SEARCH
        settable = Settable.NEVER if name == "checkpoint" and not self._is_saving else TABLE[name].settable
        if settable is Settable.NEVER:
            raise OptionError(f"{hook}: it is too late to set {name}; give it when the solve is called")
        if settable is Settable.BEFORE_THE_SEARCH and is_late:
            raise OptionError(f"{hook}: it is too late to set {name}; set it in start or preprocess at the latest")
        if hook in AFTER_THE_SEARCH:
            run.warn(f"{hook} has set {name}, which has no effect once the solve has ended")
        elif self._is_worker:
            run.warn(f"{hook} has set {name} on a worker, where it holds for that worker at most")
        elif name == "system_functions" and is_late:
            run.warn(f"{hook} has set {name}, which is too late for presolve, propagation and rounding of the bound")

    def _changes(self, options: Options, name: str, value: Any) -> bool:
        now = {"maximize": self._run.original.sign < 0, "backend": self._run.backend}.get(name, getattr(options, name))
        return value is not now and not (isinstance(value, str | int | float | frozenset) and value == now)
