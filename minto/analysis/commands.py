"""What the command does with a problem instead of solving it: --describe, --check, --explain and --write."""

import sys
from collections.abc import Mapping

from minto import formats
from minto.analysis.checking import check
from minto.analysis.common import Answer
from minto.analysis.description import describe
from minto.analysis.explanation import UNUSED_OPTIONS, Explanation, explain_with
from minto.errors import OptionError
from minto.formats.files import STANDARD_OUTPUT, check_writable
from minto.model.display import printable
from minto.options import Options


def carry_out(tasks: Mapping[str, str], name: str, options: Options) -> Answer | None:
    """`tasks` has each flag that was given, with its file. With --explain, it is the conflict that is written."""
    questions, target = [flag for flag in tasks if flag != "--write"], tasks.get("--write")
    if len(questions) > 1:
        raise OptionError(f"give one of {' and '.join(questions)} at a time")
    for option in UNUSED_OPTIONS:
        if getattr(options, option) is not None:
            raise OptionError(f"--{option.replace('_', '-')} needs a solve, and {next(iter(tasks))} does not solve")
    if target == STANDARD_OUTPUT and questions:
        raise OptionError(f"--write - and {questions[0]} would both print to standard output")
    if target is not None:
        check_writable(target)
    problem = formats.read(name, _warn)
    problem.maximize |= options.maximize
    answer: Answer | None = None
    if "--describe" in tasks:
        answer = describe(problem)
    elif "--check" in tasks:
        answer = check(problem, tasks["--check"])
    elif "--explain" in tasks:
        answer = explain_with(problem, options)
    if target is not None:
        written = answer.problem if isinstance(answer, Explanation) else problem
        if written is None:
            _warn(f"there is no conflict to write to {target}")
        else:
            formats.write(written, target)
    return answer


def _warn(message: str) -> None:
    print(f"minto: warning: {printable(message)}", file=sys.stderr)
