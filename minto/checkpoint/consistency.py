"""Checks that the tables of a checkpoint fit together, since compiled code trusts its indices. Each raises ValueError.

A checksum finds a damaged file; these find one that was put together wrongly.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from minto.bnb.tree.subtrees import BASIS_WIDTH, LEAF_WIDTH, STEP_WIDTH, Subtrees
from minto.checkpoint.archive import ROOT_ROWS
from minto.checkpoint.records import ColumnRecord
from minto.lp.rows import GeneratedRow, is_cut
from minto.model.model import Model


def check_columns(columns: list[ColumnRecord], original: Model, is_priced: bool) -> None:
    for column in columns:
        _shaped(np.array(column.values, np.float64), len(column.rows))
        _within(np.array(column.rows), 0, original.num_rows)
    if columns and not is_priced:
        raise ValueError("it has priced columns, but no pricer")


def check_root(root: dict[str, Any], original: Model, num_priced: int, keeps_indices: bool) -> None:
    model, implications = root["model"], root["implications"]
    matrix, size = model.matrix, model.num_columns + num_priced
    for array in (model.lower, model.upper, model.integer, root["source_columns"]):
        _shaped(array, model.num_columns)
    for array in (model.row_upper, root["source_rows"], matrix.start[1:]):
        _shaped(array, model.num_rows)
    _shaped(matrix.value, len(matrix.index))
    _shaped(root["resting"], original.num_columns)
    _shaped(root["bounds"], 2, min(max(root["bounds"].shape[1], model.num_columns), size))
    _shaped(root["pseudocosts"], 5, max(root["pseudocosts"].shape[1], 2 * size))
    _shaped(root["root_solution"], 2 * bool(len(root["root_solution"])), model.num_columns)
    _ends(matrix.start, len(matrix.index))
    _ends(root["clique_ends"], len(root["clique_literals"]))
    _ends(root["postsolve_steps"][:, 6], len(root["postsolve_terms"]))
    for columns in (matrix.index, root["clique_literals"] // 2, implications[:, 0] // 2, implications[:, 1]):
        _within(columns, 0, model.num_columns)
    _within(np.append(model.switched.switch, model.switched.column), 0, model.num_columns)
    for columns in (root["source_columns"], root["postsolve_steps"][:, 0], root["postsolve_terms"][:, 0]):
        _within(columns, 0, original.num_columns)
    _within(root["root_changes"].reshape(-1, 2)[:, 0], 0, 8 * size)
    _check_rows([row for name in ROOT_ROWS for row in root[name]], size, keeps_indices)


def check_block(block: Subtrees, size: int, keeps_indices: bool) -> None:
    steps, leaves = block.steps.reshape(-1, STEP_WIDTH), block.leaves.reshape(-1, LEAF_WIDTH)
    bases = block.bases.reshape(-1, BASIS_WIDTH)
    _within(steps[:, 0], -1, np.arange(len(steps)))
    _within(steps[:, 2], -1, 2 * size)
    _ends(steps[:, 4] / 2, len(block.changes) / 2)
    _within(block.changes.reshape(-1, 2)[:, 0], 0, 8 * size)
    _within(leaves[:, 0], -1, len(steps))
    _within(leaves[:, 7], -1, len(bases))
    _ends(bases[:, 0], len(block.statuses))
    _within(np.array(list(block.extras)), 0, len(steps))
    _check_rows([row for extras in block.extras.values() for row in extras.rows], size, keeps_indices)
    if np.isnan(leaves[:, 1]).any() or len(np.unique(leaves[:, 0])) < len(leaves):
        raise ValueError("an open node has no bound, or comes twice")


def _check_rows(rows: list[GeneratedRow], size: int, keeps_indices: bool) -> None:
    for row in rows:
        _shaped(row.value, len(row.index))
        _within(row.index, 0, size)
        if not (keeps_indices or is_cut(row)):
            raise ValueError("it has an application's row, but no application")


def _shaped(array: NDArray[Any], *shape: int) -> None:
    if array.shape != shape:
        raise ValueError("a table has the wrong size")


def _within(indices: NDArray[Any], first: int, end: Any) -> None:
    if not ((indices >= first) & (indices < end) & (indices == np.floor(indices))).all():
        raise ValueError("an index is out of range")


def _ends(ends: NDArray[Any], total: float) -> None:
    _within(np.diff(ends, prepend=0), 0, np.inf)
    if (ends[-1] if len(ends) else 0) != total:
        raise ValueError("a table has the wrong length")
