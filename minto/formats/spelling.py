"""How names and numbers are written so that other solvers read them back."""

import math
import re
from collections.abc import Callable, Sequence

MAX_WRITTEN_NAME = 255  # bytes; GLPK and CPLEX take no more
ROOM_FOR_SUFFIX = 15

# Words that some reader takes for a keyword wherever they stand.
_MPS_KEYWORDS = re.compile(r"[$*]|('marker'|name|objsense|qsection|qcmatrix|csection)$", re.IGNORECASE)
_LP_KEYWORDS = re.compile(
    r"[^a-z_]|inf|nan|e\d|(m(in|ax)(imi[sz]e|imum)?|s\.?t\.?|subject|such|bounds?|gen(erals?)?|int(egers?)?"
    r"|bin(ary|aries)?|semis?|sos[12]?|free|end|lazy|user|pwlobj)$",
    re.IGNORECASE,
)
_NOT_IN_LP_NAMES = re.compile(r"[^A-Za-z0-9_(),.#$%&!?@{}~]")


def number_text(value: float) -> str:
    """The shortest text that reads back as the same double. Infinity is 1e+30, which every reader knows."""
    if math.isinf(value):
        value = math.copysign(1e30, value)
    return repr(value + 0.0).removesuffix(".0")


def mps_spelling(name: str) -> str:
    if " " in name or not name.isprintable():
        name = "".join(character if character.isprintable() and character != " " else "_" for character in name)
    return _cut(f"_{name}" if _MPS_KEYWORDS.match(name) else name)


def lp_spelling(name: str) -> str:
    name = _NOT_IN_LP_NAMES.sub("_", name.replace("[", "(").replace("]", ")"))
    return _cut(f"_{name}" if _LP_KEYWORDS.match(name) else name)


def written_names(names: Sequence[str], spell: Callable[[str], str]) -> list[str]:
    """Distinct names that a format allows. Those that it allows already stay as they are."""
    written = [spell(name) for name in names]
    taken = {old for old, new in zip(names, written, strict=True) if old == new}
    for k, name in enumerate(names):
        if written[k] != name:
            written[k] = claim(written[k], k, taken)
    return written


def claim(name: str, index: int, taken: set[str]) -> str:
    """Take `name`, with an index added if it is taken already."""
    candidate = name
    while candidate in taken or len(candidate.encode()) > MAX_WRITTEN_NAME:
        candidate = f"{_cut(name, MAX_WRITTEN_NAME - ROOM_FOR_SUFFIX)}_{index}"
        index += 1
    taken.add(candidate)
    return candidate


def _cut(name: str, size: int = MAX_WRITTEN_NAME) -> str:
    return name.encode()[:size].decode(errors="ignore")
