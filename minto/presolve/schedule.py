"""Which reductions there are, and in which order they run."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from minto.errors import OptionError
from minto.model.debug_solution import DebugSolution
from minto.presolve.reductions.activity import drop_empty_rows, loosen_bounds, reduce_by_activity
from minto.presolve.reductions.clique_merging import merge_cliques
from minto.presolve.reductions.coefficients import divide_rows, magnify_small_rows, reduce_coefficients
from minto.presolve.reductions.domination import fix_dominated_columns
from minto.presolve.reductions.dual_bounds import apply_dual_bounds
from minto.presolve.reductions.dual_fixing import fix_by_optimality
from minto.presolve.reductions.implied_integers import mark_implied_integers
from minto.presolve.reductions.integer_pairs import space_integer_pairs
from minto.presolve.reductions.origins import move_origins
from minto.presolve.reductions.parallel import merge_parallel_columns, merge_parallel_rows
from minto.presolve.reductions.printed_fractions import restore_fractions
from minto.presolve.reductions.probing import Prober
from minto.presolve.reductions.single_lock import use_single_locks
from minto.presolve.reductions.singletons import remove_singleton_columns
from minto.presolve.reductions.substitution import substitute_doubletons, substitute_free_columns
from minto.presolve.reductions.switched_rows import drop_switched_rows
from minto.presolve.tables import refresh_tables
from minto.presolve.workspace import Workspace

MOST_ROUNDS = 30
# Another round follows one that changed at least this share of the rows and columns.
WORTHWHILE_SHARE = 1 / 1000
MOST_PROBING_PASSES = {1: 0, 2: 3, 3: 10}  # by level
# The work allowed for extending cliques: a base, and so much for each nonzero, by level.
EXTENSION_BUDGET = {1: (20_000, 2), 2: (500_000, 3), 3: (10_000_000, 200)}


@dataclass(frozen=True)
class Reduction:
    """`run(workspace, since)` may skip the rows and columns that have not changed since that time."""

    name: str
    run: Callable[[Workspace, int], None]
    switch: bool = True  # users may turn it off by name
    dual: bool = False  # may lose feasible points, though never all the optimal ones
    reshapes: bool = False  # removes columns that are not fixed, or changes what they are


CHEAP = (
    Reduction("switches", lambda w, since: w.settle_switches(), switch=False),
    Reduction("origins", move_origins, reshapes=True),
    Reduction("row_activity", reduce_by_activity, switch=False),
    Reduction("dual_fixing", fix_by_optimality, switch=False, dual=True),
    Reduction("coefficient_reduction", reduce_coefficients, switch=False),
    Reduction("euclidean", divide_rows),
    Reduction("integer_pairs", space_integer_pairs, reshapes=True),
    Reduction("single_locks", use_single_locks, dual=True, reshapes=True),
    Reduction("doubleton_equations", substitute_doubletons, reshapes=True),
    Reduction("singleton_columns", remove_singleton_columns, reshapes=True),
)
COSTLY = (
    Reduction("parallel_rows", merge_parallel_rows),
    Reduction("parallel_columns", merge_parallel_columns, dual=True),
    Reduction("dual_bounds", apply_dual_bounds, dual=True),
    Reduction("dominated_columns", fix_dominated_columns, dual=True),
    Reduction("free_columns", substitute_free_columns, reshapes=True),
)
PRINTED_FRACTIONS = Reduction("printed_fractions", restore_fractions)
SMALL_ROWS = Reduction("small_rows", magnify_small_rows, switch=False, reshapes=True)
IMPLIED_INTEGERS = Reduction("implied_integers", mark_implied_integers, reshapes=True)
SWITCHED_ROWS = Reduction("redundancy_by_probing", drop_switched_rows)
CLIQUE_MERGING = Reduction("clique_merging", merge_cliques)
REDUCTIONS = tuple(
    each.name
    for each in (PRINTED_FRACTIONS, *CHEAP, *COSTLY, IMPLIED_INTEGERS, SWITCHED_ROWS, CLIQUE_MERGING)
    if each.switch
)


@dataclass(frozen=True)
class PresolveSettings:
    level: int = 2  # 0 nothing, 1 preprocessing, 2 also limited probing, 3 also extensive probing
    dual_reductions: bool = True  # if False, every feasible point survives
    keep_indices: bool = False  # if True, all columns stay in place, and a row is kept, dropped or replaced
    disabled: frozenset[str] = frozenset()  # names out of REDUCTIONS
    first_own_column: int = sys.maxsize  # if indices are kept: from here on, nobody else has a say on the columns

    def __post_init__(self) -> None:
        if self.level not in (0, 1, 2, 3):
            raise OptionError(f"the level of presolve is 0, 1, 2 or 3, not {self.level!r}")
        if unknown := sorted(set(self.disabled) - set(REDUCTIONS)):
            raise OptionError(f"{unknown[0]!r} is not a reduction; there are {', '.join(REDUCTIONS)}")

    def allows(self, reduction: Reduction) -> bool:
        return not (
            (reduction.switch and reduction.name in self.disabled)
            or (reduction.dual and not self.dual_reductions)
            or (reduction.reshapes and self.keep_indices)
        )


class ReductionSchedule:
    """One run of presolve on a workspace."""

    def __init__(
        self, w: Workspace, settings: PresolveSettings, should_stop: Callable[[], bool], debug: DebugSolution | None
    ) -> None:
        self.w = w
        self.settings = settings
        self.should_stop = should_stop
        self.debug = debug
        self.last_run: dict[str, int] = {}
        self.worthwhile = WORTHWHILE_SHARE * (w.num_rows + w.num_columns)
        self.settled_at = -1  # the count of changes when the costly reductions last had nothing to add

    def run(self) -> None:
        w = self.w
        self._check("rounding the bounds")
        if self.settings.level == 0 or w.infeasible:
            return
        self._round([SMALL_ROWS])  # before any column leaves, which would make a row look smaller than it was given
        self._round([PRINTED_FRACTIONS])
        w.remove_fixed_columns()
        # Deduced bounds hide that a continuous column is free, so they wait until that has been made use of.
        self._settle()
        w.tighten_continuous = True
        w.restamp()
        self._round([IMPLIED_INTEGERS])
        self._settle()
        self._probe()
        base, per_nonzero = EXTENSION_BUDGET[self.settings.level]
        budget = 0 if w.infeasible or self.should_stop() else base + per_nonzero * w.matrix.nonzeros
        refresh_tables(w, budget, self.should_stop)
        if self._round([replace(CLIQUE_MERGING, run=partial(merge_cliques, should_stop=self.should_stop))]):
            self._settle()
            refresh_tables(w, 0, self.should_stop)
        loosen_bounds(w)
        drop_empty_rows(w)  # some are left if the rounds were cut short
        self._check("row_activity")

    def _probe(self) -> None:
        passes = MOST_PROBING_PASSES[self.settings.level]
        if passes == 0:
            return
        probing = Reduction("probing", Prober(self.w, self.settings.level == 3, self.should_stop).run, switch=False)
        for _ in range(passes):
            changes = self._round([probing, SWITCHED_ROWS])
            if changes:
                self._round([IMPLIED_INTEGERS])
                self._settle()
            if changes <= 10 * self.worthwhile:
                break

    def _settle(self) -> None:
        """Repeat the cheap reductions while they find anything, and the costly ones while they find enough."""
        for _ in range(MOST_ROUNDS):
            for _ in range(MOST_ROUNDS):
                if not self._round(CHEAP):
                    break
            if self.settled_at >= 0 and self.w.changes - self.settled_at <= self.worthwhile:
                return
            self.settled_at = self.w.changes
            if not self._round(COSTLY):
                return

    def _round(self, reductions: Sequence[Reduction]) -> int:
        """Run each reduction once, if it is allowed, and return the number of changes."""
        w = self.w
        before = w.changes
        for reduction in reductions:
            if self.settings.allows(reduction) and not w.infeasible and not self.should_stop():
                w.clock += 1
                reduction.run(w, self.last_run.get(reduction.name, 0))
                self.last_run[reduction.name] = w.clock
                self._check(reduction.name)
                w.remove_fixed_columns()
        return w.changes - before

    def _check(self, name: str) -> None:
        if self.debug is None:
            return
        w = self.w
        if w.infeasible:
            self.debug.lost(f"presolve ({name})", "it found the model infeasible")
        x = np.where(np.asarray(w.removed, bool), w.lower, w.point)
        DebugSolution(x, self.debug.objective).check_model(w.model(), f"presolve ({name})")
