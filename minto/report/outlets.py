"""Where the log's lines go: a stream, or the `logging` module. The terminal is in terminal.py."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from typing import TYPE_CHECKING, TextIO

from minto.report.progress import Progress, header, table_line

if TYPE_CHECKING:
    from logging import Logger

SILENT, BRIEF, NORMAL, EXTENSIVE = range(4)
LINES_BETWEEN_HEADERS = 40
LOGGER = "minto"
WARNING, INFO, DEBUG, TRACE = 30, 20, 10, 5  # the levels of `logging`, and one below them
LOGGING_LEVELS = {BRIEF: INFO, NORMAL: DEBUG, EXTENSIVE: TRACE}


class Tone(Enum):
    PLAIN = auto()
    HEADING = auto()
    GOOD = auto()
    DOUBTFUL = auto()
    WARNING = auto()


class Outlet:
    """`reach` gives the highest output level that it takes, which an application may change."""

    def __init__(self, reach: Callable[[], int]) -> None:
        self.reach = reach
        self._table_lines = 0

    def say(self, level: int, text: str, tone: Tone = Tone.PLAIN) -> None:
        if level <= self.reach():
            self._write(level, text, tone)

    def tabulate(self, level: int, progress: Progress, note: str, tone: Tone) -> None:
        if level > self.reach():
            return
        width = self._width()
        if self._table_lines % LINES_BETWEEN_HEADERS == 0:
            self._write(level, "", Tone.PLAIN)
            self._write(level, header(width), Tone.HEADING)
        self._table_lines += 1
        self._write(level, table_line(progress, note, width), tone)

    def _width(self) -> int:
        return sys.maxsize

    def _write(self, level: int, text: str, tone: Tone) -> None:
        raise NotImplementedError


class StreamOutlet(Outlet):
    """Plain lines. With no stream, they go to whatever is standard output at the time."""

    def __init__(self, reach: Callable[[], int], stream: TextIO | None) -> None:
        super().__init__(reach)
        self._stream = stream

    def _write(self, level: int, text: str, tone: Tone) -> None:
        if (stream := self._stream or sys.stdout) is not None:
            show(encodable(text, stream) + "\n", stream)


class LoggerOutlet(Outlet):
    """A solve inside another, of which there may be thousands, logs all but its warnings at the lowest level."""

    def __init__(self, logger: Logger, is_nested: bool) -> None:
        self._logger = logger
        self._levels = dict.fromkeys(LOGGING_LEVELS, TRACE) if is_nested else LOGGING_LEVELS
        reach = max((level for level, own in self._levels.items() if logger.isEnabledFor(own)), default=SILENT)
        super().__init__(lambda: reach)

    def say(self, level: int, text: str, tone: Tone = Tone.PLAIN) -> None:
        if tone is Tone.WARNING:
            self._logger.warning(text.removeprefix("Warning: "))
        else:
            super().say(level, text, tone)

    def _write(self, level: int, text: str, tone: Tone) -> None:
        if text:
            self._logger.log(self._levels[level], text)


def heard_logger() -> Logger | None:
    """MINTO's logger, if it has a handler. A program that has not imported `logging` has none, and is spared it."""
    if "logging" not in sys.modules:
        return None
    import logging

    logger = logging.getLogger(LOGGER)
    return logger if logger.hasHandlers() else None


def is_logged() -> bool:
    """Whether that logger takes more than warnings."""
    return (logger := heard_logger()) is not None and logger.isEnabledFor(sys.modules["logging"].INFO)


def show(text: str, stream: TextIO) -> None:
    """A log that nobody reads any more, or that has filled its disk, must not cost the search."""
    with suppress(OSError):
        stream.write(text)
        stream.flush()


def encodable(text: str, stream: TextIO) -> str:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)
