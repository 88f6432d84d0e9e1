"""The log on a terminal: colour, a table that fits, and a live line under it."""

import os
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TextIO

from minto.report.outlets import BRIEF, Outlet, Tone, encodable, show
from minto.report.progress import Progress, live_line

SECONDS_BETWEEN_DRAWINGS = 0.1
RATE_WINDOW = 2.0  # seconds; the rate is taken over one to two of these
USUAL_WIDTH = 80
COLOURS = {Tone.HEADING: "1", Tone.GOOD: "32", Tone.DOUBTFUL: "33", Tone.WARNING: "33"}
LIVE_COLOUR = "36"


class Terminal(Outlet):
    """The live line is drawn and erased with carriage returns and spaces, so that NO_COLOR leaves no escape code.

    While it is in use, `sys.stdout` and `sys.stderr` are stand-ins that erase it before anyone else's text.
    """

    def __init__(self, reach: Callable[[], int], stream: TextIO, may_be_live: bool) -> None:
        super().__init__(reach)
        self._stream = stream
        knows_colour = sys.platform != "win32" or "WT_SESSION" in os.environ
        self._has_colour = knows_colour and not os.environ.get("NO_COLOR")
        self._is_live = may_be_live and threading.current_thread() is threading.main_thread()
        self._process = os.getpid()
        self._stand_ins: dict[str, _StandIn] | None = None
        self._drawn = 0  # the length of the live line on the screen
        self._is_mid_line = False  # of someone else's text
        self._due_at = SECONDS_BETWEEN_DRAWINGS
        self._marks = [(0.0, 0), (0.0, 0)]  # seconds and nodes

    def is_due(self, seconds: float) -> bool:
        return self._is_live and seconds >= self._due_at and self.reach() >= BRIEF and not self._is_mid_line

    def draw(self, now: Progress) -> None:
        self._due_at = now.seconds + SECONDS_BETWEEN_DRAWINGS
        if now.seconds >= self._marks[1][0] + RATE_WINDOW:
            self._marks = [self._marks[1], (now.seconds, now.nodes)]
        if self._stand_ins is None:
            self._stand_in()
        then, nodes_then = self._marks[0]
        room = self._width() - 1  # a line that touches the edge wraps on some terminals
        line = live_line(now, (now.nodes - nodes_then) / (now.seconds - then), room).ljust(min(self._drawn, room))
        self._drawn = len(line)
        self._send(f"\r{self._coloured(line, LIVE_COLOUR)}")

    def erase(self) -> None:
        if self._drawn and os.getpid() == self._process:  # a forked worker has a stale copy of all this
            drawn, self._drawn = min(self._drawn, self._width() - 1), 0
            self._send(f"\r{' ' * drawn}\r")

    def make_way(self, text: str) -> None:
        if text:
            self.erase()
            self._is_mid_line = not text.endswith("\n")

    def end_live_line(self) -> None:
        self._is_live = False
        for name, stand_in in (self._stand_ins or {}).items():
            if getattr(sys, name) is stand_in:
                setattr(sys, name, stand_in.stream)
        with suppress(OSError, ValueError):  # the terminal may be gone
            self.erase()

    def _stand_in(self) -> None:
        streams = {name: getattr(sys, name) for name in ("stdout", "stderr")}
        self._stand_ins = {name: _StandIn(stream, self) for name, stream in streams.items() if is_terminal(stream)}
        for name, stand_in in self._stand_ins.items():
            setattr(sys, name, stand_in)

    def _width(self) -> int:
        try:
            return os.get_terminal_size(self._stream.fileno()).columns or USUAL_WIDTH
        except (OSError, ValueError):
            return USUAL_WIDTH

    def _write(self, level: int, text: str, tone: Tone) -> None:
        if self._drawn:
            self._due_at = 0.0
        self.erase()
        self._send("\n" * self._is_mid_line + self._coloured(encodable(text, self._stream), COLOURS.get(tone)) + "\n")
        self._is_mid_line = False

    def _coloured(self, text: str, colour: str | None) -> str:
        return f"\x1b[{colour}m{text}\x1b[0m" if colour and self._has_colour else text

    def _send(self, text: str) -> None:
        show(text, self._stream)


class _StandIn:
    def __init__(self, stream: TextIO, terminal: Terminal) -> None:
        self.stream = stream
        self._terminal = terminal

    def write(self, text: str) -> int:
        self._terminal.make_way(text)
        return self.stream.write(text)

    def writelines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


def is_terminal(stream: Any) -> bool:
    try:
        return bool(stream.isatty()) and os.environ.get("TERM") != "dumb"
    except (AttributeError, ValueError):
        return False
