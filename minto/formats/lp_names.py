"""Names that the LP format allows, but that are likelier arithmetic or a slip of the hand.

The format has few operators, and any other character joins the name beside it: 2(x + y) has the variables "(x" and
"y)". Some shapes give that away by themselves. Others do only when they are built round the name of another variable.
"""

import re
import unicodedata
from collections.abc import Collection

NO_ARITHMETIC = "\\ The names hold no arithmetic"  # a comment that vouches for them

_FUNCTION = r"(?i:abs|sqrt?|exp|log\d*|ln|sin|cos|tan|min|max|pow|floor|ceil|round|sum)\("
# Lines other than x, x_1, x(1,a) or x[1][2], which are nearly all names and need no closer look.
_UNUSUAL = re.compile(rf"^(?!(?!{_FUNCTION})[A-Za-z_]\w*+(?:\([\w,]*+\)|\[[\w,]*+\])*+$).+", re.MULTILINE | re.ASCII)
_ALWAYS_DOUBTFUL = re.compile(
    r"""  ^[^\w#$@~] | ^\d     # as of (3/2)x, 3 /2x, 5%x or |x|; GLPK and ZIMPL start names with those four
        | [;!,/|]$ | //        # as of "x + y;", x != 1 or a comment
        | ^[A-Za-z]\d*/[\d.(]  # x/2, where flow/2 may well be a name
        | /\d*\.\d+$""",
    re.VERBOSE,
)
_SYMBOLS = re.compile(r"[^\w']+")
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"


def name_like_arithmetic(names: Collection[str]) -> str | None:
    """The first one, if there is any."""
    unusual = (match[0] for match in _UNUSUAL.finditer("\n".join(names)))
    return next((name for name in unusual if _has_odd_shape(name) or _is_built_on_another(name, names)), None)


def _has_odd_shape(name: str) -> bool:
    if _ALWAYS_DOUBTFUL.search(name) or any(
        name.count(left) != name.count(right) for left, right in ("()", "[]", "{}")
    ):
        return True
    return name.find(")") < name.find("(") or not (name.isascii() or all(map(_belongs_in_a_word, name)))


def _belongs_in_a_word(character: str) -> bool:
    """Unlike ×, ², ½, € and the like."""
    category = unicodedata.category(character)
    return character.isascii() or category[0] in "LM" or category == "Nd" or character in _SUBSCRIPTS


def _is_built_on_another(name: str, names: Collection[str]) -> bool:
    """As are x/y, abs(x), x%, $5x and x,y, if x and y are variables."""
    dividend, slash, _ = name.partition("/")
    if (slash and dividend in names) or (name[-1] in '.?%&#$@~"`' and name[:-1] in names):
        return True
    words = [word for word in _SYMBOLS.split(name) if word]
    if re.match(_FUNCTION, name):
        return name[name.index("(") + 1 : -1] in names or any(word in names for word in words[1:])
    if name[0] in "#$@~":
        return name[1:].lstrip("0123456789.") in names
    return len(words) > 1 and all(word in names for word in words if not word.isdecimal()) and words[-1] in names
