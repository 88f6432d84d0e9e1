"""When the heuristics run. A few have a fixed place at the root, and the portfolio decides on the rest."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from time import perf_counter

from minto.arrays import Floats
from minto.heuristics.all_at_bound import AllAtBound
from minto.heuristics.base import Heuristic, Tools
from minto.heuristics.conflict_search import ConflictSearch
from minto.heuristics.diving import CoefficientDive, FractionalDive, GuidedDive, PseudocostDive, VectorLengthDive
from minto.heuristics.feasibility_jump import FeasibilityJump
from minto.heuristics.feasibility_pump import FeasibilityPump
from minto.heuristics.fix_and_propagate import FixAndPropagate
from minto.heuristics.neighbourhoods.agreement import RINS, Crossover
from minto.heuristics.neighbourhoods.distance import LocalBranching, Proximity
from minto.heuristics.neighbourhoods.graph import ConstraintGraph
from minto.heuristics.neighbourhoods.mending import Mending
from minto.heuristics.neighbourhoods.mutation import Mutation, Ruin
from minto.heuristics.neighbourhoods.rens import RENS
from minto.heuristics.polishing import ContinuousPart, OneOpt, without_unearned_gain
from minto.heuristics.portfolio import WIDE_GAP, Portfolio, Rest, reward_for
from minto.heuristics.repair import Repair
from minto.heuristics.rounding import Rounding
from minto.heuristics.trivial import Trivial
from minto.lp.node_solution import NodeSolution
from minto.model.numerics import ZERO
from minto.options import Options

Kinds = tuple[type[Heuristic], ...]
Found = Iterator[tuple[str, Floats]]

WITHOUT_LP: Kinds = (FeasibilityJump, ConflictSearch)
DIVES: Kinds = (FixAndPropagate, FractionalDive, GuidedDive, VectorLengthDive, PseudocostDive, CoefficientDive)
NEAR_THE_LP: Kinds = (RENS, RINS)
NEIGHBOURHOODS: Kinds = (ConstraintGraph, Ruin, Mutation, Crossover, Proximity, LocalBranching)
ARMS: Kinds = (*WITHOUT_LP, *NEAR_THE_LP, *DIVES, *NEIGHBOURHOODS, FeasibilityPump, Mending)
BESIDE_THE_LP: Kinds = (
    *WITHOUT_LP,
    FeasibilityPump,
    Mending,
    RINS,
    *(kind for kind in NEIGHBOURHOODS if not kind.needs_lp),
)
POLISHERS: Kinds = (OneOpt, ContinuousPart)
ALL: Kinds = (Trivial, AllAtBound, Rounding, *ARMS, *POLISHERS, Repair)
HEURISTICS = tuple(kind.name for kind in ALL)

ROUNDING_SHARE = 0.02  # of the work in the tree
FIRST_PASSES = 40  # over the matrix, for each search before the first LP
# One call may take this work, so much for each nonzero, and this share of all the work so far.
CALL_WORK, CALL_WORK_PER_NONZERO, CALL_SHARE = 5e6, 300, 0.04
ROOT_DIVE_SHARE, ROOT_CALL_SHARE = 0.05, 0.2  # for those that have their place after the root's cuts
REPAIR_SHARE = 0.1  # of the rest that a repaired solution would allow the others
LEAST_WORK = 5000  # of a call
MODEST_GAP = 0.005  # stands for no solution, where the heuristics are not to take over
ROOT_DIVES = 2  # the others follow, briefly, only while there is no solution
EARLY_ROUND = 6  # of cuts, after which those dives look for a solution to fix columns by
SLOW_ROOT = 2e8  # of work. From then on RENS and the pump take their place, and wait for no more cuts
# What the gap counts as without a solution and with one, as the heuristics can do far better with an LP point.
GAPS_IN_FIRST_LP = 0.03, 0.01


@dataclass(frozen=True)
class Situation:
    is_auxiliary: bool  # a sub-MIP, or the master of a decomposition
    is_priced: bool  # so the columns at hand are too few for most of them
    is_gated: bool  # so a solution of the rows alone may well be refused
    to_beat: Callable[[], float]
    bound: Callable[[], float]  # on the whole problem
    root_bound: Callable[[], float]
    look_elsewhere: Callable[[], None] = lambda: None  # takes in the solutions of workers

    def allows(self, kind: type[Heuristic]) -> bool:
        if self.is_priced or self.is_auxiliary:
            return kind is Rounding or (kind in DIVES[:ROOT_DIVES] and not self.is_priced)
        return True


class HeuristicSchedule:
    """Each method yields points, once the domain and the LP are the node's again, and sees what they have brought.

    `charge` hears of each call: the heuristic's name, its seconds, and whether it came up with a point.
    """

    def __init__(
        self,
        tools: Tools,
        portfolio: Portfolio,
        situation: Situation,
        options: Options,
        charge: Callable[[str, float, bool], None],
        note_failure: Callable[[str, Exception], None],
    ) -> None:
        self._tools, self._limits, self._stats = tools, tools.limits, tools.stats
        self._portfolio, self._situation, self._options = portfolio, situation, options
        self._charge, self._note_failure = charge, note_failure
        wanted = [kind for kind in ALL if kind.name not in options.disable and situation.allows(kind)]
        self._heuristics = {kind.name: kind(tools, portfolio.arms[kind.name]) for kind in wanted}
        self._root_rounds = 0
        self._has_pumped = self._has_looked_early = tools.stats.restarts > 0
        self._rounding_due_at = 0.0
        self._last_value = situation.to_beat()

    def close(self) -> None:
        self._tools.close()

    def is_quick_due(self, depth: int) -> bool:
        return self._options.heuristics and (depth == 0 or self._limits.work >= self._rounding_due_at)

    def is_more_due(self, depth: int) -> bool:
        is_due = depth == 0 or self._limits.work >= self._portfolio.due_at or self._is_dive_ordered()
        return is_due and self._options.heuristics

    def before_lp(self, node: NodeSolution) -> Found:
        if self._options.heuristics and not self._stats.restarts:
            yield from self._take_up_earlier(node)
            work = FIRST_PASSES * self._tools.view.model.matrix.nonzeros
            for heuristic in self._usable((Trivial, *WITHOUT_LP), node):
                yield from self._run(heuristic, node, work)

    def after_lp(self, node: NodeSolution) -> Found:
        if node.depth == 0 and self._root_rounds == 0:
            yield from self._take_up_earlier(node)
            if self._situation.to_beat() - node.objective > self._portfolio.rest.widest_gap:
                self._portfolio.rest = Rest()
        yield from self.round(node)
        if node.depth == 0:
            self._root_rounds += 1
            if self._root_rounds == 1:
                for heuristic in self._usable((FixAndPropagate,), node):
                    yield from self._run(heuristic, node, self._allowance(ROOT_DIVE_SHARE), is_free=True)
            is_slow = self._limits.work >= SLOW_ROOT
            if not self._has_looked_early and (is_slow or self._root_rounds == EARLY_ROUND):
                self._has_looked_early = True
                yield from self._at_slow_root(node) if is_slow else self._early_dives(node)
            if not self._situation.is_auxiliary:
                yield from self.while_due(node)

    def round(self, node: NodeSolution) -> Found:
        before = self._limits.work
        for heuristic in self._usable((Rounding,), node):
            yield from self._run(heuristic, node, 0.0, is_free=True)
        self._rounding_due_at = before + (self._limits.work - before) / ROUNDING_SHARE

    def before_branching(self, node: NodeSolution) -> Found:
        if node.depth == 0:
            yield from self._at_root(node)
        elif self._is_dive_ordered() and (dive := self._next_of(DIVES, node)) is not None:
            yield from self._run(dive, node, self._allowance(CALL_SHARE), is_free=True)
        yield from self.while_due(node)

    def while_due(self, node: NodeSolution) -> Found:
        is_ordered = self._options.dive_frequency is not None and node.depth > 0
        return self._while_due(tuple(kind for kind in ARMS if not (is_ordered and kind in DIVES)), node)

    def within_first_lp(self, node: NodeSolution) -> Found:
        """`node` holds an estimate of that LP's solution, or none. Scouts are left to improve on a solution."""
        if self._portfolio.has_scouts and self._tools.has_incumbent():
            self._has_pumped, self._portfolio.due_at = True, max(self._portfolio.due_at, self._limits.work)
            return
        yield from self._all_at_bound(node)
        if len(node.x) and not self._has_pumped:
            yield from self._pump(node)
        yield from self._while_due(BESIDE_THE_LP if len(node.x) else WITHOUT_LP + NEIGHBOURHOODS, node)

    def _take_up_earlier(self, node: NodeSolution) -> Found:
        """The best solution of the solve before an edit is polished, and repaired first if need be."""
        if self._tools.earlier_best is None:
            return
        if self._tools.has_incumbent():
            yield from self._polish(POLISHERS[::-1], node)
        work = self._allowance(ROOT_CALL_SHARE) + REPAIR_SHARE * self._portfolio.rest.until
        for heuristic in self._usable((Repair,), node):
            yield from self._run(heuristic, node, work, is_free=True)
        self._tools.earlier_best = None
        if not self._tools.has_incumbent():
            self._portfolio.rest = Rest()

    def _polish(self, polishers: Kinds, node: NodeSolution) -> Found:
        for polisher in self._usable(polishers, node):
            yield from self._call(polisher, node, self._allowance(ROOT_CALL_SHARE))
        self._last_value = self._situation.to_beat()

    def _all_at_bound(self, node: NodeSolution) -> Found:
        for heuristic in self._usable((AllAtBound,), node):
            if self._options.heuristics and not heuristic.arm.calls:
                yield from self._run(heuristic, node, self._allowance(CALL_SHARE), is_free=True)

    def _pump(self, node: NodeSolution) -> Found:
        self._has_pumped = True
        for heuristic in self._usable((FeasibilityPump,), node):
            if self._options.heuristics and self._gap(node) >= WIDE_GAP:
                yield from self._run(heuristic, node, self._allowance(CALL_SHARE), is_free=True)

    def _while_due(self, kinds: Kinds, node: NodeSolution) -> Found:
        while self._options.heuristics and self._limits.work >= self._portfolio.due_at:
            if (heuristic := self._next_of(kinds, node)) is None:
                self._portfolio.pay(CALL_WORK, 0.0, self._limits.work)
            else:
                yield from self._run(heuristic, node, self._allowance(CALL_SHARE))

    def one_more(self, node: NodeSolution) -> Found:
        """For a scout. `node` may hold the solution of another's LP. Its own LP is of use once that is solved."""
        has_lp, calls = self._tools.relaxation.effort > 0, self._stats.heuristic_calls
        if not has_lp:
            yield from self._all_at_bound(node)
            if self._options.first_order and not len(node.x):
                self._tools.estimate.make_fair()
                self._tools.estimate.describe(node)
            if not self._has_pumped:
                yield from self._pump(node)
        if self._stats.heuristic_calls > calls:
            return
        if (heuristic := self._next_of(ARMS if has_lp else BESIDE_THE_LP, node)) is not None:
            yield from self._run(heuristic, node, self._allowance(CALL_SHARE), is_free=True)

    def _early_dives(self, node: NodeSolution) -> Found:
        work = self._allowance(ROOT_DIVE_SHARE)
        for heuristic in self._usable(DIVES[:ROOT_DIVES], node):
            yield from self._run(heuristic, node, work)

    def _at_slow_root(self, node: NodeSolution) -> Found:
        for heuristic in self._usable((RENS,), node):
            if self._gap(node) >= WIDE_GAP:
                yield from self._run(heuristic, node, self._allowance(ROOT_CALL_SHARE), is_free=True)
        if not self._has_pumped:
            yield from self._pump(node)

    def _at_root(self, node: NodeSolution) -> Found:
        """After a restart, they have had their turn on much the same problem. So they run only to find a solution."""
        if self._stats.restarts and self._tools.has_incumbent():
            return
        work = self._allowance(ROOT_CALL_SHARE) / (1 + self._stats.restarts)
        for heuristic in self._usable(DIVES[:ROOT_DIVES], node):
            yield from self._run(heuristic, node, self._allowance(ROOT_DIVE_SHARE), is_free=True)
        for heuristic in self._usable((RINS,) if self._stats.restarts else NEAR_THE_LP, node):
            yield from self._run(heuristic, node, work, is_free=True)
        for heuristic in self._usable((*WITHOUT_LP, *DIVES[ROOT_DIVES:], FeasibilityPump, Mending), node):
            if node.cutoff == math.inf and not self._stats.restarts:
                yield from self._run(heuristic, node, CALL_WORK)

    def _is_dive_ordered(self) -> bool:
        frequency = self._options.dive_frequency
        return frequency is not None and (self._stats.nodes - 1) % frequency == 0

    def _allowance(self, share: float) -> float:
        nonzeros = self._tools.view.model.matrix.nonzeros
        return CALL_WORK + CALL_WORK_PER_NONZERO * nonzeros + share * self._limits.work

    def _usable(self, kinds: Kinds, node: NodeSolution) -> Iterator[Heuristic]:
        """Each is judged only when its turn comes, as the one before may have found a solution."""
        for kind in kinds:
            has_incumbent = self._tools.has_incumbent()
            is_hindered = (kind.is_rescuer or self._rests(kind)) if has_incumbent else kind.needs_incumbent
            if kind.name in self._heuristics and not is_hindered and (len(node.x) or not kind.needs_lp):
                yield self._heuristics[kind.name]

    def _rests(self, kind: type[Heuristic]) -> bool:
        rest = self._portfolio.rest
        if self._limits.work >= rest.until or kind not in ARMS:
            return False
        return not (kind is RINS and rest.but_for_rins and not self._portfolio.arms[kind.name].calls)

    def _next_of(self, kinds: Kinds, node: NodeSolution) -> Heuristic | None:
        weights = {heuristic.name: heuristic.weight / heuristic.stamina for heuristic in self._usable(kinds, node)}
        name = self._portfolio.next_of(weights, self._allowance(CALL_SHARE))
        return None if name is None else self._heuristics[name]

    def _run(self, heuristic: Heuristic, node: NodeSolution, work: float, is_free: bool = False) -> Found:
        """With the polishing of what it finds. A call that `is_free` puts no other off."""
        to_beat, portfolio, limits = self._situation.to_beat, self._portfolio, self._limits
        before, started, work = to_beat(), limits.work, work * heuristic.stamina
        yield from self._call(heuristic, node, work)
        if to_beat() < self._last_value:
            has_lp = heuristic.ends_with_lp or to_beat() == before
            yield from self._polish((OneOpt,) if has_lp else POLISHERS[::-1], node)
        spent = limits.work - started
        reward = max(reward_for(before, to_beat(), self._situation.bound()), heuristic.headway)
        heuristic.arm.charge(spent, work, heuristic.weight, reward)
        portfolio.note_success(reward, limits.work)
        if is_free:
            portfolio.due_at += spent
        else:
            portfolio.pay(spent, self._gap(node), limits.work, reward)
        self._situation.look_elsewhere()
        self._last_value = min(self._last_value, to_beat())  # a scout has polished its own

    def _gap(self, node: NodeSolution) -> float:
        situation = self._situation
        best, bound = situation.to_beat(), situation.bound()
        if situation.is_auxiliary or situation.is_gated:
            return 0.0 if best < math.inf else MODEST_GAP
        if best == math.inf:
            return math.inf if len(node.x) else GAPS_IN_FIRST_LP[0]
        gap = min(max(best - bound, 0.0) / max(abs(best), ZERO), 1.0)
        first = situation.root_bound()
        if node.depth and first < bound < best:  # a tree that is closing its gap needs less and less help
            gap = min(gap, WIDE_GAP) * ((best - bound) / (best - first)) ** 2
        return gap if len(node.x) else min(gap, GAPS_IN_FIRST_LP[1])

    def _call(self, heuristic: Heuristic, node: NodeSolution, work: float) -> Found:
        relaxation, domain = self._tools.relaxation, self._tools.relaxation.domain
        lp_effort, mark, propagated = relaxation.effort, domain.size, domain.work
        basis = relaxation.lp.get_basis() if work and heuristic.needs_lp and relaxation.lp.has_basis else None
        x, started, relaxation.lp.is_casual = None, perf_counter(), True
        try:
            x = heuristic.run(node, work)
            if x is not None and not heuristic.ends_with_lp:
                x = without_unearned_gain(self._tools, x, self._allowance(ROOT_CALL_SHARE))
        except Exception as error:  # the search can do without any heuristic
            self._note_failure(f"the heuristic {heuristic.name}", error)
        finally:  # a limit may end the solve in the middle of a long call
            relaxation.lp.is_casual = False
            self._charge(heuristic.name, perf_counter() - started, x is not None)
        domain.backtrack(mark)
        self._limits.work += LEAST_WORK + domain.work - propagated
        domain.work = propagated
        self._stats.heuristic_calls += 1
        if relaxation.effort > lp_effort:
            if basis is not None:
                relaxation.lp.set_basis(basis)
            relaxation.solve()
        if x is not None:
            yield heuristic.name, x
        self._limits.remaining()
