"""Probing: set a binary to 0 and to 1, propagate, and see what follows (Savelsbergh, 1994, sections 2 and 3).

If one value is infeasible the binary takes the other. A bound that follows from both holds outright, and a column that
both fix, to a and to a + b, is a + b x. What follows from one value goes into the tables. And if that value leaves a
row of x with slack δ to spare, the row is tightened by δ for that value alone, which changes the coefficient of x.
"""

from collections.abc import Callable

import cython
import numpy as np
from numpy.typing import NDArray

from minto.model import numerics
from minto.presolve.tables import refresh_tables
from minto.structure.structure import Structure

if not cython.compiled:
    from math import fabs, inf

    from numpy import floor

    from minto.arrays import Flags, Floats, Int, Ints
    from minto.presolve.elimination import substitute_by_binary
    from minto.presolve.exactness import is_integral
    from minto.presolve.workspace import Workspace, sign_of
    from minto.propagation.domain import Domain

ZERO = cython.declare(cython.double, numerics.ZERO)
LAST_DIGITS = cython.declare(cython.double, numerics.LAST_DIGITS)
ROUNDING = cython.declare(cython.double, numerics.ROUNDING)
# Propagation errs on the safe side by up to this share of a number, which is taken off again near an integer.
DRIFT = cython.declare(cython.double, numerics.DRIFT)
LEAST_GAIN = cython.declare(cython.double, numerics.LEAST_GAIN)
LEAST_COEFFICIENT = cython.declare(cython.double, numerics.LEAST_COEFFICIENT)
# Work is counted in matrix entries touched. The budget starts from a base and a share for each nonzero. It grows by a
# reward, made up likewise, for each column removed, by a small one for each lesser success, and by a smaller still for
# each implication, up to a ceiling that is higher on a large model. Extensive probing multiplies all of these.
BASE_BUDGET = cython.declare(cython.Py_ssize_t, 1_000_000)
BUDGET_PER_NONZERO = cython.declare(cython.Py_ssize_t, 5)
BASE_REWARD = cython.declare(cython.Py_ssize_t, 5_000)
REWARD_PER_NONZERO = cython.declare(cython.Py_ssize_t, 2)
SMALL_REWARD = cython.declare(cython.Py_ssize_t, 2_000)
IMPLICATION_REWARD = cython.declare(cython.Py_ssize_t, 200)
CEILING = cython.declare(cython.Py_ssize_t, 30_000_000)
CEILING_PER_NONZERO = cython.declare(cython.Py_ssize_t, 500)
EXTENSIVE = cython.declare(cython.Py_ssize_t, 50)
WORK_BETWEEN_POLLS = cython.declare(cython.Py_ssize_t, 200_000)
# Each table may gain a base number of entries, more as the nonzeros say, and only so many from one probe. Implications
# get far more room: they give the cuts their variable bounds, and a column without one weakens every cut that it is in.
BASE_ROOM = cython.declare(cython.Py_ssize_t, 2000)
NONZEROS_PER_CONFLICT = cython.declare(cython.Py_ssize_t, 10)
IMPLICATIONS_PER_NONZERO = cython.declare(cython.Py_ssize_t, 2)
MOST_PER_PROBE = cython.declare(cython.Py_ssize_t, 100)
# Coefficients are improved in rows up to this long.
LONGEST_ROW = cython.declare(cython.Py_ssize_t, 1000)
# A sum of terms that are larger than this in all is too inexact to become a coefficient.
LARGEST_SUM = cython.declare(cython.double, 1e8)


@cython.final
@cython.cclass
class Prober:
    """Keeps its budget, and which columns it has tried, from one pass to the next."""

    w: Workspace
    domain: Domain
    should_stop: Callable[[], bool]
    effort: Int
    budget: Int
    reward: Int
    reserve: Int  # what is left below the ceiling
    room_for_conflicts: Int
    room_for_implications: Int
    times_probed: Ints
    committed: Int  # the domain's trail up to here holds globally, and is in the workspace
    clock: Int  # counts the probes
    # The columns that the present probe has changed, and for each column the last probe to change it.
    moved: Ints
    num_moved: Int
    moved_at: Ints
    tied_at: Ints  # the last probe of a binary with which the column shares a row of two
    # The bounds after the last probe at 0, and that probe.
    down_lower: Floats
    down_upper: Floats
    down_at: Ints
    replaced: Flags
    scratch: Ints
    equations: list[tuple[int, int, float, float]]  # (y, x, a, b) for y = a + b x

    def __init__(self, w: Workspace, extensive: bool, should_stop: Callable[[], bool]) -> None:
        self.should_stop = should_stop
        self.effort = EXTENSIVE if extensive else 1
        self.budget = self.effort * (BASE_BUDGET + BUDGET_PER_NONZERO * w.matrix.nonzeros)
        self.reward = BASE_REWARD + REWARD_PER_NONZERO * w.matrix.nonzeros
        self.reserve = self.effort * max(CEILING, CEILING_PER_NONZERO * w.matrix.nonzeros)
        self.room_for_conflicts = BASE_ROOM + w.matrix.nonzeros // NONZEROS_PER_CONFLICT
        self.room_for_implications = BASE_ROOM + IMPLICATIONS_PER_NONZERO * w.matrix.nonzeros
        self.clock = 0
        self.times_probed = np.zeros(w.num_columns, np.int32)
        self.moved = np.zeros(w.num_columns, np.int32)
        self.moved_at = np.zeros(w.num_columns, np.int32)
        self.tied_at = np.zeros(w.num_columns, np.int32)
        self.down_lower = np.zeros(w.num_columns)
        self.down_upper = np.zeros(w.num_columns)
        self.down_at = np.zeros(w.num_columns, np.int32)
        self.scratch = np.zeros(2 * w.num_columns + 2, np.int32)

    def run(self, w: Workspace, since: Int) -> None:
        self.w = w
        if self.budget <= 0 or not self._binaries().any():
            return
        refresh_tables(w, 0, self.should_stop)
        self.domain = Domain(Structure(w.model(), w.cliques, w.implications))
        self.replaced = np.zeros(w.num_columns, np.bool_)
        self.equations = []
        self.committed = 0
        self._commit()
        order: Ints = self._order()
        next_poll: Int = 0
        self.domain.work = 0
        for place in range(len(order)):
            if w.infeasible or self.domain.work > self.budget:
                break
            if self.domain.work >= next_poll:
                next_poll = self.domain.work + WORK_BETWEEN_POLLS
                if self.should_stop():
                    break
            if w.is_open(order[place]) and not self.replaced[order[place]]:
                self._probe(order[place])
        self.budget -= self.domain.work
        for column, binary, constant, slope in self.equations:
            if w.is_open(column) and w.is_open(binary) and substitute_by_binary(w, column, binary, constant, slope):
                w.note("substituted by probing")

    def _binaries(self) -> NDArray[np.bool_]:
        w = self.w
        flags: NDArray[np.bool_] = np.asarray(w.integer, np.bool_) & (np.asarray(w.lower) == 0)
        flags &= np.asarray(w.upper) == 1
        return flags

    def _order(self) -> NDArray[np.int32]:
        """The binaries tried least often first, and among those the ones of which both values promise most."""
        w = self.w
        degree = np.asarray(w.cliques.degree)
        entries = np.asarray(w.columns.end) - np.asarray(w.columns.start)
        promise = (1.0 + degree[::2]) * (1.0 + degree[1::2]) + entries
        binaries = np.flatnonzero(self._binaries())
        return binaries[np.lexsort((-promise[binaries], np.asarray(self.times_probed)[binaries]))].astype(np.int32)

    @cython.cfunc
    def _probe(self, binary: Int) -> None:
        w, domain = self.w, self.domain
        self.times_probed[binary] += 1
        for value in range(2):
            self.clock += 1
            if not (domain.fix(binary, value) and domain.propagate()):
                domain.backtrack(self.committed)
                domain.fix(binary, 1 - value)
                self._commit()
                return
            self._list_moved(binary)
            if self.num_moved > 0:
                self._learn(2 * binary + value)
                self._improve_rows(binary, value)
            if value == 0:
                for k in range(self.num_moved):
                    column = self.moved[k]
                    self.down_lower[column], self.down_upper[column] = domain.lb[column], domain.ub[column]
                    self.down_at[column] = self.clock
            else:
                self._join_branches(binary)
            domain.backtrack(self.committed)
        for k in range(self.num_moved):
            column = self.moved[k]
            if self.down_at[column] == self.clock - 1:
                if self.down_lower[column] > w.lower[column]:
                    domain.tighten(column, False, self.down_lower[column])
                if self.down_upper[column] < w.upper[column]:
                    domain.tighten(column, True, self.down_upper[column])
        self._commit()

    @cython.cfunc
    def _list_moved(self, binary: Int) -> None:
        self.num_moved = 0
        self.domain.work += 4 * (self.domain.size - self.committed)
        for k in range(self.committed, self.domain.size):
            column = self.domain.trail_column[k]
            if column != binary and self.moved_at[column] != self.clock:
                self.moved_at[column] = self.clock
                self.moved[self.num_moved] = column
                self.num_moved += 1

    @cython.cfunc
    def _commit(self) -> None:
        """Propagate what holds globally, and copy it to the workspace."""
        w, domain = self.w, self.domain
        if not domain.propagate():
            w.infeasible = True
            return
        for k in range(self.committed, domain.size):
            column, is_upper = domain.trail_column[k], domain.trail_is_upper[k]
            if w.deduce(column, is_upper, _sharpened(domain.ub[column] if is_upper else domain.lb[column])):
                if w.is_open(column):
                    self._succeed("bounds tightened by probing", SMALL_REWARD)
                else:
                    self._succeed("fixed by probing", self.reward)
        self.committed = domain.size

    @cython.cfunc
    def _succeed(self, label: str, reward: Int) -> None:
        self.w.note(label)
        self._earn(reward)

    @cython.cfunc
    def _earn(self, reward: Int) -> None:
        reward = min(self.effort * reward, self.reserve)
        self.reserve -= reward
        self.budget += reward

    @cython.cfunc
    def _join_branches(self, binary: Int) -> None:
        """Note the columns that both values fix, and widen the bounds kept from the probe at 0 to hold for both."""
        w, domain = self.w, self.domain
        for k in range(self.num_moved):
            column = self.moved[k]
            if self.down_at[column] != self.clock - 1:
                continue
            if not (w.keep_indices or self.replaced[column]):
                at_zero = self._fixed_value(column, self.down_lower[column], self.down_upper[column])
                at_one = self._fixed_value(column, domain.lb[column], domain.ub[column])
                if max(at_zero, at_one) < inf and fabs(at_one - at_zero) > LEAST_GAIN:
                    self.equations.append((column, binary, at_zero, at_one - at_zero))
                    self.replaced[column] = True
                    if at_zero != floor(at_zero) or at_one != floor(at_one):
                        w.blur[column] += DRIFT * (fabs(at_zero) + fabs(at_one))
                    self._earn(self.reward)
            self.down_lower[column] = min(self.down_lower[column], domain.lb[column])
            self.down_upper[column] = max(self.down_upper[column], domain.ub[column])

    @cython.cfunc
    def _fixed_value(self, column: Int, lower: float, upper: float) -> float:
        """The one value that these bounds leave, or inf."""
        if not self.w.is_negligible(column, upper - lower):
            return inf
        if lower <= self.w.lower[column] or upper >= self.w.upper[column]:
            return self.w.bound(column, lower > self.w.lower[column])
        return _sharpened((lower + upper) / 2)

    @cython.cfunc
    def _learn(self, literal: Int) -> None:
        """Store what the literal implies, except what one clique or one row of two columns says already."""
        w, domain, cliques = self.w, self.domain, self.w.cliques
        binary: Int = literal >> 1
        if self.room_for_conflicts > 0:
            domain.work += cliques.neighbours(literal, self.scratch)
        for k in range(w.columns.start[binary], w.columns.end[binary]):
            first = w.rows.start[w.columns.index[k]]
            if w.rows.length(w.columns.index[k]) == 2:
                self.tied_at[w.rows.index[first]] = self.tied_at[w.rows.index[first + 1]] = self.clock
        room: Int = MOST_PER_PROBE
        for k in range(self.num_moved):
            column = self.moved[k]
            if room <= 0:
                return
            if w.is_binary(column):
                excluded: Int = 2 * column + (1 if domain.ub[column] == 0 else 0)
                if cliques.stamp[excluded] != cliques.clock and self.room_for_conflicts > 0:
                    self.scratch[0], self.scratch[1] = literal, excluded
                    cliques.add(self.scratch, 2)
                    self.room_for_conflicts -= 1
                    room -= 1
            elif self.tied_at[column] != self.clock and self.room_for_implications > 0:
                for is_upper in range(2):
                    bound = _sharpened(domain.ub[column] if is_upper else domain.lb[column])
                    if bound < w.upper[column] if is_upper else bound > w.lower[column]:
                        w.implications.add(literal, column, is_upper == 1, bound)
                        self._earn(IMPLICATION_REWARD)
                        self.room_for_implications -= 1
                        room -= 1

    @cython.cfunc
    def _improve_rows(self, binary: Int, value: Int) -> None:
        w = self.w
        for k in range(w.columns.end[binary] - 1, w.columns.start[binary] - 1, -1):
            row = w.columns.index[k]
            side = w.only_side(row)
            if side < 0 or w.rows.length(row) > LONGEST_ROW:
                continue
            own: float = sign_of(side) * w.columns.value[k]
            limit = w.limit[side]
            rest = self._most_of_the_rest(side, binary)
            if limit - rest - own * value < LEAST_GAIN * max(fabs(own), 1.0):
                continue
            # The row stays as it is for the other value, and for this one says that the rest is at most `rest`.
            improved: float = limit - rest if value == 1 else rest - (limit - own)
            if fabs(improved) <= min(DRIFT * max(fabs(limit), fabs(own)), LEAST_COEFFICIENT):
                improved = 0.0
            elif fabs(improved) < LEAST_GAIN:
                continue
            w.drift[row] += 0.0 if is_integral(improved) else 2 * LAST_DIGITS * max(fabs(limit), fabs(own))
            w.set_entry(row, w.columns.twin[k], sign_of(side) * improved)
            if value == 0:
                w.set_limit(side, rest)
            self._succeed("coefficients improved by probing", SMALL_REWARD)

    @cython.cfunc
    def _most_of_the_rest(self, side: Int, binary: Int) -> float:
        """The greatest activity of the side's other columns in the present probe; inf if that cannot be trusted."""
        w, domain = self.w, self.domain
        most: float = 0.0
        magnitude: float = 0.0
        domain.work += w.rows.length(side >> 1)
        for k in range(w.rows.start[side >> 1], w.rows.end[side >> 1]):
            column = w.rows.index[k]
            if column != binary:
                value: float = sign_of(side) * w.rows.value[k]
                if value > 0:
                    term: float = value * min(domain.ub[column], w.upper[column])
                else:
                    term = value * max(domain.lb[column], w.lower[column])
                most += term
                magnitude += fabs(term)
        if magnitude > LARGEST_SUM:
            return inf
        return 0.0 if fabs(most) < ROUNDING * magnitude else _sharpened(most)


@cython.cfunc
def _sharpened(number: float) -> float:
    if fabs(number) == inf:
        return number
    whole: float = floor(number + 0.5)
    return whole if fabs(number - whole) <= min(DRIFT * fabs(number), 10 * ZERO) else number
