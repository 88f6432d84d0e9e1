"""Taking a column out of the model by means of one of its rows, in which its coefficient is the *pivot*."""

import cython

from minto.model import numerics

if not cython.compiled:
    from math import fabs, inf

    from minto.arrays import Bool, Int
    from minto.model.exact import lost_in_product
    from minto.presolve.exactness import is_multiple, is_remainder
    from minto.presolve.workspace import Workspace, sign_of

LEAST_FRACTION = cython.declare(cython.double, numerics.LEAST_FRACTION)
LEAST_COEFFICIENT = cython.declare(cython.double, numerics.LEAST_COEFFICIENT)
# The most that an error in a continuous column, or a step of an integer one, may be magnified in the column solved for.
CONTINUOUS_GROWTH = cython.declare(cython.double, 1e3)
INTEGER_GROWTH = cython.declare(cython.double, 1e5)
# The most that an elimination may add to a coefficient, and unless it is exact to a side.
LARGEST_ENTRY = cython.declare(cython.double, 1e8)
LARGEST_MOVED_COST = cython.declare(cython.double, numerics.OPTIMALITY / numerics.DRIFT)


def is_integral_row(w: Workspace, row: Int, column: Int, pivot: float) -> Bool:
    """Whether the row, solved for the column, bounds it by integers wherever the other columns are feasible."""
    for side in range(2 * row, 2 * row + 2):
        if w.limit[side] < inf and not is_multiple(w.limit[side], pivot):
            return False
    for k in range(w.rows.start[row], w.rows.end[row]):
        if w.rows.index[k] != column and not (w.integer[w.rows.index[k]] and is_multiple(w.rows.value[k], pivot)):
            return False
    return True


def may_leave(w: Workspace, row: Int, column: Int, pivot: float) -> Bool:
    """A held column may only if the row is an equation with one other, which can take its place."""
    if not w.is_held(column):
        return True
    if w.rows.length(row) != 2 or not w.is_equation(row):
        return False
    other: Int = _other_entry(w, row, column)
    constant: float = w.limit[2 * row] / pivot
    slope: float = -w.rows.value[other] / pivot
    is_copy: Bool = (constant == 0 and slope == 1) or (constant == 1 and slope == -1)
    if w.is_switch[column]:
        return is_copy and w.is_binary(w.rows.index[other])
    return bool(1 / CONTINUOUS_GROWTH <= fabs(slope) <= CONTINUOUS_GROWTH and fabs(constant) <= LARGEST_ENTRY)


@cython.cfunc
def _other_entry(w: Workspace, row: Int, column: Int) -> Int:
    """In a row of two."""
    first: Int = w.rows.start[row]
    return first + 1 if w.rows.index[first] == column else first


def is_stable(w: Workspace, row: Int, column: Int, pivot: float) -> Bool:
    """Whether solving an equation for the column keeps the arithmetic safe."""
    smallest: float = inf
    largest: float = 0.0
    for k in range(w.rows.start[row], w.rows.end[row]):
        if w.rows.index[k] != column:
            factor: float = fabs(w.rows.value[k] / pivot)
            if factor > (INTEGER_GROWTH if w.integer[w.rows.index[k]] else CONTINUOUS_GROWTH):
                return False
            # A penalty that is spread over columns of ordinary cost makes a gain of every hair on their bounds.
            moved: float = 0.0 if w.integer[w.rows.index[k]] else fabs(w.cost[column]) * factor
            if moved > max(LARGEST_MOVED_COST, CONTINUOUS_GROWTH * fabs(w.cost[w.rows.index[k]])):
                return False
            smallest, largest = min(smallest, factor), max(largest, factor)
    constant: float = fabs(w.limit[2 * row] / pivot)
    # A large constant costs a continuous column its last digits, while an integer has none to lose.
    is_whole: Bool = w.integer[column] and fabs(pivot) == 1 and w.drift[row] == 0
    for k in range(w.columns.start[column], w.columns.end[column]):
        if w.columns.index[k] == row:
            continue
        size: float = fabs(w.columns.value[k])
        if size * smallest < LEAST_COEFFICIENT or size * largest > LARGEST_ENTRY:
            return False
        if size * constant > LARGEST_ENTRY and not (is_whole and lost_in_product(size, constant) == 0):
            return False
    if fabs(w.cost[column]) * constant > LARGEST_ENTRY and not is_whole:
        return False
    return not _leaves_remains(w, row, column, pivot)


@cython.cfunc
def _leaves_remains(w: Workspace, row: Int, column: Int, pivot: float) -> Bool:
    """Whether a coefficient would all but cancel, as 1 does against three times 0.333333333.

    What is left lies within the tolerance of the row as it was given, but would be taken for a condition.
    """
    for k in range(w.columns.start[column], w.columns.end[column]):
        target = w.columns.index[k]
        if target == row:
            continue
        factor: float = w.columns.value[k] / pivot
        drift: float = w.drift[target] + fabs(factor) * w.drift[row]
        for source in range(w.rows.start[row], w.rows.end[row]):
            entry: Int = -1 if w.rows.index[source] == column else w.matrix.find(target, w.rows.index[source])
            if entry >= 0:
                change: float = -factor * w.rows.value[source]
                left: float = fabs(_changed_entry(w.rows.value[entry], change, drift))
                if 0 < left < LEAST_FRACTION * min(fabs(change), 1.0):
                    return True
    return False


def eliminate(w: Workspace, row: Int, column: Int, pivot: float) -> None:
    """Subtract multiples of an equation from the column's other rows, so that it is left in this one alone."""
    for k in range(w.columns.end[column] - 1, w.columns.start[column] - 1, -1):
        target = w.columns.index[k]
        if target == row:
            continue
        factor: float = w.columns.value[k] / pivot
        w.set_entry(target, w.columns.twin[k], 0.0)
        w.shift_limits(target, -factor, w.limit[2 * row])
        w.drift[target] += fabs(factor) * w.drift[row]
        for source in range(w.rows.start[row], w.rows.end[row]):
            other = w.rows.index[source]
            if other == column:
                continue
            change: float = -factor * w.rows.value[source]
            entry = w.matrix.find(target, other)
            if entry < 0:
                w.add_entry(target, other, change)
                continue
            w.set_entry(target, entry, _changed_entry(w.rows.value[entry], change, w.drift[target]))


@cython.cfunc
def _changed_entry(value: float, change: float, drift: float) -> float:
    """The row's rounding error may sit in this coefficient, if it was reduced from a big M or comes from probing."""
    left: float = _sum(value, change)
    return 0.0 if fabs(left) <= min(drift, LEAST_COEFFICIENT * max(fabs(change), 1.0)) else left


def remove_slack(w: Workspace, row: Int, column: Int, pivot: float) -> None:
    """Remove a column that is in this row alone, and widen the row's range by the column's.

    A column with a cost needs the row to be an equation, by which the cost passes to the other columns.
    """
    w.record_row(row, column, pivot)
    if w.is_held(column):
        heir: Int = _other_entry(w, row, column)
        w.hand_over(column, w.rows.index[heir], w.limit[2 * row] / pivot, -w.rows.value[heir] / pivot)
    price: float = w.cost[column] / pivot
    if price != 0:
        w.add_to_offset(price, w.limit[2 * row])
        for k in range(w.rows.start[row], w.rows.end[row]):
            other = w.rows.index[k]
            w.cost[other] = _sum(w.cost[other], -price * w.rows.value[k])
            w.column_changed_at[other] = w.clock
    for side in range(2 * row, 2 * row + 2):
        value: float = sign_of(side) * pivot
        w.set_limit(side, _sum(w.limit[side], -value * w.bound(column, value < 0)))
    w.drift[row] += fabs(pivot) * w.blur[column]
    w.remove_column(column)
    if w.limit[2 * row] == inf and w.limit[2 * row + 1] == inf:
        w.drop_row(row)


def substitute_by_binary(w: Workspace, column: Int, binary: Int, constant: float, slope: float) -> Bool:
    """Put constant + slope · binary, which must keep its bounds, in a column's place. Returns whether that was safe."""
    row = w.spare_row
    w.add_entry(row, column, 1.0)
    w.add_entry(row, binary, -slope)
    w.set_limit(2 * row, constant)
    w.set_limit(2 * row + 1, -constant)
    w.drift[row] = w.blur[column]
    stable = may_leave(w, row, column, 1.0) and is_stable(w, row, column, 1.0)
    if stable:
        eliminate(w, row, column, 1.0)
        remove_slack(w, row, column, 1.0)
    w.drop_row(row)
    return stable


@cython.cfunc
def _sum(one: float, other: float) -> float:
    return 0.0 if is_remainder(one + other, one) else one + other
