"""Where the comment on a line of MPS starts: at a word that opens with * or $, unless a name belongs there."""

import re
from collections.abc import Container
from functools import cached_property
from itertools import chain

from minto.formats.files import line_blocks
from minto.formats.text import is_number

_MARK = re.compile(r"(?<!\S)[*$]\S*")
_FIRST_NAME, _SECOND_NAME, _THIRD_NAME = slice(4, 12), slice(14, 22), slice(39, 47)  # in fixed format
_PAIRS = ("COLUMNS", "RHS", "RANGES")
_VALUE_IS_OPTIONAL = ("FR", "MI", "PL", "BV", "SC")


def before_comment(text: str) -> str:
    """For a text that starts with a keyword or a name, and has no fields."""
    mark = _MARK.search(text, len(text) - len(text.lstrip()) + 1)
    return text if mark is None else text[: mark.start()].rstrip()


class Comments:
    """It looks into the reader's tables, which fill as the file is read."""

    def __init__(
        self, text: str, fixed: bool, rows: Container[str], columns: Container[str], set_names: dict[str, str]
    ) -> None:
        self._text, self._fixed = text, fixed
        self._rows, self._columns, self._set_names = rows, columns, set_names

    def start(self, line: str, section: str) -> int:
        """Of the blanks before the comment on a line of data; the length of the line if it has none."""
        for mark in _MARK.finditer(line):
            before = line[: mark.start()].split()
            if not before:
                is_comment = self._is_whole_line(line.split(), section)
            elif len(before) > 1 and before[-2].upper() == "'MARKER'" and before[-2] not in self._rows:
                is_comment = True
            elif self._fixed:
                is_comment = self._is_outside_names(line, mark.start(), section)
            else:
                is_comment = self._may_follow(before, mark[0], section)
            if is_comment:
                return len(line[: mark.start()].rstrip())
        return len(line)

    def _is_whole_line(self, fields: list[str], section: str) -> bool:
        if section == "SOS":
            return fields[0] not in self._columns
        if section not in _PAIRS:
            return section != "OBJNAME" or fields[0] in ("*", "$")
        if fields[0] == "*":
            return not (section == "COLUMNS" and len(fields) > 1 and fields[1] in self._rows)
        return not any(is_number(field) or "'MARKER'" in field.upper() for field in fields[1:])

    def _may_follow(self, before: list[str], word: str, section: str) -> bool:
        if section in _PAIRS:
            return len(before) >= 5 or (len(before) >= (3 if section == "COLUMNS" else 2) and word not in self._rows)
        if section == "BOUNDS" and len(before) == 2:  # the column comes next, unless there is no set name
            is_complete = before[0].upper() in _VALUE_IS_OPTIONAL and before[1] != self._set_names.get(section)
            return is_complete and word not in self._columns
        if section in ("SOS", "INDICATORS"):
            return word not in self._columns and word not in self._rows
        return section in ("ROWS", "BOUNDS") and len(before) >= 2

    def _is_outside_names(self, line: str, at: int, section: str) -> bool:
        """In fixed format a name may hold " *" too."""
        if at < _FIRST_NAME.stop:
            if section != "ROWS" or at <= _FIRST_NAME.start or _is_in_name(line, at, _FIRST_NAME, self._rows_in_use):
                return False
            return line[_FIRST_NAME.start : at].strip() in self._rows_in_use or bool(line[_FIRST_NAME.stop :].strip())
        if _SECOND_NAME.start <= at < _SECOND_NAME.stop and section != "ROWS":
            follows_a_column = section == "BOUNDS" and at > _SECOND_NAME.start
            return follows_a_column and not _is_in_name(line, at, _SECOND_NAME, self._columns)
        return section not in _PAIRS or not _is_in_name(line, at, _THIRD_NAME, self._rows)

    @cached_property
    def _rows_in_use(self) -> set[str]:
        lines = chain.from_iterable(line_blocks(self._text))
        return {line[field].strip() for line in lines for field in (_SECOND_NAME, _THIRD_NAME)}


def _is_in_name(line: str, at: int, field: slice, names: Container[str]) -> bool:
    """Whether the field holds one of the names, up to its end or to a later comment, with the mark at `at` in it."""
    ends = [*(mark.start() for mark in _MARK.finditer(line, at + 1, field.stop)), field.stop]
    return field.start <= at < field.stop and any(line[field.start : end].strip() in names for end in ends)
