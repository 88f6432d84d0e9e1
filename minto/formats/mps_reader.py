"""The MPS reader. Its conventions are listed in docs/formats.md.

A file is read as free format, where blanks part the fields. If that fails it is read again as fixed format, where
fields have set columns and names may hold blanks. If both fail, the reading that got further names the error.
"""

import re
from math import inf

import cython
import numpy as np
from numpy.typing import NDArray

from minto.arrays import grown
from minto.errors import InputError
from minto.formats.disjunctions import add_indicators, add_sets
from minto.formats.files import line_blocks
from minto.formats.mps_comments import Comments, before_comment
from minto.formats.mps_disjunctions import DisjunctionReader
from minto.formats.text import (
    Fault,
    Remark,
    checked_name,
    error_at,
    is_number,
    not_solved,
    quoted,
    to_finite,
    to_number,
)
from minto.model import inputs, numerics
from minto.model.problem import Problem
from minto.model.sparse import SparseRows

if not cython.compiled:
    from minto.arrays import Bool, Floats, Int, Ints

INFINITE = cython.declare(cython.double, numerics.INFINITE)

SECTIONS = {
    **{name: name for name in ("NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")},
    "OBJSENS": "OBJSENSE",
    "LAZYCONS": "ROWS",
    "USERCUTS": "ROWS",
    **dict.fromkeys(("SOS", "SETS"), "SOS"),
    "INDICATORS": "INDICATORS",
}
REFUSED_SECTIONS = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION"), "quadratic terms"),
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "conic constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "a piecewise-linear objective",
}
MAXIMIZE_BY_WORD = {
    **dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE", "MAXIMUM"), True),
    **dict.fromkeys(("MIN", "MINIMIZE", "MINIMISE", "MINIMUM"), False),
}
BOUNDS_WITH_VALUE = frozenset(("UP", "LO", "FX", "UI", "LI", "SC", "SI"))
BOUNDS_WITHOUT_VALUE = frozenset(("FR", "MI", "PL", "BV"))
CARD_WIDTH = 72  # in fixed format, what follows is a sequence number
ONE_MORE_ENTRY = re.compile(r" *+\S++ ++[-+]?[\d.][-+\d.eEdD]* *")  # unless it is a name and a number
FACTOR = re.compile(r"\s+\*\s*[-+]?[\d.]+\s*")
# Under its comment "*SENSE:Maximize", PuLP 4 negates the costs and PuLP 3 does not. Only their exponents tell the files
# apart: 2.000000000000e0 and e-1, against e+00 and e-01.
PULP_4_NUMBER = r" -?\d\.\d{12}e(\d+|-\d)\n"


def read_mps(text: str, file: str) -> tuple[Problem, list[Remark]]:
    try:
        return _Reader(file, False).read(text)
    except InputError as free_error:
        try:
            return _Reader(file, True).read(text)
        except InputError as fixed_error:
            further = (fixed_error.line or inf) > (free_error.line or inf)
            raise (fixed_error if further else free_error) from None


def _without_sequence_number(line: str) -> str:
    is_beyond_the_card = line[CARD_WIDTH - 1 : CARD_WIDTH] == " " and not ONE_MORE_ENTRY.fullmatch(line, CARD_WIDTH)
    return line[:CARD_WIDTH] if is_beyond_the_card else line


def _fixed_fields(line: str) -> list[str]:
    """The fields in columns 2-3, 5-12, 15-22, 25-36, 40-47 and 50-61. A number may spill over a little."""
    if (line[0] + line[3:4] + line[12:14] + line[22:23] + line[38:39] + line[47:48]).strip() or "\t" in line:
        raise Fault("the file is in fixed format, but the fields of this line are not in their columns")
    return [field.strip() for field in (line[1:3], line[4:12], line[14:22], line[23:38], line[39:47], line[48:])]


@cython.final
@cython.cclass
class _Reader:
    """One reading of a file. Until the end, the N rows count as rows, the objective among them."""

    file: str
    fixed: Bool
    number: Int  # of the current line
    line: str
    section: str
    header: tuple[int, str]  # the number and text of the line that opened the section
    remarks: dict[str, Remark]  # the first of each kind
    name: str
    maximize: object
    has_pulp_sense: Bool  # and no OBJSENSE
    by_glpk: Bool
    objective_name: str
    set_names: dict[str, str]
    comments: Comments
    disjunctions: DisjunctionReader

    rows: dict[str, int]
    senses: list[str]
    rhs: dict[int, float]
    ranges: dict[int, float]

    columns: dict[str, int]
    column_name: str
    only_in_bounds: list[tuple[str, int]]  # with the line
    in_marker: Bool
    marked: list[bool]
    integer: list[int]
    semicontinuous: list[int]
    lower: dict[int, float]
    upper: dict[int, float]

    num_entries: Int
    max_entries: Int
    entry_row: Ints
    entry_column: Ints
    entry_value: Floats
    last_column: Ints  # for each row, 1 + the last column with an entry in it

    def __init__(self, file: str, fixed: bool) -> None:
        self.file = file
        self.fixed = fixed
        self.number = self.num_entries = 0
        self.max_entries = inputs.MAX_NONZEROS
        self.line = self.section = self.name = self.objective_name = self.column_name = ""
        self.header = (0, "")
        self.maximize = None
        self.has_pulp_sense = self.by_glpk = self.in_marker = False
        self.remarks, self.set_names = {}, {}
        self.rows, self.senses, self.rhs, self.ranges = {}, [], {}, {}
        self.columns, self.lower, self.upper = {}, {}, {}
        self.marked, self.integer, self.semicontinuous, self.only_in_bounds = [], [], [], []
        self.entry_row = np.zeros(1024, np.int32)
        self.entry_column = np.zeros(1024, np.int32)
        self.entry_value = np.zeros(1024)
        self.last_column = np.zeros(1024, np.int32)

    def read(self, text: str) -> tuple[Problem, list[Remark]]:
        self.comments = Comments(text, self.fixed, self.rows, self.columns, self.set_names)
        self.disjunctions = DisjunctionReader(self.rows, self.senses, self.columns)
        try:
            for block in line_blocks(text):
                for line in block:
                    self.number += 1
                    self.line = line
                    self.take_line(_without_sequence_number(line) if self.fixed else line)
        except Fault as fault:
            raise error_at(str(fault), self.file, self.number, self.line) from None
        if self.section != "ENDATA":
            if not self.rows:
                raise InputError("there is no ROWS section: this is neither an MPS nor an LP file", self.file)
            raise InputError(f"no ENDATA after line {self.number}: the file may be cut short", self.file)
        if self.only_in_bounds:
            self.remark_on_added_columns()
        problem = self.problem()
        if self.has_pulp_sense and self.maximize and re.search(PULP_4_NUMBER, text):
            problem.c, problem.offset = 0.0 - problem.c, 0.0 - problem.offset
            undone = "PuLP 4 wrote this maximisation with its costs negated; they are turned back"
            self.remarks["negated"] = Remark(undone, None, False)
        return problem, list(self.remarks.values())

    @cython.cfunc
    def take_line(self, line: str) -> None:
        fields: list[str] = line.split()
        if not fields:
            return
        if line[0] == "*":
            self.take_comment(line)
            return
        if _may_hold_a_comment(fields):
            line = self.without_comment(line, fields)
            fields = line.split()
            if not fields:
                return
        if (len(fields) == 1 or not line[0].isspace() or not self.rows) and self.take_header(line, fields):
            return
        if self.section == "COLUMNS":
            self.take_entries(self.refield(line) if self.fixed else fields)
        elif self.section == "BOUNDS":
            self.take_bound(self.refield(line) if self.fixed else fields)
        elif self.section == "ROWS":
            self.take_row(self.refield(line) if self.fixed else fields)
        elif self.section == "RHS" or self.section == "RANGES":
            self.take_sides(self.refield(line) if self.fixed else fields)
        elif self.section == "SOS":
            self.disjunctions.take_set_line(self.refield(line) if self.fixed else fields, line, self.number)
        elif self.section == "INDICATORS":
            self.disjunctions.take_indicator(self.refield(line) if self.fixed else fields, self.number)
        else:
            self.take_other(line.strip())

    def without_comment(self, line: str, fields: list[str]) -> str:
        word = fields[0].upper()
        if word in SECTIONS or word in REFUSED_SECTIONS:
            if not self.rows:  # the names of the problem and its objective may start with a mark
                is_name = word == "OBJNAME" or (word == "NAME" and fields[1] not in ("*", "$"))
                return line if is_name else before_comment(line)
            if fields[1][0] in "*$" and fields[1] not in self.rows and not (self.fixed and line[0].isspace()):
                return before_comment(line)
        start: Int = self.comments.start(line, self.section)
        if start and FACTOR.fullmatch(line, start) and is_number(line[:start].split().pop()):
            self.remark("product", f"{quoted(line[start:].strip())} is taken for a comment: MPS has no arithmetic")
        return line[:start]

    def refield(self, line: str) -> list[str]:
        """A line of a fixed-format file as the fields that it would have in free format."""
        if self.section == "COLUMNS" and "'MARKER'" in line.upper():
            return ["", *line[line.upper().index("'MARKER'") :].split()]
        fields = _fixed_fields(line)
        if self.section == "COLUMNS" and not fields[1]:
            fields[1] = self.column_name
        return [field for field in fields if field]

    def remark(self, kind: str, text: str, is_warning: bool = True) -> None:
        self.remarks.setdefault(kind, Remark(text, self.number, is_warning))

    def take_comment(self, line: str) -> None:
        if self.rows:
            return
        key, _, value = line[1:].upper().partition(":")
        if key.strip() == "SENSE" and self.maximize is None:  # PuLP's mark
            self.maximize, self.has_pulp_sense = MAXIMIZE_BY_WORD.get(value.strip()), True
            if self.maximize and line.rstrip() != "*SENSE:Maximize":
                self.remark(
                    "sense", "this comment is taken to make the problem a maximisation, unless OBJSENSE follows"
                )
        elif line in ("* Format:     Free MPS", "* Format:     Fixed MPS"):
            self.by_glpk = True

    def take_header(self, line: str, fields: list[str]) -> bool:
        """Open a section if the line is a header. Data may start in column 1 too, and a header may be indented."""
        word = fields[0].upper()
        if word not in SECTIONS and word not in REFUSED_SECTIONS:
            if len(fields) == 1 and self.rows and self.section in ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS"):
                if not line[0].isspace():
                    known = [*SECTIONS, *REFUSED_SECTIONS]
                    raise Fault(f"unknown section {quoted(fields[0])}{inputs.suggest(word, known)}")
            return False
        if len(fields) > 1 and self.rows and word != "CSECTION" and (len(fields) > 2 or word == self.section):
            return False
        if self.section == "ENDATA" and SECTIONS.get(word) in ("SOS", "INDICATORS"):
            raise Fault(f"the section {word} must come before ENDATA")
        if self.section == "ENDATA" and word not in REFUSED_SECTIONS:
            return False
        if not self.rows and len(fields) > 1 and word not in ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS"):
            return False
        if self.section == "ENDATA":
            raise Fault(not_solved(REFUSED_SECTIONS[word]))
        if word == "COLUMNS" and self.section in ("", "NAME"):
            raise Fault("there is no ROWS section before COLUMNS")
        if word == "ENDATA" and self.section in ("", "NAME") and "title" in self.remarks:
            raise Fault("there is no ROWS section")
        if self.disjunctions.marked is not None:
            raise Fault("'SOSORG' has no 'SOSEND'")
        if self.in_marker:
            self.remark("marker", "'INTORG' has no 'INTEND', so every column after it is an integer")
        self.section = SECTIONS.get(word, word)
        self.header = (self.number, line)
        rest = line.strip()[len(fields[0]) :].strip()
        if word == "NAME":
            self.name = before_comment(rest)
        elif rest and self.section in ("OBJSENSE", "OBJNAME"):
            self.take_other(rest)
        return True

    def take_other(self, text: str) -> None:
        if self.section == "OBJSENSE":
            text = before_comment(text)
            if text.upper() not in MAXIMIZE_BY_WORD:
                raise Fault(f"OBJSENSE must be MAX or MIN, not {quoted(text)}")
            self.maximize, self.has_pulp_sense = MAXIMIZE_BY_WORD[text.upper()], False
        elif self.section == "OBJNAME":
            self.objective_name = text
        elif self.section in REFUSED_SECTIONS:
            self.number, self.line = self.header
            raise Fault(not_solved(REFUSED_SECTIONS[self.section]))
        elif self.section == "ENDATA":
            self.remark("trailer", "the text after ENDATA is ignored")
        elif self.section == "":
            self.remark("title", f"the text above the first section is taken for a title: {quoted(text)}")
        elif not self.name and not self.rows and self.line[0].isspace() and len(before_comment(text).split()) == 1:
            self.name = before_comment(text)
        else:
            raise Fault(f"expected a section such as ROWS{inputs.suggest(text.split()[0], SECTIONS)}")

    @cython.cfunc
    def take_row(self, fields: list[str]) -> None:
        if len(fields) != 2:
            if len(fields) == 6 and fields[0] == "N" and fields[2].isdigit():  # priority, weight and tolerances
                raise Fault(not_solved("several objectives"))
            raise Fault("a line of ROWS must be a type (N, L, G or E) and a name")
        sense, name = fields[0].upper(), fields[1]
        if sense not in ("N", "L", "G", "E"):
            raise Fault(f"the type of a row must be N, L, G or E, not {quoted(fields[0])}")
        if name in self.rows:
            raise Fault(f"a second row is named {quoted(name)}")
        self.rows[checked_name(name)] = len(self.senses)
        self.senses.append(sense)
        if len(self.senses) > len(self.last_column):
            self.last_column = grown(self.last_column, len(self.senses))

    @cython.cfunc
    def take_entries(self, fields: list[str]) -> None:
        count = len(fields)
        row = self.rows.get(fields[1]) if count > 1 else None
        if (row is None or count == 4 or fields[1][0] == "'") and self.take_marker(fields):
            return
        if count != 3 and count != 5:
            raise Fault("a line of COLUMNS must be a column, then one or two pairs of a row and a number")
        if fields[0] != self.column_name:
            self.open_column(fields[0])
        self.add_entry(self.row_named(fields[1]) if row is None else row, fields[1], fields[2])
        if count == 5:
            self.add_entry(self.row_named(fields[3]), fields[3], fields[4])

    def take_marker(self, fields: list[str]) -> bool:
        words = [field.upper().strip("'\"‘’") for field in fields]
        if len(words) < 2 or words[len(words) - 2] != "MARKER":
            return False
        kind = words[len(words) - 1]
        if kind in ("SOSORG", "SOSEND"):
            self.disjunctions.take_marker(kind == "SOSORG", self.line, self.number)
            return True
        if kind not in ("INTORG", "INTEND"):
            if fields[1] in self.rows:
                return False
            raise Fault(f"a marker must be 'INTORG', 'INTEND', 'SOSORG' or 'SOSEND', not {quoted(kind)}")
        self.in_marker = kind == "INTORG"
        return True

    @cython.cfunc
    def open_column(self, name: str) -> None:
        if name in self.columns:
            raise Fault(f"column {quoted(name)} appears again after other columns; its lines must be together")
        self.columns[checked_name(name)] = len(self.marked)
        self.marked.append(self.in_marker)
        self.column_name = name
        if self.disjunctions.marked is not None:
            self.disjunctions.marked.members.append((name, None, self.number))

    @cython.cfunc
    def add_entry(self, row: Int, row_name: str, word: str) -> None:
        value = _number(word)
        if abs(value) >= INFINITE:
            to_finite(word)
        if self.last_column[row] == len(self.marked):
            raise Fault(f"column {quoted(self.column_name)} has a second entry in row {quoted(row_name)}")
        self.last_column[row] = len(self.marked)
        if value == 0:
            return
        k = self.num_entries
        if k == self.max_entries:
            raise Fault(f"the model has more nonzeros than the limit of {self.max_entries:,}")
        if k == len(self.entry_row):
            self.entry_row = grown(self.entry_row, k + 1)
            self.entry_column = grown(self.entry_column, k + 1)
            self.entry_value = grown(self.entry_value, k + 1)
        self.entry_row[k] = row
        self.entry_column[k] = len(self.marked) - 1
        self.entry_value[k] = value
        self.num_entries += 1

    @cython.cfunc
    def row_named(self, name: str) -> Int:
        row = self.rows.get(name)
        if row is None:
            raise Fault(f"ROWS has no row {quoted(name)}{inputs.suggest(name, self.rows)}")
        return row

    @cython.cfunc
    def in_first_set(self, name: str) -> Bool:
        """A file may hold alternative sets of right-hand sides, ranges and bounds. The first of each counts."""
        first = self.set_names.setdefault(self.section, name)
        if name != first:
            self.remark(self.section, f"the {self.section} set {quoted(name)} is ignored: only {quoted(first)} counts")
        return name == first

    @cython.cfunc
    def take_sides(self, fields: list[str]) -> None:
        if not 2 <= len(fields) <= 5:
            raise Fault(f"a line of {self.section} must be a set name, then one or two pairs of a row and a number")
        first = len(fields) % 2
        if first and fields[0] in self.rows and fields[1] not in self.rows:
            raise Fault(f"row {quoted(fields[len(fields) - 1])} has no number")
        if not first and fields[0] not in self.rows and fields[1] in self.rows:
            raise Fault("a row and its number must come in pairs, and one of them is missing")
        counts = not first or self.in_first_set(fields[0])
        values = self.rhs if self.section == "RHS" else self.ranges
        for k in range(first, len(fields), 2):
            row = self.row_named(fields[k])
            value = _bound(fields[k + 1])
            if counts and values.setdefault(row, value) != value:
                raise Fault(f"row {quoted(fields[k])} has a second, different value in {self.section}")
            if abs(value) == inf and self.section == "RHS" and self.senses[row] != ("L" if value > 0 else "G"):
                if self.senses[row] != "N" or row == self.objective_row():
                    raise Fault(f"row {quoted(fields[k])} cannot have the right-hand side {value}")

    @cython.cfunc
    def take_bound(self, fields: list[str]) -> None:
        kind = fields[0]
        if kind not in BOUNDS_WITH_VALUE and kind not in BOUNDS_WITHOUT_VALUE:
            kind = kind.upper()
            if kind not in BOUNDS_WITH_VALUE and kind not in BOUNDS_WITHOUT_VALUE:
                known = ", ".join(sorted(BOUNDS_WITH_VALUE | BOUNDS_WITHOUT_VALUE))
                raise Fault(f"unknown bound type {quoted(fields[0])}; the types are {known}")
        count = len(fields)
        if not 2 <= count <= 4:
            raise Fault("a line of BOUNDS must be a type, a set name, a column and a number")
        place = 2 if count == 4 or (count == 3 and self.has_set_name(kind, fields[1], fields[2])) else 1
        column = self.columns.get(fields[place])
        if column is None and place == 1 and fields[1] == self.set_names.get("BOUNDS"):
            raise Fault(f"the {kind} bound names the set {quoted(fields[1])}, but no column")
        if place + 1 == count and kind in BOUNDS_WITH_VALUE and kind != "SC":
            raise Fault(f"the {kind} bound of {quoted(fields[place])} has no number")
        value = _bound(fields[place + 1]) if place + 1 < count else inf
        if place == 1 or self.in_first_set(fields[1]):
            self.apply_bound(kind, self.add_column(fields[place]) if column is None else column, value)

    def has_set_name(self, kind: str, second: str, third: str) -> bool:
        """Whether a bound line of three fields is "type set column", as opposed to "type column number"."""
        is_set = second == self.set_names.get("BOUNDS")
        if third in self.columns:
            return second not in self.columns or kind in BOUNDS_WITHOUT_VALUE or is_set
        if not is_number(third):
            return second not in self.columns or is_set
        # Columns may be named by numbers too.
        return kind in BOUNDS_WITHOUT_VALUE and second not in self.columns and (is_set or is_number(self.column_name))

    def add_column(self, name: str) -> int:
        """One that only BOUNDS names, as modelling tools write a variable that is in no row."""
        self.only_in_bounds.append((name, self.number))
        self.in_marker = False
        self.open_column(name)
        return len(self.columns) - 1

    def remark_on_added_columns(self) -> None:
        (first, line), count = self.only_in_bounds[0], len(self.only_in_bounds)
        others = f", like {count - 1} more after it" if count > 1 else ""
        hint = inputs.suggest(first, list(self.columns)[: len(self.columns) - count])
        text = f"{quoted(first)} is in BOUNDS but not in COLUMNS{others}, and is added as a variable in no row{hint}"
        self.remarks["added"] = Remark(text, line)

    @cython.cfunc
    def apply_bound(self, kind: str, column: int, value: float) -> None:
        if kind in ("UP", "UI", "FX", "SC", "SI"):
            self.set_bound(self.upper, column, value, inf)
        if kind in ("LO", "LI", "FX"):
            self.set_bound(self.lower, column, value, -inf)
        if kind in ("FR", "PL", "BV"):
            self.set_bound(self.upper, column, 1.0 if kind == "BV" else inf, inf)
        if kind in ("FR", "MI", "BV"):
            self.set_bound(self.lower, column, 0.0 if kind == "BV" else -inf, -inf)
        if kind in ("BV", "UI", "LI", "SI"):
            self.integer.append(column)
        if kind in ("SC", "SI"):
            self.semicontinuous.append(column)

    @cython.cfunc
    def set_bound(self, bounds: dict[int, float], column: int, value: float, absent: float) -> None:
        if value == -absent:
            raise Fault(f"{value} is an infinite bound on the wrong side")
        if column in bounds and bounds[column] != value:
            self.remark("rebound", "a bound is given twice; the later one counts")
        bounds[column] = value

    def objective_row(self) -> int:
        """The row that OBJNAME names, or else the first N row, or else -1."""
        if not self.objective_name:
            return self.senses.index("N") if "N" in self.senses else -1
        row = self.rows.get(self.objective_name, self.rows.get(before_comment(self.objective_name)))
        if row is None or self.senses[row] != "N":
            raise InputError(f"OBJNAME names {quoted(self.objective_name)}, which is not an N row", self.file)
        return row

    def problem(self) -> Problem:
        width = len(self.columns)
        objective = self.objective_row()
        kept = np.array(self.senses, str) != "N"
        others = len(kept) - kept.sum() - 1
        if others > 0:
            self.remarks["free"] = Remark(f"{others} N row(s) besides the objective are left out", None, False)
        indicators = self.disjunctions.indicators
        kept[[each.row for each in indicators]] = False
        matrix = self.matrix()
        cost = np.zeros(width)
        if objective >= 0:
            cost[matrix.row(objective)[0]] = matrix.row(objective)[1]
        constant = self.rhs.get(objective, 0.0)
        row_lower, row_upper = self.row_bounds()
        lower, upper = self.column_bounds()
        integer = np.array(self.marked, np.bool_)
        integer[self.integer] = True
        semicontinuous = np.zeros(width, np.bool_)
        semicontinuous[self.semicontinuous] = True
        if constant and self.by_glpk:
            text = "GLPK wrote this file, so the objective's right-hand side is its constant, not minus that"
            self.remarks["constant"] = Remark(text, None, False)
        problem = Problem(
            cost,
            matrix.take_rows(np.flatnonzero(kept).astype(np.int32)),
            row_lower[kept],
            row_upper[kept],
            lower,
            upper,
            integer,
            bool(self.maximize),
            constant if self.by_glpk else 0.0 - constant,
            self.name,
            self.columns,
            [name for name, row in self.rows.items() if kept[row]],
            semicontinuous=semicontinuous,
        )
        self.disjunctions.check_sets(self.file)
        add_sets(problem, self.disjunctions.sets, self.file)
        add_indicators(problem, indicators, matrix, row_lower, row_upper, self.file)
        return problem

    def matrix(self) -> SparseRows:
        """The entries, put in order of their rows by counting."""
        lengths = np.bincount(np.asarray(self.entry_row)[: self.num_entries], minlength=len(self.senses))
        start = np.concatenate(([0], lengths.cumsum())).astype(np.int32)
        vacant: Ints = start.copy()
        index: Ints = np.empty(self.num_entries, np.int32)
        value: Floats = np.empty(self.num_entries)
        for k in range(self.num_entries):
            row = self.entry_row[k]
            index[vacant[row]] = self.entry_column[k]
            value[vacant[row]] = self.entry_value[k]
            vacant[row] += 1
        return SparseRows(start, np.asarray(index), np.asarray(value), len(self.columns))

    def row_bounds(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        senses = np.array(self.senses, str)
        rhs = _filled(len(senses), 0.0, self.rhs)
        lower, upper = np.where(senses == "L", -inf, rhs), np.where(senses == "G", inf, rhs)
        for row, width in self.ranges.items():
            if abs(rhs[row]) == inf and self.senses[row] != "N":
                raise InputError(f"row {quoted(list(self.rows)[row])} has a range but no finite side", self.file)
            if self.senses[row] == "L" or (self.senses[row] == "E" and width < 0):
                lower[row] = rhs[row] - abs(width)
            elif self.senses[row] != "N":
                upper[row] = rhs[row] + abs(width)
        return lower, upper

    def column_bounds(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        lower = _filled(len(self.columns), np.nan, self.lower)
        upper = _filled(len(self.columns), np.nan, self.upper)
        binary = np.array(self.marked, np.bool_) & np.isnan(lower) & np.isnan(upper)
        if binary.any():
            text = f"{binary.sum()} integer variable(s) have no bounds in the file, and are taken to be binary"
            self.remarks["binary"] = Remark(text, None, False)
        freed = np.isnan(lower) & (upper < 0)
        if freed.any():
            first = quoted(list(self.columns)[freed.argmax()])
            self.remarks["freed"] = Remark(
                f"{freed.sum()} variable(s), first {first}, have a negative upper bound and no lower bound; "
                "the lower bound is taken to be -inf, not 0"
            )
        return (
            np.where(np.isnan(lower), np.where(freed, -inf, 0.0), lower),
            np.where(np.isnan(upper), np.where(binary, 1.0, inf), upper),
        )


@cython.cfunc
def _may_hold_a_comment(fields: list[str]) -> Bool:
    field: str
    for field in fields:
        if field[0] == "*" or field[0] == "$":
            return True
    return False


def _filled(size: int, default: float, given: dict[int, float]) -> NDArray[np.float64]:
    values = np.full(size, default)
    values[np.fromiter(given, np.intp, len(given))] = np.fromiter(given.values(), np.float64, len(given))
    return values


@cython.cfunc
def _number(word: str) -> float:
    """`to_number`, with a short cut for plain decimals.

    Up to 15 digits and their power of ten are exact doubles, so one division rounds correctly. (Clinger, "How to read
    floating point numbers accurately", 1990.)
    """
    mantissa: float = 0.0
    scale: float = 1.0
    digits: Int = 0
    in_fraction: Bool = False
    negative: Bool = word[0] == "-"
    for k in range(negative, len(word)):
        code: Int = ord(word[k])
        if ord("0") <= code <= ord("9") and digits < 15:
            mantissa = 10 * mantissa + (code - ord("0"))
            scale *= 10 if in_fraction else 1
            digits += 1
        elif code == ord(".") and not in_fraction:
            in_fraction = True
        else:
            return _long_number(word)
    return (0.0 - mantissa if negative else mantissa) / scale if digits else _long_number(word)


@cython.cfunc
def _long_number(word: str) -> float:
    """`to_number`, without the cost of a Python call for a word that `float` reads."""
    try:
        value = float(word)
    except ValueError:
        return to_number(word)
    return value if value == value and "_" not in word else to_number(word)


@cython.cfunc
def _bound(word: str) -> float:
    value = _number(word)
    return value if abs(value) < INFINITE else value * inf
