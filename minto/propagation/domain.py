"""The bounds at a point of the search, with propagation and backtracking.

Each finite side of a row is kept as a·x ≤ b. With L the least activity that the bounds allow, a column with a_j > 0
has x_j ≤ l_j + (b - L) / a_j, and one with a_j < 0 the mirror image. A binary that becomes fixed also fires its cliques
and implications. A switch imposes its bounds, and a bound that contradicts one of those turns the switch the other way.
(Savelsbergh, 1994; Achterberg, "Constraint Integer Programming", 2007, section 7.1.)
"""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.arrays import grown, where
from minto.model import numerics
from minto.model.sparse import SparseRows
from minto.structure.structure import Structure

if not cython.compiled:
    import warnings
    from math import fabs, inf

    from numpy import ceil, floor

    from minto.arrays import Bool, Flags, Floats, Int, Ints
    from minto.errors import MintoWarning
    from minto.structure.switches import SwitchTable

    DECIDED, FIXED_AT = -1, -3  # see domain.pxd

    # Said here for the whole package, as every solve needs this module.
    warnings.warn("MINTO is not compiled, and so is many times slower; pip install it", MintoWarning, stacklevel=1)

ZERO = cython.declare(cython.double, numerics.ZERO)
FEASIBILITY = cython.declare(cython.double, numerics.FEASIBILITY)
OPTIMALITY = cython.declare(cython.double, numerics.OPTIMALITY)
ROUNDING = cython.declare(cython.double, numerics.ROUNDING)
LARGEST_DERIVED = cython.declare(cython.double, numerics.LARGEST_DERIVED)
# A continuous bound must cut off this share of its range, or two rows could trade tiny steps for ever.
WORTHWHILE_SHARE = cython.declare(cython.double, 0.05)
# Integer bounds can creep too, by ones, so a range wider than this is treated like a continuous one.
NARROW_RANGE = cython.declare(cython.double, 1000.0)


class Domain:
    """`lower` and `upper` are the live bounds (`lb` and `ub` to compiled code); only the methods here change them.

    Every change is an entry on a trail. Note `size`, tighten and propagate, and `backtrack(size)` puts all back.
    The methods that return a truth value return False once the domain is empty.

    For conflict analysis, the lower bound of column j has the *code* 2j and its upper bound 2j + 1. A *signed* bound is
    a lower one, or minus an upper one, so that the greater is the tighter. An entry has its reason, the previous entry
    of its code, and as its *level* the last entry that was decided and not deduced.
    """

    def __init__(self, structure: Structure, use_rows: bool = True) -> None:
        model = structure.model
        self.lower: Floats = model.lower.copy()
        self.upper: Floats = model.upper.copy()
        self.lb: Floats = self.lower
        self.ub: Floats = self.upper
        self.integer: Flags = model.integer
        self.cliques = structure.cliques
        self.implications = structure.implications
        self.switches: SwitchTable | None = SwitchTable(model) if model.switched else None
        self.infeasible = bool((model.lower > model.upper).any())
        self.failed_at = self.failed_code = -1
        self.failed_reason: Int = DECIDED
        self.work = 0

        self.size = 0
        self.implied_up_to = 0
        self.trail_column: Ints = np.zeros(64, np.int32)
        self.trail_is_upper: Flags = np.zeros(64, np.bool_)
        self.trail_old: Floats = np.zeros(64)
        self.trail_reason: Ints = np.zeros(64, np.int32)
        self.trail_previous: Ints = np.zeros(64, np.int32)
        self.trail_level: Ints = np.zeros(64, np.int32)
        self.latest: Ints = np.full(2 * model.num_columns, -1, np.int32)
        self.signed_bound: Floats = _signed(model.lower, model.upper)

        self.changed: Ints = np.zeros(model.num_columns, np.int32)
        self.is_changed: Flags = np.zeros(model.num_columns, np.bool_)
        self.num_changed = 0

        sides, rhs = _sides(structure, use_rows)
        self.num_sides = sides.height
        self.objective_side = sides.height - 1
        self.side_start, self.side_index, self.side_value = sides.start, sides.index, sides.value
        self.rhs: Floats = rhs
        # In each column the positive entries, which read its lower bound, come before `column_middle`.
        key = 2 * sides.index.astype(np.int64) + (sides.value < 0)
        order = np.argsort(key, kind="stable")
        starts = np.searchsorted(key[order], np.arange(2 * model.num_columns + 1)).astype(np.int32)
        self.column_start: Ints = starts[::2].copy()
        self.column_middle: Ints = starts[1::2].copy()
        self.column_side: Ints = sides.entry_rows()[order]
        self.column_value: Floats = sides.value[order]

        self.activity: Floats = np.zeros(self.num_sides)  # the least, over the terms that are bounded
        self.unbounded_terms: Ints = np.zeros(self.num_sides, np.int32)
        # A side with more slack than its widest term can deduce nothing.
        widths = np.abs(sides.value) * np.maximum(model.upper - model.lower, numerics.ZERO)[sides.index]
        self.reach: Floats = sides.reduce_rows(np.maximum, widths)
        self.queue: Ints = np.zeros(self.num_sides, np.int32)
        self.queued: Flags = np.zeros(self.num_sides, np.bool_)
        self.queue_head = 0
        self.queue_length = 0
        for side in range(self.num_sides):
            self._recount(side)
            self._enqueue(side)

    def tighten(self, column: Int, is_upper: Bool, bound: float) -> Bool:
        """Impose a bound, unless the one there is as tight. An integer column's is rounded."""
        return self.imply(column, is_upper, bound, DECIDED)

    def imply(self, column: Int, is_upper: Bool, bound: float, reason: Int) -> Bool:
        if self.infeasible:
            return False
        if self.integer[column]:
            bound = floor(bound + FEASIBILITY) if is_upper else ceil(bound - FEASIBILITY)
        old: float = self.ub[column] if is_upper else self.lb[column]
        opposite: float = self.lb[column] if is_upper else self.ub[column]
        sign: float = 1.0 if is_upper else -1.0
        if sign * bound < sign * opposite:
            if sign * (opposite - bound) > FEASIBILITY:
                self._fail(2 * column + is_upper, reason)
                return False
            bound = opposite
        if sign * bound >= sign * old:
            return True
        if self.size == len(self.trail_column):
            self._grow_trail()
        position = self.size
        self.trail_column[position] = column
        self.trail_is_upper[position] = is_upper
        self.trail_old[position] = old
        self.trail_reason[position] = reason
        self.trail_level[position] = position if reason == DECIDED or position == 0 else self.trail_level[position - 1]
        self.trail_previous[position] = self.latest[2 * column + is_upper]
        self.latest[2 * column + is_upper] = position
        self.size += 1
        self._move(column, is_upper, bound, True)
        return True

    def fix(self, column: Int, value: float) -> Bool:
        return self.tighten(column, True, value) and self.tighten(column, False, value)

    def propagate(self) -> Bool:
        """Deduce bounds until nothing more follows."""
        while not self.infeasible:
            if self.implied_up_to < self.size:
                self.implied_up_to += 1
                self._follow(self.implied_up_to - 1)
            elif self.queue_length > 0:
                self._propagate_side(self._dequeue())
            else:
                return True
        return False

    def backtrack(self, size: Int) -> None:
        """Go back to an earlier `size`, at which the domain was not empty. What was left to propagate is dropped."""
        while self.queue_length > 0:
            self._dequeue()
        while self.size > size:
            self.size -= 1
            column, is_upper = self.trail_column[self.size], self.trail_is_upper[self.size]
            self.latest[2 * column + is_upper] = self.trail_previous[self.size]
            self._move(column, is_upper, self.trail_old[self.size], False)
        self.implied_up_to = min(self.implied_up_to, size)
        if size <= self.failed_at:
            self.infeasible = False
            self.failed_at = -1

    def learn(self) -> Bool:
        """From the failure that has emptied the domain. Returns whether there was a lesson, which here there is not."""
        return False

    def set_cutoff(self, cutoff: float) -> None:
        """From now on, also propagate cost·x ≤ cutoff. The model's offset is not part of that sum."""
        self.rhs[self.objective_side] = cutoff
        self._enqueue(self.objective_side)

    def propagate_row(self, index: Ints, value: Floats, first: Int, last: Int, rhs: float) -> Bool:
        """Tighten the integer columns, once, by a row that is not kept here: entries `first` to `last`, ≤ `rhs`."""
        slack: float = rhs + FEASIBILITY
        widest: float = 0.0
        for k in range(first, last):
            a = value[k]
            least: float = a * (self.lb[index[k]] if a > 0 else self.ub[index[k]])
            slack += ROUNDING * fabs(least) - least
            widest = max(widest, fabs(a) * (self.ub[index[k]] - self.lb[index[k]]))
        self.work += last - first
        if slack < 0:
            self._fail(-1, DECIDED)
        elif slack < widest:
            for k in range(first, last):
                column = index[k]
                a = value[k]
                if self.integer[column] and fabs(a) * (self.ub[column] - self.lb[column]) > slack:
                    self._deduce(column, a > 0, (self.lb[column] if a > 0 else self.ub[column]) + slack / a, DECIDED)
        return not self.infeasible

    def add_columns(self, lower: NDArray[np.float64], upper: NDArray[np.float64], integer: Flags) -> None:
        """Append columns that no row, clique or implication here knows of. `lower` and `upper` become new arrays."""
        first: Int = len(self.lb)
        end: Int = first + len(lower)
        self.lower = np.concatenate((self.lower, lower))
        self.upper = np.concatenate((self.upper, upper))
        self.lb = self.lower
        self.ub = self.upper
        if end > len(self.changed):  # with room to spare, as a pricer brings a few columns at a time
            self.changed, self.is_changed = grown(self.changed, end), grown(self.is_changed, end)
            room: Int = len(self.changed)
            self.integer, self.column_middle = grown(self.integer, room), grown(self.column_middle, room)
            self.signed_bound, self.latest = grown(self.signed_bound, 2 * room), grown(self.latest, 2 * room)
            self.column_start = grown(self.column_start, room + 1)
        for j in range(first, end):
            self.integer[j] = integer[j - first]
            self.signed_bound[2 * j], self.signed_bound[2 * j + 1] = self.lb[j], -self.ub[j]
            self.latest[2 * j] = self.latest[2 * j + 1] = -1
            self.column_middle[j] = self.column_start[j + 1] = len(self.column_side)

    def pop_changed(self) -> Int:
        """One of the `num_changed` columns whose bounds have moved since it was last given, even if back again."""
        self.num_changed -= 1
        column: Int = self.changed[self.num_changed]
        self.is_changed[column] = False
        return column

    def excludes(self, x: Floats, size: Int) -> Bool:
        """Whether a bound that has changed since `size` cuts off `x`."""
        for k in range(size, self.size):
            column = self.trail_column[k]
            if x[column] < self.lb[column] - FEASIBILITY or x[column] > self.ub[column] + FEASIBILITY:
                return True
        return False

    def _fail(self, code: Int, reason: Int) -> None:
        """`reason` has pushed the bound of `code` past its opposite or, with a code of -1, is violated itself."""
        self.infeasible = True
        self.failed_at, self.failed_code, self.failed_reason = self.size, code, reason

    def _grow_trail(self) -> None:
        self.trail_column = grown(self.trail_column, 0)
        self.trail_is_upper = grown(self.trail_is_upper, 0)
        self.trail_old = grown(self.trail_old, 0)
        self.trail_reason = grown(self.trail_reason, 0)
        self.trail_previous = grown(self.trail_previous, 0)
        self.trail_level = grown(self.trail_level, 0)

    def _follow(self, position: Int) -> Bool:
        """Draw the consequences of a trail entry, other than through the sides."""
        column = self.trail_column[position]
        if self.switches is not None and not self._follow_switches(2 * column + self.trail_is_upper[position]):
            return False
        if self.lb[column] == self.ub[column] and (self.lb[column] == 0 or self.lb[column] == 1):
            return self._propagate_literal(2 * column + (1 if self.lb[column] == 1 else 0))
        return True

    def _follow_switches(self, code: Int) -> Bool:
        table = self.switches
        assert table is not None
        reason: Int = FIXED_AT - self.latest[code]
        literal: Int = code ^ 1  # any change to a switch fixes it
        for k in range(table.start[literal], table.start[literal + 1]):
            is_upper: Bool = table.code[k] & 1 == 1
            self.work += 1
            if not self.imply(table.code[k] >> 1, is_upper, -table.bound[k] if is_upper else table.bound[k], reason):
                return False
        for k in range(table.contrary_start[code], table.contrary_start[code + 1]):
            literal = table.contrary_literal[k]
            self.work += 1
            if self.signed_bound[code] + table.contrary_bound[k] > FEASIBILITY:
                reason = FIXED_AT - self.latest[code]
                if not self.imply(literal >> 1, literal & 1 == 1, 1 - (literal & 1), reason):
                    return False
        return True

    def _refutes_switch(self, code: Int, bound: float) -> Bool:
        """Whether this signed bound clearly contradicts a switched one whose switch is still open."""
        table = self.switches
        if table is None:
            return False
        for k in range(table.contrary_start[code], table.contrary_start[code + 1]):
            switch: Int = table.contrary_literal[k] >> 1
            if bound + table.contrary_bound[k] > 100 * FEASIBILITY and self.lb[switch] < self.ub[switch]:
                return True
        return False

    def _move(self, column: Int, is_upper: Bool, bound: float, wake: Bool) -> None:
        if is_upper:
            self._shift(self.column_middle[column], self.column_start[column + 1], self.ub[column], bound, wake)
            self.ub[column] = bound
        else:
            self._shift(self.column_start[column], self.column_middle[column], self.lb[column], bound, wake)
            self.lb[column] = bound
        self.signed_bound[2 * column + is_upper] = -bound if is_upper else bound
        if not self.is_changed[column]:
            self.is_changed[column] = True
            self.changed[self.num_changed] = column
            self.num_changed += 1

    def _shift(self, first: Int, last: Int, old: float, new: float, wake: Bool) -> None:
        """Update the activities that read a bound. They only decide which sides to look at, so drift is harmless."""
        unbounded: Int = (1 if fabs(new) == inf else 0) - (1 if fabs(old) == inf else 0)
        step: float = (0.0 if fabs(new) == inf else new) - (0.0 if fabs(old) == inf else old)
        self.work += last - first
        for k in range(first, last):
            side = self.column_side[k]
            self.activity[side] += self.column_value[k] * step
            self.unbounded_terms[side] += unbounded
            if wake and self.unbounded_terms[side] <= 1 and self.rhs[side] - self.activity[side] < self.reach[side]:
                self._enqueue(side)

    def _enqueue(self, side: Int) -> None:
        if not self.queued[side]:
            self.queued[side] = True
            self.queue[(self.queue_head + self.queue_length) % self.num_sides] = side
            self.queue_length += 1

    def _dequeue(self) -> Int:
        side: Int = self.queue[self.queue_head]
        self.queue_head = (self.queue_head + 1) % self.num_sides
        self.queue_length -= 1
        self.queued[side] = False
        return side

    def _recount(self, side: Int) -> float:
        """Sum the least activity afresh, erring low by its rounding error, which is returned."""
        activity: float = 0.0
        magnitude: float = 0.0
        unbounded: Int = 0
        for k in range(self.side_start[side], self.side_start[side + 1]):
            value = self.side_value[k]
            term: float = value * (self.lb[self.side_index[k]] if value > 0 else self.ub[self.side_index[k]])
            if term == -inf:
                unbounded += 1
            else:
                activity += term
                magnitude += fabs(term)
        self.activity[side] = activity - ROUNDING * magnitude
        self.unbounded_terms[side] = unbounded
        self.work += self.side_start[side + 1] - self.side_start[side]
        return ROUNDING * magnitude

    def _propagate_side(self, side: Int) -> Bool:
        if self.rhs[side] == inf:
            return True
        error: float = self._recount(side)
        unbounded = self.unbounded_terms[side]
        slack: float = self.rhs[side] - self.activity[side]
        if unbounded == 0 and slack < 0:
            if slack < -FEASIBILITY:
                self._fail(-1, side)
                return False
            slack = 0.0
        if unbounded > 1 or slack >= self.reach[side]:
            return True
        for k in range(self.side_start[side], self.side_start[side + 1]):
            column = self.side_index[k]
            value = self.side_value[k]
            used: float = self.lb[column] if value > 0 else self.ub[column]
            if unbounded == 1:
                if fabs(used) < inf:
                    continue
                used = 0.0
            elif fabs(value) * (self.ub[column] - self.lb[column]) <= slack + FEASIBILITY:
                continue
            # An integer value that the row's tolerance admits must stay.
            room: float = slack + FEASIBILITY if self.integer[column] and fabs(value) < 1 else slack
            # An LP point may rest on a bound that is a hair too wide, and a large penalty makes a gain of the hair.
            if not self.integer[column] and error < ZERO * fabs(value) and (unbounded == 1 or slack >= error):
                room -= error
            # A tie is left to the LP's value. Shut out by a hair, it would come back as a point that bends a row.
            if side == self.objective_side and not self.integer[column]:
                room += OPTIMALITY
            if not self._deduce(column, value > 0, used + room / value, side):
                return False
        return True

    def _deduce(self, column: Int, is_upper: Bool, bound: float, reason: Int) -> Bool:
        """Impose a bound that propagation found, if it is worth having."""
        width: float = self.ub[column] - self.lb[column]
        if not self.integer[column] or width > NARROW_RANGE:
            gain: float = self.ub[column] - bound if is_upper else bound - self.lb[column]
            scale: float = width if width < inf else max(fabs(bound), NARROW_RANGE)
            if fabs(bound) > LARGEST_DERIVED:
                return True
            if gain < max(WORTHWHILE_SHARE * scale, 100 * FEASIBILITY):
                if not self._refutes_switch(2 * column + is_upper, -bound if is_upper else bound):
                    return True
            # What is left of a small coefficient's row after division says little of whether the bounds cross.
            if not self.integer[column]:
                bound = max(bound, self.lb[column]) if is_upper else min(bound, self.ub[column])
        return self.imply(column, is_upper, bound, reason)

    def _propagate_literal(self, literal: Int) -> Bool:
        cliques = self.cliques
        if literal >= 2 * cliques.num_columns:
            return True
        reason: Int = FIXED_AT - self.latest[literal ^ 1]
        entry = cliques.first[literal]
        while entry >= 0:
            clique = cliques.clique_of[entry]
            self.work += cliques.start[clique + 1] - cliques.start[clique]
            for k in range(cliques.start[clique], cliques.start[clique + 1]):
                other = cliques.literal[k]
                if other == literal:
                    continue
                if other & 1:
                    if self.ub[other >> 1] > 0 and not self.imply(other >> 1, True, 0.0, reason):
                        return False
                elif self.lb[other >> 1] < 1 and not self.imply(other >> 1, False, 1.0, reason):
                    return False
            entry = cliques.next[entry]
        implications = self.implications
        entry = implications.first[literal]
        while entry >= 0:
            self.work += 1
            column = implications.column[entry]
            if not self.imply(column, implications.is_upper[entry], implications.bound[entry], reason):
                return False
            entry = implications.next[entry]
        return True


def _signed(lower: NDArray[np.float64], upper: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.column_stack((lower, -upper)).ravel()


def _sides(structure: Structure, use_rows: bool) -> tuple[SparseRows, NDArray[np.float64]]:
    """Each finite side as a·x ≤ b, and last the objective, with no limit yet."""
    model = structure.model
    uppers = where((model.row_upper < inf) & use_rows)
    lowers = where((model.row_lower > -inf) & use_rows)
    mirrored = model.matrix.take_rows(lowers)
    priced = where(model.cost != 0)
    sides = (
        model.matrix.take_rows(uppers)
        .stacked(SparseRows(mirrored.start, mirrored.index, -mirrored.value, mirrored.width))
        .stacked(SparseRows.from_rows([(priced, model.cost[priced])], model.num_columns))
    )
    return sides, np.concatenate((model.row_upper[uppers], -model.row_lower[lowers], [inf]))
