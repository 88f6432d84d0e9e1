"""The listeners that a solve's options ask for."""

from __future__ import annotations

from contextlib import ExitStack
from typing import TextIO

from minto.bnb.state.events import Fate, Listener
from minto.bnb.state.run import Run
from minto.model.result import Result
from minto.presolve.driver import Presolved
from minto.report.log import Log


def listener_for(run: Run, screen: TextIO | None, log_file: TextIO | None) -> Listener:
    log = Log(run, screen, log_file)
    if run.options.report is None:
        return log
    from minto.report.recorder import Recorder  # here, so that a plain solve does not pay for the import

    return Audience(Recorder(run, run.options.report), log)


class Audience(Listener):
    """Passes each event on to several listeners."""

    def __init__(self, *listeners: Listener) -> None:
        self._listeners = listeners
        self.wants_nodes = any(listener.wants_nodes for listener in listeners)

    def started(self) -> None:
        for listener in self._listeners:
            listener.started()

    def presolved(self, presolved: Presolved, seconds: float) -> None:
        for listener in self._listeners:
            listener.presolved(presolved, seconds)

    def root_round(self, number: int) -> None:
        for listener in self._listeners:
            listener.root_round(number)

    def node_done(self, number: int, parent_number: int, depth: int, bound: float, fate: Fate) -> None:
        for listener in self._listeners:
            listener.node_done(number, parent_number, depth, bound, fate)

    def improved(self, source: str) -> None:
        for listener in self._listeners:
            listener.improved(source)

    def note(self, label: str, text: str) -> None:
        for listener in self._listeners:
            listener.note(label, text)

    def warning(self, message: str) -> None:
        for listener in self._listeners:
            listener.warning(message)

    def finished(self, result: Result) -> None:
        for listener in self._listeners:
            listener.finished(result)

    def close(self) -> None:
        with ExitStack() as stack:
            for listener in self._listeners:
                stack.callback(listener.close)
