"""Finding the blocks of a model.

Rows of one sort tend to play one part, so sets of sorts are tried as the master. The best leaves the most of the matrix
empty (Khaniyev, Elhedhli and Erenay, "Structure detection in mixed-integer programs", 2018), among those whose blocks
can give a better bound than the LP does.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from minto.arrays import Flags, Floats, Ints
from minto.model.model import Model
from minto.structure.blocks import LINKING, MASTER, Blocks, most_identical

MOST_SORTS = 6  # of which all sets are tried. The rarest of more count as one
MOST_THRESHOLDS = 8
MOST_LINKING = 0.25  # of the columns
LARGEST_BLOCK = 0.9  # of the columns
MOST_WORK = 3e7  # candidates times nonzeros
MANY_IDENTICAL = 5
MOST_NONZEROS_FOR_A_HINT = 200_000


def dantzig_wolfe_blocks(model: Model, names: Sequence[str] = ()) -> Blocks | None:
    """At least two blocks, or None. `names` are the rows'."""
    no_rows, no_columns = np.zeros(model.num_rows, np.bool_), np.zeros(model.num_columns, np.bool_)
    candidates = {rows.tobytes(): (rows, no_columns) for rows in (no_rows, *_masters(model, names))}
    tried = [*candidates.values(), *((no_rows, columns) for columns in _linking_sets(model, no_columns))]
    best, best_score = None, (False, 0.0)
    for rows, columns in tried[: max(int(MOST_WORK / (model.matrix.nonzeros + 1)), MOST_THRESHOLDS)]:
        blocks = Blocks.apart_from(model.matrix, rows, columns)
        if (score := _score(model, blocks)) > best_score:
            best, best_score = blocks, score
    return best


def benders_blocks(model: Model) -> Blocks:
    """What hangs together without the integer columns. If that is much, a few long columns may be what holds it."""
    no_rows = np.zeros(model.num_rows, np.bool_)
    plain = Blocks.apart_from(model.matrix, no_rows, model.integer)
    if plain.count == 1:
        for columns in _linking_sets(model, model.integer):
            if _score(model, blocks := Blocks.apart_from(model.matrix, no_rows, columns))[1] > 0:
                return blocks
    return plain


def identical_blocks_hint(model: Model, names: Sequence[str]) -> str | None:
    """For the log of an ordinary solve. Most models are ruled out at a glance, as few of their columns look alike."""
    if model.disjunctions or not model.integer.any() or not 0 < model.matrix.nonzeros <= MOST_NONZEROS_FOR_A_HINT:
        return None
    sums = np.bincount(model.matrix.index, np.abs(model.matrix.value), model.num_columns)
    _, repeats = np.unique(model.cost + np.pi * sums, return_counts=True)
    if 2 * repeats[repeats >= MANY_IDENTICAL].sum() < model.num_columns:
        return None
    blocks = dantzig_wolfe_blocks(model, names)
    if blocks is None or not _score(model, blocks)[0] or (most := most_identical(model, blocks)) < MANY_IDENTICAL:
        return None
    return f"{most} of the {blocks.count} blocks are identical, so --decompose dantzig_wolfe may be much faster"


def _masters(model: Model, names: Sequence[str]) -> Iterator[Flags]:
    matrix, lengths = model.matrix, model.matrix.lengths()
    features = (
        np.isfinite(model.row_lower),
        np.isfinite(model.row_upper),
        _is_unit(model),
        matrix.reduce_rows(np.minimum, matrix.value) * matrix.reduce_rows(np.maximum, matrix.value) < 0,
        matrix.reduce_rows(np.minimum, model.integer[matrix.index].astype(np.float64)) > 0,
        (model.row_lower == 1) | (model.row_upper == 1),
    )
    sorts = sum(feature.astype(np.int64) << bit for bit, feature in enumerate(features))
    yield from _longest(lengths)
    yield from _unions(np.asarray(sorts))
    if len(names) == model.num_rows:
        yield from _unions(np.array([re.split(r"[\d(\[]", name, maxsplit=1)[0] for name in names]))
    yield from _unions(sorts + (lengths.astype(np.int64) << len(features)))
    # A master row meets many others, even if it is no longer than they are.
    yield from _longest(matrix.dot(np.bincount(matrix.index, minlength=matrix.width).astype(np.float64) - 1))


def _unions(sorts: Ints) -> Iterator[Flags]:
    _, numbers, counts = np.unique(sorts, return_inverse=True, return_counts=True)
    ranks = np.minimum(np.argsort(np.argsort(-counts, kind="stable")), MOST_SORTS - 1)[numbers]
    for size in range(1, num_sorts := min(len(counts), MOST_SORTS)):
        for chosen in combinations(range(num_sorts), size):
            yield np.isin(ranks, chosen)


def _longest(lengths: Ints | Floats) -> Iterator[Flags]:
    """Those above a threshold, fewest first. The thresholds are the highest, and those at the widest steps."""
    distinct = np.unique(lengths)
    widest = np.argsort(distinct[:-1] / np.maximum(distinct[1:], 1), kind="stable")[:MOST_THRESHOLDS]
    for place in sorted({*widest.tolist(), *range(len(distinct) - 1)[-MOST_THRESHOLDS:]}, reverse=True):
        yield lengths > distinct[place]


def _linking_sets(model: Model, given: Flags) -> Iterator[Flags]:
    for long in _longest(np.bincount(model.matrix.index, minlength=model.num_columns).astype(np.int32) * ~given):
        if long.sum() <= MOST_LINKING * model.num_columns:
            yield long | given


def _is_unit(model: Model) -> Flags:
    sizes = np.abs(model.matrix.value)
    return np.equal(model.matrix.reduce_rows(np.minimum, sizes), model.matrix.reduce_rows(np.maximum, sizes))


def _score(model: Model, blocks: Blocks) -> tuple[bool, float]:
    """Whether most columns are in blocks that are harder than their LPs, and the empty share of the matrix."""
    if blocks.count < 2:
        return False, 0.0
    of_row, of_column, size = blocks.of_row, blocks.of_column, model.num_columns

    def by_block(numbers: Ints, weights: Flags | None = None) -> Floats:
        counted = numbers >= 0 if weights is None else (numbers >= 0) & weights
        return np.bincount(numbers[counted], minlength=blocks.count).astype(np.float64)

    rows, columns = by_block(of_row), by_block(of_column)
    if columns.max() > LARGEST_BLOCK * size:
        return False, 0.0
    is_hard = (by_block(of_column, model.integer) > 0) & ((rows > 1) | (by_block(of_row, ~_is_unit(model)) > 0))
    filled = np.count_nonzero(of_row == MASTER) * size + rows @ (columns + np.count_nonzero(of_column == LINKING))
    empty = (1 - filled / (model.num_rows * size)) * columns.sum() / size
    return bool(empty > 0 and 2 * columns[is_hard & (columns > 1)].sum() >= size), float(empty)
