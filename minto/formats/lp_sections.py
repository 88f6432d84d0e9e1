"""Cut the text of an LP file into sections of tokens."""

import re
from bisect import bisect_right
from collections.abc import Container, Iterator
from itertools import chain
from typing import NamedTuple

import cython

from minto.formats.files import line_blocks
from minto.formats.text import MINUS_SIGNS, Remark, quoted

_HEADERS = {
    "minimize": r"min(?:imi[sz]e|imum)?",
    "maximize": r"max(?:imi[sz]e|imum)?",
    "other_constraints": r"gen(?:eral)?\s*cons(?:traints)?",
    "constraints": r"subject\s+to|such\s+that|s\.t\.?|st\.?|lazy\s+constraints|user\s+cuts",
    "bounds": r"bounds?",
    "integers": r"gen(?:erals?)?|int(?:egers?)?",
    "binaries": r"bin(?:ary|aries)?",
    "semicontinuous": r"semi-continuous|semis?",
    "sos": r"sos[12]?",
    "piecewise": r"pwlobj",
    "end": r"end",
}
# Of the headers that may stand in mid-line, which all but the objective's may.
KEYWORD_STARTS = frozenset(("ge", "su", "s.", "st", "la", "us", "bo", "in", "bi", "se", "so", "pw", "en"))
_HEADER = re.compile(
    r"\s*(?:" + "|".join(f"(?P<{kind}>{words})" for kind, words in _HEADERS.items()) + r")(?=[\s:]|$)", re.IGNORECASE
)
_TOKEN = re.compile(
    r"""  (?:[0-9]+\.?[0-9]*|\.[0-9]+) (?:[eE][-+]?[0-9]+)?                         # a number,
          (?:[,.][0-9][0-9,.]* | [/÷⁄][0-9./]* | (?:[_'’][0-9]{3})+[0-9.]*)?        # with what makes it a mistyped one
        | [^\s\d.,+\-*^<>=:\[\]] (?:[^\s+\-*^<>=:\[]++|\[[^\s\[\]<>=]*+\]|\[)*+     # a name
        | <=|>=|=<|=>|==|->|\S""",
    re.VERBOSE,
)
_LABEL = re.compile(r"\s*+([^\s:<>=]++)\s*+:")
_RESPELLED = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-") | {"≤": "<=", "≥": ">="})
_OBJECTIVES = ("minimize", "maximize")
_FULL_LISTS = ("Generals", "Binaries")


class Keyword(NamedTuple):
    kind: str
    text: str
    end: int  # the position of the token after it


class Section:
    """It runs to the next header that starts a line. The reader finds those in mid-line."""

    def __init__(self, kind: str, line: int, header: str = "") -> None:
        self.header = header  # as it is spelt
        self.kind = kind  # a key of _HEADERS, or "" for what stands above the first header
        self.line = line
        self.tokens: list[str] = []
        self.line_starts: list[int] = []  # for each line with tokens, the position of its first
        self.line_numbers: list[int] = []

    def line_of(self, position: int) -> int:
        return self.line_numbers[bisect_right(self.line_starts, position) - 1] if self.line_numbers else self.line

    def starts_line(self, position: int) -> bool:
        return self.line_starts[bisect_right(self.line_starts, position) - 1] == position

    def keyword_at(self, position: int) -> Keyword | None:
        """The header that the tokens spell from here on. Only the grammar can tell whether they are meant as one."""
        words = self.tokens[position : position + 3]
        header = _HEADER.match(("" if "".join(words).lower() == "semi-continuous" else " ").join(words))
        if header is None or header.lastgroup is None:
            return None
        return Keyword(header.lastgroup, header[0], position + len(_TOKEN.findall(header[0])))


def sections(text: str, remarks: dict[str, Remark]) -> Iterator[Section]:
    section = Section("", 1)
    seen: dict[str, str] = {}  # each token, as the one string that all its uses share
    first_header = ""
    for number, line in enumerate(chain.from_iterable(line_blocks(text)), 1):
        line, _, comment = line.partition("\\")
        if comment.startswith("*") and comment.partition("*\\")[2].strip():
            remarks.setdefault("comment", Remark("a comment runs to the end of its line, even past *\\", number))
        if not line.isascii():
            line = line.translate(_RESPELLED)
        header = _HEADER.match(line) if line.lstrip()[:1].isalpha() else None
        header = None if header and _is_listed_name(header, section, seen, number, text) else header
        if header and _opens_section(header, section, seen, first_header):
            if header[0].strip() in seen:
                doubt = f"{quoted(header[0].strip())} is taken for a keyword here, though it is a name elsewhere"
                remarks.setdefault("keyword", Remark(doubt, number))
            yield section
            section = Section(header.lastgroup or "", number, header[0].strip())
            first_header = first_header or header[0]
            line = line[header.end() :].lstrip().removeprefix(":")
        elif header and section.kind not in _OBJECTIVES and line[header.end() :].strip() == ":":
            doubt = f"{quoted(header[0].strip())} is taken for the name of a row here, and not for a keyword"
            remarks.setdefault("label", Remark(doubt, number))
        label = _LABEL.match(line) if ":" in line else None
        start = len(section.tokens)
        if label:
            section.tokens += [label[1], ":"]
        _add_tokens(line[label.end() :] if label else line, section.tokens, seen)
        if len(section.tokens) > start:
            section.line_starts.append(start)
            section.line_numbers.append(number)
    yield section


@cython.cfunc
def _add_tokens(text: str, tokens: list[str], seen: dict[str, str]) -> None:
    """Most words are a token that has been seen before, and need no pattern."""
    for word in text.split():
        known = seen.get(word)
        if known is not None:
            tokens.append(known)
        else:
            for token in _TOKEN.findall(word):
                tokens.append(seen.setdefault(token, token))


def _is_listed_name(header: re.Match[str], section: Section, seen: Container[str], number: int, text: str) -> bool:
    """PuLP indents no list, so a variable "Bin" looks like a header there. But its headers are spelt in full."""
    word = header[0].strip()
    is_next_header = header.lastgroup == "sos" or (word in _FULL_LISTS and word != section.header)
    if section.header not in _FULL_LISTS or word not in seen or is_next_header:
        return False
    # "End" is a name only if a later line starts as this one does.
    return header.lastgroup != "end" or text.count("\n", 0, text.rfind("\n" + header.string) + 1) >= number


def _opens_section(header: re.Match[str], section: Section, seen: Container[str], first_header: str) -> bool:
    """Whether a keyword at the start of a line is one: variables and rows are named "bin", "gen" or "end" too."""
    kind, word, rest = header.lastgroup, header[0].strip(), header.string[header.end() :].strip()
    if section.kind == "":
        return kind in _OBJECTIVES or not rest
    if section.kind == "end":
        return False
    if len(word.split()) > 1:
        return section.kind in _OBJECTIVES or word[0] not in "sS"  # Subject To comes straight after the objective
    if kind in _OBJECTIVES:
        return not rest and word not in seen and len(word) > 3
    if section.tokens and section.tokens[len(section.tokens) - 1] in ("+", "-", "*"):
        return False
    if kind == "constraints":
        return section.kind in _OBJECTIVES
    deeper = _indent(header[0]) > _indent(first_header)
    looks_like_a_header = not deeper and _letter_case(word) == _letter_case(first_header)
    if rest == ":":  # or else the label of a row, or of Pyomo's objective, that starts on the next line
        return looks_like_a_header and not (section.kind in _OBJECTIVES and not section.tokens)
    if rest[:1] in (":", "<", ">", "=") or rest.lower() == "free" or (rest[:1] in ("+", "-") and kind != "bounds"):
        return False
    if word in seen:
        return looks_like_a_header
    return not (deeper and section.kind == "constraints" and rest[:1] in ("+", "-"))


def _indent(text: str) -> int:
    return len(text) - len(text.lstrip())


def _letter_case(word: str) -> tuple[bool, bool]:
    return word.islower(), word.isupper()
