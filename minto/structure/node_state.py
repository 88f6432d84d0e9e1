"""What a heuristic or a branching rule is told of the node at hand."""

from __future__ import annotations

from dataclasses import dataclass

from minto.arrays import Floats, Ints


@dataclass(slots=True)
class NodeState:
    """The relaxation has just been solved to `x`. Whoever moves the domain or the basis puts them back."""

    x: Floats
    objective: float
    fractional: Ints
    cutoff: float  # only what lies below it is of interest
    depth: int
