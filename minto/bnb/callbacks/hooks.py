"""Calling an application's hooks: each is timed, and what it asks for through ctx is carried out."""

import inspect
import math
import numbers
from collections.abc import Callable, Iterable
from time import perf_counter
from typing import Any, TypeVar

from minto.bnb.callbacks.application import Application
from minto.bnb.callbacks.context import Context
from minto.bnb.callbacks.parsing import Parser
from minto.bnb.callbacks.user_space import UserSpace
from minto.bnb.driver import Driver
from minto.bnb.state.events import Fate, NodeClosed
from minto.errors import ApplicationError, InputError
from minto.model.result import Result, Status

_T = TypeVar("_T")


class Hooks:
    """Only those in `names` are called. Any other gives nothing."""

    def __init__(self, app: Application, names: frozenset[str], driver: Driver) -> None:
        self.app = app
        self.names = names
        self.user = UserSpace(driver)
        self.parser = Parser(self.user)
        self.requests = self.user.requests
        self._run = driver.run
        self._ctx = Context(self.user)

    def prepare(self) -> None:
        self.ask("start")
        self.ask("preprocess")

    def finish(self, result: Result) -> None:
        name = "interrupted" if result.status is Status.INTERRUPTED else "finish"
        if name in self.names:
            self.call(name, _not_yielded, result)

    def ask(self, hook: str, *arguments: Any) -> Any:
        if hook not in self.names:
            return None
        answer = self.call(hook, _not_yielded, *arguments)
        self.obey(hook)
        return answer

    def ask_number(self, hook: str, *arguments: Any) -> float | None:
        answer = self.ask(hook, *arguments)
        if answer is None:
            return None
        if isinstance(answer, bool) or not isinstance(answer, numbers.Real) or math.isnan(answer):
            raise ApplicationError(f"{hook}: it must return a number or None, not {answer!r}")
        return float(answer)

    def collect(self, hook: str, kind: type, parse: Callable[[Any], _T], *arguments: Any) -> list[_T]:
        """What the hook yields, or returns bare or in a list."""
        if hook not in self.names:
            return []

        def read(hook: str, given: Any) -> list[_T]:
            return self.parse_each(hook, [given] if isinstance(given, kind) else given, parse)

        parsed = self.call(hook, read, *arguments)
        self.obey(hook)
        return parsed

    def ask_each(self, hook: str, questions: list[tuple[Any, ...]]) -> list[Any]:
        """A batch of calls, which are timed and obeyed as one."""
        method, ctx = getattr(self.app, hook), self._ctx
        outer, self.requests.hook, started = self.requests.hook, hook, perf_counter()
        try:
            answers = [method(ctx, *arguments) for arguments in questions]
        finally:
            self._leave(hook, outer, started, len(questions))
        for answer in answers[:1]:
            _not_yielded(hook, answer)
        self.obey(hook)
        return answers

    def call(self, hook: str, read: Callable[[str, Any], _T], *arguments: Any) -> _T:
        """Reading the answer counts as part of the call, as only that runs a generator. `obey` must follow."""
        outer, self.requests.hook, started = self.requests.hook, hook, perf_counter()
        try:
            return read(hook, getattr(self.app, hook)(self._ctx, *arguments))
        finally:
            self._leave(hook, outer, started, 1)

    def _leave(self, hook: str, outer: str | None, started: float, calls: int) -> None:
        self.requests.hook = outer
        if self.user.stand_in is not None:
            self.user.stand_in.is_current = False
        account = self._run.ledger.hooks[hook]
        account.calls += calls
        account.seconds += perf_counter() - started

    def parse_each(self, hook: str, given: Any, parse: Callable[[Any], _T]) -> list[_T]:
        """Each is read as it is yielded, since a generator may reuse its buffers."""
        if given is None:
            return []
        if not isinstance(given, Iterable):
            raise ApplicationError(f"{hook}: it must yield, or return a list or None, not {given!r}")
        parsed = []
        for item in given:
            try:
                parsed.append(parse(item))
            except InputError as error:
                raise ApplicationError(f"{hook}: {error}") from None
        self._run.ledger.hooks[hook].found += len(parsed)
        return parsed

    def obey(self, hook: str) -> None:
        """Carry out what the hook asked for through ctx."""
        requests, limits = self.requests, self._run.limits
        if requests.handle_is_lent and not self.user.matches_handle():
            raise ApplicationError(
                f"{hook}: rows, columns, bounds or costs of ctx.lp.handle were changed behind the engine's back. "
                "Make such changes inside `with ctx.lp.probe():`, or hand in a Row, Column or Bound"
            )
        # A hook that was cut short may not have said all there is to say, so nothing is concluded from it.
        if limits.interrupted:
            raise limits.stop(Status.INTERRUPTED)
        if requests.stop:
            raise limits.stop(Status.STOPPED)
        if requests.prune:
            requests.prune = False
            raise NodeClosed(Fate.PRUNED, f"the application's {hook}")


def _not_yielded(hook: str, answer: Any) -> Any:
    if inspect.isgenerator(answer):
        raise ApplicationError(f"{hook}: this hook must not yield; it was never run")
    return answer
