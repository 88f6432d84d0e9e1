"""How numbers, names and tables are shown, as text and as HTML. Whatever a name holds, it stays text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from minto.model.model import Model

WIDEST_COLUMN = 40  # a longer cell pushes its own line out, and not the others


class Table(NamedTuple):
    rows: Sequence[Sequence[str]]
    heading: Sequence[str] = ()
    numeric: Sequence[int] = ()  # the columns that are set flush right


Block = str | Table


def as_text(blocks: Iterable[Block]) -> str:
    return "\n\n".join(printable(block) if isinstance(block, str) else _aligned(block) for block in blocks)


def as_html(blocks: Iterable[Block]) -> str:
    """The classes keep a notebook from typesetting what stands between two dollar signs."""
    parts = (f"<p>{escaped(block)}</p>" if isinstance(block, str) else html_table(block) for block in blocks)
    return f'<div class="minto tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def html_table(table: Table) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        sides = ("right" if k in table.numeric else "left" for k in range(len(cells)))
        marked = (f'<{tag} style="text-align:{s}">{escaped(c)}</{tag}>' for s, c in zip(sides, cells, strict=True))
        return f"<tr>{''.join(marked)}</tr>"

    head = f"<thead>{line(table.heading, 'th')}</thead>" if table.heading else ""
    return f"<table>{head}<tbody>{''.join(line(row, 'td') for row in table.rows)}</tbody></table>"


def _aligned(table: Table) -> str:
    rows = [[printable(cell) for cell in row] for row in (table.heading, *table.rows) if row]
    widths = [min(max(map(len, column)), WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join((c.rjust if k in table.numeric else c.ljust)(widths[k]) for k, c in enumerate(row)).rstrip()
        for row in rows
    )


def printable(text: str) -> str:
    """With control characters spelt out, so that a name cannot steer the terminal."""
    return text if text.isprintable() else "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def escaped(text: str) -> str:
    from html import escape  # here, as it loads a large table

    return escape(printable(text))


def number(value: float | None, digits: int = 9) -> str:
    return "-" if value is None or math.isinf(value) else f"{value + 0.0:.{digits}g}"


def percent(gap: float) -> str:
    return "-" if math.isinf(gap) else ">999%" if gap > 9.99 else f"{100 * gap:.2f}%"


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def words(name: str) -> str:
    return name.replace("_", " ")


def counts(by_name: Mapping[Any, int]) -> str:
    return ", ".join(f"{count} {words(str(name))}" for name, count in by_name.items() if count) or "none"


def sizes(model: Model) -> str:
    binary, integer = int(model.binary().sum()), int(model.integer.sum())
    kinds = counts({"binary": binary, "integer": integer - binary, "continuous": model.num_columns - integer})
    rows, columns = plural(model.num_rows, "row"), plural(model.num_columns, "column")
    parts = [rows, f"{columns} ({kinds})" if model.num_columns else columns, plural(model.matrix.nonzeros, "nonzero")]
    parts += [counts(model.disjunctions.counts())] if model.disjunctions else []
    parts += [plural(len(model.switched), "switched bound")] if model.switched else []
    return ", ".join(parts)


def linear_sum(index: Sequence[int], value: Sequence[float], names: Sequence[str], most_terms: int) -> str:
    """Such as "2 x - y + ... (7 more)"."""
    shown = sorted(zip(index, value, strict=True))[:most_terms]
    terms = [f"{'-' if a < 0 else '+'} {'' if abs(a) == 1 else number(abs(a)) + ' '}{names[j]}" for j, a in shown]
    if len(index) > most_terms:
        terms.append(f"+ ... ({len(index) - most_terms} more)")
    return " ".join(terms).removeprefix("+ ") or "0"


def within(text: str, lower: float, upper: float) -> str:
    """Such as "1 <= text <= 2"."""
    low, high = number(lower, 12), number(upper, 12)
    if lower == upper:
        return f"{text} = {low}"
    if upper == math.inf:
        return f"{text} free" if lower == -math.inf else f"{text} >= {low}"
    return f"{text} <= {high}" if lower == -math.inf else f"{low} <= {text} <= {high}"
