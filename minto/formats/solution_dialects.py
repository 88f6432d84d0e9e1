"""The solution files of other solvers. Each dialect is told by how its text starts, never by the file's name."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from minto.errors import InputError
from minto.formats.files import line_blocks
from minto.formats.text import error_at

_HEADING = re.compile(r"#|=obj=|solution status:|objective value:", re.IGNORECASE)
_NO_SOLUTION = re.compile(r"=infeas=|no solution available", re.IGNORECASE)
_SCIP_COST = re.compile(r"\s\(obj:[^\s()]*\)$")
_HIGHS_COLUMNS = re.compile(r"^# Columns (-?)\d+(?: sparse)?$", re.MULTILINE)
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
_BEFORE_OBJECTIVE = (
    r"^=obj=",
    r"^objective value:",
    r"^# Objective value =",
    r"^Feasible\nObjective ",
    r"\A.* - objective value",
    r"^s (?:mip \d+ \d+ \w|ipt \d+ \d+ \w|bas \d+ \d+ \w \w)",
    r'objectiveValue="',
    r'\A\{"status": "\w+", "objective":',
    r'"ObjVal": *"?',
)
OPENING = 2000  # characters in which the dialect and the objective value are sought


class SolutionEntry(NamedTuple):
    variable: str | int  # its name, or its index
    value: str
    number: int | None = None  # of the line
    line: str = ""


def entries(text: str, file: str) -> Iterator[SolutionEntry]:
    return (_dialect(text) or _plain)(text, file)


def is_a_solvers(text: str) -> bool:
    """Whether the text opens as some solver's file does, and so is no table."""
    return _dialect(text) is not None


def _dialect(text: str) -> Callable[[str, str], Iterator[SolutionEntry]] | None:
    opening = text[:OPENING].lstrip()
    return next((read for start, read in _DIALECTS if re.match(start, opening)), None)


def stated_objective(text: str) -> float | None:
    pattern = re.compile(f"(?:{'|'.join(_BEFORE_OBJECTIVE)})[ \t]*{_NUMBER}", re.MULTILINE)
    match = pattern.search(text, 0, OPENING)
    return None if match is None or match.end() == OPENING else float(match[1])


def _lines(text: str) -> Iterator[tuple[int, str]]:
    return enumerate(map(str.strip, chain.from_iterable(line_blocks(text))), 1)


def _no_solution(file: str, number: int | None = None) -> InputError:
    return InputError("the file holds no solution", file, number)


def _pair(text: str, file: str, number: int, line: str) -> SolutionEntry:
    fields = text.rsplit(None, 1)
    if len(fields) != 2:
        raise error_at("expected the name of a variable and its value", file, number, line)
    name = fields[0]
    if name.startswith('"'):
        with suppress(ValueError):
            name = json.loads(name)
    return SolutionEntry(name, fields[1], number, line)


def _plain(text: str, file: str) -> Iterator[SolutionEntry]:
    """Lines of "name value": MIPLIB, SCIP and Gurobi."""
    for number, line in _lines(text):
        if _NO_SOLUTION.match(line):
            raise _no_solution(file, number)
        if line and (not _HEADING.match(line) or _SCIP_COST.search(line)):
            yield _pair(_SCIP_COST.sub("", line), file, number, line)


def _highs(text: str, file: str) -> Iterator[SolutionEntry]:
    columns = _HIGHS_COLUMNS.search(text.partition("# Dual solution values")[0])
    if columns is None:
        raise _no_solution(file)
    lines = _lines(text)
    next(number for number, line in lines if line == columns[0])
    for number, line in lines:
        if not line or line.startswith("# "):
            return
        yield _pair(line.rpartition(" ")[0] if columns[1] else line, file, number, line)  # sparse adds an index


def _cbc(text: str, file: str) -> Iterator[SolutionEntry]:
    """A status, then "index name value dual". The rows may come first, and then the index starts again."""
    lines = (pair for pair in _lines(text) if pair[1])
    number, status = next(lines)
    if re.search("infeasible|unbounded|no integer solution", status, re.IGNORECASE):
        raise _no_solution(file, number)
    found: list[SolutionEntry] = []
    last = -1
    for number, line in lines:
        fields = line.removeprefix("**").split()  # the stars mark a value outside its bounds
        if len(fields) < 4 or not fields[0].isdecimal():
            raise error_at("expected an index, a name, a value and a reduced cost", file, number, line)
        if int(fields[0]) <= last:
            found.clear()
        last = int(fields[0])
        found.append(SolutionEntry(" ".join(fields[1:-2]), fields[-2], number, line))
    yield from found


def _glpk(text: str, file: str) -> Iterator[SolutionEntry]:
    """What glpsol --write gives: "j column value", with a status before the value in a basic solution."""
    place = 2
    for number, line in _lines(text):
        fields = line.split()
        if fields[:1] == ["s"]:
            if fields[4:5] not in (["o"], ["f"]):
                raise _no_solution(file, number)
            place = 3 if fields[1] == "bas" else 2
        elif fields[:1] == ["j"]:
            if len(fields) <= place or not fields[1].isdecimal():
                raise error_at("expected the number of a column and its value", file, number, line)
            yield SolutionEntry(int(fields[1]) - 1, fields[place], number, line)


def _cplex(text: str, file: str) -> Iterator[SolutionEntry]:
    """XML, as in .sol and .mst files. Of several solutions, the first."""
    from xml.etree import ElementTree

    try:
        variables = ElementTree.fromstring(text.lstrip()).find(".//variables")
    except ElementTree.ParseError as error:
        raise InputError(f"the file starts as XML, but is damaged: {error}", file) from None
    if variables is None:
        raise _no_solution(file)
    return (SolutionEntry(each.get("name", ""), each.get("value", "")) for each in variables.iter("variable"))


def _json(text: str, file: str) -> Iterator[SolutionEntry]:
    """What `minto --json` prints, Gurobi's JSON solution, or an object of values by name."""
    try:
        content = json.loads(text)
        if isinstance(content.get("Vars"), list):
            values = {each["VarName"]: each["X"] for each in content["Vars"]}
        else:
            values = content["solution"] if "status" in content and "solution" in content else content
        if values is None or "SolutionInfo" in values:
            raise _no_solution(file)
        return iter([SolutionEntry(str(name), str(value)) for name, value in values.items()])
    except (json.JSONDecodeError, RecursionError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"the file starts as JSON, but gives no values by name: {error}", file) from None


def _for_the_eye(text: str, file: str) -> Iterator[SolutionEntry]:
    remedy = "use glpsol --write, or HiGHS's raw style"
    raise InputError(f"this is a printed report, whose six digits are too few for a solution; {remedy}", file)


_DIALECTS: tuple[tuple[str, Callable[[str, str], Iterator[SolutionEntry]]], ...] = (
    (r"Model status\n|(?s:.{0,200})\n# Primal solution values\n", _highs),
    (r"[A-Z][^\n]* - objective value ", _cbc),
    (r"(c( [^\n]*)?\n)*s (mip|bas|ipt) \d+ \d+ ", _glpk),
    (r"<\?xml|<CPLEXSolution", _cplex),
    (r'\{\s*"', _json),
    (r"Columns\n +Index |Problem: [^\n]*\nRows: ", _for_the_eye),
    (r"(?i)(#.*\n)*(=obj=\s|=infeas=|solution status:|objective value:|no solution available)", _plain),
)
