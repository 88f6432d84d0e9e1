"""What an application and the search hand each other."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from minto.arrays import Floats, Ints
from minto.model.inputs import Terms


@dataclass(slots=True, eq=False)
class Row:
    """The constraint `terms sense rhs` over variables. A local one holds only in the subtree of the current node."""

    terms: Terms
    """`{variable index: coefficient}` or `(indices, values)`."""
    sense: str
    """One of "<=", ">=" and "=="."""
    rhs: float
    local: bool = False
    name: str | None = None
    data: Any = None
    """Anything of your own. It comes back as the constraint's `data` in `ctx.formulation`."""
    complete: bool = False
    """True says that a priced column which exists now and is not in `terms` has 0, so `coefficient` is not asked."""


@dataclass(slots=True, eq=False)
class Column:
    """A new variable, with `terms` over the constraints of the current formulation."""

    cost: float
    terms: Terms
    """`{constraint index: coefficient}` or `(indices, values)`."""
    lower: float = 0.0
    upper: float = math.inf
    integer: bool = False
    name: str | None = None
    data: Any = None
    """Anything of your own. It comes back as the variable's `data`, and in `result.columns`."""


@dataclass(slots=True)
class Bound:
    """New bounds on a variable, for the subtree of the current node. One that is no tighter changes nothing."""

    variable: int
    lower: float | None = None
    upper: float | None = None


@dataclass(slots=True, eq=False)
class Child:
    """One part of a node. Its `data`, if any, is among `ctx.node.decisions` throughout its subtree."""

    bounds: Iterable[Bound] = ()
    rows: Iterable[Row] = ()
    data: Any = None


@dataclass(frozen=True, slots=True, eq=False)
class Block:
    """A block of a decomposed problem, as `solve_block` sees it. The arrays are read-only."""

    index: int
    """Its number, from 0. Of identical blocks, only the first is solved."""
    variables: Ints
    """The problem's indices of its variables, ascending."""
    lower: Floats
    """The lower bound of each of them, with the branching."""
    upper: Floats
    """The upper bound of each."""
