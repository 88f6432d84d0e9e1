"""Generated rows as plain values."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from minto.arrays import Floats, Ints
from minto.bnb.active_rows import is_cut
from minto.cuts.pool import GeneratedRow
from minto.model.generated import Row


class RowRecord(NamedTuple):
    """Without what ties a row to one LP, and without the application's terms, which may not bear copying."""

    columns: Ints
    values: Floats
    lower: float
    upper: float
    family: str
    name: str | None
    local: bool
    data: Any

    @staticmethod
    def of(row: GeneratedRow) -> RowRecord:
        data = None if row.source is None else row.source.data
        return RowRecord(row.index, row.value, row.lower, row.upper, row.family, row.name, row.local, data)

    def row(self) -> GeneratedRow:
        row = GeneratedRow(np.array(self.columns, np.int32), np.array(self.values), self.lower, self.upper, self.family)
        row.name, row.local = self.name, self.local
        if not is_cut(row):
            sense = "==" if self.lower == self.upper else "<=" if self.lower == -math.inf else ">="
            rhs = self.upper if sense == "<=" else self.lower
            row.source = Row((row.index, row.value), sense, rhs, self.local, self.name, self.data)
        return row
