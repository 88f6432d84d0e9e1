"""What a solve gives back."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

import numpy as np

from minto.arrays import Floats
from minto.model.display import Block, Table, as_html, counts, number, percent
from minto.model.generated import Column, Row
from minto.model.numerics import OPTIMALITY, ZERO

MOST_SHOWN = 20  # variables in a notebook


class Status(StrEnum):
    """How a solve ended. A status equals its name in lower case, such as "optimal". The bound is valid under each."""

    OPTIMAL = "optimal"
    """The best solution is proven optimal, to within the gap that was asked for."""
    INFEASIBLE = "infeasible"
    """There is no solution, or none that meets the cutoff."""
    UNBOUNDED = "unbounded"
    """The objective can be improved without end."""
    TIME_LIMIT = "time_limit"
    NODE_LIMIT = "node_limit"
    MEMORY_LIMIT = "memory_limit"
    INTERRUPTED = "interrupted"
    """Ctrl-C or SIGTERM ended the solve."""
    STOPPED = "stopped"
    """The application called `ctx.stop()`."""
    UNPROVEN = "unproven"
    """The search ended, but some node could not be settled."""


@dataclass(repr=False)
class Stats:
    """Counts and times of a solve. `stats["nodes"]` is `stats.nodes`."""

    nodes: int = 0
    lp_solves: int = 0
    lp_iterations: int = 0
    seconds: float = 0.0
    """Wall-clock time, without the time for reading a file."""
    cpu_seconds: float = 0.0
    lp_seconds: float = 0.0
    presolve_seconds: float = 0.0
    root_lp: float | None = None
    """The first LP value, after presolve. With pricing, the first that no new column improves."""
    root_bound: float | None = None
    """The bound at the root, after cuts."""
    gap: float = math.inf
    cuts: dict[str, int] = field(default_factory=dict)
    """The number of rows that entered the LP, by family."""
    solutions: dict[str, int] = field(default_factory=dict)
    """The number of improving solutions, by the heuristic or other source that found them."""
    max_open_nodes: int = 0
    average_open_nodes: float = 0.0
    max_depth: int = 0
    max_lp_rows: int = 0
    max_lp_columns: int = 0
    restarts: int = 0
    reduced_cost_fixings: int = 0
    proof_deductions: int = 0
    """How often a dual proof tightened or closed a node."""
    forced_branchings: int = 0
    """The number of nodes whose cutting was ended because it tailed off."""
    rows_deactivated: int = 0
    """How often a generated row left the LP for the pool."""
    rows_reactivated: int = 0
    """How often one came back."""
    bases_loaded: int = 0
    columns_priced: int = 0
    heuristic_calls: int = 0
    pricing_rounds: int = 0
    """The number of LPs whose duals went to the pricer."""
    hook_seconds: dict[str, float] = field(default_factory=dict)
    """The time spent in each hook of the application."""

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def copy(self) -> Stats:
        """A copy that does not change with this one."""
        return replace(self, cuts=dict(self.cuts), solutions=dict(self.solutions), hook_seconds=dict(self.hook_seconds))

    def _shown(self) -> Iterator[tuple[str, str]]:
        """All but those that are still zero."""
        for name, value in vars(self).items():
            if isinstance(value, dict):
                if any(value.values()):
                    yield name, repr({key: round(count, 3) for key, count in value.items() if count})
            elif value != getattr(Stats, name, None) or name == "nodes":
                digits = 3 if name.endswith("seconds") else 9
                yield name, f"{value:.{digits}g}" if isinstance(value, float) else repr(value)

    def __repr__(self) -> str:
        return f"Stats({', '.join(f'{name}={text}' for name, text in self._shown())})"

    def _repr_html_(self) -> str:
        rows = [(name, counts(self[name]) if name in ("cuts", "solutions") else text) for name, text in self._shown()]
        return as_html([Table(rows, ("Statistic", "value"))])


@dataclass(frozen=True, eq=False)
class Solution:
    """A feasible point and its value. `x` is None if an application only vouched for the value."""

    objective: float
    x: Floats | None


@dataclass(frozen=True, eq=False)
class Result:
    """What a solve returns. `result["name"]` is the value of that variable in the best solution."""

    status: Status
    """How the solve ended."""
    objective: float | None
    """The value of the best solution, or None if there is none."""
    x: Floats | None
    """The best solution, or None. Priced variables follow those of the problem."""
    bound: float
    """No solution is better than this."""
    gap: float
    """The distance from `objective` to `bound`, as a share of the objective's size. It is inf without a solution."""
    solutions: Sequence[Solution]
    """The solutions that were kept, best first. With `best=k`, these are the k best."""
    backend: str
    """The name of the LP solver."""
    stats: Stats
    """Counts and times."""
    duals: Floats | None = None
    """The duals of the problem's constraints, for a pure LP or with `fixed_duals=True`. Otherwise None."""
    reduced_costs: Floats | None = None
    """The reduced costs of the variables, whenever there are `duals`."""
    variable_names: Sequence[str] = ()
    """The name of each entry of `x`."""
    columns: Mapping[int, Column] = field(default_factory=dict)
    """The columns that the application priced, by their index in `x`."""
    warnings: Sequence[str] = ()
    """The text of each warning of this solve."""
    lazy_rows: Sequence[Row] = ()
    """The rows that `separate` gave, without the local ones and those that were dropped."""
    _places: dict[str, int] = field(default_factory=dict, init=False)

    def __getitem__(self, variable: str | int) -> float:
        if self.x is None:
            raise KeyError(f"no value for {variable!r}: the result has no solution (status {self.status})")
        if not isinstance(variable, str):
            return float(self.x[variable])
        if not self._places:
            self._places.update((name, j) for j, name in enumerate(self.variable_names))
        if variable not in self._places:
            raise KeyError(f"no variable is named {variable!r}")
        return float(self.x[self._places[variable]])

    def __repr__(self) -> str:
        return (
            f"Result(status={self.status.value!r}, objective={self.objective}, bound={self.bound}, "
            f"nodes={self.stats.nodes}, seconds={self.stats.seconds:.3g}, backend={self.backend!r})"
        )

    def _repr_html_(self) -> str:
        cells = number(self.objective, 12), number(self.bound, 12), percent(self.gap), str(self.stats.nodes)
        row = self.status.value, *cells, f"{self.stats.seconds:.2f}", self.backend
        heading = "Status", "objective", "bound", "gap", "nodes", "seconds", "backend"
        blocks: list[Block] = [Table([row], heading, range(1, 6)), *(f"Warning: {text}" for text in self.warnings)]
        if self.x is not None:
            used = np.flatnonzero(self.x).tolist()
            names = self.variable_names or [f"x{j}" for j in range(len(self.x))]
            values = [(names[j], number(self.x[j], 12)) for j in used[:MOST_SHOWN]]
            blocks.append(Table(values, ("Nonzero variable", "value"), (1,)) if used else "Every variable is 0.")
            if len(used) > MOST_SHOWN:
                blocks.append(f"... and {len(used) - MOST_SHOWN} more")
        return as_html(blocks)


def relative_gap(objective: float, bound: float) -> float:
    """When minimising: (objective − bound) / |objective|; 0 within the optimality tolerance; inf without either."""
    if math.isinf(objective) or math.isinf(bound):
        return math.inf
    return 0.0 if objective - bound <= OPTIMALITY else (objective - bound) / max(abs(objective), ZERO)
