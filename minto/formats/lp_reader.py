"""The reader of the CPLEX LP format. Its conventions are listed in docs/formats.md."""

import re
from itertools import chain, islice
from math import inf

import cython
import numpy as np

from minto.arrays import grown
from minto.errors import InputError
from minto.formats.disjunctions import SET_KINDS, IndicatorInFile, SetInFile, add_indicators, add_sets
from minto.formats.files import TRUSTED_BYTES, line_blocks
from minto.formats.lp_names import NO_ARITHMETIC, name_like_arithmetic
from minto.formats.lp_sections import KEYWORD_STARTS, Keyword, Section, sections
from minto.formats.text import (
    NO_DIVISION,
    Fault,
    Remark,
    checked_name,
    error_at,
    not_solved,
    quoted,
    to_finite,
    to_number,
)
from minto.model import inputs
from minto.model.numerics import INFINITE
from minto.model.problem import Problem
from minto.model.sparse import SparseRows

if not cython.compiled:
    from minto.arrays import Bool, Floats, Int, Ints

SENSES = {"<=": "<=", "=<": "<=", "<": "<=", ">=": ">=", "=>": ">=", ">": ">=", "=": "==", "==": "=="}
SIGNS = {"+": 1.0, "-": -1.0}
MIRRORED = {"<=": ">=", ">=": "<=", "==": "=="}
INFINITIES = ("inf", "infinity")
REFUSED_SECTIONS = {
    "other_constraints": "general constraints",
    "piecewise": "a piecewise-linear objective",
}
REFUSED_TOKENS = dict.fromkeys("[]^*", "quadratic terms")
END = " "  # stands after the last token of a section
LOOKAHEAD = 3
SHORT = 4  # a keyword of so few letters, such as "bin", is as likely a variable
MOST_REMEMBERED = 4096  # coefficients

_NUMBER_START = frozenset("0123456789.")
_NOT_NAME_START = _NUMBER_START | frozenset("+-*^<>=:[], ")
# Comments above the objective in which writers put what the format has no place for.
_NAME_COMMENT = re.compile(r"^\\[* ]*Problem(?: name)? *: *([^\\\n]*?)(?: \*\\)?$", re.MULTILINE)
_GLPK_CONSTANT = re.compile(r"^\\\* constant term = (\S+) \*\\$", re.MULTILINE)


def read_lp(text: str, file: str) -> tuple[Problem, list[Remark]]:
    if len(text) > TRUSTED_BYTES and text.count("+") + text.count("-") > inputs.MAX_NONZEROS:
        raise InputError(f"the file has more terms than the limit of {inputs.MAX_NONZEROS:,} nonzeros", file)
    reader: _Reader = _Reader()
    try:
        for section in sections(text, reader.remarks):
            reader.take_section(section)
    except Fault as fault:
        number = reader.section.line_of(reader.at)
        line = next(islice(chain.from_iterable(line_blocks(text)), number - 1, None))
        raise error_at(str(fault), file, number, line) from None
    if reader.maximize is None:
        raise InputError("there is no Minimize or Maximize: this is neither an LP nor an MPS file", file)
    if reader.kind != "end":
        raise InputError("no End: the file may be cut short", file)
    try:
        if constant := _GLPK_CONSTANT.search(text):
            reader.offset += to_finite(constant[1])
        name = _NAME_COMMENT.search(text[:1000])
        if NO_ARITHMETIC not in text[:1000] and (doubtful := name_like_arithmetic(reader.columns)):
            doubt = f"{quoted(doubtful)} is taken for one variable: the format has no arithmetic but sums of terms"
            reader.remarks["arithmetic"] = Remark(doubt)
        matrix = reader.matrix()
        problem = reader.problem(name[1].strip() if name else "", matrix)
    except (Fault, InputError) as error:  # each number was in range, but a sum of them is not
        raise InputError(str(error), file) from None
    add_sets(problem, reader.sets, file)
    lower, upper = np.reshape([(0.0, 0.0), *reader.row_sides], (-1, 2)).T
    add_indicators(problem, reader.indicators, matrix, lower, upper, file)
    return problem, list(reader.remarks.values())


@cython.final
@cython.cclass
class _Reader:
    section: Section
    kind: str  # that of the section, until a header in mid-line opens another
    header_line: Int
    tokens: list[str]
    at: Int  # the position of the next token
    remarks: dict[str, Remark]  # the first of each kind
    maximize: object
    offset: float
    coefficients: dict[str, float]  # they repeat

    columns: dict[str, int]
    lower: dict[int, float]
    upper: dict[int, float]
    listed: dict[str, list[int]]

    labels: set[str]
    row_names: list[str | None]
    row_sides: list[tuple[float, float]]
    row_ends: list[int]  # in the entries; the objective comes first
    num_entries: Int
    entry_column: Ints
    entry_value: Floats
    sets: list[SetInFile]
    indicators: list[IndicatorInFile]

    def __init__(self) -> None:
        self.section, self.tokens = Section("", 1), []
        self.kind = ""
        self.header_line = self.at = self.num_entries = 0
        self.maximize, self.offset = None, 0.0
        self.remarks, self.coefficients = {}, {}
        self.columns, self.lower, self.upper = {}, {}, {}
        self.listed = {"integers": [], "binaries": [], "semicontinuous": []}
        self.labels, self.row_names, self.row_sides, self.row_ends = set(), [], [], []
        self.entry_column = np.zeros(1024, np.int32)
        self.entry_value = np.zeros(1024)
        self.sets, self.indicators = [], []

    def take_section(self, section: Section) -> None:
        self.section, self.at = section, 0
        self.tokens = section.tokens
        self.tokens += [END] * LOOKAHEAD
        if self.kind != "end":
            self.kind, self.header_line = section.kind, section.line
        if self.kind in ("minimize", "maximize"):
            self.take_objective()
        elif self.kind and self.maximize is None:
            raise Fault("Minimize or Maximize must come first")
        while self.tokens[self.at] != END:
            if self.kind in ("", "end"):
                place = "after End" if self.kind else "above the objective"
                self.remark(place, f"the text {place} is ignored")
                return
            if self.take_header():
                continue
            if self.kind == "constraints":
                self.take_row()
            elif self.kind == "bounds":
                self.take_bound()
            elif self.kind == "sos":
                self.take_set()
            elif self.kind in self.listed:
                self.listed[self.kind].append(self.take_variable())
            else:
                raise Fault(not_solved(REFUSED_SECTIONS[self.kind]))

    @cython.cfunc
    def take_header(self) -> Bool:
        keyword = self.header_at(self.at)
        if keyword is None:
            return False
        self.kind, self.header_line = keyword.kind, self.section.line_of(self.at)
        self.at = keyword.end + (self.tokens[keyword.end] == ":")
        return True

    @cython.cfunc
    def header_at(self, k: Int) -> Keyword | None:
        """The header in mid-line at k, where a statement has ended. A variable's name or a label is none."""
        if self.tokens[k] in self.columns or (self.kind in ("constraints", "sos") and self.tokens[k + 1] == ":"):
            return None
        keyword = self.section.keyword_at(k) if self.tokens[k][:2].lower() in KEYWORD_STARTS else None
        if keyword is None or (self.section.starts_line(k) and self.kind not in ("minimize", "maximize")):
            return None
        if keyword.kind in self.listed and len(keyword.text) <= SHORT and self.tokens[keyword.end] == END:
            return None  # "x <= 2 bin" is a mistake, and not an empty list
        return keyword

    @cython.cfunc
    def ends_sum(self, k: Int) -> Bool:
        """Whether a header stands where a variable could, as in "min x + 3 st x >= 1"."""
        keyword = self.header_at(k)
        if keyword is None:
            return False
        if keyword.end > k + 1 or "." in keyword.text:
            return True
        following = self.tokens[keyword.end]
        if following in SIGNS or following in SENSES:
            return False
        if self.kind == "constraints":
            return self.is_on_header_line(k) and (len(keyword.text) > SHORT or keyword.kind == "end")
        return keyword.kind == "constraints" and following != END

    @cython.cfunc
    def is_on_header_line(self, k: Int) -> Bool:
        """On such a line, as in a whole model on one, statements need no label to part them."""
        return self.section.line_of(k) == self.header_line

    def remark(self, kind: str, text: str) -> None:
        self.remarks.setdefault(kind, Remark(text, self.section.line_of(self.at)))

    def unexpected(self, wanted: str) -> Fault:
        token = self.tokens[self.at]
        if token[0] == "/" or self.tokens[max(self.at - 1, 0)][0] == "/":
            return Fault(NO_DIVISION)
        if token == "*" and self.tokens[self.at + 1][0] in _NUMBER_START:
            return Fault("a coefficient is a single number, and stands before its variable")
        if token == "->":
            return Fault("an indicator row must start with a binary variable, = 0 or = 1, and ->")
        if token in REFUSED_TOKENS:
            return Fault(not_solved(REFUSED_TOKENS[token]))
        if token == END or self.tokens[self.at + 1] == ":":  # the fault lies with the statement that ends here
            self.at = max(self.at - 1, 0)
            return Fault(f"expected {wanted} after {quoted(self.tokens[self.at])}")
        return Fault(f"expected {wanted}, not {quoted(token)}")

    def take_objective(self) -> None:
        if self.maximize is not None or "".join(self.tokens[:3]).lower().startswith("multi-objective"):
            raise Fault(not_solved("several objectives"))
        self.maximize = self.kind == "maximize"
        self.take_label()
        self.offset = self.take_expression()
        if self.tokens[self.at] != END and not self.take_header():
            raise self.unexpected("+, - or Subject To")

    def take_label(self) -> str | None:
        if self.tokens[self.at + 1] != ":":
            return None
        label = checked_name(self.tokens[self.at])
        self.at += 2
        return label

    @cython.cfunc
    def take_row(self) -> None:
        start = self.at
        label = self.take_label()
        if label in self.labels:
            self.at = start
            raise Fault(f"a second row is named {quoted(label)}")
        if label is not None:
            self.labels.add(label)
        if self.tokens[self.at + 1] in ("=", "==") and self.tokens[self.at + 3] == "->":
            self.take_condition(label)
        sides = self.take_leading_side()
        constant = self.take_expression()
        if not sides or self.tokens[self.at] in SENSES:
            sides.append((self.take_sense("+, - or a sense (<=, >= or =)"), self.take_value()))
        self.end_statement()
        lower, upper = self.interval(sides)
        self.row_names.append(label)
        self.row_sides.append((-inf if lower is None else lower - constant, inf if upper is None else upper - constant))

    def take_condition(self, label: str | None) -> None:
        """The "z = 1 ->" that makes the next row an indicator row."""
        name, line = self.tokens[self.at], self.section.line_of(self.at)
        switch = self.columns[name] if name in self.columns else self.new_column()
        self.at += 2
        when = self.take_value()
        if when not in (0, 1):
            self.at -= 1
            raise Fault(f"indicator {quoted(label or name)}: the switch's value must be 0 or 1, not {when:g}")
        self.at += 1
        self.indicators.append(IndicatorInFile(label, switch, int(when), len(self.row_ends), line))

    def take_set(self) -> None:
        """As in "name: S2:: x:1 y:2"."""
        line = self.section.line_of(self.at)
        name = None if self.is_set_kind(self.at) else self.take_label()
        if not self.is_set_kind(self.at) or self.tokens[self.at].upper() not in SET_KINDS:
            raise Fault(f"expected the kind of a set, S1:: or S2::, not {quoted(self.tokens[self.at].strip())}")
        self.sets.append(SetInFile(SET_KINDS[self.tokens[self.at].upper()], name, line))
        self.at += 3
        while self.tokens[self.at] != END and not self.starts_set(self.at) and self.header_at(self.at) is None:
            member, line = self.tokens[self.at], self.section.line_of(self.at)
            if self.tokens[self.at + 1] != ":":
                raise Fault(f"a member of a set is written name:weight, but {quoted(member)} has no weight")
            self.at += 2
            self.sets[len(self.sets) - 1].members.append((member, self.take_value(), line))

    def is_set_kind(self, k: int) -> bool:
        return self.tokens[k + 1 : k + 3] == [":", ":"]

    def starts_set(self, k: int) -> bool:
        return self.is_set_kind(k) or (self.tokens[k + 1] == ":" and self.is_set_kind(k + 2))

    @cython.cfunc
    def take_leading_side(self) -> list[tuple[str, float]]:
        """The "2 <=" of "2 <= x + y <= 5", as a side that x + y has."""
        k: Int = self.at + (self.tokens[self.at] in SIGNS)
        if self.tokens[k + 1] not in SENSES or not _is_value(self.tokens[k]):
            return []
        if self.kind == "constraints" and self.is_only_a_value(k + 2):
            return []
        value = self.take_value()
        return [(MIRRORED[self.take_sense("a sense")], value)]

    @cython.cfunc
    def is_only_a_value(self, k: Int) -> Bool:
        """Whether a number stands at k with nothing after it on its line, as in the empty row "0 >= -1"."""
        k += self.tokens[k] in SIGNS
        return _is_value(self.tokens[k]) and self.is_line_end(k + 1)

    @cython.cfunc
    def is_line_end(self, k: Int) -> Bool:
        return self.tokens[k] == END or self.section.starts_line(k)

    @cython.cfunc
    def end_statement(self) -> None:
        """What trails a row must not pass for the start of the next one."""
        if self.is_line_end(self.at) or self.tokens[self.at + 1] == ":" or self.header_at(self.at) is not None:
            return
        if not (self.is_on_header_line(self.at) and self.has_sense_on_line(self.at)):
            raise self.unexpected("the end of the line (the right-hand side is a single number)")

    @cython.cfunc
    def has_sense_on_line(self, k: Int) -> Bool:
        while not self.is_line_end(k):
            if self.tokens[k] in SENSES:
                return True
            k += 1
        return False

    @cython.cfunc
    def take_sense(self, wanted: str) -> str:
        if self.tokens[self.at] not in SENSES:
            raise self.unexpected(wanted)
        self.at += 1
        return SENSES[self.tokens[self.at - 1]]

    @cython.cfunc
    def take_value(self) -> float:
        sign = SIGNS.get(self.tokens[self.at], 1.0)
        self.at += self.tokens[self.at] in SIGNS
        if not _is_value(self.tokens[self.at]):
            raise self.unexpected("a number")
        token = self.tokens[self.at]
        value: float = sign * (self.coefficients[token] if token in self.coefficients else to_number(token))
        self.at += 1
        return value if abs(value) < INFINITE else value * inf

    @cython.cfunc
    def interval(self, sides: list[tuple[str, float]]) -> tuple[float | None, float | None]:
        """The lower and upper bound that the sides just read give, if they do."""
        lower = [value for sense, value in sides if sense != "<="]
        upper = [value for sense, value in sides if sense != ">="]
        if len(lower) > 1 or len(upper) > 1:
            self.at -= 1
            raise Fault("two senses in one statement must both be <= or both be >=")
        if inf in lower or -inf in upper:
            self.at -= 1
            raise Fault("an infinite bound is on the wrong side")
        return lower[0] if lower else None, upper[0] if upper else None

    @cython.cfunc
    def take_expression(self) -> float:
        """Store the terms of a sum as the next row, and return its constant."""
        tokens: list[str] = self.tokens
        at: Int = self.at
        constant: float = 0.0
        is_first: Bool = tokens[at] != END and tokens[at] not in SENSES  # only the first term may lack a sign
        if is_first and self.kind != "constraints" and self.ends_sum(at):  # an empty objective
            is_first = False
        while tokens[at] in ("+", "-") or is_first:
            is_first = False
            coefficient: float = 1.0
            while tokens[at] in ("+", "-"):
                coefficient *= 1.0 if tokens[at] == "+" else -1.0
                at += 1
            if tokens[at] in self.coefficients or tokens[at][0] in _NUMBER_START:
                self.at = at
                coefficient *= self.coefficient(tokens[at])
                at += 1
                if tokens[at] == "*":
                    at += 1
                elif tokens[at][0] in _NOT_NAME_START or tokens[at + 1] == ":" or self.ends_sum(at):
                    constant += coefficient
                    continue
            column = self.columns.get(tokens[at])
            if column is None:
                self.at = at
                column = self.new_column()
            self.add_entry(column, coefficient)
            at += 1
        self.at = at
        if self.num_entries > inputs.MAX_NONZEROS:
            raise Fault(f"the model has more nonzeros than the limit of {inputs.MAX_NONZEROS:,}")
        self.row_ends.append(self.num_entries)
        return constant

    @cython.cfunc
    def coefficient(self, token: str) -> float:
        if token in self.coefficients:
            return self.coefficients[token]
        value = to_finite(token)
        if len(self.coefficients) < MOST_REMEMBERED:
            self.coefficients[token] = value
        return value

    @cython.cfunc
    def add_entry(self, column: Int, value: float) -> None:
        k = self.num_entries
        if k == len(self.entry_column):
            self.entry_column = grown(self.entry_column, k + 1)
            self.entry_value = grown(self.entry_value, k + 1)
        self.entry_column[k] = column
        self.entry_value[k] = value
        self.num_entries += 1

    def new_column(self) -> int:
        name = self.tokens[self.at]
        if name[0] in _NOT_NAME_START or self.tokens[self.at + 1] == ":":
            raise self.unexpected("a variable")
        if name.lower() in (*INFINITIES, "nan"):
            raise Fault(f"{quoted(name)} can be neither a coefficient nor a name")
        self.columns[checked_name(name)] = len(self.columns)
        return len(self.columns) - 1

    @cython.cfunc
    def take_variable(self) -> int:
        """A variable that is named in a bound or a list."""
        name = self.tokens[self.at]
        column = self.columns.get(name)
        if column is None:
            if "unused" not in self.remarks:
                hint = inputs.suggest(name, self.columns)
                self.remark("unused", f"{quoted(name)} is in neither the objective nor any row{hint}")
            column = self.new_column()
        self.at += 1
        return column

    @cython.cfunc
    def take_bound(self) -> None:
        sides = self.take_leading_side()
        column = self.take_variable()
        if not sides and self.tokens[self.at].lower() == "free":
            self.at += 1
            sides = [(">=", -inf), ("<=", inf)]
        elif not sides or self.tokens[self.at] in SENSES:
            sides.append((self.take_sense("a sense (<=, >= or =) or 'free'"), self.take_value()))
        if not self.is_line_end(self.at) and self.tokens[self.at] not in self.columns:
            if not _is_value(self.tokens[self.at + (self.tokens[self.at] in SIGNS)]):
                if self.header_at(self.at) is None and not self.is_on_header_line(self.at):
                    raise self.unexpected("the end of the line")
        lower, upper = self.interval(sides)
        for bounds, value in ((self.lower, lower), (self.upper, upper)):
            if value is not None:
                if bounds.get(column, value) != value:
                    line = self.section.line_of(self.at - 1)
                    self.remarks.setdefault("rebound", Remark("a bound is given twice; the later one counts", line))
                bounds[column] = value

    def matrix(self) -> SparseRows:
        """The objective, and then every row."""
        height = len(self.row_names)
        rows = np.repeat(np.arange(height + 1), np.diff([0, *self.row_ends]))
        columns, values = np.asarray(self.entry_column)[: len(rows)], np.asarray(self.entry_value)[: len(rows)]
        return SparseRows.from_triplets(rows, columns, values, height + 1, len(self.columns))

    def problem(self, name: str, matrix: SparseRows) -> Problem:
        """Without the sets and the indicator rows."""
        height, width = len(self.row_names), len(self.columns)
        cost, lower, upper = np.zeros(width), np.zeros(width), np.full(width, inf)
        cost[matrix.row(0)[0]] = matrix.row(0)[1]
        lower[list(self.lower)] = list(self.lower.values())
        upper[list(self.upper)] = list(self.upper.values())
        for column in np.flatnonzero(upper < 0).tolist():
            if column not in self.lower:
                which = quoted(list(self.columns)[column])
                self.remarks["negative"] = Remark(f"{which} has a negative upper bound, and its lower bound is still 0")
                break
        binaries = self.listed["binaries"]
        lower[binaries] = np.maximum(lower[binaries], 0.0)
        upper[binaries] = np.minimum(upper[binaries], 1.0)
        integer, semicontinuous = np.zeros(width, np.bool_), np.zeros(width, np.bool_)
        integer[self.listed["integers"] + binaries] = True
        semicontinuous[self.listed["semicontinuous"]] = True
        kept = np.delete(np.arange(height, dtype=np.int32), [each.row - 1 for each in self.indicators])
        sides = np.reshape(self.row_sides, (height, 2))[kept]
        return Problem(
            cost,
            matrix.take_rows(kept + 1),
            sides[:, 0],
            sides[:, 1],
            lower,
            upper,
            integer,
            bool(self.maximize),
            self.offset,
            name,
            self.columns,
            [self.row_names[i] for i in kept.tolist()],
            semicontinuous=semicontinuous,
        )


@cython.cfunc
def _is_value(token: str) -> Bool:
    return token[0] in _NUMBER_START or token.lower() in INFINITIES
