"""When each heuristic runs, and with how much effort. Effort is counted in LP iterations, never in time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from time import perf_counter

from minto.arrays import Floats
from minto.heuristics.base import Heuristic, Tools
from minto.heuristics.diving import CoefficientDive, FractionalDive, GuidedDive, PseudocostDive, VectorLengthDive
from minto.heuristics.feasibility_jump import FeasibilityJump
from minto.heuristics.feasibility_pump import FeasibilityPump
from minto.heuristics.fix_and_propagate import FixAndPropagate
from minto.heuristics.neighbourhoods import RENS, RINS
from minto.heuristics.rounding import Rounding
from minto.lp.node_solution import NodeSolution
from minto.model.result import Stats
from minto.options import Options

QUICK = (Rounding,)
DIVES = (FixAndPropagate, FractionalDive, GuidedDive, VectorLengthDive, PseudocostDive, CoefficientDive)
RESCUERS = (FeasibilityJump, FeasibilityPump)  # at the root, if nothing else has found a solution
SUB_MIPS = (RENS, RINS)
ALL = (*QUICK, *DIVES, *RESCUERS, *SUB_MIPS)
HEURISTICS = tuple(kind.name for kind in ALL)

# Each group may spend this share of the search's own effort; more while it succeeds.
QUICK_SHARE, DIVE_SHARE, SUB_MIP_SHARE = 0.02, 0.05, 0.08
URGENCY = 6  # times as much, until there is a solution
# One call at the root may take this effort, and this share of what the root's own LPs took.
ROOT_EFFORT, ROOT_SHARE = 2000, 0.4
ROOT_DIVES = 2  # the others follow only while there is no solution
EARLY_ROUND, EARLY_DIVES = 6, 2


@dataclass
class _Record:
    heuristic: Heuristic
    calls: int = 0
    successes: int = 0


class _Group:
    def __init__(self, records: list[_Record], share: float) -> None:
        self.records = records
        self.share = share
        self.effort = 0
        self.due_at = 0.0 if records else math.inf  # the search's effort from which the group may run again

    def next(self) -> _Record:
        """The one with the most successes for its calls, counting one success to begin with."""
        return max(self.records, key=lambda record: (1 + 2 * record.successes) / (1 + record.calls))

    def reschedule(self, has_incumbent: bool) -> None:
        calls = sum(record.calls for record in self.records)
        successes = sum(record.successes for record in self.records)
        share = self.share if has_incumbent else URGENCY * self.share
        self.due_at = self.effort / (share * (0.2 + 5 * (successes + 1) / (calls + 5)))


class HeuristicSchedule:
    """`charge` hears of each call: the heuristic's name, its seconds, and whether it came up with a point."""

    def __init__(
        self,
        tools: Tools,
        options: Options,
        stats: Stats,
        is_sub_mip: bool,
        charge: Callable[[str, float, bool], None] = lambda name, seconds, found: None,
        note_failure: Callable[[str, Exception], None] = lambda name, error: None,
    ) -> None:
        self._charge = charge
        self._note_failure = note_failure
        self._tools = tools
        self._options = options
        self._stats = stats
        self._records = {kind.name: _Record(kind(tools)) for kind in ALL}
        self._rescuers = self._group(() if is_sub_mip else RESCUERS, DIVE_SHARE)
        self._quick = self._group(QUICK, QUICK_SHARE)
        self._dives = self._group(DIVES, DIVE_SHARE)
        self._sub_mips = self._group(() if is_sub_mip else SUB_MIPS, SUB_MIP_SHARE)
        self._spent = self._root_rounds = 0

    def _group(self, kinds: tuple[type[Heuristic], ...], share: float) -> _Group:
        return _Group([self._records[kind.name] for kind in kinds if kind.name not in self._options.disable], share)

    def reward(self, name: str) -> None:
        if name in self._records:
            self._records[name].successes += 1

    def is_quick_due(self, depth: int) -> bool:
        return self._options.heuristics and (depth == 0 or self._search_effort() >= self._quick.due_at)

    def is_more_due(self, depth: int) -> bool:
        if not self._options.heuristics:
            return False
        searched = self._search_effort()
        return depth == 0 or self._is_dive_due(searched) or searched >= self._sub_mips.due_at

    def _is_dive_due(self, searched: int) -> bool:
        frequency = self._options.dive_frequency
        return searched >= self._dives.due_at if frequency is None else (self._stats.nodes - 1) % frequency == 0

    def after_lp(self, node: NodeSolution) -> Iterator[tuple[str, Floats]]:
        """Those that need no LP; and once, if the root's cutting goes on, a look for a solution to fix columns by."""
        for record in self._quick.records:
            yield from self._run(self._quick, record, node, 0)
        self._root_rounds += node.depth == 0
        if node.depth == 0 and self._root_rounds == EARLY_ROUND and not self._stats.restarts:
            for record in self._dives.records[:EARLY_DIVES]:
                yield from self._run(self._dives, record, node, self._search_effort())

    def before_branching(self, node: NodeSolution) -> Iterator[tuple[str, Floats]]:
        dives, sub_mips = self._dives, self._sub_mips
        if node.depth == 0:
            yield from self._at_root(node)
            return
        searched = self._search_effort()
        if dives.records and self._is_dive_due(searched):
            yield from self._run(dives, dives.next(), node, ROOT_EFFORT + int(dives.share * searched))
        if sub_mips.records and searched >= sub_mips.due_at:
            yield from self._run(sub_mips, sub_mips.next(), node, ROOT_EFFORT + int(sub_mips.share * searched))

    def _at_root(self, node: NodeSolution) -> Iterator[tuple[str, Floats]]:
        """Each restart gets less, as the heuristics have had their turn on much the same problem."""
        effort = (ROOT_EFFORT + int(ROOT_SHARE * self._search_effort())) // (1 + self._stats.restarts)
        for number, record in enumerate(self._dives.records):
            if number < ROOT_DIVES or node.cutoff == math.inf:
                yield from self._run(self._dives, record, node, effort)
        for record in self._sub_mips.records:
            if self._stats.restarts == 0 or record is self._sub_mips.records[-1]:
                yield from self._run(self._sub_mips, record, node, effort)
        for record in self._rescuers.records:
            if node.cutoff == math.inf:
                yield from self._run(self._rescuers, record, node, effort)

    def _search_effort(self) -> int:
        return self._tools.relaxation.effort + self._tools.other_effort - self._spent

    def _run(self, group: _Group, record: _Record, node: NodeSolution, effort: int) -> Iterator[tuple[str, Floats]]:
        """Yields only once the domain and the LP are the node's again."""
        tools, relaxation = self._tools, self._tools.relaxation
        before, lp_effort, mark = tools.effort, relaxation.effort, relaxation.domain.size
        basis = relaxation.lp.get_basis() if effort and relaxation.lp.has_basis else None
        x, started = None, perf_counter()
        try:
            x = record.heuristic.run(node, effort)
        except Exception as error:  # the search can do without any heuristic
            self._note_failure(f"the heuristic {record.heuristic.name}", error)
        finally:  # a limit may end the solve in the middle of a long call
            self._charge(record.heuristic.name, perf_counter() - started, x is not None)
        relaxation.domain.backtrack(mark)
        if relaxation.effort > lp_effort:
            if basis is not None:
                relaxation.lp.set_basis(basis)
            relaxation.solve()
        record.calls += 1
        self._stats.heuristic_calls += 1
        group.effort += tools.effort - before
        self._spent += tools.effort - before
        if x is not None:
            yield record.heuristic.name, x
        for each in (self._quick, self._dives, self._sub_mips):
            if each.records:
                each.reschedule(node.cutoff < math.inf)
