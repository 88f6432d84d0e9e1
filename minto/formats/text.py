"""What the readers share: numbers as people write them, and messages that show the line at fault."""

import math
import re
from typing import NamedTuple

from minto.errors import InputError
from minto.model.names import MAX_NAME_LENGTH
from minto.model.numerics import INFINITE

SHOWN_LENGTH = 100  # of a line or a word in a message
MINUS_SIGNS = "\u2212\u2013\u2010\u2011\ufe63\uff0d"  # what word processors make of a hyphen
NO_DIVISION = "the format has no division, so write a fraction as a decimal coefficient"

_RESPELLED = str.maketrans({"D": "e", "d": "e"} | dict.fromkeys(MINUS_SIGNS, "-"))


class Remark(NamedTuple):
    """Something that a reader decided. It is a warning if the file's author may well have meant otherwise."""

    text: str
    line: int | None = None
    is_warning: bool = True


class Fault(Exception):
    """What is wrong with a line of a file; the reader knows which line."""


def to_number(word: str) -> float:
    """A number that may be infinite. Fortran's exponent D and a typographic minus are understood."""
    try:
        value = float(word)
    except ValueError:
        try:
            value = float(word.translate(_RESPELLED))
        except ValueError:
            value = math.nan
    if value != value or "_" in word:
        raise Fault(f"{quoted(word)} is not a number{_number_hint(word)}")
    return value


def is_number(word: str) -> bool:
    try:
        to_number(word)
    except Fault:
        return False
    return True


def to_finite(word: str) -> float:
    value = to_number(word)
    if abs(value) >= INFINITE:
        raise Fault(f"{quoted(word)} is infinite ({INFINITE:g} or more in size), which only a bound may be")
    return value


def checked_name(name: str) -> str:
    if len(name) > MAX_NAME_LENGTH:
        raise Fault(f"a name is longer than the limit of {MAX_NAME_LENGTH} characters")
    return name


def quoted(word: str) -> str:
    return repr(_shortened(word))


def not_solved(what: str) -> str:
    return f"the model has {what}, which MINTO does not solve"


def error_at(cause: str, file: str, number: int, line: str) -> InputError:
    shown = "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in _shortened(line.strip()))
    return InputError(f"{cause}\n    {shown}" if shown else cause, file, number)


def _shortened(text: str) -> str:
    return text if len(text) <= SHOWN_LENGTH else text[:SHOWN_LENGTH] + "..."


def _number_hint(word: str) -> str:
    word = word[:SHOWN_LENGTH]
    if re.fullmatch(r"[-+]?[\d.]*,[\d,.]+([eE][-+]?\d+)?", word):
        return ": write a decimal point for a decimal comma, and no separator between thousands"
    if re.fullmatch(r"[-+]?\d+([_'’]\d{3})+[\d.]*", word):
        return ": write no separator between thousands"
    if re.fullmatch(r"[-+]?[\d.eE]+[/÷⁄][\d./]*", word):
        return f": {NO_DIVISION}"
    if re.fullmatch(r"[-+]?[\d.OolI]+", word) and re.search(r"\d", word) and (letter := re.search("[OolI]", word)):
        return f": it has the letter {letter[0]} where a digit belongs"
    return ""
