"""The heuristics of a search that prices. The usual ones only see the columns so far, which seldom fit together.

The dive rounds one column up at a time and prices after each, with limited discrepancy search (Sadykov, Vanderbeck,
Pessoa, Tahiri and Uchoa, "Primal heuristics for branch and price: the assets of diving methods", 2019). The restricted
master is the columns at hand as a sub-MIP.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from minto.arrays import Floats, where
from minto.bnb.node.budgets import Budget, Budgets
from minto.bnb.node.candidates import Candidates
from minto.bnb.node.trials import Trials
from minto.bnb.pricing.generation import ColumnGeneration
from minto.bnb.state.events import NodeClosed
from minto.bnb.state.features import Feature
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.tree.node import Node
from minto.branching.base import Change
from minto.heuristics.base import SubMIPSolver
from minto.lp.rows import with_generated
from minto.model.numerics import INTEGRALITY, is_whole

PRICED_DIVE, RESTRICTED_MASTER = "priced_dive", "restricted_master"
DISCREPANCIES, DEEPEST_DISCREPANCY = 2, 3  # second choices that a dive may make, and down to which step
STEP_SHARE, SECOND_CHOICE_SHARE = 0.1, 0.4  # of its work: for the pricing of one step, and until it may turn back
SUB_MIP_NODES = 500
FIRST_SUB_MIP_AT = 2e7  # of work. An easier problem is done sooner than a sub-MIP is set up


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
        budgets = {PRICED_DIVE: Budget(1e7, 1.0), RESTRICTED_MASTER: Budget(5e6, 0.2, FIRST_SUB_MIP_AT)}
        self._budgets = Budgets(space.run, budgets)

    def after_branching(self, node: Node, x: Floats) -> bool:
        """`x` is the node's LP point. Returns whether the LP has been moved."""
        options, nodes = self._run.options, self._run.stats.nodes
        frequency, has_dived = options.dive_frequency, False
        is_due = self._budgets.is_due(PRICED_DIVE) if frequency is None else (nodes - 1) % frequency == 0
        if is_due and self._space.features.allows(Feature.PRICED_DIVES) and self._space.steering.bears_dives():
            has_dived = self._call(PRICED_DIVE, node, lambda work: self._dive(node, x, work))
        if self._budgets.is_due(RESTRICTED_MASTER):
            self._call(RESTRICTED_MASTER, node, self._solve_restricted_master)
        return has_dived

    def _call(self, name: str, node: Node, heuristic: Callable[[float], None]) -> bool:
        def attempt(work: float) -> None:
            with suppress(NodeClosed):  # by a hook that has seen a candidate
                heuristic(work)

        if not self._budgets.is_on(name) or node.bound >= self._space.improving_cutoff():
            return False
        self._run.stats.heuristic_calls += 1
        self._budgets.call(name, attempt)
        return True

    def _dive(self, node: Node, x: Floats, allowance: float) -> None:
        """It ends with its first better solution. Second choices get only a part of the work."""
        space, limits, to_beat = self._space, self._limits, self._run.primal.to_beat
        forks = self._forks(Fork(node, [], 0, DISCREPANCIES, frozenset()), node, x)
        started = limits.work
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

    def _solve_restricted_master(self, work: float) -> None:
        space, relaxation = self._space, self._space.relaxation
        model = with_generated(relaxation.model(), space.rows.declared.members())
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
        found = self._solve_sub_mip(at_hand, space.improving_cutoff(), SUB_MIP_NODES, work).x
        if found is not None:
            x = np.zeros(model.num_columns)
            x[is_in_lp] = found
            self._candidates.submit(x, RESTRICTED_MASTER)
