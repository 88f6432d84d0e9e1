"""Solutions in tables, as spreadsheets, pandas and R save them.

Nothing in such a file says how it is laid out, so the problem's names do: the separator is the one that sets them free,
and they stand down a column or along a row. A table without names must have a value for every variable.
"""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple
from unicodedata import normalize

from minto.errors import InputError
from minto.formats.files import line_blocks
from minto.formats.solution_dialects import SolutionEntry
from minto.formats.spreadsheet import Locale, is_numeric, text_cell
from minto.formats.text import Fault, error_at, quoted
from minto.model.inputs import suggest

SEPARATORS = "\t;,| "
SAMPLE = 100  # rows by which the layout is told

_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_NAME_HEADING = re.compile(r"((var(iable)?|col(umn)?)[ _.]?)?(names?)?|variables|index|key|label", re.IGNORECASE)
_VALUE_HEADINGS = (  # the surer ones first
    re.compile(r"((var(iable)?|final|optimal|solution|primal)[ _.]?)?val(ues?)?|wert|valeur|valore?", re.IGNORECASE),
    re.compile(r"solution|sol|x|level|activity|primal|result|start|priority", re.IGNORECASE),
)
_INDEX_HEADING = re.compile(r"|index|id|Unnamed: \d+|X|\.\.\.1")
_LEFT_OUT = ("", "NA")


class _Row(NamedTuple):
    number: int  # of its line
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column].strip() if column < len(self.cells) else ""


def table_entries(
    text: str, file: str, names: Sequence[str], is_name: Callable[[str], bool]
) -> list[SolutionEntry] | None:
    """None if the text is no table. `is_name` knows the other spellings of `names` too."""
    declared = _DECLARED.match(text)
    if declared:
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    written = {cell: name for name in names if (cell := text_cell(name)) != name}
    tables = [_Table(text, file, each, names, written, is_name) for each in (declared[1] if declared else SEPARATORS)]
    try:
        best = max(tables, key=_Table.likelihood)
        if best.likelihood()[0]:
            return best.down_a_column()
        if any(table.is_empty() for table in tables):
            return []
        for read in (_Table.along_a_row, _Table.by_position):
            for table in tables:
                if (found := read(table)) is not None:
                    return found
        return best.down_a_column() if best.likelihood()[1] and best.separator != " " else None
    except csv.Error as error:
        raise InputError(f"the table is damaged: {error}", file) from None


class _Table:
    """The text as one separator cuts it."""

    def __init__(
        self,
        text: str,
        file: str,
        separator: str,
        names: Sequence[str],
        written: dict[str, str],
        is_name: Callable[[str], bool],
    ) -> None:
        self._text, self._file, self.separator = text, file, separator
        self._names, self._is_name = names, is_name
        self._written = written  # the names that our own CSV spells otherwise, by their cells
        self._most_parts = 1 + max((name.count(separator) for name in names), default=0)
        self._sample: list[_Row] = []
        with suppress(csv.Error):  # as a wrong separator may give
            self._sample.extend(islice(self._rows(), SAMPLE))

    def likelihood(self) -> tuple[int, int]:
        """How many rows have a number beside a variable's name, and beside any text."""
        texts = sum(len({is_numeric(cell) for cell in row.cells if cell.strip()}) == 2 for row in self._sample)
        return sum(map(self._is_entry, self._sample)), texts

    def is_empty(self) -> bool:
        return len(self._sample) == 1 and len(self._sample[0].cells) > 1 and _are_headings(self._sample[0])

    def down_a_column(self) -> list[SolutionEntry]:
        rows = list(self._rows())
        at = self._name_column()
        start = next((k for k, row in enumerate(rows) if self._is_data(row, at, k == 0)), 0)
        headings, rows = rows[:start], rows[start:]
        for row in headings:
            name = row.cell(at)
            if self._name(name) is not None and not _are_headings(row) and all(name != each.cell(at) for each in rows):
                raise self._error(f"{quoted(name)} has no number beside it", row)
        column = self._value_column(headings, rows, at)
        for row in rows:
            is_loose = self.separator == " " and not headings and len(row.cells) > at + 2  # as "x - 1" is
            if is_loose or len(row.cells) <= max(at, column):
                raise self._error("expected the name of a variable and its value", row)
        return self._entries(self._variables([row.cells[at] for row in rows]), [(row, column) for row in rows])

    def along_a_row(self) -> list[SolutionEntry] | None:
        rows = self._sample
        start = next((k for k, row in enumerate(rows) if any(map(is_numeric, row.cells))), 0)
        if not start:
            return None
        heading, values = rows[start - 1].cells, rows[start]
        known = sum(self._name(cell) is not None for cell in heading)
        if known <= (len(rows) > start + 1):  # R puts the heading x above a column of values
            return None
        if len(rows) > start + 1:
            raise self._error("there is a second row of values, but a solution has one", rows[start + 1])
        if len(values.cells) == len(heading) + 1 and values.cell(0).isdecimal() and self.separator != ",":
            heading = ["", *heading]  # R leaves its row names without a heading
        if len(values.cells) != len(heading):
            raise self._error(f"there are {len(heading)} names, but {len(values.cells)} values", values)
        columns = [k for k, cell in enumerate(heading) if cell.strip() or (k and values.cell(k))]
        return self._entries(self._variables([heading[k] for k in columns]), [(values, k) for k in columns])

    def by_position(self) -> list[SolutionEntry] | None:
        """One column of numbers, or under a heading two, of which the first counts the rows."""
        if not self._sample or not all(is_numeric(cell) for row in self._sample[1:] for cell in row.cells):
            return None
        rows, size = list(self._rows()), len(self._names)
        width = len(rows[-1].cells)
        first = rows[0].cells
        is_heading = not all(map(is_numeric, first)) or (first == ["0"] and len(rows) == size + 1)
        rows = rows[is_heading:]
        if not rows or any(len(row.cells) != width for row in rows):
            return None
        if width == 1 and len(re.split("[,;\t]", first[0])) > 1:
            return None  # another separator's, or decimal commas that cannot be told from it
        if width > 1 and not (width == 2 and is_heading and _counts(rows, 0)):
            return None
        if width == 2 and len(first) == 1 and self.separator == ",":
            return None
        if len(rows) != size:
            cause = f"the table has no names, so it needs a value for each of the {size} variables, not {len(rows)}"
            raise InputError(cause, self._file)
        return self._entries(range(size), [(row, width - 1) for row in rows])

    def _rows(self) -> Iterator[_Row]:
        """Without empty rows and comments."""
        lines = chain.from_iterable(line_blocks(self._text))
        by_blanks = self.separator == " "
        ended = (f"{line.strip() if by_blanks else line}\n" for line in lines)
        reader = csv.reader(ended, delimiter=self.separator, skipinitialspace=by_blanks)
        for cells in reader:
            if "".join(cells).strip():
                cells = self._rejoined(cells)
                if not cells[0].startswith("#") or self._is_name(cells[0]) or (cells[0] == "#" and not by_blanks):
                    yield _Row(reader.line_num, cells)

    def _rejoined(self, cells: list[str]) -> list[str]:
        """A name such as x(1,2) falls apart where a program has printed it without quotes."""
        for start in (0, 1):
            for end in range(min(len(cells) - 1, start + self._most_parts), start + 1, -1):
                if self._is_name(name := self.separator.join(cells[start:end])):
                    return [*cells[:start], name, *cells[end:]]
        return cells

    def _name(self, cell: str) -> str | None:
        bare = cell.strip()
        inner = bare.removeprefix("=").removeprefix('"').removesuffix('"')  # ="007" keeps a text, too
        spellings = cell, self._written.get(bare, bare), inner, bare.removeprefix("'"), normalize("NFC", bare)
        return next((each for each in spellings if self._is_name(each)), None)

    def _variables(self, cells: list[str]) -> list[str]:
        """In a table of our own, '1 stands for 1 even if another variable is named '1."""
        ours = [self._written.get(cell, cell) for cell in cells]
        if all(text_cell(name) == cell and self._is_name(name) for name, cell in zip(ours, cells, strict=True)):
            return ours
        return [self._name(cell) or cell.strip() for cell in cells]

    def _is_entry(self, row: _Row) -> bool:
        numbers = sum(map(is_numeric, row.cells))
        return numbers > 0 and any(self._name(cell) is not None and numbers > is_numeric(cell) for cell in row.cells)

    def _name_column(self) -> int:
        def merit(column: int) -> tuple[bool, int, int]:
            cells = [row.cell(column) for row in self._sample]
            count = sum(self._name(row.cell(column)) is not None for row in self._sample if self._is_entry(row))
            is_headed = count > 0 and cells[0].lower() in ("name", "variable")  # an index may look like names
            return is_headed, count, sum(bool(cell) and not is_numeric(cell) for cell in cells)

        return max(range(max(len(row.cells) for row in self._sample)), key=merit)

    def _is_data(self, row: _Row, at: int, is_first: bool) -> bool:
        """As opposed to a title or a heading. A misspelt name is data, so that it is not passed over."""
        name, others = row.cell(at), [row.cell(k) for k in range(len(row.cells)) if k != at and row.cell(k)]
        if self._name(name) is not None and all(cell in _LEFT_OUT for cell in others):
            return len(row.cells) > 1
        if not any(map(is_numeric, others)):
            return False
        if not is_first or self._name(name) is not None:
            return True
        # Where pandas has no heading for a column, it numbers it.
        cells = [cell.strip() for cell in row.cells if cell.strip()]
        if not name or cells == [str(k) for k in range(len(cells))]:
            return False
        if others != ["0"] or _NAME_HEADING.fullmatch(name):
            return others != ["0"]
        return self.separator == " " or bool(suggest(name, self._names))  # else it is the name of the index

    def _value_column(self, headings: list[_Row], rows: list[_Row], at: int) -> int:
        width = max(len(row.cells) for row in rows)
        titles = [cell.strip() for cell in headings[-1].cells] if headings else []
        if titles and len(titles) == len(rows[0].cells) - 1 and (at > 0 or len(titles) == 1 or self.separator != ","):
            titles.insert(0, "")  # R leaves its row names without a heading
        others = [k for k in range(width) if k != at]
        if len(titles) > 1:
            for row in rows:
                if any(map(is_numeric, row.cells[len(titles) :])):
                    raise self._error("there are more cells than headings; put a decimal comma in quotes", row)
        titles += [""] * (width - len(titles))
        for pattern in _VALUE_HEADINGS:
            if len(headed := [k for k in others if pattern.fullmatch(titles[k]) and not _is_index(titles, k, at)]) == 1:
                return headed[0]
        numeric = [k for k in others if any(is_numeric(row.cell(k)) for row in rows)]
        if len(numeric) > 1:
            numeric = [k for k in numeric if not _is_index(titles, k, at)]
        elif numeric and numeric[0] < at and headings and _is_index(titles, numeric[0], at):
            numeric = []
        if len(numeric) != 1:
            cause = "several columns hold numbers" if numeric else "no column holds values"
            raise self._error(f"{cause}; put the heading 'value' above the solution", (headings or rows[:1])[-1])
        return numeric[0]

    def _entries(self, variables: Sequence[str | int], places: list[tuple[_Row, int]]) -> list[SolutionEntry]:
        locale = Locale((row.cell(column) for row, column in places), self.separator)
        found = []
        for variable, (row, column) in zip(variables, places, strict=True):
            if row.cell(column) not in _LEFT_OUT:
                try:
                    found.append(SolutionEntry(variable, locale.plain(row.cell(column)), row.number, self._line(row)))
                except Fault as fault:
                    raise self._error(str(fault), row) from None
        return found

    def _line(self, row: _Row) -> str:
        return self.separator.join(row.cells[:SAMPLE])

    def _error(self, cause: str, row: _Row) -> InputError:
        return error_at(cause, self._file, row.number, self._line(row))


def _are_headings(row: _Row) -> bool:
    patterns = _NAME_HEADING, *_VALUE_HEADINGS
    return all(any(pattern.fullmatch(cell.strip()) for pattern in patterns) for cell in row.cells)


def _is_index(titles: list[str], column: int, name_column: int) -> bool:
    return column < name_column and _INDEX_HEADING.fullmatch(titles[column]) is not None


def _counts(rows: list[_Row], column: int) -> bool:
    cells = [row.cell(column) for row in rows]
    return any(cells == [str(k) for k in range(first, first + len(rows))] for first in (0, 1))
