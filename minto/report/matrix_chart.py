"""The report's picture of a decomposed matrix."""

from collections.abc import Iterator

import numpy as np

from minto.arrays import Floats, Ints
from minto.report import svg
from minto.structure.blocks import Blocks

HEIGHT, MARGIN = 420, 10
MOST_CELLS = 240, 100  # across and down


def matrix_chart(blocks: Blocks) -> Iterator[str]:
    """The master's rows are at the top, and the columns that are not one block's own on the left."""
    matrix, rows = blocks.matrix, blocks.matrix.entry_rows()
    across, down = min(matrix.width, MOST_CELLS[0]), min(matrix.height, MOST_CELLS[1])
    width, height = (svg.WIDTH - 2 * MARGIN) / across, (HEIGHT - 2 * MARGIN) / down
    cells = _cells(blocks.of_row, down)[rows] * across + _cells(blocks.of_column, across)[matrix.index]
    is_in_block = (blocks.of_row[rows] >= 0) & (blocks.of_column[matrix.index] >= 0)
    yield svg.opening("matrix", "The matrix in the order of its blocks", HEIGHT)
    yield svg.path("axis", f"M{MARGIN} {MARGIN}H{svg.WIDTH - MARGIN}V{HEIGHT - MARGIN}H{MARGIN}z")
    for kind, chosen in (("in-master", ~is_in_block), ("in-block", is_in_block)):
        corners = (divmod(cell, across) for cell in np.unique(cells[chosen]).astype(np.int64).tolist())
        dot = f"h{0.85 * width:.1f}v{0.85 * height:.1f}h{-0.85 * width:.1f}z"
        yield svg.path(kind, "".join(f"M{MARGIN + x * width:.1f} {MARGIN + y * height:.1f}{dot}" for y, x in corners))
    yield "</svg>"


def _cells(numbers: Ints, count: int) -> Floats:
    """Where each row or column lies, once they are sorted by block."""
    places: Floats = np.floor(np.argsort(np.argsort(numbers, kind="stable")) * count / len(numbers))
    return places
