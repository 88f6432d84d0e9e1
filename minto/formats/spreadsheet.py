"""The cells of a spreadsheet: names that it must not take for anything else, and numbers as each locale writes them."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence

from minto.formats.spelling import number_text
from minto.formats.text import MINUS_SIGNS, Fault, quoted

_MONTHS = (
    "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mär|mrz|mai|okt|dez|fév|avr|jui|aoû|déc|ene|abr|ago|dic"
    "|gen|mag|giu|lug|set|ott|fev|out|mrt|mei|maj"
)
_MONTH_ENDINGS = "uary?|ruary?|ch|il|[eiyltzsn]|ust|t?ember|o[bk]er|v|r|ier|vier|rier|let|t?embre|obre"
# A formula, a number, a date such as MARCH1, a truth value, or what pandas and R read as a missing value.
_NOT_TEXT = re.compile(
    rf"[\W\d]|(?:{_MONTHS})(?:{_MONTH_ENDINGS})?[-./ ]*\d[-./, \d]*$"
    r"|(?:true|false|wahr|falsch|vrai|faux|inf|infinity|nan|n/?a|null|none)$",
    re.IGNORECASE,
)
_TRUTH = {"true": "1", "false": "0"}
_PLAIN = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-"))
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(?:\d*|[1-9]\d?\d?(?:[{other}'’\s]\d\d\d?)*[{other}'’\s]\d{{3}})"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def csv_lines(names: Sequence[str], values: Sequence[float]) -> Iterator[str]:
    # Excel takes a file for UTF-8 only after a byte-order mark, which other readers trip over.
    yield ("" if all(map(str.isascii, names)) else "\ufeff") + "name,value"
    for name, value in zip(names, values, strict=True):
        cell = text_cell(name)
        if re.search('[,;"]', cell):  # in many locales a semicolon would start a cell, and that could be a formula
            cell = '"' + cell.replace('"', '""') + '"'
        yield f"{cell},{number_text(value)}"


def text_cell(name: str) -> str:
    """Behind an apostrophe, unless a spreadsheet would keep it as it is. Different names stay different."""
    if name != name.strip() or not name.isprintable() or name.startswith('"'):
        return f"'{json.dumps(name)}"
    return f"'{name}" if _NOT_TEXT.match(name) else name


def is_numeric(cell: str) -> bool:
    cell = cell.strip().translate(_PLAIN)
    return cell.lower() in _TRUTH or any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


class Locale:
    """The decimal mark of a table, as far as its numbers or its separator show it."""

    def __init__(self, cells: Iterable[str], separator: str) -> None:
        readings = (_readings(cell) for cell in cells if "," in cell or "." in cell)
        self._marks = {mark for each in readings if len(each) == 1 for mark in each}
        self._separator = separator

    def plain(self, cell: str) -> str:
        """The number with a decimal point and no other mark. What is no number is returned as it is."""
        readings = _readings(cell)
        if len(set(readings.values())) <= 1:
            return next(iter(readings.values()), _TRUTH.get(cell.lower(), cell))
        usual = "," if self._separator == ";" else "."
        marks = self._marks if len(self._marks) == 1 else {usual} if usual in cell else set()
        for mark in marks:
            return readings[mark]
        fraction, whole = sorted(readings.values(), key=len, reverse=True)
        raise Fault(f"{quoted(cell)} may be {fraction} or {whole}; write {fraction}0 or {whole}")


def _readings(cell: str) -> dict[str, str]:
    """By each decimal mark with which the cell is a number."""
    cell = cell.translate(_PLAIN)
    return {
        mark: re.sub(rf"[^-+\deE{mark}]", "", cell).replace(",", ".")
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(cell)
    }
