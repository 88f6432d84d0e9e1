"""The work that the heuristics of a search that prices may take, as a share of that search's own."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

from minto.bnb.state.run import Run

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


class Budgets:
    """Of some heuristics, by name. Their work does not count as the search's own."""

    def __init__(self, run: Run, budgets: dict[str, Budget]) -> None:
        self._run, self._budgets = run, budgets
        self._spent = 0.0

    def is_on(self, name: str) -> bool:
        return self._run.options.heuristics and name not in self._run.options.disable

    def is_due(self, name: str) -> bool:
        return self._run.limits.work - self._spent >= self._budgets[name].due_at

    def call(self, name: str, heuristic: Callable[[float], None]) -> None:
        """It is handed the work that it may take."""
        run, budget, limits = self._run, self._budgets[name], self._run.limits
        before, to_beat, started = limits.work, run.primal.to_beat, perf_counter()
        try:
            heuristic(budget.allowance(before - self._spent))
        finally:
            run.ledger.charge_heuristic(name, perf_counter() - started, run.primal.to_beat < to_beat)
        self._spent += limits.work - before
        budget.pay(limits.work - before, limits.work - self._spent, run.primal.to_beat < to_beat)
