"""How much work the heuristics get, and which of them gets it. It lasts through restarts.

They earn a share of the work that the search does. The share is large while there is no solution or the gap is wide,
and falls as they spend without success. Among themselves they are the arms of a bandit: each gets work in proportion to
its weight and its recent rewards.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from minto.model.numerics import ZERO

LEAST_SHARE = 0.03
EAGER_SHARE = 1.5  # is added to that while the gap is at least WIDE_GAP, and success is fresh
WIDE_GAP = 0.1
# The added share has halved once so much has been spent in vain, and this share of all work before the last success.
PATIENCE, PATIENCE_SHARE = 1e7, 0.15
LEAST_PATIENCE = 0.35  # a narrower gap shrinks that patience, down to this share
RESCUE_EAGERNESS = 0.6  # but so much of it stays for as long as there is no solution
HEAD_START = 1e7  # of the search, which is all that an easy problem needs
FULL_REWARD, LEAST_PRICE = 0.4, 0.1  # of a call that brings so much, only this share of the work must be earned
MEMORY = 0.7  # of an arm's rewards, from one call to the next
LEAST_PROMISE = 0.04


@dataclass(slots=True)
class Arm:
    calls: int = 0
    promise: float = 0.3  # its recent rewards, each between 0 and 1
    appetite: float = 1.0  # the share of its allowance that its last call took
    turn: float = 0.0  # its work so far, each part over its claim at the time; the least goes next
    # Of a neighbourhood: its size, whether that last grew, and how often it has turned about.
    size: float = 0.0
    is_growing: bool = True
    turns: int = 0

    def retire(self) -> None:
        self.turn = math.inf

    def turn_after(self, work: float, weight: float) -> float:
        return self.turn + work / (weight * (LEAST_PROMISE + self.promise))

    def charge(self, work: float, allowed: float, weight: float, reward: float) -> None:
        """A failure that took little of what was `allowed` says little."""
        self.calls += 1
        self.appetite = min(work / allowed, 1.0) if allowed else 0.0
        memory = MEMORY if reward else MEMORY ** max(self.appetite, 0.1)
        self.promise = memory * self.promise + (1 - memory) * reward
        self.turn = self.turn_after(work, weight)


class Rest(NamedTuple):
    """The optimum of the solve before a small edit is most likely as good as what the heuristics would find."""

    until: float = 0.0  # of work
    widest_gap: float = 0.0  # between that solution and the first LP. A wider one shows that the edit was not small
    but_for_rins: bool = False  # which gets one call if the edit has allowed new points


class Portfolio:
    def __init__(self) -> None:
        self.arms: defaultdict[str, Arm] = defaultdict(Arm)
        self.due_at = HEAD_START  # the work of the whole solve from which a heuristic may run again
        self.has_scouts = False  # workers that run heuristics beside the root
        self.rest = Rest()
        self._in_vain = 0.0
        self._patience = PATIENCE
        self._now = 0.0  # the least turn of those that could last have gone

    def next_of(self, weights: dict[str, float], work: float) -> str | None:
        """The arm whose turn would be the least after one more call. One that sat out does not make up for that."""
        arms = {name: self.arms[name] for name in weights if self.arms[name].turn < math.inf}
        for arm in arms.values():
            arm.turn = max(arm.turn, self._now)
        if not arms:
            return None
        name = min(arms, key=lambda name: arms[name].turn_after(work * arms[name].appetite, weights[name]))
        self._now = min(arm.turn for arm in arms.values())
        return name

    def note_success(self, reward: float, now: float) -> None:
        self._in_vain *= 1 - reward
        self._patience += reward * (PATIENCE + PATIENCE_SHARE * now - self._patience)

    def pay(self, work: float, gap: float, now: float, reward: float = 0.0) -> None:
        """`gap` is relative: 0 where heuristics are to stay modest, and infinite where a solution is overdue."""
        width = min(gap / WIDE_GAP, 1.0)
        patience = self._patience * max(width, LEAST_PATIENCE)
        eagerness = width * patience / (patience + self._in_vain)
        if gap == math.inf:
            eagerness = max(eagerness, RESCUE_EAGERNESS)
        self._in_vain += work
        owed = work * max(1 - reward / FULL_REWARD, LEAST_PRICE)
        self.due_at += work + owed / (LEAST_SHARE + EAGER_SHARE * eagerness)


def reward_for(before: float, after: float, bound: float) -> float:
    """For taking the incumbent from one value to another: 1 for the first, and else by the share of the gap."""
    if after >= before or math.isinf(before):
        return float(after < before)
    gap = before - bound if bound > -math.inf else abs(before) + abs(after)
    return min(0.1 + 2 * math.sqrt((before - after) / max(gap, ZERO)), 1.0)
