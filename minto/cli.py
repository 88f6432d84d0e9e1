"""The `minto` command."""

import contextlib
import json
import math
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from threading import current_thread, main_thread
from typing import Any

from minto import BackendError, InputError, MintoError, OptionError, Result, Status, backends, read
from minto.app_loader import split_reference
from minto.arrays import Floats
from minto.backends.choice import BACKEND_PREFERENCE
from minto.formats import spare_the_problem
from minto.model.inputs import suggest
from minto.options import Options, parse_arguments, resolve
from minto.report.log_file import open_log
from minto.report.outlets import encodable, show
from minto.solver import solve_with

USAGE = "usage: minto [options] NAME"
OWN_FLAGS = {
    "--describe": "print sizes, coefficient ranges and constraint classes",
    "--check FILE": "verify any solver's solution, and exit with 1 if it is not feasible",
    "--explain": "say why a model is infeasible: name an irreducible set of conflicting constraints and bounds (IIS)",
    "--write FILE": "convert to .mps or .lp; with --explain, write the conflict",
    "--json": "print the result as one JSON object, and the log on standard error",
    "--version": "print the versions of MINTO and its backends",
    "--help": "print this text (-h turns off the heuristics)",
}
TAKES_FILE = {spelling.split()[0]: " " in spelling for spelling in OWN_FLAGS}
OTHER_SPELLINGS = {"-help": "--help", "-?": "--help", "-version": "--version"}
FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        with _ending_at_hangup():
            return _run(list(sys.argv[1:] if arguments is None else arguments))
    except MintoError as error:
        print(f"minto: error: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError | OptionError) else FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        return FAILED
    finally:
        _drop_unwritable_output()


@contextlib.contextmanager
def _ending_at_hangup() -> Iterator[None]:
    """A lost terminal ends the solve as SIGTERM does. The library leaves that signal to its caller."""
    hangup = getattr(signal, "SIGHUP", None)
    if hangup is None or signal.getsignal(hangup) is not signal.SIG_DFL or current_thread() is not main_thread():
        yield
        return

    def end(number: int, frame: object) -> None:
        signal.signal(hangup, signal.SIG_IGN)  # the shell may send another
        signal.raise_signal(signal.SIGTERM)

    signal.signal(hangup, end)
    try:
        yield
    finally:
        signal.signal(hangup, signal.SIG_DFL)


def _drop_unwritable_output() -> None:
    """Or flushing it at exit would complain."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _run(arguments: list[str]) -> int:
    own, arguments = _own_flags(arguments)
    if "--help" in own:
        from minto.report.usage import help_lines  # here, as below, so that a plain solve does not pay for it

        print(USAGE, *help_lines(OWN_FLAGS), sep="\n")
        return 0
    if "--version" in own:
        from minto.report.versions import version_lines

        print(*version_lines(), sep="\n")
        return 0
    as_json = own.pop("--json", None) is not None
    try:
        settings, names = parse_arguments(arguments, list(TAKES_FILE))
    except OptionError:
        # Only now, as on a line that parses such a word is a value or the problem's name.
        if meant := [OTHER_SPELLINGS[word] for word in arguments if word in OTHER_SPELLINGS]:
            return _run(meant)
        raise
    if len(names) != 1:
        wanted = f"name one problem, not {len(names)}" if names else "name a problem"
        aside = " (-h turns off the heuristics)" * ("-h" in arguments)
        raise OptionError(f"{wanted}\n{USAGE}; see --help{aside}")
    options = resolve(keywords={"output": 1, **settings})
    outputs = {"--solution": options.solution, "--report": options.report}
    spare_the_problem(names[0], {**outputs, "--write": own.get("--write") if "--explain" in own else None})
    try:
        return _analyse(own, names[0], options, as_json) if own else _solve(names[0], options, as_json)
    except BackendError as error:
        # An unknown name is bad usage. It cannot be told sooner, as an application may register a backend.
        if options.backend in (None, *BACKEND_PREFERENCE) or options.backend in backends.available():
            raise
        raise OptionError(str(error)) from None


def _own_flags(arguments: list[str]) -> tuple[dict[str, str], list[str]]:
    """The flags that are no options of a solve, each with its file, and the other words."""
    own, others, words = {}, [], iter(arguments)
    for word in words:
        flag, has_value, file = word.partition("=")
        if word == "--":
            others += [word, *words]
        elif flag not in TAKES_FILE:
            if word.startswith("--") and _is_unknown(flag) and (hint := suggest(flag, TAKES_FILE)):
                raise OptionError(f"unknown option {flag}{hint}")
            others.append(word)
        else:
            own[flag] = next(words, "") if TAKES_FILE[flag] and not has_value else file
            if TAKES_FILE[flag] != bool(own[flag]) or own[flag].startswith("--"):
                raise OptionError(f"{flag} {'needs a file' if TAKES_FILE[flag] else 'takes no value'}")
    return own, others


def _is_unknown(flag: str) -> bool:
    return not hasattr(Options, flag[2:].replace("-", "_").removeprefix("no_"))


def _analyse(tasks: dict[str, str], name: str, options: Options, as_json: bool) -> int:
    from minto.analysis.commands import carry_out

    answer = carry_out(tasks, name, options)
    if answer is None:
        return 0
    facts = answer.as_dict()
    print(json.dumps(_finite(facts)) if as_json else encodable(str(answer), sys.stdout), flush=True)
    return INTERRUPTED if facts.get("stopped_by") is Status.INTERRUPTED else 0 if answer else FAILED


def _solve(name: str, options: Options, as_json: bool) -> int:
    constraint_names: Sequence[str] | None = None  # a classic module may make the problem itself
    # An application's own prints must not spoil the JSON either.
    with contextlib.redirect_stdout(sys.stderr) if as_json else contextlib.nullcontext():
        if options.app is not None and split_reference(options.app)[1] is None:
            from minto.classic.driver import run

            result = run(name, options)
        else:
            remarks: list[str] = []
            problem = read(name, remarks.append)
            constraint_names = problem.constraint_names
            with open_log(name, remarks.append) as log_file:
                result = solve_with(problem, options, log_file=log_file, remarks=remarks)
        if result.status is Status.INFEASIBLE and options.output and sys.stdout is not None:
            show(f"Hint       {_how_to_explain(options)}\n", sys.stdout)
    if as_json:
        print(json.dumps(_as_json(result, options, constraint_names), allow_nan=False), flush=True)
    return INTERRUPTED if result.status is Status.INTERRUPTED else 0


def _how_to_explain(options: Options) -> str:
    """--explain looks at the problem alone, which a cutoff or an application may have made infeasible."""
    if others := " and ".join(f"--{name}" for name in ("cutoff", "app") if getattr(options, name) is not None):
        return f"to see whether the problem's own constraints conflict, run with --explain in place of {others}"
    return "to see which constraints and bounds conflict, run again with --explain"


def _as_json(result: Result, options: Options, constraint_names: Sequence[str] | None) -> Any:
    names = result.variable_names
    facts = _finite({name: getattr(result, name) for name in ("status", "objective", "bound", "gap", "backend")})
    facts |= {"stats": _finite(vars(result.stats)), "solution": _by_name(names, result.x)}
    if (options.best or 1) > 1:
        facts["solutions"] = [
            {"objective": each.objective, "solution": _by_name(names, each.x)} for each in result.solutions
        ]
    if options.fixed_duals:
        facts["duals"] = _by_name(constraint_names, result.duals)
        facts["reduced_costs"] = _by_name(names, result.reduced_costs)
    return facts


def _by_name(names: Sequence[str] | None, values: Floats | None) -> dict[Any, float] | None:
    """By index, if there are no names."""
    return None if values is None else dict(zip(names or range(len(values)), values.tolist(), strict=True))


def _finite(value: Any) -> Any:
    """JSON has no infinity."""
    if isinstance(value, dict):
        return {name: _finite(each) for name, each in value.items()}
    if isinstance(value, list):
        return [_finite(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
