"""What each cut family, heuristic and hook has cost and gained."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(slots=True)
class Account:
    calls: int = 0
    seconds: float = 0.0
    found: int = 0  # rows, columns, bounds, children or solutions
    gain: float = 0.0  # of a cut family: its part in the rise of the root's bound

    def add(self, other: Account) -> None:
        self.calls += other.calls
        self.seconds += other.seconds
        self.found += other.found
        self.gain += other.gain


class Ledger:
    """Accounts by name, as plain data. They are only ever reported: no decision may rest on the clock."""

    def __init__(self) -> None:
        self.cuts: defaultdict[str, Account] = defaultdict(Account)
        self.heuristics: defaultdict[str, Account] = defaultdict(Account)
        self.hooks: defaultdict[str, Account] = defaultdict(Account)
        self._round: tuple[float, Mapping[str, float]] | None = None

    def charge_cuts(self, family: str, seconds: float) -> None:
        self.cuts[family].add(Account(1, seconds))

    def charge_heuristic(self, name: str, seconds: float, found: bool) -> None:
        self.heuristics[name].add(Account(1, seconds, found))

    def open_round(self, bound: float, weights: Mapping[str, float]) -> None:
        """Cuts of these families have entered the root's LP, whose value was `bound`."""
        self._round = bound, weights

    def close_round(self, bound: float, weights: Mapping[str, float] | None = None) -> None:
        """Share out the rise since the round was opened: by these weights, or else by the first ones."""
        if self._round is None:
            return
        (before, first_weights), self._round = self._round, None
        weights = first_weights if weights is None else weights
        total = sum(weights.values())
        if bound > before and total > 0:
            for family, weight in weights.items():
                self.cuts[family].gain += (bound - before) * weight / total

    def merge(self, other: Ledger) -> None:
        """Add another's accounts, such as a worker's, to these."""
        for own, theirs in ((self.cuts, other.cuts), (self.heuristics, other.heuristics), (self.hooks, other.hooks)):
            for name, account in theirs.items():
                own[name].add(account)
