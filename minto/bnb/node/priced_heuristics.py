"""The heuristics of a search that prices. The usual ones only see the columns so far, which seldom fit together.

The dive rounds one column up at a time and prices after each, with limited discrepancy search (Sadykov, Vanderbeck,
Pessoa, Tahiri and Uchoa, "Primal heuristics for branch and price: the assets of diving methods", 2019). The restricted
master is the columns at hand as a sub-MIP.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from time import perf_counter
from typing import NamedTuple

import numpy as np

from minto.arrays import Floats, where
from minto.bnb.node.candidates import Candidates
from minto.bnb.node.trials import Trials
from minto.bnb.pricing.generation import ColumnGeneration
from minto.bnb.state.events import NodeClosed
from minto.bnb.state.features import Feature
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.tree.node import Node
from minto.branching.base import Change
from minto.heuristics.base import SubMIPSolver
from minto.model.numerics import INTEGRALITY, is_whole
from minto.model.sparse import SparseRows

PRICED_DIVE, RESTRICTED_MASTER = "priced_dive", "restricted_master"
DISCREPANCIES, DEEPEST_DISCREPANCY = 2, 3  # second choices that a dive may make, and down to which step
STEP_SHARE, SECOND_CHOICE_SHARE = 0.1, 0.4  # of its work: for the pricing of one step, and until it may turn back
SUB_MIP_NODES = 500
FIRST_SUB_MIP_AT = 2e7  # of work. An easier problem is done sooner than a sub-MIP is set up
FIRST_PRICE = 4.0  # of a heuristic's work in the search's own. It doubles with each failure


@dataclass
class Budget:
    """A call may take `least` work and this `share` of the search's own. The next waits until that has paid for it."""

    least: float
    share: float
    due_at: float = 0.0
    price: float = FIRST_PRICE

    def allowance(self, own_work: float) -> float:
        return self.least + self.share * own_work * FIRST_PRICE / self.price

    def pay(self, work: float, own_work: float, has_succeeded: bool) -> None:
        self.due_at = own_work + self.price * work
        self.price *= 1 if has_succeeded or not work else 2


class Fork(NamedTuple):
    """A step that a dive has yet to take."""

    parent: Node
    changes: list[Change]
    steps: int  # above it
    discrepancies: int  # that are left
    shunned: frozenset[int]  # the columns that it was preferred not to
    is_turn: bool = False  # it is not the first choice after its parent


class PricedHeuristics:
    def __init__(
        self,
        space: SearchSpace,
        pricing: ColumnGeneration,
        trials: Trials,
        candidates: Candidates,
        solve_sub_mip: SubMIPSolver,
    ) -> None:
        self._space, self._run, self._limits = space, space.run, space.run.limits
        self._pricer, self._trials, self._candidates = pricing.pricer, trials, candidates
        self._solve_sub_mip = solve_sub_mip
        self._budgets = {PRICED_DIVE: Budget(1e7, 1.0), RESTRICTED_MASTER: Budget(5e6, 0.2, FIRST_SUB_MIP_AT)}
        self._spent = 0.0

    def after_branching(self, node: Node, x: Floats) -> bool:
        """`x` is the node's LP point. Returns whether the LP has been moved."""
        options, nodes = self._run.options, self._run.stats.nodes
        frequency, has_dived = options.dive_frequency, False
        is_due = self._is_due(PRICED_DIVE) if frequency is None else (nodes - 1) % frequency == 0
        if is_due and self._space.features.allows(Feature.PRICED_DIVES) and self._space.steering.bears_dives():
            has_dived = self._call(PRICED_DIVE, node, lambda until: self._dive(node, x, until))
        if self._is_due(RESTRICTED_MASTER):
            self._call(RESTRICTED_MASTER, node, self._solve_restricted_master)
        return has_dived

    def _is_due(self, name: str) -> bool:
        return self._limits.work - self._spent >= self._budgets[name].due_at

    def _call(self, name: str, node: Node, heuristic: Callable[[float], None]) -> bool:
        run, budget, limits = self._run, self._budgets[name], self._limits
        if not run.options.heuristics or name in run.options.disable or node.bound >= self._space.improving_cutoff():
            return False
        before, to_beat, started = limits.work, run.primal.to_beat, perf_counter()
        run.stats.heuristic_calls += 1
        try:
            with suppress(NodeClosed):  # by a hook that has seen a candidate
                heuristic(before + budget.allowance(before - self._spent))
        finally:
            run.ledger.charge_heuristic(name, perf_counter() - started, run.primal.to_beat < to_beat)
        self._spent += limits.work - before
        budget.pay(limits.work - before, limits.work - self._spent, run.primal.to_beat < to_beat)
        return True

    def _dive(self, node: Node, x: Floats, until: float) -> None:
        """It ends with its first better solution. Second choices get only a part of the work."""
        space, limits, to_beat = self._space, self._limits, self._run.primal.to_beat
        forks = self._forks(Fork(node, [], 0, DISCREPANCIES, frozenset()), node, x)
        started, allowance = limits.work, until - limits.work
        while forks and self._run.primal.to_beat == to_beat:
            fork = forks.pop()
            if limits.work >= started + allowance * (SECOND_CHOICE_SHARE if fork.is_turn else 1):
                break
            trial = self._trials.below(fork.parent, fork.changes)
            if self._trials.solve(trial, limits.work + STEP_SHARE * allowance):
                x = space.solution.x.copy()
                if not any(handler.rules_out(space.context) for handler in space.handlers):
                    self._candidates.submit(x, PRICED_DIVE)
                forks += self._forks(fork, trial, x)

    def _forks(self, last: Fork, parent: Node, x: Floats) -> list[Fork]:
        """The first choice comes last. Each also keeps the whole part of every column."""
        roundable = self._pricer.roundable(self._space.relaxation.integer)[: len(x)]
        fractional = where(roundable & ~is_whole(x))
        nearest = fractional[np.argsort(-(x[fractional] % 1), kind="stable")].tolist()
        count = 1 + (last.discrepancies if last.steps < DEEPEST_DISCREPANCY else 0)
        choices = [j for j in nearest if j not in last.shunned][:count]
        floors = np.floor(x + INTEGRALITY)
        kept: list[Change] = [(j, False, floors[j]) for j in where(roundable & (floors > 0)).tolist()]
        return [
            Fork(
                parent,
                [*kept, (j, False, math.ceil(x[j]))],
                last.steps + 1,
                last.discrepancies - k,
                last.shunned.union(choices[:k]),
                k > 0,
            )
            for k, j in enumerate(choices)
        ][::-1]

    def _solve_restricted_master(self, until: float) -> None:
        space, relaxation = self._space, self._space.relaxation
        model, rows = relaxation.model(), space.rows.declared.members()
        lazy = SparseRows.from_rows([(row.index, row.value) for row in rows], model.num_columns)
        model = model.with_rows(lazy, np.array([row.lower for row in rows]), np.array([row.upper for row in rows]))
        is_in_lp = np.zeros(model.num_columns, np.bool_)
        is_in_lp[relaxation.columns()] = True
        at_hand = replace(
            model,
            cost=model.cost[is_in_lp],
            matrix=model.matrix.keep_columns(is_in_lp),
            lower=model.lower[is_in_lp],
            upper=model.upper[is_in_lp],
            integer=self._pricer.roundable(model.integer)[is_in_lp],
        )
        found = self._solve_sub_mip(at_hand, space.improving_cutoff(), SUB_MIP_NODES, until - self._limits.work).x
        if found is not None:
            x = np.zeros(model.num_columns)
            x[is_in_lp] = found
            self._candidates.submit(x, RESTRICTED_MASTER)
