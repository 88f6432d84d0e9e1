"""What a branching rule is handed, and what it gives back."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from enum import IntEnum
from typing import TypeAlias

from minto.arrays import Floats
from minto.branching.pseudocosts import Pseudocosts
from minto.lp.node_solution import NodeSolution
from minto.lp.relaxation import Relaxation
from minto.structure.cliques import CliqueTable

Change: TypeAlias = tuple[int, bool, float]  # column, is_upper, bound
UP_FROM = 0.3  # the fractional part from which the upper child is tried first


class Cause(IntEnum):
    """Who changed a bound."""

    BRANCHING = 0
    MINTO = 1
    APPLICATION = 2


@dataclass(slots=True)
class Part:
    """One child: its new bounds, and an LP bound for it if the rule found one."""

    changes: list[Change]
    bound: float = -math.inf


@dataclass(slots=True)
class Split:
    """Children, the most promising first; or, in their place, bounds that hold for the node itself.

    With neither, the node holds no solution.
    """

    parts: list[Part]
    deduced: list[Change] = field(default_factory=list)
    solutions: list[Floats] = field(default_factory=list)  # integral points met on the way
    origin: str | None = None  # who to blame if it loses the debug solution


class BranchingRule(ABC):
    """`bounds_hold` is False while columns may still be priced: then a look ahead may rank, but proves nothing."""

    def __init__(
        self, relaxation: Relaxation, pseudocosts: Pseudocosts, cliques: CliqueTable, bounds_hold: bool
    ) -> None:
        self.relaxation = relaxation
        self.pseudocosts = pseudocosts
        self.cliques = cliques
        self.bounds_hold = bounds_hold

    @abstractmethod
    def split(self, node: NodeSolution) -> Split:
        """Called with at least one fractional column."""


def split_variable(column: int, value: float, down_bound: float = -math.inf, up_bound: float = -math.inf) -> Split:
    """x ≤ ⌊value⌋ and x ≥ ⌊value⌋ + 1. Up goes first, as it tends to fix more, unless the value is nearly down."""
    below = float(math.floor(value))
    down, up = Part([(column, True, below)], down_bound), Part([(column, False, below + 1)], up_bound)
    return Split([up, down] if value - below >= UP_FROM else [down, up])


def split_beside(column: int, value: float, lower: float, upper: float) -> Split:
    """Part a value that is as good as whole from a neighbour within the bounds. The neighbour's side goes first."""
    whole = min(max(float(round(value)), lower), upper)
    goes_down = whole == upper or (value < whole and whole > lower)
    below = float(math.ceil(whole - 1) if goes_down else math.floor(whole))
    down, up = Part([(column, True, below)]), Part([(column, False, below + 1)])
    return Split([down, up] if goes_down else [up, down])
