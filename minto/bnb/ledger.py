"""What each cut family, heuristic and hook has cost and gained."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass


@dataclass(slots=True)
class Account:
    calls: int = 0
    seconds: float = 0.0
    found: int = 0  # rows, columns, bounds, children or solutions


class Ledger:
    """Accounts by name. They are only ever reported: no decision may rest on the clock."""

    def __init__(self) -> None:
        self.hooks: defaultdict[str, Account] = defaultdict(Account)
