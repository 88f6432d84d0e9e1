"""Semi-continuous and semi-integer variables, which may be 0 as well as between their bounds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from minto.arrays import Flags, Floats, where
from minto.model.disjunctions.base import Disjunction, Disjunctions, DisjunctionTable, Pieces
from minto.model.display import number
from minto.model.model import Model


class SemiContinuousTable(DisjunctionTable):
    def __init__(self, members: Sequence[SemiContinuous]) -> None:
        self.columns = Disjunctions(members).columns()
        self.threshold = np.array([each.threshold for each in members])

    def are_on_at(self, x: Floats) -> Flags:
        flags: Flags = x[self.columns] / self.threshold > 0.5
        return flags

    def pieces_at(self, x: Floats) -> Pieces:
        is_on, far = self.are_on_at(x), np.copysign(np.inf, self.threshold)
        lower, upper = (np.where(is_on, end(self.threshold, far), 0.0) for end in (np.minimum, np.maximum))
        return Pieces.of_bounds(self.columns, lower, upper, np.arange(len(is_on), dtype=np.int32), len(x))


@dataclass(frozen=True, eq=False)
class SemiContinuous(Disjunction):
    """The column is 0, or at least as far out as the threshold. The name is the column's."""

    table, family = SemiContinuousTable, "semi-continuous"

    threshold: float

    def text(self, names: Sequence[str]) -> str:
        return f"{self.name} = 0 or {self.name} {'>=' if self.threshold > 0 else '<='} {number(self.threshold, 12)}"


def hull(model: Model, flagged: Flags) -> Model:
    """The bounds of the flagged columns, widened to hold 0. If they cross, they hold nothing else."""
    only_zero = flagged & (model.lower > model.upper)
    lower = np.where(flagged, np.minimum(model.lower, 0.0), model.lower)
    upper = np.where(flagged, np.maximum(model.upper, 0.0), model.upper)
    return replace(model, lower=np.where(only_zero, 0.0, lower), upper=np.where(only_zero, 0.0, upper))


def with_zero_allowed(model: Model, flagged: Flags, names: Sequence[str] = ()) -> Model:
    """The hull, with a disjunction for each gap in it."""
    if not flagged.any():
        return model
    threshold = np.clip(0.0, model.lower, model.upper) * (flagged & (model.lower <= model.upper))
    gaps = [
        SemiContinuous(names[j] if names else f"x{j}", np.array([j], np.int32), float(threshold[j]))
        for j in where(threshold != 0).tolist()
    ]
    return replace(hull(model, flagged), disjunctions=Disjunctions([*model.disjunctions, *gaps]))
