"""How long a task runs, how many open nodes it gets, and when it is overdue."""

import statistics
from collections import deque

from minto.parallel.messages import Report

# Short tasks spread solutions and the best nodes soon; long ones pay for their way to the worker and back.
SHORTEST, LONGEST = 0.4, 2.0  # seconds
WORK_PER_TRANSIT = 40
SHARING_SECONDS = 0.02  # while there are too few open nodes to go round
MOST_NODES = 2000
LEAST_PATIENCE = 10.0  # seconds, after which a task without an answer is overdue


class Pacing:
    def __init__(self, longest_node: float) -> None:
        self.seconds = SHORTEST
        self.patience = max(LEAST_PATIENCE, longest_node)
        self._count = 4
        self._transits: deque[float] = deque(maxlen=9)

    def next_task(self, waiting: int, idle: int, size: int) -> tuple[int, float]:
        """Its count of nodes and its seconds, with so many nodes waiting, and so many of `size` workers idle."""
        share = max(waiting // (2 * size), 1) if waiting > 2 * size else -(-waiting // idle)
        is_scarce = waiting + (size - idle) < 2 * size
        return min(self._count, share), SHARING_SECONDS if is_scarce else self.seconds

    def note_answer(self, round_trip: float) -> None:
        """Slow nodes and slow executors earn more patience, but one long pause does not earn much."""
        self.patience = min(max(self.patience, 4 * round_trip), 2 * self.patience)

    def learn(self, count: int, report: Report, round_trip: float) -> None:
        """A task should come to most of its nodes, as they were the best ones, but not run out of them."""
        self._transits.append(round_trip - report.seconds)
        if len(self._transits) == self._transits.maxlen:  # the first ones also carried the problem
            self.seconds = min(max(WORK_PER_TRANSIT * statistics.median(self._transits), SHORTEST), LONGEST)
        if len(report.subtrees) == 0 and count >= self._count:
            self._count = min(2 * self._count, MOST_NODES)
        elif report.untouched == 0 and count >= self._count:
            self._count = min(self._count + 1 + self._count // 2, MOST_NODES)
        elif report.untouched > self._count // 2 and not report.solutions:
            self._count = max(2 * self._count // 3, 1)
