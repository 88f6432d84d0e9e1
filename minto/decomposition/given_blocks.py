"""The blocks that a user gives: a .dec file, or a list with each block's constraints."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from minto.arrays import Ints
from minto.bnb.state.original import Original
from minto.errors import InputError
from minto.formats.dec import read_blocks
from minto.model.inputs import suggest
from minto.structure.blocks import MASTER, Blocks


def given_blocks(given: Any, original: Original) -> Blocks:
    listed = read_blocks(given, original.constraint_names) if isinstance(given, str | os.PathLike) else given
    if not isinstance(listed, Iterable) or isinstance(listed, Mapping):
        raise InputError(f"blocks must be the path of a .dec file or a list of lists, not {type(given).__name__}")
    labels: Ints = np.full(original.num_rows, MASTER, np.int32)
    places = {name: i for i, name in enumerate(original.constraint_names)}
    lengths = original.model.matrix.lengths()
    for k, block in enumerate(listed):
        if isinstance(block, str) or not isinstance(block, Iterable):
            raise InputError(f"blocks[{k}] must be a list of constraints, by index or name, not {block!r}")
        rows = [_row_of(constraint, places, f"blocks[{k}]") for constraint in block]
        for i in rows:
            if labels[i] not in (MASTER, k):
                raise InputError(
                    f"constraint {original.constraint_names[i]!r} is in blocks[{labels[i]}] and blocks[{k}]"
                )
        if not lengths[rows].any():
            raise InputError(f"blocks[{k}] has no constraint with a variable in it")
        labels[rows] = k
    if (labels == MASTER).all():
        raise InputError("blocks lists no block")
    return Blocks.numbered(original.model.matrix, labels)


def _row_of(constraint: Any, places: dict[str, int], where: str) -> int:
    if isinstance(constraint, str):
        if constraint not in places:
            raise InputError(f"{where}: no constraint is named {constraint!r}{suggest(constraint, places)}")
        return places[constraint]
    if (
        isinstance(constraint, bool)
        or not isinstance(constraint, int | np.integer)
        or not 0 <= constraint < len(places)
    ):
        raise InputError(f"{where}: {constraint!r} is not the index of a constraint: there are {len(places)}")
    return int(constraint)
