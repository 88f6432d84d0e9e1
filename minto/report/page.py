"""The report: one HTML page that needs nothing else. Every text that is not ours goes through `escaped`."""

from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Iterator
from hashlib import sha256

import numpy as np

from minto.bnb.state.events import Fate
from minto.bnb.state.ledger import Ledger
from minto.bnb.state.original import Original
from minto.model.display import Table, escaped, html_table, number, percent, sizes, words
from minto.model.result import Result
from minto.report import costs
from minto.report.bounds_chart import bounds_chart, extent
from minto.report.history import History
from minto.report.matrix_chart import matrix_chart
from minto.report.page_assets import SCRIPT, STYLE
from minto.report.summary import PROVEN, summary_lines
from minto.report.tree_chart import fate_class, fate_label, tree_chart

MOST_VARIABLES = 10_000
# The browser is told to fetch nothing, and to run no script but ours.
POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    f"script-src 'sha256-{b64encode(sha256(SCRIPT.encode()).digest()).decode()}'"
)


def page_lines(
    result: Result, original: Original, ledger: Ledger, history: History, is_presolved: bool
) -> Iterator[str]:
    name, sign, stats = escaped(original.name or "An unnamed problem"), original.sign, result.stats
    yield '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
    yield f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
    yield f"<title>{name}: MINTO report</title><style>{STYLE}</style></head><body><h1>{name}</h1>"
    yield _note(f"MINTO on {result.backend}: {'maximise' if sign < 0 else 'minimise'} over {sizes(original.model)}.")
    yield from (_note(f"{label}: {text}.") for label, text in history.notes.items())
    yield from _headline(result)
    yield from (f'<p class="warning">Warning: {escaped(message)}</p>' for message in history.warnings)
    yield "<h2>Bounds over time</h2>"
    yield from _bounds(history, sign, stats.seconds)
    yield "<h2>The tree</h2>"
    yield from _tree(history, sign)
    if history.blocks is not None:
        yield "<h2>The blocks</h2>"
        yield _note("The matrix, with its rows and columns in the order of the blocks. A dot stands for nonzeros.")
        yield _legend("parts", [("in-block", "in a block"), ("in-master", "master rows and linking variables")])
        yield from ('<div class="wide">', *matrix_chart(history.blocks), "</div>")
    yield "<h2>Cuts</h2>"
    if ledger.cuts:
        yield _note("Each round's rise of the root's bound is shared among its cuts by dual value times violation.")
    yield from costs.cut_table(ledger, stats, sign)
    yield "<h2>Heuristics</h2>"
    if history.solutions:
        first = history.solutions[0].source
        yield _note(f"The first solution came from {first}. Each later one gains what it improves on the one before.")
    yield from costs.heuristic_table(ledger, history, stats, sign)
    if ledger.hooks:
        yield "<h2>Hooks</h2>"
        yield from costs.hook_table(ledger, stats)
    yield "<h2>Solution</h2>"
    yield from _solution(result)
    statistics = Table(list(summary_lines(stats, is_presolved).items()))
    yield f'<h2>Statistics</h2><div id="statistics">{html_table(statistics)}</div>'
    yield f"<script>{SCRIPT}</script></body></html>"


def _note(text: str) -> str:
    return f'<p class="note">{escaped(text)}</p>'


def _legend(name: str, entries: Iterable[tuple[str, str]]) -> str:
    items = "".join(f'<li class="{kind}">{text}</li>' for kind, text in entries)
    return f'<ul id="{name}" class="legend">{items}</ul>'


def _headline(result: Result) -> Iterator[str]:
    kind = "proven" if result.status in PROVEN else "unfinished"
    yield f'<dl><div><dt>Status</dt><dd id="status" class="{kind}">{words(result.status)}</dd></div>'
    figures = {
        "Objective": number(result.objective, 12),
        "Bound": number(result.bound, 12),
        "Gap": percent(result.gap),
        "Nodes": f"{result.stats.nodes:,}",
        "Seconds": f"{result.stats.seconds:.2f}",
    }
    for title, text in figures.items():
        yield f'<div><dt>{title}</dt><dd id="{title.lower()}">{escaped(text)}</dd></div>'
    yield "</dl>"


def _bounds(history: History, sign: float, seconds: float) -> Iterator[str]:
    if not history.bounds and not history.solutions:
        yield _note("The solve ended with no finite bound and no solution.")
        return
    restarts = [("restarted", "restart")] if history.restarts else []
    yield _legend("curves", [("best", "best solution"), ("bound", "bound"), *restarts])
    yield from ('<div class="wide">', *bounds_chart(history, sign, seconds), "</div>")
    if any(moment.value > extent(history)[1] for moment in history.solutions[:1]):
        yield _note("A hollow dot is a solution beyond the scale. Point at a dot for its value and its source.")


def _tree(history: History, sign: float) -> Iterator[str]:
    trees = [tree for tree in history.trees if tree.nodes]
    if not trees:
        yield _note("The solve ended before its first node did.")
        return
    fates = sum((tree.fates() for tree in trees), Counter[Fate]())
    yield _legend("fates", ((fate_class(fate), f"{fates[fate]:,} {fate_label(fate)}") for fate in Fate if fates[fate]))
    yield from ('<div class="wide">', *tree_chart(trees, sign), "</div>")
    notes = ["Point at a node for its bound. Children that were pruned in the queue, or are still open, are not drawn."]
    if any(tree.is_sampled for tree in trees):
        drawn = sum(len(tree.nodes) for tree in trees)
        notes.insert(0, f"A sample of {drawn:,} of the {fates.total():,} nodes; the legend and the bars count all.")
    if len(trees) > 1:
        notes.append("Each dashed line is a restart.")
    yield _note(" ".join(notes))


def _solution(result: Result) -> Iterator[str]:
    if result.x is None:
        yield _note("There is none." if result.objective is None else "The application gave only its value.")
        return
    used = np.flatnonzero(result.x).tolist()
    cut_short = f" The first {MOST_VARIABLES:,} are listed; --solution writes all." * (len(used) > MOST_VARIABLES)
    yield _note(f"Nonzero variables: {len(used):,} of {len(result.x):,}.{cut_short}")
    if used:
        rows = [(result.variable_names[j], number(result.x[j], 12)) for j in used[:MOST_VARIABLES]]
        yield '<input id="search" type="search" placeholder="Filter by name" aria-label="Filter by name" hidden>'
        yield f'<div id="solution" class="tall">{html_table(Table(rows, ("Variable", "value"), (1,)))}</div>'
