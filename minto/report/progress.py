"""The state of the search at one moment, as a line of the table or as the live line."""

from typing import NamedTuple

from minto.bnb.driver import Driver
from minto.model.display import number, percent
from minto.model.result import relative_gap

COLUMNS = {"seconds": 8, "nodes": 9, "open": 8, "LP iters": 10, "LP rows": 7, "bound": 15, "best": 15, "gap": 8}
FIRST_TO_GO = ("LP rows", "LP iters", "open", "bound", "seconds", "best")  # on a narrow terminal
ROOM_FOR_NOTE = 14


class Progress(NamedTuple):
    """Values have the user's sign."""

    seconds: float
    nodes: int
    open_nodes: int
    lp_iterations: int
    lp_rows: int
    bound: float
    best: float
    gap: float


def progress_of(driver: Driver) -> Progress:
    run, search = driver.run, driver.tree()
    sign, stats, bound, best = run.original.sign, run.stats, driver.bound(), run.primal.best
    counts = (
        stats.nodes,
        driver.open_nodes(),
        stats.lp_iterations,
        0 if search is None else search.space.relaxation.lp.num_rows,
    )
    return Progress(run.limits.seconds(), *counts, sign * bound, sign * best, relative_gap(best, bound))


def header(width: int) -> str:
    return _line({name: name for name in COLUMNS}, "", width)


def table_line(now: Progress, note: str, width: int) -> str:
    counts = map(str, (now.nodes, now.open_nodes, now.lp_iterations, now.lp_rows))
    cells = f"{now.seconds:.2f}", *counts, number(now.bound), number(now.best), percent(now.gap)
    return _line(dict(zip(COLUMNS, cells, strict=True)), note, width)


def _line(cells: dict[str, str], note: str, width: int) -> str:
    for name in FIRST_TO_GO:
        if sum(COLUMNS[shown] + 1 for shown in cells) + ROOM_FOR_NOTE >= width:
            del cells[name]
    return f"{' '.join(cell.rjust(COLUMNS[name]) for name, cell in cells.items())}  {note}"[:width].rstrip()


def live_line(now: Progress, rate: float, width: int) -> str:
    """As many of its parts as fit. `rate` is in nodes a second."""
    minutes, seconds = divmod(int(now.seconds), 60)
    clock = f"{minutes // 60}:{minutes % 60:02}:{seconds:02}" if minutes >= 60 else f"{minutes}:{seconds:02}"
    parts = [f"gap {percent(now.gap)}", f"{now.nodes:,} nodes", f"{rate:,.{int(rate < 10)}f}/s", clock]
    parts += [f"{now.open_nodes:,} open", f"best {number(now.best)}", f"bound {number(now.bound)}"]
    while len(line := " | ".join(parts)) > width and len(parts) > 1:
        parts.pop()
    return line[:width]
