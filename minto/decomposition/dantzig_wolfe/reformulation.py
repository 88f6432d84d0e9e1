"""The master problem of a compact model (Dantzig and Wolfe, 1960; Vanderbeck and Savelsbergh, 2006).

A variable that links blocks gets a copy in each, and master rows that hold the copies equal to it. The master's first
columns are the variables that are then in no block. Its rows are the master rows, and then one for each group of
identical blocks, which says that the weights of its points add up to its number of blocks.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from minto.arrays import Flags, Floats, Ints, grown, padded, where
from minto.model.model import Model
from minto.model.sparse import SparseRows
from minto.propagation.domain import Domain
from minto.structure.blocks import LINKING, MASTER, Blocks, Copy, identical_blocks
from minto.structure.structure import Structure


@dataclass(eq=False)
class Group:
    """Blocks that are priced as one, and the points and rays that have become columns for them."""

    number: int
    block: int  # the first of them
    copies: list[Ints]  # the columns of each, which match place by place
    model: Model  # of one block
    in_master: SparseRows  # each of its columns as a row, over the master rows
    size: int = 0
    points: Floats = field(default_factory=lambda: np.zeros((0, 0)))  # a row each, of which `size` are in use
    is_ray: Flags = field(default_factory=lambda: np.zeros(0, np.bool_))

    def add(self, point: Floats, is_ray: bool) -> int:
        if self.size == len(self.points):
            self.is_ray = grown(self.is_ray, self.size + 16)
            self.points = np.resize(self.points, (len(self.is_ray), len(point)))
        self.points[self.size], self.is_ray[self.size] = point, is_ray
        self.size += 1
        return self.size - 1


class Reformulation:
    def __init__(self, given: Model, blocks: Blocks, may_aggregate: bool) -> None:
        self.model, blocks, self.sources = _with_copies(given, blocks)
        model = self.model
        self.domain = Domain(Structure.bare(model))  # of the compact model. It holds the branching
        self.domain.propagate()
        self.root_size = self.domain.size
        self.master_rows, self.static = blocks.master_rows(), where(blocks.of_column == MASTER)
        self.master_matrix = model.matrix.take_rows(self.master_rows)
        self._by_columns = self.master_matrix.transposed()
        lower, upper = self.bounds()
        is_endless = model.integer & np.isinf(upper - lower)  # so a ray may change which box a point is in
        self.groups: list[Group] = []
        for copies in identical_blocks(model, blocks):
            is_one = may_aggregate and not is_endless[copies[0].columns].any()
            for members in [copies] if is_one else [[Copy(k, np.sort(columns))] for k, columns in copies]:
                self.groups.append(self._group(members, blocks.rows[members[0].block], lower, upper))

    def bounds(self) -> tuple[Floats, Floats]:
        """The domain's, but for what it has deduced on continuous columns, which is not exact."""
        model, domain = self.model, self.domain
        return np.where(model.integer, domain.lower, model.lower), np.where(model.integer, domain.upper, model.upper)

    def master(self) -> Model:
        model, static, rows = self.model, self.static, self.master_rows
        is_static = np.zeros(model.num_columns, np.bool_)
        is_static[static] = True
        counts = [len(group.copies) for group in self.groups]
        return Model(
            model.cost[static],
            self.master_matrix.keep_columns(is_static).stacked(SparseRows.empty(len(counts), len(static))),
            np.append(model.row_lower[rows], counts),
            np.append(model.row_upper[rows], counts),
            model.lower[static],
            model.upper[static],
            model.integer[static],
            model.offset,
        )

    def _group(self, members: list[Copy], rows: Ints, lower: Floats, upper: Floats) -> Group:
        """Its columns are in the order of the user's variables."""
        model, order = self.model, self.sources[members[0].columns].argsort()
        columns, entries = members[0].columns[order], model.matrix.take_rows(rows)
        ascending = columns.argsort()
        places = ascending[np.searchsorted(columns[ascending], entries.index)].astype(np.int32)
        matrix = SparseRows(entries.start, places, entries.value, len(columns))
        sides, bounds = (model.row_lower[rows], model.row_upper[rows]), (lower[columns], upper[columns])
        block = Model(model.cost[columns], matrix, *sides, *bounds, model.integer[columns])
        copies = [member.columns[order] for member in members]
        return Group(len(self.groups), members[0].block, copies, block, self._by_columns.take_rows(columns))


def _with_copies(model: Model, blocks: Blocks) -> tuple[Model, Blocks, Ints]:
    """A model in which no column links blocks, its blocks, and the user's variable that each column is."""
    matrix, size = model.matrix, model.num_columns
    owners = blocks.of_row[matrix.entry_rows()]
    is_moved = (owners != MASTER) & (blocks.of_column[matrix.index] == LINKING)
    pairs, numbers = np.unique(owners[is_moved].astype(np.int64) * size + matrix.index[is_moved], return_inverse=True)
    count, linking = len(pairs), pairs % size
    sources = np.append(np.arange(size), linking).astype(np.int32)
    if count == 0:
        return model, blocks, sources
    index = matrix.index.copy()
    index[is_moved] = size + numbers
    rows, columns = np.tile(np.arange(count), 2), np.append(linking, size + np.arange(count))
    ties = SparseRows.from_triplets(rows, columns, np.repeat([1.0, -1.0], count), count, size + count)
    widened = replace(
        model,
        cost=padded(model.cost, size + count),
        matrix=SparseRows(matrix.start, index, matrix.value, size + count),
        lower=model.lower[sources],
        upper=model.upper[sources],
        integer=model.integer[sources],
    ).with_rows(ties, np.zeros(count), np.zeros(count))
    of_row = np.append(blocks.of_row, np.full(count, MASTER)).astype(np.int32)
    return widened, Blocks(widened.matrix, of_row, blocks.count), sources
