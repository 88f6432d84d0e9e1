"""A dive that rounds one column up at a time and prices after each, with limited backtracking (Sadykov, Vanderbeck,
Pessoa, Tahiri and Uchoa, "Primal heuristics for branch and price: the assets of diving methods", 2019).

A step is a setback if it leaves no better solution, or if the objective is whole and the step costs a unit of it. After
each of the first few, the dive takes back its latest choice. After that it only turns back to one of its first steps.
"""

import math
from typing import NamedTuple

import numpy as np

from minto.arrays import Floats, where
from minto.bnb.node.candidates import Candidates
from minto.bnb.node.gate import Verdict
from minto.bnb.node.trials import Trials
from minto.bnb.pricing.pricer import Pricer
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.tree.node import Node
from minto.branching.base import Change
from minto.model.numerics import INTEGRALITY, LP_TOLERANCE, is_whole

PRICED_DIVE = "priced_dive"
CHOICES, RETRIES = 3, 6  # columns to try at one step, and setbacks that are retried on the spot
DISCREPANCIES, DEEPEST_DISCREPANCY = 2, 3  # second choices that a dive may make after those, and down to which step
STEP_SHARE, SECOND_CHOICE_SHARE = 0.1, 0.4  # of its work: for the pricing of one step, and until it may turn back


class Fork(NamedTuple):
    """A step that a dive has yet to take."""

    parent: Node
    changes: list[Change]
    steps: int  # above it
    discrepancies: int  # that are left. Below 0, it is only taken as a retry
    shunned: frozenset[int]  # the columns that it was preferred not to
    is_turn: bool = False  # it is not the first choice after its parent


class PricedDive:
    def __init__(self, space: SearchSpace, pricer: Pricer, trials: Trials, candidates: Candidates) -> None:
        self._space, self._pricer, self._trials, self._candidates = space, pricer, trials, candidates

    def run(self, node: Node, x: Floats, allowance: float) -> None:
        """From the node's LP point, until its first better solution."""
        space, limits, primal = self._space, self._space.run.limits, self._space.run.primal
        started, to_beat, retries = limits.work, primal.to_beat, RETRIES
        aim = space.step.round_up(node.bound) + LP_TOLERANCE if space.step.step else math.inf
        forks = self._forks(Fork(node, [], 0, DISCREPANCIES, frozenset()), node, x)
        fallback: list[Fork] = []  # to go on with, from the first step that has missed the aim
        while (forks or fallback) and primal.to_beat == to_beat:
            if fallback and not (retries and forks):
                forks, fallback, aim = fallback, [], math.inf
            fork = forks.pop()
            if fork.discrepancies < 0 and not retries:
                continue
            if limits.work >= started + allowance * (SECOND_CHOICE_SHARE if fork.is_turn and not retries else 1):
                break
            trial = self._trials.below(fork.parent, fork.changes)
            if not self._trials.solve(trial, limits.work + STEP_SHARE * allowance, is_dive=True):
                retries = max(retries - 1, 0)
                continue
            x, misses_aim = space.solution.x.copy(), space.solution.objective > aim
            is_ruled_out = any(handler.rules_out(space.context) for handler in space.handlers)
            if not is_ruled_out and self._candidates.submit(x, PRICED_DIVE) is Verdict.ACCEPTED:
                self._candidates.follow_rounding(x, PRICED_DIVE)
            if misses_aim and retries:
                retries, fallback = retries - 1, fallback or forks + self._forks(fork, trial, x)
            else:
                forks += self._forks(fork, trial, x)

    def _forks(self, last: Fork, parent: Node, x: Floats) -> list[Fork]:
        """The first choice comes last. Each also keeps the whole part of every column."""
        used = where(self._pricer.roundable(self._space.relaxation.integer)[: len(x)] & (x != 0))
        fractional = used[~is_whole(x[used])]
        nearest = fractional[np.argsort(-(x[fractional] % 1), kind="stable")].tolist()
        choices = [j for j in nearest if j not in last.shunned][:CHOICES]
        floors = np.floor(x + INTEGRALITY)
        risen = used[floors[used] > np.maximum(self._space.domain.lower[used], 0.0)]
        kept: list[Change] = [(j, False, floors[j]) for j in risen.tolist()]
        discrepancies = max(last.discrepancies, 0) if last.steps < DEEPEST_DISCREPANCY else 0
        return [
            Fork(
                parent,
                [*kept, (j, False, math.ceil(x[j]))],
                last.steps + 1,
                discrepancies - k,
                last.shunned.union(choices[:k]),
                k > 0,
            )
            for k, j in enumerate(choices)
        ][::-1]
