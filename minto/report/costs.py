"""The report's tables of what each cut family, heuristic and hook has cost and gained."""

import copy
from collections.abc import Iterator, Mapping, Sequence

from minto.bnb.state.ledger import Account, Ledger
from minto.model import numerics
from minto.model.display import escaped, number
from minto.model.result import Stats
from minto.report.history import History

# What the hooks that give something back give.
YIELDS = {
    "propagate": ("bound", "bounds"),
    "tighten_bounds": ("bound", "bounds"),
    "price": ("column", "columns"),
    "separate": ("row", "rows"),
    "drop_rows": ("row", "rows"),
    "drop_columns": ("column", "columns"),
    "find_solutions": ("candidate", "candidates"),
    "branch": ("child", "children"),
    "solve_block": ("point", "points"),
}

COST = ("calls", "seconds (of the solve)")

Cell = str | tuple[str, float]  # a text, or a text and the share of the cell that its bar fills


def cut_table(ledger: Ledger, stats: Stats, sign: float) -> Iterator[str]:
    ledger = copy.deepcopy(ledger)
    if stats.root_bound is not None:
        ledger.close_round(stats.root_bound / sign)  # the last one may have ended the root
    gained = sum(account.gain for account in ledger.cuts.values())
    rows = [
        [name, *_cost(account, stats), f"{account.found:,}", _gain(account.gain, gained, sign)]
        for name, account in _dearest_first(ledger.cuts)
    ]
    yield from _table("cuts", ("Family", *COST, "rows added", "bound gained at the root"), rows)


def heuristic_table(ledger: Ledger, history: History, stats: Stats, sign: float) -> Iterator[str]:
    """Solutions also come from the LP, a start or the application, whose time is not counted here."""
    gained = sum(account.gain for account in history.finders.values())
    rows: list[list[Cell]] = []
    for name in dict.fromkeys((*dict(_dearest_first(ledger.heuristics)), *history.finders)):
        finds = history.finders.get(name, Account())
        cost = _cost(ledger.heuristics[name], stats) if name in ledger.heuristics else ["", ""]
        rows.append([name, *cost, f"{finds.found:,}", _gain(finds.gain, gained, sign)])
    yield from _table("heuristics", ("Source", *COST, "better solutions", "objective gained"), rows)


def hook_table(ledger: Ledger, stats: Stats) -> Iterator[str]:
    rows = [
        [name, *_cost(account, stats), _given(name, account.found)] for name, account in _dearest_first(ledger.hooks)
    ]
    yield from _table("hooks", ("Hook", *COST, "gave"), rows)


def _given(hook: str, count: int) -> str:
    return f"{count:,} {YIELDS[hook][count != 1]}" if hook in YIELDS else ""


def _dearest_first(accounts: Mapping[str, Account]) -> list[tuple[str, Account]]:
    return sorted(accounts.items(), key=lambda item: -item[1].seconds)


def _cost(account: Account, stats: Stats) -> list[Cell]:
    share = account.seconds / max(stats.seconds, numerics.ZERO)
    return [f"{account.calls:,}", (f"{account.seconds:.3f} ({share:.0%})", share)]


def _gain(gain: float, total: float, sign: float) -> Cell:
    if gain <= numerics.ZERO * total:
        return "0"
    return f"{number(float(f'{abs(sign) * gain:.4g}'))} ({gain / total:.0%})", gain / total


def _table(name: str, heading: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Iterator[str]:
    if not rows:
        yield '<p class="note">None ran.</p>'
        return
    yield f'<div class="wide"><table id="{name}" class="costs"><thead><tr>'
    yield "".join(f"<th>{text}</th>" for text in heading) + "</tr></thead><tbody>"
    for row in rows:
        yield f"<tr>{''.join(map(_cell, row))}</tr>"
    yield "</tbody></table></div>"


def _cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"<td>{escaped(cell)}</td>"
    return f'<td class="bar" style="--share:{min(cell[1], 1.0):.1%}">{escaped(cell[0])}</td>'
