"""The log: the problem, what presolve did, a progress table and a closing summary."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from typing import Any, TextIO

import numpy as np

from minto.bnb.events import Fate, Listener
from minto.bnb.run import Run
from minto.model.classes import count_classes
from minto.model.model import Model
from minto.model.result import Result, relative_gap
from minto.presolve.driver import Presolved

BRIEF, NORMAL, EXTENSIVE = 1, 2, 3
SECONDS_BETWEEN_LINES = {BRIEF: 5.0, NORMAL: 1.0}
LINES_BETWEEN_HEADERS = 40
HEADER = (
    f"{'seconds':>8} {'nodes':>9} {'open':>8} {'LP iters':>10} {'LP rows':>7} {'bound':>15} {'best':>15} {'gap':>8}"
)


class Log(Listener):
    """The screen gets as much as the output level says. The file, if there is one, gets the normal level at least."""

    def __init__(self, run: Run, screen: TextIO | None = None, file: TextIO | None = None) -> None:
        self._run = run
        self._screen = screen
        self._file = file
        self._last_line = {BRIEF: 0.0, NORMAL: 0.0}  # when the table last got one, at each level
        self._lines = {"screen": 0, "file": 0}

    def _level(self) -> int:
        return max(self._run.options.output, NORMAL if self._file else 0)

    def _say(self, level: int, text: str, in_table: bool = False) -> None:
        output = self._run.options.output
        text = "".join(char if char.isprintable() or char == "\n" else repr(char)[1:-1] for char in text)
        for name, stream, reach in (
            ("screen", self._screen or sys.stdout, output),
            ("file", self._file, self._level()),
        ):
            if stream is None or level > reach:
                continue
            if in_table:
                if self._lines[name] % LINES_BETWEEN_HEADERS == 0:
                    stream.write(f"\n{HEADER}\n")
                self._lines[name] += 1
            encoding = stream.encoding or "utf-8"
            stream.write(text.encode(encoding, "backslashreplace").decode(encoding) + "\n")
            stream.flush()

    def started(self) -> None:
        run, original = self._run, self._run.original
        if self._level() < BRIEF:
            return
        sense = "maximise" if original.sign < 0 else "minimise"
        self._say(BRIEF, f"MINTO on {run.backend}: {sense} {original.name or 'an unnamed problem'}")
        self._say(BRIEF, f"Problem    {_sizes(original.model)}")
        if self._level() >= NORMAL and original.num_rows:
            self._say(NORMAL, f"Classes    {_counts(count_classes(original.model))}")
        for reason in run.safeguards.left_out():
            self._say(BRIEF, f"Left out   {reason}")

    def presolved(self, presolved: Presolved, seconds: float) -> None:
        run = self._run
        if self._level() < BRIEF or not (run.options.presolve and (presolved.counts or presolved.infeasible)):
            return
        label = "Restart" if run.stats.restarts else "Presolved"
        outcome = _sizes(presolved.structure.model)
        if presolved.infeasible:
            outcome = "no better solution exists" if run.incumbents.pool else "no solution exists"
        self._say(NORMAL if run.stats.restarts else BRIEF, f"{label:<10} {outcome}, in {seconds:.2f} s")
        structure = presolved.structure
        tables = {"cliques": structure.cliques.num_cliques, "implications": structure.implications.size}
        self._say(EXTENSIVE if run.stats.restarts else NORMAL, f"           {_counts({**presolved.counts, **tables})}")

    def root_round(self, number: int) -> None:
        if number == 0 and not self._run.stats.restarts and not any(self._lines.values()):
            self._progress(BRIEF, "first LP")
        else:
            self._progress(NORMAL if number % 5 == 0 else EXTENSIVE, f"cut round {number}" if number else "root LP")

    def node_done(self, number: int, parent_number: int, depth: int, bound: float, fate: Fate) -> None:
        level = self._level()
        if level == 0:
            return
        if depth == 0:
            self._progress(BRIEF, "root done")
        elif level == EXTENSIVE:
            self._progress(EXTENSIVE, f"node {number}, depth {depth}: {fate}")
        elif self._run.stats.nodes % 8 == 0:
            now = self._run.limits.seconds()
            for due, interval in SECONDS_BETWEEN_LINES.items():
                if now - self._last_line[due] >= interval:
                    self._progress(due, "")
                    break

    def improved(self, source: str) -> None:
        self._progress(NORMAL, f"* {source.replace('_', ' ')}")

    def warning(self, message: str) -> None:
        self._say(BRIEF, f"Warning: {message}")

    def _progress(self, level: int, note: str) -> None:
        if level > self._level():
            return
        run, sign, stats = self._run, self._run.original.sign, self._run.stats
        now, bound, best = run.limits.seconds(), run.bound(), run.incumbents.objective
        self._last_line.update((each, now) for each in self._last_line if each >= level)
        line = (
            f"{now:8.2f} {stats.nodes:9} {run.open_nodes():8} {stats.lp_iterations:10} {run.lp_rows():7} "
            f"{_value(sign * bound):>15} {_value(sign * best):>15} {_percent(relative_gap(best, bound)):>8}  {note}"
        )
        self._say(level, line.rstrip(), in_table=True)

    def finished(self, result: Result) -> None:
        if self._level() < BRIEF:
            return
        stats = result.stats
        self._say(BRIEF, f"\nStatus     {result.status}")
        self._say(BRIEF, f"Objective  {'none' if result.objective is None else _value(result.objective, 12)}")
        if math.isfinite(result.bound):
            self._say(BRIEF, f"Bound      {_value(result.bound, 12)} (gap {_percent(result.gap)})")
        self._say(BRIEF, f"Search     {_plural(stats.nodes, 'node')} in {stats.seconds:.2f} s")
        tree = (
            f"depth {stats.max_depth}, at most {stats.max_open_nodes} open ({stats.average_open_nodes:.1f} on average)"
        )
        work = {
            "restarts": stats.restarts,
            "fixings by reduced cost": stats.reduced_cost_fixings,
            "forced branchings": stats.forced_branchings,
            "bases loaded": stats.bases_loaded,
            "heuristic calls": stats.heuristic_calls,
            "columns priced": stats.columns_priced,
        }
        pool = {"rows deactivated": stats.rows_deactivated, "rows reactivated": stats.rows_reactivated}
        lines = {
            "Root": f"LP {_value(stats.root_lp)}, after cuts {_value(stats.root_bound)}",
            "Tree": tree,
            "LPs": f"{stats.lp_solves} solved, {stats.lp_iterations} iterations, {stats.lp_seconds:.2f} s; "
            f"at most {stats.max_lp_rows} rows and {stats.max_lp_columns} columns",
            "Cuts": _counts({**stats.cuts, **pool}),
            "Solutions": _counts(stats.solutions),
            "Other": _counts(work),
        }
        for label, text in lines.items():
            self._say(NORMAL, f"{label:<10} {text}")
        if result.x is not None and self._level() >= EXTENSIVE:
            self._say(EXTENSIVE, "\nNonzero variables")
            for j in np.flatnonzero(result.x).tolist():
                self._say(EXTENSIVE, f"  {result.variable_names[j]:<24} {result.x[j]:.12g}")


def _sizes(model: Model) -> str:
    binary, integer = int(model.binary().sum()), int(model.integer.sum())
    kinds = _counts({"binary": binary, "integer": integer - binary, "continuous": model.num_columns - integer})
    rows, columns = _plural(model.num_rows, "row"), _plural(model.num_columns, "column")
    return f"{rows}, {columns}{f' ({kinds})' if model.num_columns else ''}, {_plural(model.matrix.nonzeros, 'nonzero')}"


def _counts(counts: Mapping[Any, int]) -> str:
    return ", ".join(f"{count} {name.replace('_', ' ')}" for name, count in counts.items() if count) or "none"


def _plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _value(value: float | None, digits: int = 9) -> str:
    return "-" if value is None or math.isinf(value) else f"{value + 0.0:.{digits}g}"


def _percent(gap: float) -> str:
    return "-" if math.isinf(gap) else ">999%" if gap > 9.99 else f"{100 * gap:.2f}%"
