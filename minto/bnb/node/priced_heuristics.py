"""The heuristics of a search that prices. The usual ones only see the columns so far, which seldom fit together.

These are a dive that prices, and the restricted master, which is the columns at hand as a sub-MIP.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from minto.arrays import Floats
from minto.bnb.node.budgets import Budget, Budgets
from minto.bnb.node.candidates import Candidates
from minto.bnb.node.priced_dive import PRICED_DIVE, PricedDive
from minto.bnb.node.trials import Trials
from minto.bnb.pricing.generation import ColumnGeneration
from minto.bnb.state.events import NodeClosed
from minto.bnb.state.features import Feature
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.tree.node import Node
from minto.heuristics.base import SubMIPSolver
from minto.lp.rows import with_generated

RESTRICTED_MASTER = "restricted_master"
SUB_MIP_NODES = 500
FIRST_SUB_MIP_AT = 2e7  # of work. An easier problem is done sooner than a sub-MIP is set up


class PricedHeuristics:
    def __init__(
        self,
        space: SearchSpace,
        pricing: ColumnGeneration,
        trials: Trials,
        candidates: Candidates,
        solve_sub_mip: SubMIPSolver,
    ) -> None:
        self._space, self._run = space, space.run
        self._pricer, self._candidates = pricing.pricer, candidates
        self._dive = PricedDive(space, pricing.pricer, trials, candidates)
        self._solve_sub_mip = solve_sub_mip
        budgets = {PRICED_DIVE: Budget(1e7, 1.0), RESTRICTED_MASTER: Budget(5e6, 0.2, FIRST_SUB_MIP_AT)}
        self._budgets = Budgets(space.run, budgets)

    def after_branching(self, node: Node, x: Floats) -> bool:
        """`x` is the node's LP point. Returns whether the LP has been moved."""
        options, nodes = self._run.options, self._run.stats.nodes
        frequency, has_dived = options.dive_frequency, False
        is_due = self._budgets.is_due(PRICED_DIVE) if frequency is None else (nodes - 1) % frequency == 0
        if is_due and self._space.features.allows(Feature.PRICED_DIVES) and self._space.steering.bears_dives():
            has_dived = self._call(PRICED_DIVE, node, lambda work: self._dive.run(node, x, work))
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
