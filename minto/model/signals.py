"""Ctrl-C and SIGTERM, for the length of a solve in the main thread."""

import os
import signal
import socket
from collections.abc import Callable
from contextlib import suppress
from types import FrameType
from typing import Any

ENDING = (signal.SIGINT, signal.SIGTERM)


class Signals:
    """Calls `end` at the first of them, and then the caller's own handler, if there is one. A later one does just what
    it would have done without us. A signal that is ignored stays so.
    """

    def __init__(self, end: Callable[[], None]) -> None:
        self._end = end
        self._has_ended = False
        self._process = os.getpid()
        self._handlers: dict[int, Any] = {}
        # Python runs a handler only between bytecodes, but writes the signal's number to this socket at once.
        self._reader, self._writer = socket.socketpair()
        self._reader.setblocking(False)
        self._writer.setblocking(False)
        self._earlier_writer = signal.set_wakeup_fd(self._writer.fileno(), warn_on_full_buffer=False)
        for number in ENDING:
            if (handler := signal.getsignal(number)) not in (signal.SIG_IGN, None):
                self._handlers[number] = handler
                signal.signal(number, self._handle)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        handler = self._handlers[number]
        is_ours = not self._has_ended and os.getpid() == self._process  # a fork made in a hook inherits the handler
        if is_ours:
            self._has_ended = True
            self._end()
        if is_ours and handler in (signal.SIG_DFL, signal.default_int_handler):
            return
        if callable(handler):
            handler(number, frame)
        else:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    def has_arrived(self) -> bool:
        """Whether one has come since the last call, even if its handler has yet to run. For any thread."""
        numbers = b""
        with suppress(OSError):
            numbers = self._reader.recv(4096)
            if self._earlier_writer != -1:  # an event loop's, which learns of its signals so
                os.write(self._earlier_writer, numbers)
        return any(number in self._handlers for number in numbers)

    def close(self) -> None:
        """Put back what was there, unless a hook has since put its own."""
        for number, handler in self._handlers.items():
            if signal.getsignal(number) == self._handle:
                signal.signal(number, handler)
        with suppress(OSError, ValueError):  # closed meanwhile
            signal.set_wakeup_fd(-1)
            signal.set_wakeup_fd(self._earlier_writer)
        self.has_arrived()
        self._reader.close()
        self._writer.close()
