"""What the user sets takes effect, or is said not to: options given at the start, options set by hooks, and hooks."""

from typing import Any

from minto.bnb.callbacks.hooks import Hooks
from minto.bnb.driver import Driver
from minto.bnb.node.priced_dive import PRICED_DIVE
from minto.bnb.node.priced_heuristics import RESTRICTED_MASTER
from minto.bnb.state.features import OUTSIDE_THE_SEARCH, SWITCHES, Feature
from minto.bnb.state.run import Run
from minto.errors import OptionError
from minto.heuristics.schedule import HEURISTICS
from minto.model import numerics
from minto.model.inputs import suggest
from minto.options import TABLE, Options, Settable
from minto.presolve.driver import REDUCTIONS
from minto.presolve.knapsack import KNAPSACK

BEFORE_THE_SEARCH, AFTER_THE_SEARCH = ("start", "preprocess"), ("finish", "interrupted")
# Each of these options does nothing without another.
NEEDS = {
    "dive_frequency": "heuristics",
    "cut_pool_size": "row_management",
    "cut_age_limit": "row_management",
    "checkpoint_every": "checkpoint",
}
PRICING_HOOKS = frozenset({"stop_pricing", "drop_columns", "coefficient", "admits_column"})


def check_disabled(names: frozenset[str]) -> None:
    known = (*REDUCTIONS, KNAPSACK, *HEURISTICS, PRICED_DIVE, RESTRICTED_MASTER)
    for name in sorted(names.difference(known)):
        raise OptionError(f"disable: {name!r} is none of {', '.join(known)}{suggest(name, known)}")


class SettingsCheck:
    """With hooks, it stands between them and the options."""

    def __init__(self, driver: Driver, hooks: Hooks | None, is_worker: bool = False) -> None:
        self._driver, self._run, self._options, self._hooks = driver, driver.run, driver.run.options, hooks
        self._is_worker = is_worker
        self._is_saving = self._options.checkpoint is not None
        self._once_on: set[str] = set()  # options that others need, and that a hook may have turned off since
        if hooks is not None:
            self._options._set_guard(self._before_change)

    def before_search(self) -> None:
        """Once the features are settled."""
        hooks = self._hooks
        for name in sorted(self._options._given):
            self._warn_if_ruled_out(name, getattr(self._options, name))
        if self._driver.steering.hooks <= OUTSIDE_THE_SEARCH:  # or a hook may yet turn on what is needed
            self._warn_of_unmet_needs()
        if hooks is not None and self._driver.pricer is None:
            smoothing = ["dual_smoothing"] if hooks.app.dual_smoothing else []
            why = "the problem is decomposed" if self._options.decompose else "the application does not override price"
            for name in (*sorted(hooks.names & PRICING_HOOKS), *smoothing):
                self._run.warn(f"{name} has no effect: {why}")
        if hooks is not None and "solve_block" in hooks.names and self._options.decompose != "dantzig_wolfe":
            self._run.warn('solve_block has no effect without decompose="dantzig_wolfe"')

    def after_search(self) -> None:
        self._warn_of_unmet_needs()
        if (reason := _why_branch_never_ran(self._run, self._driver.steering.hooks)) is not None:
            self._run.warn(f"branch was never called, as {reason}")

    def _warn_of_unmet_needs(self) -> None:
        was_on = self._once_on | _needed_and_on(self._options)
        lacking = {name: f"{need} is off" for name, need in NEEDS.items() if need not in was_on}
        if "separate" not in self._driver.steering.hooks and was_on.isdisjoint(SWITCHES[Feature.CUTS]):
            lacking["cut_frequency"] = "all cuts are off"
        if self._options.best is not None:
            lacking["pool_size"] = "best says how many solutions there are"
        for name in sorted(self._options._given.intersection(lacking)):
            if (value := getattr(self._options, name)) is not None:
                self._run.warn(f"{name}={value!r} has no effect: {lacking[name]}")

    def _warn_if_ruled_out(self, name: str, value: Any) -> None:
        """Not for an LP, which has no use for any of these. The log says so."""
        features = self._driver.features
        if not features.is_lp and (reason := features.objection_to(name, value)) is not None:
            self._run.warn(f"{name}={value!r} has no effect: {reason}", f"idle {name}")

    def _before_change(self, options: Options, name: str, value: Any) -> None:
        """Raises OptionError if it is too late for the option."""
        hook = None if self._hooks is None else self._hooks.requests.hook
        if hook is None:
            return
        if name == "disable":
            check_disabled(value)
        if self._changes(options, name, value):
            self._check_timing(hook, name)
        options._note_given(name)
        if hook not in BEFORE_THE_SEARCH:
            self._once_on.update(_needed_and_on(options))
            self._warn_if_ruled_out(name, value)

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


def _needed_and_on(options: Options) -> set[str]:
    return {name for name in (*NEEDS.values(), *SWITCHES[Feature.CUTS]) if getattr(options, name)}


def _why_branch_never_ran(run: Run, hooks: frozenset[str]) -> str | None:
    """If the reason is a likely mistake. Most often it is columns that nobody has called integer."""
    original, x = run.original, run.primal.best_point(run.original.num_columns)
    if "branch" not in hooks or "is_feasible" in hooks or "branch" in run.ledger.hooks or x is None:
        return None
    priced = list(original.priced)
    if "price" in hooks and not priced:  # the integer columns may not have come yet
        return None
    if priced and not original.model.integer[priced].any():
        is_suspect = original.is_lp() or not numerics.is_whole(x[priced]).all()
        return "no priced column is integer; a Column needs integer=True for that" if is_suspect else None
    return "no variable is integer and is_feasible is not overridden" if original.model.is_continuous() else None
