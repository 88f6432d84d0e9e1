"""Rows, or columns, that are multiples of one another (Achterberg et al., 2020, sections 5.2 and 6.3).

Parallel rows become one, with the tighter limits. If column k is λ times column j, the rows see only x_j + λ x_k.
Where one of the two is the cheaper way to supply that sum and never runs out, the other goes to its bound. If they cost
the same, the sum itself becomes the column, provided that every value in its range can be split again.
"""

import cython
import numpy as np

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from numpy import floor

    from minto.arrays import Bool, Floats, Int, Ints
    from minto.presolve.exactness import is_integral, is_remainder
    from minto.presolve.matrix import Lines
    from minto.presolve.reductions.domination import trade
    from minto.presolve.workspace import Workspace
    from minto.sorting import sort_by

FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
LAST_DIGITS = cython.declare(cython.double, numerics.LAST_DIGITS)
DRIFT = cython.declare(cython.double, numerics.DRIFT)
# A limit that is not whole is magnified no more than this, since the tolerance does not grow with it.
MOST_MAGNIFIED = cython.declare(cython.double, 10.0)
# Columns are merged only if neither is more than this many times the other.
LARGEST_RATIO = cython.declare(cython.double, 1e3)
PRIME = cython.declare(cython.Py_ssize_t, 2**31 - 1)


def merge_parallel_rows(w: Workspace, since: Int) -> None:
    sieve = _Sieve(w.rows, w.num_columns)
    leader: Int = -1
    for place in range(sieve.size):
        row = sieve.order[place]
        ratio: float = sieve.ratio(row, leader)
        if ratio == 0:
            leader = row
        elif fabs(ratio) > 1:  # the larger row stays, since its tolerance is the stricter
            _merge_rows(w, row, leader, 1 / ratio)
            leader = row
        else:
            _merge_rows(w, leader, row, ratio)


def merge_parallel_columns(w: Workspace, since: Int) -> None:
    sieve = _Sieve(w.columns, w.num_rows)
    leader: Int = -1
    for place in range(sieve.size):
        column = sieve.order[place]
        ratio: float = sieve.ratio(column, leader)
        if ratio == 0 or _absorb(w, column, leader, 1 / ratio):
            leader = column
        elif not _absorb(w, leader, column, ratio) and fabs(w.cost[column] / ratio) < fabs(w.cost[leader]):
            leader = column


@cython.final
@cython.cclass
class _Sieve:
    """`order` lists lines that may have a parallel, with those that are parallel next to each other."""

    lines: Lines
    key: Floats
    dense: Floats
    order: Ints
    size: Int

    def __init__(self, lines: Lines, width: Int) -> None:
        self.lines = lines
        self.dense = np.zeros(width)
        self.key = np.empty(lines.count)
        weight: Floats = np.empty(width)
        for index in range(width):
            mixed: Int = (index * 48271 + 11) % PRIME
            mixed = (mixed * mixed + 7) % PRIME
            weight[index] = 1.0 + (mixed * mixed % PRIME) / cython.cast(cython.double, PRIME)
        # The key is the product with a scrambled vector, after scaling the entry of lowest index to 1.
        for line in range(lines.count):
            first: Int = lines.start[line]
            total: float = 0.0
            for k in range(lines.start[line], lines.end[line]):
                total += weight[lines.index[k]] * lines.value[k]
                if lines.index[k] < lines.index[first]:
                    first = k
            self.key[line] = total / lines.value[first] if lines.length(line) > 0 else inf
        ranked: Ints = np.argsort(self.key).astype(np.int32)
        self.order = np.empty(lines.count, np.int32)
        self.size = 0
        by_number: Floats = np.arange(float(lines.count))
        run_start: Int = 0
        for place in range(1, lines.count + 1):
            if place < lines.count and self._keys_match(ranked[place - 1], ranked[place]):
                continue
            if place - run_start > 1:
                # How a sort leaves ties depends on the processor, and the result must not.
                sort_by(ranked[run_start:place], place - run_start, by_number)
                for k in range(run_start, place):
                    self.order[self.size] = ranked[k]
                    self.size += 1
            run_start = place

    @cython.cfunc
    def _keys_match(self, one: Int, other: Int) -> Bool:
        if self.key[one] == inf or self.key[other] == inf:
            return False
        return bool(fabs(self.key[one] - self.key[other]) <= DRIFT * max(fabs(self.key[one]), 10.0))

    @cython.cfunc
    def ratio(self, line: Int, base: Int) -> float:
        """The λ with line = λ base, or 0."""
        lines = self.lines
        if base < 0 or lines.length(line) != lines.length(base) or not self._keys_match(line, base):
            return 0.0
        for k in range(lines.start[base], lines.end[base]):
            self.dense[lines.index[k]] = lines.value[k]
        first: float = self.dense[lines.index[lines.start[line]]]
        ratio: float = lines.value[lines.start[line]] / first if first != 0 else 0.0
        for k in range(lines.start[line], lines.end[line]):
            if not is_remainder(lines.value[k] - ratio * self.dense[lines.index[k]], lines.value[k]):
                ratio = 0.0
        for k in range(lines.start[base], lines.end[base]):
            self.dense[lines.index[k]] = 0.0
        return ratio


@cython.cfunc
def _merge_rows(w: Workspace, kept: Int, row: Int, ratio: float) -> None:
    for side in range(2):
        target: Int = 2 * kept + (side if ratio > 0 else 1 - side)
        limit: float = w.limit[2 * row + side] / fabs(ratio)
        if limit < w.limit[target] and MOST_MAGNIFIED * fabs(ratio) < 1 and not is_integral(limit):
            return
    magnified: float = w.drift[row] / fabs(ratio)
    drift: float = w.drift[kept] + magnified
    for side in range(2):
        target = 2 * kept + (side if ratio > 0 else 1 - side)
        limit = w.limit[2 * row + side] / fabs(ratio)
        if magnified > FEASIBILITY / 10 and not is_integral(limit):
            limit += magnified
        if limit < w.limit[target]:
            width: float = limit + w.limit[target ^ 1]
            if width < -FEASIBILITY / fabs(ratio) - drift - 4 * LAST_DIGITS * fabs(limit):
                w.infeasible = True
            w.set_limit(target, -w.limit[target ^ 1] if width <= 0 or is_remainder(width, limit) else limit)
    w.drop_row(row)
    w.note("parallel rows")


@cython.cfunc
def _absorb(w: Workspace, kept: Int, column: Int, ratio: float) -> Bool:
    """Try to do without `column`, which is `ratio` times `kept`."""
    if w.is_held(kept) or w.is_held(column):
        return False
    if w.integer[kept]:
        if not (w.integer[column] and is_integral(ratio)):
            return False
        ratio = floor(ratio + 0.5)
    surcharge: float = w.cost[column] - ratio * w.cost[kept]
    if is_remainder(surcharge, w.cost[column]):
        surcharge = 0.0
    for direction in range(2):
        up: Bool = direction == 1
        rate: float = -ratio if up else ratio
        pays: Bool = surcharge <= 0 if up else surcharge >= 0
        if pays and fabs(w.bound(column, up)) < inf and w.is_bound_implied(kept, rate > 0):
            trade(w, column, up, kept, rate)
            return True
    if surcharge != 0 or w.keep_indices or not 1 / LARGEST_RATIO <= fabs(ratio) <= LARGEST_RATIO:
        return False
    if w.integer[column]:
        # Binaries are worth more to cuts and probing than their sum would be.
        if w.is_binary(kept) or w.upper[kept] - w.lower[kept] + (1 if w.integer[kept] else 0) < fabs(ratio):
            return False
    _merge_columns(w, kept, column, ratio)
    return True


@cython.cfunc
def _merge_columns(w: Workspace, kept: Int, column: Int, ratio: float) -> None:
    lower, upper = w.lower[kept], w.upper[kept]
    # Postsolve takes the second step first: it picks x_k so that the sum less λ x_k is within the bounds of x_j.
    w.postsolve.add_term(kept, -1.0)
    w.postsolve.add_term(column, ratio)
    w.postsolve.add_step(kept, 0.0, 0.0, lower, upper, w.integer[kept])
    w.postsolve.add_term(kept, -1 / ratio)
    one: float = -lower / ratio
    other: float = -upper / ratio
    w.postsolve.add_step(column, min(one, other), max(one, other), w.lower[column], w.upper[column], w.integer[column])
    w.point[kept] += ratio * w.point[column]
    w.set_bounds(kept, lower + ratio * w.bound(column, ratio < 0), upper + ratio * w.bound(column, ratio > 0))
    w.redefined[kept] = True
    w.remove_column(column)
    w.note("parallel columns")
