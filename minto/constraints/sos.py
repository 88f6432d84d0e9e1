"""Special ordered sets, by switches that hold members at 0.

Of kind 1: each member has a switch, which it shares among its sets, and a row lets one switch of a set be on.

Of kind 2: switch k says that the window starts after member k, so branching on it splits the set as Beale and Tomlin
did. Most such sets are the weights of a convex combination. Where a row limits the sum of the members to c, the members
beyond the split add up to at most c times the switch, and those before it to at most c times its opposite. That is the
convex hull, which switching the members one by one is not (Padberg, "Approximating separable nonlinear functions via
mixed zero-one programs", 2000).
"""

import numpy as np

from minto.arrays import Flags, Floats, Ints, where
from minto.constraints.base import DisjunctionHandler
from minto.constraints.extension import Extension
from minto.model.disjunctions.sos import SOSTable
from minto.model.model import Model
from minto.model.numerics import FEASIBILITY, SMALL_M
from minto.model.sparse import SparseRows


class SpecialOrderedSets(DisjunctionHandler[SOSTable]):
    name, kind = "sos", SOSTable

    def formulate(self, table: SOSTable, extension: Extension) -> None:
        says_something = table.members.lengths() > table.kinds
        if len(sets := where(says_something & (table.kinds == 1))):
            _add_kind_1(table.members.take_rows(sets), extension)
        if len(sets := where(says_something & (table.kinds == 2))):
            _add_kind_2(table, sets, extension)


def _add_kind_1(sets: SparseRows, extension: Extension) -> None:
    model = extension.stated
    times = np.bincount(sets.index, minlength=model.num_columns)
    switched = where((times > 0) & ~model.binary())  # a binary is its own switch
    # A pair needs only one switch if a member is in no other set. As an equation, presolve sees that.
    is_private = (times == 1) & ~model.binary()
    one, other = sets.index[sets.start[:-1]], sets.index[sets.start[:-1] + 1]
    is_either_or = (sets.lengths() == 2) & (is_private[one] | is_private[other])
    follower, leader = np.where(is_private[one], (one, other), (other, one))[:, is_either_or]

    def are_on_at(x: Floats) -> Flags:
        is_on = np.abs(x) > FEASIBILITY
        is_on[follower] = ~is_on[leader]
        return is_on[switched]

    switch_of = np.arange(model.num_columns, dtype=np.int32)
    switch_of[switched] = extension.add_switches(switched, are_on_at)
    _hold_at_zero(extension, switch_of[switched], 0, switched)
    extension.add_rows(
        np.where(is_either_or, 1.0, -np.inf), 1.0, sets.height, (sets.entry_rows(), switch_of[sets.index], 1.0)
    )


def _add_kind_2(table: SOSTable, numbers: Ints, extension: Extension) -> None:
    sets = table.members.take_rows(numbers)
    owner = sets.entry_rows()
    place = np.arange(sets.nonzeros) - sets.start[owner]
    splits = where(place + 2 < sets.lengths()[owner])  # the last member before each
    switches = extension.add_switches(
        sets.index[splits], lambda x: table.windows_at(x)[numbers[owner[splits]]] > place[splits]
    )
    least, most = _limits_on_sums(sets, extension.stated)
    is_summed = (most <= SMALL_M)[owner[splits]]
    _hold_at_zero(extension, switches[~is_summed], 1, sets.index[splits[~is_summed]])
    _hold_at_zero(extension, switches[~is_summed], 0, sets.index[splits[~is_summed] + 2])
    if len(summed := where(most <= SMALL_M)):
        _add_sums(sets.take_rows(summed), least[summed], most[summed], switches[is_summed], extension)
    is_ordered = is_summed & (least == most)[owner[splits]]  # by the rows of a fixed sum
    later = where((place[splits] > 0) & ~is_ordered)
    rows = np.arange(len(later))
    extension.add_rows(-np.inf, 0.0, len(rows), (rows, switches[later], 1.0), (rows, switches[later - 1], -1.0))


def _add_sums(sets: SparseRows, least: Floats, most: Floats, switches: Ints, extension: Extension) -> None:
    """Each member gets a column for its *tail*, the sum of the members from it on, which keeps the rows short."""
    owner, entries = sets.entry_rows(), np.arange(sets.nonzeros)
    first, end = sets.start[owner], sets.start[owner + 1]

    def tails_at(x: Floats) -> Floats:
        before = np.append(0.0, np.cumsum(x[sets.index]))
        return np.asarray(before[end] - before[entries])

    tails = extension.add_columns(np.where(entries == first, least[owner], 0.0), most[owner], tails_at)
    inner = where(entries + 1 < end)
    terms = (entries, tails, 1.0), (entries, sets.index, -1.0), (inner, tails[inner + 1], -1.0)
    extension.add_rows(0.0, 0.0, len(entries), *terms)
    splits = where(entries + 2 < end)
    rows, limit = np.arange(len(splits)), most[owner[splits]]
    extension.add_rows(-np.inf, 0.0, len(rows), (rows, tails[splits + 2], 1.0), (rows, switches, -limit))
    head = (rows, tails[first[splits]], 1.0), (rows, tails[splits + 1], -1.0)
    extension.add_rows(-np.inf, limit, len(rows), *head, (rows, switches, limit))


def _limits_on_sums(sets: SparseRows, model: Model) -> tuple[Floats, Floats]:
    """The least and the most that single rows let each set's sum be; 0 and inf unless all its members start at 0."""
    matrix, sizes = model.matrix, sets.lengths()
    entries = matrix.transposed().take_rows(sets.index)
    pairs = sets.entry_rows()[entries.entry_rows()].astype(np.int64) * model.num_rows + entries.index
    order = np.argsort(pairs, kind="stable")
    pairs, first, count = np.unique(pairs[order], return_index=True, return_counts=True)
    owner, row = np.divmod(pairs, max(model.num_rows, 1))
    shared = SparseRows(np.append(first, len(order)), entries.index[order], entries.value[order], model.num_rows)
    starts_at_zero = sets.reduce_rows(np.maximum, np.abs(model.lower[sets.index])) == 0

    least, most = np.zeros(sets.height), np.full(sets.height, np.inf)
    for sign, side in ((1.0, model.row_upper), (-1.0, model.row_lower)):
        values = sign * matrix.value
        lowest = values * np.where(values > 0, model.lower[matrix.index], model.upper[matrix.index])
        room = (sign * side - matrix.reduce_rows(np.add, lowest))[row]
        lightest, heaviest = (shared.reduce_rows(end, sign * shared.value) for end in (np.minimum, np.maximum))
        limits = starts_at_zero[owner] & (count == sizes[owner]) & (lightest > 0) & (room > 0)
        np.minimum.at(most, owner[limits], room[limits] / lightest[limits])
        is_exact = limits & (count == matrix.lengths()[row]) & (model.row_lower == model.row_upper)[row]
        np.maximum.at(least, owner[is_exact], room[is_exact] / heaviest[is_exact])
    return least, most


def _hold_at_zero(extension: Extension, switches: Ints, when: int, columns: Ints) -> None:
    for is_upper in (False, True):
        extension.switch_bounds(switches, when, columns, is_upper, 0.0)
