"""The listeners that a solve's options ask for."""

from __future__ import annotations

from typing import TextIO

from minto.bnb.events import Listener
from minto.bnb.run import Run
from minto.report.log import Log


def listener_for(run: Run, screen: TextIO | None, log_file: TextIO | None) -> Listener:
    return Log(run, screen, log_file)
