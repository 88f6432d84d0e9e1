"""One round of cutting planes: run the separators that are due, and select among what they find."""

from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass
from time import perf_counter
from typing import Protocol

import numpy as np

from minto.arrays import Flags, Floats
from minto.backends.base import LPSolver
from minto.cuts.buffer import CutBuffer
from minto.cuts.clique import CliqueCuts
from minto.cuts.covers.flow_cover import FlowCovers
from minto.cuts.covers.gub_cover import GubCovers
from minto.cuts.covers.knapsack_cover import KnapsackCovers
from minto.cuts.covers.surrogate_knapsack import SurrogateKnapsackCovers
from minto.cuts.flow_path import FlowPaths
from minto.cuts.gomory import GomoryCuts
from minto.cuts.implication import ImplicationCuts
from minto.cuts.mir import MirCuts
from minto.cuts.odd_cycle import OddCycleCuts
from minto.cuts.selection import Selection
from minto.cuts.separation_lp import SeparationLP
from minto.cuts.sequencing import SequencingCuts
from minto.cuts.zero_half import ZeroHalfCuts
from minto.model.debug_solution import DebugSolution
from minto.model.sparse import SparseRows
from minto.structure.structure import Structure


class Separator(Protocol):
    def run(self, work_limit: int) -> None:
        """Submit cuts to the buffer, stopping soon after the relaxation's work count has passed the limit."""


@dataclass(frozen=True)
class Family:
    separator: Callable[[SeparationLP, CutBuffer], Separator]
    switch: str = "system_functions"  # the option that turns it off


FAMILIES = {
    "clique": Family(CliqueCuts, "clique_cuts"),
    "implication": Family(ImplicationCuts, "implication_cuts"),
    "knapsack_cover": Family(KnapsackCovers, "knapsack_cuts"),
    "surrogate_knapsack": Family(SurrogateKnapsackCovers, "knapsack_cuts"),
    "gub_cover": Family(GubCovers, "gub_cuts"),
    "flow_cover": Family(FlowCovers, "flow_cuts"),
    "flow_path": Family(FlowPaths, "flow_path_cuts"),
    "mir": Family(MirCuts, "mir_cuts"),
    "gomory": Family(GomoryCuts, "gomory_cuts"),
    "zero_half": Family(ZeroHalfCuts, "zero_half_cuts"),
    "odd_cycle": Family(OddCycleCuts, "odd_cycle_cuts"),
    "sequencing": Family(SequencingCuts, "sequencing_cuts"),
}


@dataclass(frozen=True)
class Effort:
    """The limits of one round."""

    # Each family's work: this much, more for each nonzero of the model, and more for each of its cuts last selected.
    work: int
    work_per_nonzero: float
    work_per_success: int
    # The cuts selected, and their nonzeros: this many, and more for each nonzero of the model.
    cuts: int
    nonzeros: int
    nonzeros_per_nonzero: float
    length: float  # of the longest cut, as a share of what LONGEST_CUT allows
    longest_rest: int  # the rounds that a family sits out at most after failing


ROOT = Effort(
    work=20_000,
    work_per_nonzero=25,
    work_per_success=4000,
    cuts=500,
    nonzeros=2000,
    nonzeros_per_nonzero=0.3,
    length=1.0,
    longest_rest=4,
)
TREE = Effort(
    work=20_000,
    work_per_nonzero=1,
    work_per_success=500,
    cuts=20,
    nonzeros=300,
    nonzeros_per_nonzero=0.03,
    length=0.5,
    longest_rest=100,
)
# A dense row slows every later LP. A cut may have this many terms, plus this share of the columns, plus as many as
# so many of the model's rows have on average.
LONGEST_CUT = 50
LONGEST_CUT_SHARE = 0.1
LONGEST_CUT_ROWS = 4
# Of a large model's nonzeros, only this many and this share of all count towards a family's work.
LARGE_MODEL = 15_000
LARGE_SHARE = 0.15
# At the root a family may also take this share of the work that the LP took for the last round's cuts.
LP_WORK_SHARE = 0.05
# Few cuts can be tight at once. A round takes at most one for each fractional column, and this many more.
SPARE_CUTS = 10


@dataclass
class LPPoint:
    """An optimum of the LP just solved, whose first rows are the model's.

    `lower` and `upper` are the global bounds, and `usable_rows` marks the LP rows that hold globally.
    """

    x: Floats
    lower: Floats
    upper: Floats
    lp: LPSolver
    usable_rows: Flags
    depth: int
    lp_work: float = 0.0  # of the root's last solve


@dataclass
class Cuts:
    """rows @ x ≤ rhs, valid throughout the tree."""

    rows: SparseRows
    rhs: Floats
    families: list[str]


@dataclass
class Record:
    """A family that has no cut selected sits out some rounds, more of them the longer it goes on failing."""

    selected: int = 10  # in its last round; at first, the benefit of the doubt
    failures: int = 0
    rest: int = 0

    def note(self, selected: int, effort: Effort) -> None:
        self.selected = selected
        self.failures = 0 if selected else self.failures + 1
        self.rest = min(self.failures**2 // 4, effort.longest_rest)


class Separators:
    """The relaxation and all that works on it, with room for a given number of columns and rows."""

    def __init__(self, structure: Structure, room: int) -> None:
        self.relaxation = SeparationLP(structure, room)
        self.buffer = CutBuffer(self.relaxation)
        model = structure.model
        row_length = model.matrix.nonzeros / max(model.num_rows, 1)
        self.longest_cut = LONGEST_CUT + LONGEST_CUT_SHARE * model.num_columns + LONGEST_CUT_ROWS * row_length
        self.selection = Selection(self.relaxation)
        self._by_family: dict[str, Separator] = {}

    def run(self, family: str, work: int) -> int:
        """Run a family's separator, and return how many cuts it added to the buffer."""
        if family not in self._by_family:
            self._by_family[family] = FAMILIES[family].separator(self.relaxation, self.buffer)
        before = self.buffer.count
        self._by_family[family].run(self.relaxation.work + work)
        return self.buffer.count - before


class Separation:
    """With `debug`, every cut found is checked against that solution. `charge` hears each family's seconds."""

    def __init__(
        self,
        structure: Structure,
        debug: DebugSolution | None = None,
        charge: Callable[[str, float], None] = lambda family, seconds: None,
    ) -> None:
        self._charge = charge
        self._structure = structure
        self.debug = debug
        self._records = {family: Record() for family in FAMILIES}
        self._separators: Separators | None = None
        self.work = 0  # of the last call

    def wake(self, families: Iterable[str]) -> None:
        """Forget how these families have fared."""
        self._records.update((family, Record()) for family in families)

    def separate(self, point: LPPoint, families: Container[str]) -> Cuts:
        model, self.work = self._structure.model, 0
        enabled = [family for family in FAMILIES if family in families]
        due = [family for family in enabled if self._records[family].rest == 0]
        resting = [family for family in enabled if family not in due]
        for family in resting:
            self._records[family].rest -= 1
        cuts = Cuts(SparseRows.empty(0, model.num_columns), np.zeros(0), [])
        if due:
            cuts = self._round(point, due)
        # An empty round ends the root's cutting, so nobody sits that one out.
        if not cuts.families and resting and point.depth == 0:
            cuts = self._round(point, resting)
        return cuts

    def _round(self, point: LPPoint, families: list[str]) -> Cuts:
        effort = ROOT if point.depth == 0 else TREE
        nonzeros = self._structure.model.matrix.nonzeros
        separators = self._separators_for(point)
        separators.buffer.longest = int(effort.length * separators.longest_cut)
        separators.relaxation.work = 0
        separators.relaxation.load(point.lp, point.x, point.lower, point.upper, point.usable_rows, point.depth)
        allowance = effort.work + int(effort.work_per_nonzero * min(nonzeros, LARGE_MODEL + LARGE_SHARE * nonzeros))
        allowance += int(LP_WORK_SHARE * point.lp_work) if point.depth == 0 else 0
        origins: list[str] = []
        for family in families:
            earned = effort.work_per_success * self._records[family].selected
            started = perf_counter()
            origins += [family] * separators.run(family, allowance + earned)
            self._charge(family, perf_counter() - started)
        found = Cuts(*separators.buffer.take(), origins)
        if self.debug is not None:
            _check(found, self.debug)
        if origins:
            most_nonzeros = effort.nonzeros + int(effort.nonzeros_per_nonzero * nonzeros)
            most_cuts = min(effort.cuts, SPARE_CUTS + separators.relaxation.num_fractional)
            taken = separators.selection.select(found.rows, found.rhs, most_cuts, most_nonzeros)
            found = Cuts(found.rows.take_rows(taken), found.rhs[taken], [origins[cut] for cut in taken.tolist()])
        for family in families:
            self._records[family].note(found.families.count(family), effort)
        self.work += separators.relaxation.work
        return found

    def _separators_for(self, point: LPPoint) -> Separators:
        num_columns, num_rows = len(point.x), len(point.usable_rows)
        if self._separators is None or self._separators.relaxation.room < num_columns + num_rows:
            self._separators = Separators(self._structure, num_columns + 2 * num_rows + 4 * ROOT.cuts)
        return self._separators


def _check(cuts: Cuts, debug: DebugSolution) -> None:
    for family in dict.fromkeys(cuts.families):
        own = np.flatnonzero(np.array(cuts.families) == family).astype(np.int32)
        debug.check_rows(cuts.rows.take_rows(own), np.full(len(own), -np.inf), cuts.rhs[own], f"a {family} cut")
