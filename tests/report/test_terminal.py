"""The log through a pseudo-terminal, and what a terminal emulator makes of it."""

import contextlib
import logging
import os
import re
import sys
import threading

import pyte
import pytest

import minto
from minto.report import terminal
from tests.solving import hard_knapsack, problem_of

termios = pytest.importorskip("termios", reason="there are no pseudo-terminals here")
PROBLEM = problem_of(hard_knapsack(size=14))
LIVE = re.compile(r"gap \S+ \| [\d,]+ nodes")


@pytest.fixture(autouse=True)
def a_live_line_at_every_node(monkeypatch):
    monkeypatch.setattr(terminal, "SECONDS_BETWEEN_DRAWINGS", 0.0)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)


def on_a_terminal(action, columns=120):
    """What was sent, and the lines that are left on the screen."""
    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (50, columns))
    chunks = []

    def drain():
        with contextlib.suppress(OSError):
            while chunk := os.read(ours, 65536):
                chunks.append(chunk)

    reader = threading.Thread(target=drain)
    reader.start()
    with open(theirs, "w") as tty, contextlib.redirect_stdout(tty), contextlib.redirect_stderr(tty):
        action()
        assert sys.stdout is tty and sys.stderr is tty
    reader.join()
    os.close(ours)
    sent, screen = b"".join(chunks).decode(), pyte.Screen(columns, 400)
    pyte.Stream(screen).feed(sent)
    return sent, "\n".join(line.rstrip() for line in screen.display).rstrip().split("\n")


def solve(flags="-s -o2", **keywords):
    return lambda: minto.solve(PROBLEM, flags, **keywords)


def test_the_live_line_gives_gap_nodes_rate_and_time_and_leaves_no_trace():
    sent, lines = on_a_terminal(solve())
    assert len(re.findall(r"gap [\d.]+% \| \d+ nodes \| [\d,.]+/s \| \d+:\d\d \| \d+ open", sent)) > 10
    assert not any("|" in line for line in lines) and "Status     optimal" in lines
    assert "\x1b[32mStatus     optimal" in sent


def test_no_color_leaves_the_live_line_but_no_escape_code(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    sent, _ = on_a_terminal(solve())
    assert LIVE.search(sent) and "\x1b" not in sent


def test_a_dumb_terminal_gets_plain_lines(monkeypatch):
    monkeypatch.setenv("TERM", "dumb")
    sent, lines = on_a_terminal(solve())
    assert "Status     optimal" in lines and "\x1b" not in sent and not LIVE.search(sent)


def test_with_no_output_nothing_is_sent():
    assert on_a_terminal(solve("-s -o0"))[0] == ""


@pytest.mark.parametrize("columns", [30, 60, 80])
def test_on_a_narrow_terminal_neither_the_table_nor_the_live_line_wraps(columns):
    sent, lines = on_a_terminal(solve(), columns)
    table = re.sub(r"\x1b\[\d+m", "", sent).partition("\r\n\r\n")[2].partition("Status")[0]
    assert LIVE.search(table) and max(map(len, re.split("[\r\n]", table))) <= columns
    assert not any("|" in line for line in lines)


def test_an_applications_prints_stay_whole():
    class Chatty(minto.Application):
        def enter_node(self, ctx):
            if ctx.stats.nodes in (3, 4, 5):
                print("at", ctx.stats.nodes, file=sys.stderr if ctx.stats.nodes == 4 else sys.stdout)
            if ctx.stats.nodes in (7, 8, 9):
                print(".", end="")

    sent, lines = on_a_terminal(solve("-s -o1", app=Chatty()))
    assert LIVE.search(sent) and {"at 3", "at 4", "at 5", "..."} <= set(lines)
    assert not any("|" in line for line in lines)


def test_a_logging_handler_on_the_same_terminal_gets_lines_of_its_own(caplog):
    caplog.set_level(logging.DEBUG, "minto")

    def with_handler():
        handler = logging.StreamHandler()
        logging.getLogger("minto").addHandler(handler)
        try:
            solve("-s -o1")()
        finally:
            logging.getLogger("minto").removeHandler(handler)

    sent, lines = on_a_terminal(with_handler)
    assert LIVE.search(sent) and any("* lp" in line for line in lines) and not any("|" in line for line in lines)


def test_an_error_in_a_hook_takes_the_live_line_down_and_puts_the_streams_back():
    class Failing(minto.Application):
        def enter_node(self, ctx):
            if ctx.stats.nodes == 5:
                raise ZeroDivisionError

    def fail():
        with pytest.raises(ZeroDivisionError):
            solve(app=Failing())()

    sent, lines = on_a_terminal(fail)
    assert LIVE.search(sent) and not any("|" in line for line in lines)
