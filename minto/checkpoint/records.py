"""Generated rows and columns as plain values. The order of their fields is that of the checkpoint format."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from minto.arrays import Floats, Ints
from minto.lp.columns import NewColumn
from minto.lp.rows import GeneratedRow, is_cut, label_of
from minto.model.generated import Column, Row


class RowRecord(NamedTuple):
    """Without what ties a row to one LP, and without the application's terms, which may not bear copying."""

    columns: Ints
    values: Floats
    lower: float
    upper: float
    family: str
    name: str | None
    local: bool
    columns_seen: int  # by a pricer's `coefficient`
    is_labelled: bool
    data: Any

    @staticmethod
    def of(row: GeneratedRow) -> RowRecord:
        data = None if row.source is None else row.source.data
        labels = row.family, row.name, row.local, row.columns_seen, row.label is not None
        return RowRecord(row.index, row.value, row.lower, row.upper, *labels, data)

    def row(self) -> GeneratedRow:
        row = GeneratedRow(np.array(self.columns, np.int32), np.array(self.values), self.lower, self.upper, self.family)
        row.name, row.local, row.columns_seen = self.name, self.local, self.columns_seen
        if not is_cut(row):
            sense = "==" if self.lower == self.upper else "<=" if self.lower == -math.inf else ">="
            rhs = self.upper if sense == "<=" else self.lower
            row.source = Row((row.index, row.value), sense, rhs, self.local, self.name, self.data)
            row.label = label_of(row.source) if self.is_labelled else None
        return row


class ColumnRecord(NamedTuple):
    """A priced column with its entries in the original rows. Those in generated rows are the rows' to keep."""

    rows: tuple[int, ...]
    values: tuple[float, ...]
    lower: float
    upper: float
    cost: float
    integer: bool
    name: str | None
    data: Any

    @staticmethod
    def of(column: NewColumn) -> ColumnRecord:
        numbers = column.lower, column.upper, column.cost
        return ColumnRecord(
            column.rows, column.values, *numbers, column.integer, column.source.name, column.source.data
        )

    def column(self, sign: float) -> NewColumn:
        terms = dict(zip(self.rows, self.values, strict=True))
        source = Column(sign * self.cost + 0.0, terms, self.lower, self.upper, self.integer, self.name, self.data)
        return NewColumn(self.cost, self.rows, self.values, self.lower, self.upper, self.integer, source)
