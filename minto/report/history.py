"""All that the report shows of how a solve went, in bounded memory."""

import math
from collections import defaultdict
from typing import NamedTuple

from minto.bnb.state.ledger import Account
from minto.report.tree_sample import TreeSample
from minto.structure.blocks import Blocks

MOST_MOMENTS = 1000
MOST_WARNINGS = 50


class Moment(NamedTuple):
    """Minimising, as all here."""

    seconds: float
    nodes: int
    value: float
    source: str = ""  # of a solution


class History:
    def __init__(self) -> None:
        self.bounds: list[Moment] = []
        self.solutions: list[Moment] = []
        self.restarts: list[float] = []  # when
        self.trees = [TreeSample()]  # one more than there are restarts
        self.finders: defaultdict[str, Account] = defaultdict(Account)  # the better solutions of each source
        self.notes: dict[str, str] = {}  # the latest under each label
        self.blocks: Blocks | None = None  # of a decomposed solve
        self.warnings: list[str] = []
        self.next_bound_at = 0.0
        self._seconds_between_bounds = 0.0

    def add_bound(self, moment: Moment) -> None:
        if not math.isfinite(moment.value):
            return
        self.bounds.append(moment)
        if len(self.bounds) > MOST_MOMENTS:
            self._seconds_between_bounds = step = 2.0 ** math.frexp(2 * moment.seconds / MOST_MOMENTS)[1]
            self.bounds[1:] = {int(each.seconds / step): each for each in self.bounds[1:]}.values()
        self.next_bound_at = moment.seconds + self._seconds_between_bounds

    def add_solution(self, moment: Moment) -> None:
        gain = self.solutions[-1].value - moment.value if self.solutions else 0.0
        self.finders[moment.source].add(Account(found=1, gain=max(gain, 0.0)))
        self.solutions.append(moment)
        if len(self.solutions) > MOST_MOMENTS:
            del self.solutions[1:-1:2]

    def add_warning(self, message: str) -> None:
        if len(self.warnings) < MOST_WARNINGS:
            self.warnings.append(message)
