"""Symmetry breaking by Schreier-Sims rows: x_leader ≥ x_j for each j in the leader's orbit, level by level.

Any solution can be permuted so that the first leader has the largest value of its orbit, then, without moving that
leader, so that the second has, and so on. So an optimum stays, and most of its mirror images go.
(Salvagnin, "Symmetry breaking inequalities from the Schreier-Sims table", 2018.)
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from minto.arrays import Floats
from minto.model.debug_solution import DebugSolution
from minto.model.model import Model
from minto.model.sparse import SparseRows
from minto.structure.symmetry import Level, stabiliser_chain

WORK, WORK_PER_NONZERO = 3e6, 60
MOST_WORK = 3e7


def with_symmetry_broken(model: Model, should_stop: Callable[[], bool], debug: DebugSolution | None) -> Model | None:
    """None if no symmetry is found among the integer columns."""
    work = min(WORK + WORK_PER_NONZERO * model.matrix.nonzeros, MOST_WORK)
    levels = [level for level in stabiliser_chain(model, work, should_stop) if model.integer[level.leader]]
    if not levels:
        return None
    pairs = np.array([(level.leader, j) for level in levels for j in level.orbit.tolist()], np.int32)
    start = np.arange(0, pairs.size + 1, 2, dtype=np.int32)
    rows = SparseRows(start, pairs.ravel(), np.tile([1.0, -1.0], len(pairs)), model.num_columns)
    model = replace(
        model,
        matrix=model.matrix.stacked(rows),
        row_lower=np.append(model.row_lower, np.zeros(len(pairs))),
        row_upper=np.append(model.row_upper, np.full(len(pairs), np.inf)),
    )
    if debug is not None:
        for level in levels:
            debug.x[:] = _image_led_by_largest(debug.x, level)
        debug.check_model(model, "symmetry breaking")
    return model


def _image_led_by_largest(x: Floats, level: Level) -> Floats:
    """Follow the largest value around the orbit until it stands at the leader."""
    start = int(max([level.leader, *level.orbit], key=lambda j: x[j]))
    images, places = {start: x}, [start]
    for place in places:
        for generator in level.generators:
            if (moved_to := int(np.argmax(generator == place))) not in images:
                images[moved_to] = images[place][generator]
                places.append(moved_to)
    return images[level.leader]
