"""The SOS and INDICATORS sections of an MPS file, and the markers that put columns in a set."""

import re

from minto.errors import InputError
from minto.formats.disjunctions import SET_KINDS, IndicatorInFile, SetInFile
from minto.formats.text import Fault, is_number, quoted, to_finite
from minto.model.inputs import suggest


class DisjunctionReader:
    """It looks into the reader's tables, which fill as the file is read."""

    def __init__(self, rows: dict[str, int], senses: list[str], columns: dict[str, int]) -> None:
        self._rows, self._senses, self._columns = rows, senses, columns
        self.sets: list[SetInFile] = []
        self.indicators: list[IndicatorInFile] = []
        self.marked: SetInFile | None = None  # the set that takes each new column
        self._open: SetInFile | None = None  # the one that takes the members in the SOS section
        self._named: dict[str, SetInFile] = {}
        self._header_indent = self._member_indent = -1  # of the last such lines

    def take_marker(self, opens: bool, line: str, number: int) -> None:
        """Before 'MARKER' stand the kind, which is S1 if it is left out, and the set's name."""
        if opens == (self.marked is not None):
            raise Fault("'SOSORG' comes before the last set's 'SOSEND'" if opens else "'SOSEND' has no 'SOSORG'")
        self.marked = None
        if opens:
            words = line[: line.upper().rindex("MARKER")].rstrip("'\"‘’").split()
            if len(words) > 1 and words[0].upper() not in SET_KINDS:
                raise Fault(f"the kind of a set must be S1 or S2, not {quoted(words[0])}")
            kind = SET_KINDS.get(words[0].upper(), 1) if words else 1
            self.marked = SetInFile(kind, words[-1] if words else None, number)
            self.sets.append(self.marked)

    def take_set_line(self, fields: list[str], line: str, number: int) -> None:
        """A set opens with "S1 [SOS] [name [priority]]". A member is "[set] column [weight]", or has a colon."""
        indent = len(line) - len(line.lstrip())
        if fields[0].upper() in SET_KINDS and not self._is_member(fields, indent):
            names = fields[2:] if len(fields) > 2 and fields[1].upper() == "SOS" else fields[1:]
            self._open = SetInFile(SET_KINDS[fields[0].upper()], names[0] if names else None, number)
            self.sets.append(self._open)
            self._named.update(dict.fromkeys(names[:1], self._open))
            self._header_indent = indent
            return
        owner, is_known = self._open, fields[0] in self._columns or fields[0] in self._named
        if owner is None or (not is_known and re.fullmatch(r"[Ss]\d", fields[0]) and indent == self._header_indent):
            raise Fault(f"a set must open with its kind, S1 or S2, not {quoted(fields[0])}")
        self._member_indent = indent
        if fields[-1] not in self._columns and ":" in fields[-1]:
            fields = [*fields[:-1], *fields[-1].rsplit(":", 1)]
        if len(fields) == 3 or (len(fields) == 2 and fields[0] not in self._columns and not is_number(fields[1])):
            if fields[0] not in self._named and fields[0] != "SOS":
                raise Fault(f"no set is named {quoted(fields[0])}{suggest(fields[0], self._named)}")
            owner = self._named.get(fields[0], owner)
            fields = fields[1:]
        if len(fields) > 2:
            raise Fault("a member of a set must be a column and its weight, after the set's name or without it")
        owner.members.append((fields[0], to_finite(fields[1]) if len(fields) > 1 else None, number))

    def take_indicator(self, fields: list[str], number: int) -> None:
        if len(fields) != 4 or fields[0].upper() != "IF":
            raise Fault("a line of INDICATORS must be IF, a row, a column, and 0 or 1")
        _, name, switch, when = fields
        if name not in self._rows:
            raise Fault(f"INDICATORS names {quoted(name)}, which is no row{suggest(name, self._rows)}")
        if self._senses[self._rows[name]] == "N":
            raise Fault(f"indicator {quoted(name)}: an N row cannot be switched")
        if switch not in self._columns:
            raise Fault(
                f"indicator {quoted(name)}: the switch {quoted(switch)} is no column{suggest(switch, self._columns)}"
            )
        if not is_number(when) or to_finite(when) not in (0, 1):
            raise Fault(f"indicator {quoted(name)}: the switch's value must be 0 or 1, not {quoted(when)}")
        value = int(to_finite(when))
        self.indicators.append(IndicatorInFile(name, self._columns[switch], value, self._rows[name], number))

    def check_sets(self, file: str) -> None:
        """An empty one is likelier a line that was misread than meant."""
        for each in self.sets:
            if not each.members:
                raise InputError(f"the set {quoted(each.name or '')} has no members", file, each.line)

    def _is_member(self, fields: list[str], indent: int) -> bool:
        """For a line that starts with S1 or S2, which a column or a set may be named too."""
        names_a_set = fields[0] in self._named and len(fields) > 1 and fields[1].split(":")[0] in self._columns
        names_a_column = fields[0] in self._columns and len(fields) <= 2 and all(map(is_number, fields[1:]))
        stands_like_a_header = indent == self._header_indent and self._member_indent not in (-1, indent)
        return self._open is not None and (names_a_set or names_a_column) and not stands_like_a_header
