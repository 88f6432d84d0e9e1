"""Calls in another process, so that a crash or a hang is an exception here."""

import faulthandler
import multiprocessing
import os
import signal
import tempfile
import time
import traceback
import warnings
from contextlib import suppress
from pathlib import Path

WAITING_FACTOR = 20  # a call that uses no CPU is given up after this many times its allowance
LAST_WORDS = 8  # lines of what a process printed before it crashed


class Breakdown(Exception):
    """A call raised, crashed or hung. The arguments are the kind and the details."""


class Sandbox:
    def __init__(self, seconds):
        self.seconds = seconds  # of CPU for one call, so that a busy machine does not look like a hang
        self.cpu_seconds = 0.0  # of all calls
        self._process = None

    def call(self, function, *arguments):
        if self._process is None:
            context = multiprocessing.get_context("spawn")
            self._pipe, theirs = context.Pipe()
            self._output = tempfile.NamedTemporaryFile("r", errors="replace")
            self._process = context.Process(target=_serve, args=(theirs, self.seconds, self._output.name), daemon=True)
            self._process.start()
            theirs.close()
        try:
            self._pipe.send((function, arguments))
            if not self._pipe.poll(60 + WAITING_FACTOR * self.seconds):
                self.close()
                raise Breakdown("hang", "it waits for something")
            answer, seconds = self._pipe.recv()
        except (EOFError, OSError):
            self._process.join()
            code, printed = self._process.exitcode, self._output.read().splitlines()[:LAST_WORDS]
            self.close()
            if code == -signal.SIGPROF:
                raise Breakdown("hang", f"no end after {self.seconds:g} CPU seconds") from None
            raise Breakdown("crash", " | ".join([f"exit code {code}", *printed])) from None
        self.cpu_seconds += seconds
        if isinstance(answer, Breakdown):
            raise answer
        return answer

    def close(self):
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._output.close()
            self._process = None


class NoSandbox:
    """For a test, and for the debugger."""

    def call(self, function, *arguments):
        return function(*arguments)


def _serve(pipe, seconds, output):
    for stream in (1, 2):
        os.dup2(os.open(output, os.O_WRONLY | os.O_APPEND), stream)
    faulthandler.enable()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore")
    warnings.filterwarnings("error", category=RuntimeWarning, module="minto")  # NumPy's, of an overflow or a NaN
    with suppress(EOFError, ConnectionError):
        while True:
            function, arguments = pipe.recv()
            os.truncate(output, 0)
            started = time.process_time()
            signal.setitimer(signal.ITIMER_PROF, seconds)  # its signal ends the process, even in compiled code
            try:
                answer = function(*arguments)
            except Exception as error:
                place = traceback.extract_tb(error.__traceback__)[-1]
                answer = Breakdown(f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}", str(error))
            signal.setitimer(signal.ITIMER_PROF, 0)
            pipe.send((answer, time.process_time() - started))
