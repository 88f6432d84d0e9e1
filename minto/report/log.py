"""The log: the problem, what presolve did, a progress table and a closing summary."""

import math
import sys
from collections.abc import Iterable
from typing import TextIO

from minto.bnb.driver import Driver
from minto.bnb.state.events import Fate, Listener
from minto.bnb.state.features import Feature
from minto.model.classes import count_classes
from minto.model.display import counts, number, percent, plural, printable, sizes, words
from minto.model.result import Result
from minto.presolve.driver import Presolved
from minto.report.outlets import BRIEF, EXTENSIVE, NORMAL, LoggerOutlet, Outlet, StreamOutlet, Tone, heard_logger
from minto.report.progress import progress_of
from minto.report.summary import PROVEN, summary_lines
from minto.report.terminal import Terminal, is_terminal
from minto.report.values import dual_lines, objective_lines, variable_lines
from minto.structure.block_detection import identical_blocks_hint

SECONDS_BETWEEN_LINES = {BRIEF: 5.0, NORMAL: 1.0}
ROUNDS_BETWEEN_LINES = 10  # of pricing at the root


class Log(Listener):
    """The screen gets what the output level says, a file the normal level at least, and a logger what it takes."""

    def __init__(self, driver: Driver, screen: TextIO | None = None, file: TextIO | None = None) -> None:
        self._driver = driver
        self._run = run = driver.run
        options = run.options
        self._terminal: Terminal | None = None
        if options.output and is_terminal(screen or sys.stdout):
            self._terminal = Terminal(lambda: options.output, screen or sys.stdout, may_be_live=run.level == 0)
        self._outlets: list[Outlet] = [self._terminal or StreamOutlet(lambda: options.output, screen)]
        self._least_level = 0  # whatever the output level is
        if file is not None:
            self._outlets.append(StreamOutlet(lambda: max(options.output, NORMAL), file))
            self._least_level = NORMAL
        if (logger := heard_logger()) is not None:
            self._outlets.insert(0, LoggerOutlet(logger, is_nested=run.level > 0))
            self._least_level = max(self._least_level, self._outlets[0].reach())
        self.wants_nodes = self._level() == EXTENSIVE
        self._last_line = {BRIEF: 0.0, NORMAL: 0.0}  # when the table last got one, at each level
        self._has_table = False

    def _level(self) -> int:
        return max(self._run.options.output, self._least_level)

    def _say(self, level: int, text: str, tone: Tone = Tone.PLAIN) -> None:
        self._make_way_for_logging(level)
        for outlet in self._outlets:
            outlet.say(level, printable(text), tone)

    def _say_all(self, level: int, lines: Iterable[str]) -> None:
        if level <= self._level():
            for line in lines:
                self._say(level, line)

    def _make_way_for_logging(self, level: int) -> None:
        """A handler may write to the same terminal."""
        if self._terminal is not None and self._outlets[0] is not self._terminal and level <= self._level():
            self._terminal.erase()

    def started(self) -> None:
        run, original = self._run, self._run.original
        if self._level() < BRIEF:
            return
        sense = "maximise" if original.sign < 0 else "minimise"
        self._say(BRIEF, f"MINTO on {run.backend}: {sense} {original.name or 'an unnamed problem'}", Tone.HEADING)
        self._say(BRIEF, f"Problem    {sizes(original.model)}")
        if self._level() >= NORMAL and original.num_rows:
            self._say(NORMAL, f"Classes    {counts(count_classes(original.model))}")
        is_ordinary = run.options.decompose is None and self._driver.pricer is None and run.level == 0
        if is_ordinary and (hint := identical_blocks_hint(original.model, original.constraint_names)):
            self._say(BRIEF, f"Blocks     {hint}")

    def presolved(self, presolved: Presolved, seconds: float) -> None:
        run = self._run
        if self._level() < BRIEF or not (run.options.presolve and (presolved.counts or presolved.infeasible)):
            return
        label = "Restart" if run.stats.restarts else "Presolved"
        outcome = sizes(presolved.structure.model)
        if presolved.infeasible:
            outcome = "no better solution exists" if run.primal.solutions else "no solution exists"
        self._say(NORMAL if run.stats.restarts else BRIEF, f"{label:<10} {outcome}, in {seconds:.2f} s")
        structure = presolved.structure
        tables = {"cliques": structure.cliques.num_cliques, "implications": structure.implications.size}
        self._say(EXTENSIVE if run.stats.restarts else NORMAL, f"           {counts({**presolved.counts, **tables})}")
        self._refresh_live_line()

    def within_first_lp(self) -> None:
        is_overdue = self._run.limits.seconds() - self._last_line[BRIEF] >= SECONDS_BETWEEN_LINES[BRIEF]
        self._tabulate(BRIEF if is_overdue else NORMAL, "in the first LP")
        self._refresh_live_line()

    def root_round(self, number: int) -> None:
        if number == 0 and not self._run.stats.restarts and not self._has_table:
            self._has_table = True
            self._tabulate(BRIEF, "first LP")
        else:
            self._tabulate(NORMAL if number % 5 == 0 else EXTENSIVE, f"cut round {number}" if number else "root LP")
        self._refresh_live_line()

    def pricing_round(self, objective: float) -> None:
        if not (self._run.options.output or self._least_level):
            return
        count, now = self._run.stats.pricing_rounds, self._run.limits.seconds()
        levels = [due for due, interval in SECONDS_BETWEEN_LINES.items() if now - self._last_line[due] >= interval]
        if self._run.stats.root_lp is None:
            levels.append(BRIEF if count == 1 else NORMAL if count % ROUNDS_BETWEEN_LINES == 0 else EXTENSIVE)
        if levels:
            value = "infeasible" if objective == math.inf else number(self._run.original.sign * objective, 7)
            self._tabulate(min(levels), f"pricing round {count}: LP {value}")
        self._refresh_live_line()

    def node_done(self, number: int, parent_number: int, depth: int, bound: float, fate: Fate) -> None:
        if not (self._run.options.output or self._least_level):
            return
        if depth == 0:
            self._tabulate(BRIEF, "root done")
        elif self._level() == EXTENSIVE:
            self._tabulate(EXTENSIVE, f"node {number}, depth {depth}: {fate}")
        now = self._run.limits.seconds()
        for due, interval in SECONDS_BETWEEN_LINES.items():
            if now - self._last_line[due] >= interval:
                self._tabulate(due, "")
                break
        self._refresh_live_line()

    def improved(self, source: str) -> None:
        self._tabulate(NORMAL, f"* {words(source)}", Tone.GOOD)
        self._refresh_live_line()

    def note(self, label: str, text: str) -> None:
        self._say(BRIEF, f"{label:<10} {text}")

    def warning(self, message: str) -> None:
        first, *rest = message.split("\n")
        for line in (f"Warning: {first}", *rest):
            self._say(BRIEF, line, Tone.WARNING)

    def _tabulate(self, level: int, note: str, tone: Tone = Tone.PLAIN) -> None:
        if level > self._level():
            return
        now = progress_of(self._driver)
        self._last_line.update((each, now.seconds) for each in self._last_line if each >= level)
        self._make_way_for_logging(level)
        for outlet in self._outlets:
            outlet.tabulate(level, now, printable(note), tone)

    def _refresh_live_line(self) -> None:
        if self._terminal is not None and self._terminal.is_due(self._run.limits.seconds()):
            self._terminal.draw(progress_of(self._driver))

    def finished(self, result: Result) -> None:
        self.close()
        if self._level() < BRIEF:
            return
        stats, options = result.stats, self._run.options
        self._say(BRIEF, "")
        self._say(BRIEF, f"Status     {result.status}", Tone.GOOD if result.status in PROVEN else Tone.DOUBTFUL)
        self._say(BRIEF, f"Objective  {'none' if result.objective is None else number(result.objective, 12)}")
        is_listing = (options.best or 1) > 1
        if is_listing:
            self._say_all(BRIEF, objective_lines(result))
        if math.isfinite(result.bound):
            self._say(BRIEF, f"Bound      {number(result.bound, 12)} (gap {percent(result.gap)})")
        self._say(BRIEF, f"Search     {plural(stats.nodes, 'node')} in {stats.seconds:.2f} s")
        is_presolved = self._driver.features.uses(Feature.PRESOLVE, options)
        for label, text in summary_lines(stats, is_presolved).items():
            self._say(NORMAL, f"{label:<10} {text}")
        self._say_all(EXTENSIVE, variable_lines(result, of_each_solution=is_listing))
        if options.fixed_duals:
            self._say_all(BRIEF, dual_lines(result, self._run.original.constraint_names))

    def close(self) -> None:
        if self._terminal is not None:
            self._terminal.end_live_line()
