"""A model's rows parted into blocks and a master, and which blocks are alike."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from minto.arrays import Flags, Ints, where
from minto.model.display import plural
from minto.model.model import Model
from minto.model.sparse import SparseRows
from minto.structure.components import component_labels

MASTER, LINKING = -1, -2  # in the place of a block's number: in none, and in several


@dataclass(frozen=True, eq=False)
class Blocks:
    matrix: SparseRows
    of_row: Ints  # the number of its block, or MASTER
    count: int

    @staticmethod
    def numbered(matrix: SparseRows, labels: Ints) -> Blocks:
        """From any numbers for the rows, negative in the master. An empty row goes there too."""
        is_in_block = (labels >= 0) & (matrix.lengths() > 0)
        distinct, numbers = np.unique(labels[is_in_block], return_inverse=True)
        of_row = np.full(matrix.height, MASTER, np.int32)
        of_row[is_in_block] = numbers
        return Blocks(matrix, of_row, len(distinct))

    @staticmethod
    def apart_from(matrix: SparseRows, master_rows: Flags, linking_columns: Flags) -> Blocks:
        """What hangs together without these. A master row that lies within one block joins it."""
        rest = matrix.keep_columns(~linking_columns) if linking_columns.any() else matrix
        labels = component_labels(rest.take_rows(where(~master_rows)))[rest.index].astype(np.float64)
        least, most = rest.reduce_rows(np.minimum, labels), rest.reduce_rows(np.maximum, labels)
        is_filled = rest.lengths() > 0
        is_within = is_filled & (least == most) & np.isin(least, least[is_filled & ~master_rows])
        return Blocks.numbered(matrix, np.where(is_within, least, MASTER).astype(np.int32))

    @cached_property
    def of_column(self) -> Ints:
        """The one block whose rows it is in, or MASTER, or LINKING."""
        owners = self.of_row[self.matrix.entry_rows()]
        columns, owners = self.matrix.index[owners >= 0], owners[owners >= 0]
        of_column = np.full(self.matrix.width, MASTER, np.int32)
        of_column[columns] = owners
        of_column[columns[of_column[columns] != owners]] = LINKING
        return of_column

    @cached_property
    def rows(self) -> list[Ints]:
        return _members(self.of_row, self.count)

    @cached_property
    def own_columns(self) -> list[Ints]:
        """Of each block, without the linking ones."""
        return _members(self.of_column, self.count)

    def master_rows(self) -> Ints:
        return where(self.of_row == MASTER)

    def sizes(self, most_identical: int) -> dict[str, int]:
        master_rows, linking = len(self.master_rows()), int(np.count_nonzero(self.of_column == LINKING))
        return {
            "blocks": self.count,
            "identical": most_identical,
            "master_rows": master_rows,
            "linking_variables": linking,
        }


def block_summary(blocks: int, identical: int, master_rows: int, linking_variables: int) -> str:
    parts = [plural(blocks, "block") + f" ({identical} identical)" * (identical > 1), plural(master_rows, "master row")]
    return ", ".join(parts + [plural(linking_variables, "linking variable")] * (linking_variables > 0))


class Copy(NamedTuple):
    block: int
    columns: Ints  # in the order in which they match those of the other copies


def identical_blocks(model: Model, blocks: Blocks) -> list[list[Copy]]:
    """All blocks, in groups whose members could swap their values in any solution. The first's columns ascend."""
    in_master = model.matrix.take_rows(blocks.master_rows()).transposed()
    is_linked = model.matrix.reduce_rows(np.add, 1.0 * (blocks.of_column[model.matrix.index] == LINKING)) > 0
    similar: dict[Hashable, list[int]] = {}
    for k, (rows, columns) in enumerate(zip(blocks.rows, blocks.own_columns, strict=True)):
        outline = len(rows), np.sort(model.cost[columns]).tobytes(), np.sort(model.row_upper[rows]).tobytes()
        similar.setdefault(k if is_linked[rows].any() else outline, []).append(k)
    groups: dict[Hashable, list[Copy]] = {}
    for members in similar.values():
        for k in members:
            own = blocks.own_columns[k]
            form, columns = _canonical_form(model, in_master, blocks.rows[k], own) if len(members) > 1 else (k, own)
            groups.setdefault(form, []).append(Copy(k, columns))
    ordered = sorted(groups.values(), key=lambda copies: copies[0].block)
    return [[Copy(k, columns[copies[0].columns.argsort()]) for k, columns in copies] for copies in ordered]


def most_identical(model: Model, blocks: Blocks) -> int:
    return max(map(len, identical_blocks(model, blocks)), default=0)


def _canonical_form(model: Model, in_master: SparseRows, rows: Ints, columns: Ints) -> tuple[Hashable, Ints]:
    """Equal forms prove two blocks identical. Columns that look alike stay in their order, so some pairs are missed."""
    entries = [dict(zip(*(part.tolist() for part in model.matrix.row(i)), strict=True)) for i in rows.tolist()]
    values: dict[int, list[float]] = {j: [] for j in columns.tolist()}
    for row in entries:
        for j, value in row.items():
            values[j].append(value)
    looks = {
        j: (
            (model.cost[j], model.lower[j], model.upper[j], bool(model.integer[j])),
            tuple(zip(*(part.tolist() for part in in_master.row(j)), strict=True)),
            tuple(sorted(own)),
        )
        for j, own in values.items()
    }
    order = sorted(looks, key=looks.__getitem__)
    place = {j: k for k, j in enumerate(order)}
    shapes = [tuple(sorted((place[j], value) for j, value in row.items())) for row in entries]
    stated = sorted(zip(model.row_lower[rows].tolist(), model.row_upper[rows].tolist(), shapes, strict=True))
    return (tuple(looks[j] for j in order), tuple(stated)), np.array(order, np.int32)


def _members(numbers: Ints, count: int) -> list[Ints]:
    order = np.argsort(numbers, kind="stable").astype(np.int32)
    return np.split(order, np.searchsorted(numbers[order], np.arange(count)))[1:]
