"""Piecewise-linear functions y = f(x). A piece is a *segment* of the graph, between two breakpoints."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from minto.arrays import Floats, Ints
from minto.errors import InputError
from minto.model import inputs
from minto.model.disjunctions.base import Disjunction, DisjunctionTable, Pieces, abridged
from minto.model.display import number
from minto.model.numerics import INFINITE
from minto.model.sparse import SparseRows


class PiecewiseTable(DisjunctionTable):
    """Function i has the segments from `first[i]` on. One starts at (`left`, `level`), and has a `run` and a `rise`."""

    def __init__(self, members: Sequence[Piecewise]) -> None:
        self.x, self.y = np.array([each.columns for each in members], np.int32).T.copy()
        self.left = np.concatenate([each.breakpoints[:-1] for each in members])
        self.right = np.concatenate([each.breakpoints[1:] for each in members])
        self.level = np.concatenate([each.values[:-1] for each in members])
        self.run, self.rise = self.right - self.left, np.concatenate([np.diff(each.values) for each in members])
        self.slope = self.rise / self.run
        counts = np.array([len(each.values) - 1 for each in members])
        self.first = (np.cumsum(counts) - counts).astype(np.int32)
        self.owner = np.repeat(np.arange(len(members), dtype=np.int32), counts)

    def segments_at(self, x: Floats) -> Ints:
        begun = np.add.reduceat((self.left <= x[self.x][self.owner]).astype(np.int32), self.first)
        segments: Ints = self.first + np.maximum(begun - 1, 0).astype(np.int32)
        return segments

    def values_at(self, x: Floats) -> Floats:
        k = self.segments_at(x)
        values: Floats = self.level[k] + self.rise[k] * ((x[self.x] - self.left[k]) / self.run[k])
        return values

    def pieces_at(self, x: Floats) -> Pieces:
        k, count = self.segments_at(x), len(self.x)
        own = np.arange(count, dtype=np.int32)
        entries = np.tile(own, 2), np.append(self.y, self.x), np.append(np.ones(count), -self.slope[k])
        intercept = self.level[k] - self.slope[k] * self.left[k]
        lines = Pieces(SparseRows.from_triplets(*entries, count, len(x)), intercept, intercept, own)
        return lines.joined(Pieces.of_bounds(self.x, self.left[k], self.right[k], own, len(x)))


@dataclass(frozen=True, eq=False)
class Piecewise(Disjunction):
    """The columns are x and y."""

    table, family = PiecewiseTable, "piecewise"

    breakpoints: Floats
    values: Floats

    @staticmethod
    def parse(name: str, x: Any, y: Any, breakpoints: Any, values: Any, num_variables: int) -> Piecewise:
        columns = [inputs.parse_index(x, "x", num_variables), inputs.parse_index(y, "y", num_variables)]
        if columns[0] == columns[1]:
            raise InputError("x and y must be different variables")
        points, levels = inputs.parse_sequence(breakpoints, "breakpoints"), inputs.parse_sequence(values, "values")
        if len(points) != len(levels):
            raise InputError(f"there are {len(points)} breakpoints, but {len(levels)} values")
        if len(points) < 2:
            raise InputError(f"it needs at least two breakpoints, not {len(points)}")
        run, rise = np.diff(points), np.abs(np.diff(levels))
        for k in np.flatnonzero(run <= 0):
            order = f"the breakpoints are out of order: they must increase, but {points[k + 1]:g} follows {points[k]:g}"
            raise InputError(order + ("; for a jump, use indicator rows" if run[k] == 0 else ""))
        for k in np.flatnonzero((np.maximum(run, rise) >= INFINITE) | (rise >= INFINITE * run)):
            raise InputError(f"the segment from {points[k]:g} to {points[k + 1]:g} is too long or too steep")
        return Piecewise(name, np.array(columns, np.int32), points, levels)

    def text(self, names: Sequence[str]) -> str:
        points = [f"({number(a)}, {number(b)})" for a, b in zip(self.breakpoints, self.values, strict=True)]
        return f"{names[self.columns[1]]} = f({names[self.columns[0]]}) through {abridged(points)}"

    def as_reported(self, x: Floats, value: float, limit: float) -> tuple[float, float]:
        """x if it is beyond the breakpoints, and else y."""
        argument, result = x[self.columns].tolist()
        inside = float(np.clip(argument, self.breakpoints[0], self.breakpoints[-1]))
        if inside != argument:
            return argument, inside
        return result, float(np.interp(argument, self.breakpoints, self.values))
