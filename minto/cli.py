"""The `minto` command."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import math
import os
import sys
from collections.abc import Sequence
from typing import Any

from minto import backends, formats
from minto.app_loader import split_reference
from minto.errors import BackendError, InputError, MintoError, OptionError
from minto.model.result import Result, Status
from minto.options import Options, help_lines, parse_arguments, resolve
from minto.report.log_file import open_log
from minto.solver import BACKEND_PREFERENCE, solve_with

USAGE = "usage: minto [options] NAME"
ABOUT = """
Solves the mixed-integer program in the MPS or LP file NAME. To a NAME that is no file, .mps or .mps.gz is added,
and - is standard input. Flags can be run together, as in -xo2. Each long name is also a keyword of minto.solve.
"""
OWN_FLAGS = (
    ("--json", "print the result as one JSON object, and the log on standard error"),
    ("--version", "print the version"),
    ("--help", "print this text (-h turns off the heuristics)"),
)
FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except MintoError as error:
        print(f"minto: error: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError | OptionError) else FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or flushing it at exit would complain again
        return FAILED


def _run(arguments: list[str]) -> int:
    if "--help" in arguments:
        print(USAGE, ABOUT, *help_lines(OWN_FLAGS), sep="\n")
        return 0
    if "--version" in arguments:
        from importlib.metadata import version

        print(f"minto {version('minto-mip')}")
        return 0
    as_json = "--json" in arguments
    settings, names = parse_arguments([word for word in arguments if word != "--json"])
    if len(names) != 1:
        wanted = f"name one problem, not {len(names)}" if names else "name a problem"
        raise OptionError(f"{wanted}\n{USAGE}; see --help")
    options = resolve(keywords={"output": 1, **settings})
    # An application's own prints must not spoil the JSON either.
    with contextlib.redirect_stdout(sys.stderr) if as_json else contextlib.nullcontext():
        try:
            result = _solve(names[0], options)
        except BackendError as error:
            # An unknown name is bad usage. It cannot be told sooner, as an application may register a backend.
            if options.backend in (None, *BACKEND_PREFERENCE) or options.backend in backends.available():
                raise
            raise OptionError(str(error)) from None
    if as_json:
        print(json.dumps(_as_json(result), allow_nan=False))
    return INTERRUPTED if result.status is Status.INTERRUPTED else 0


def _solve(name: str, options: Options) -> Result:
    if options.app is not None and split_reference(options.app)[1] is None:
        from minto.classic.driver import run  # here, so that a plain solve does not pay for the import

        return run(name, options)
    remarks: list[str] = []
    problem = formats.read(name, remarks.append)
    with open_log(name, remarks.append) as log_file:
        return solve_with(problem, options, log_file=log_file, remarks=remarks)


def _as_json(result: Result) -> Any:
    solution = None if result.x is None else dict(zip(result.variable_names, result.x.tolist(), strict=True))
    return {
        "status": result.status.value,
        "objective": result.objective,
        "bound": _finite(result.bound),
        "gap": _finite(result.gap),
        "backend": result.backend,
        "stats": {name: _finite(value) for name, value in dataclasses.asdict(result.stats).items()},
        "solution": solution,
    }


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
