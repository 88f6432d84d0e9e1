"""Conflict analysis: from an empty domain to a few bounds that were enough to empty it.

The bounds in a violated row or nogood are *marked*. The latest is replaced by those that it was deduced from, until one
alone is left of its level. A row with room to spare is explained by fewer bounds, or by weaker ones. Bounds on
continuous columns are always replaced, as their opposites are not bounds.
(Marques-Silva and Sakallah, "GRASP", 1999; Achterberg, "Conflict analysis in mixed integer programming", 2007.)
"""

import cython
import numpy as np

from minto.model import numerics
from minto.structure.structure import Structure

if not cython.compiled:
    from math import fabs, inf

    from numpy import floor

    from minto.arrays import Bool, Flags, Floats, Int, Ints
    from minto.propagation.domain import DECIDED, FIXED_AT
    from minto.propagation.nogoods import NogoodDomain
    from minto.sorting import sort_by

# An explanation leaves its row violated by this much, so that the row's tolerance admits nothing that it rules out.
MARGIN = cython.declare(cython.double, 10 * numerics.FEASIBILITY)
DRIFT = cython.declare(cython.double, numerics.DRIFT)
LARGEST_DERIVED = cython.declare(cython.double, numerics.LARGEST_DERIVED)
GROWTH = cython.declare(cython.double, 1.04)  # of the weight of each conflict in the scores, over the one before
LARGEST_BUMP = cython.declare(cython.double, 1e100)
# In a longer nogood, each bound that one binary implies gives way to that binary, as many often share it.
LONG = cython.declare(cython.Py_ssize_t, 20)


class LearningDomain(NogoodDomain):
    """What it learns holds for all solutions below the cutoff, within the bounds that `note_root` last saw.

    A nogood of two bounds or more is stored, one of a single bound waits in `facts`, and an empty one `is_refuted`.
    `scores` says of each code how often it has been in conflicts, the recent ones counting most.
    """

    def __init__(self, structure: Structure, capacity: Int, longest: Int) -> None:
        NogoodDomain.__init__(self, structure, capacity)
        codes = len(self.latest)
        self.longest = longest
        self.root_size = self.conflicts = 0
        self.root_bound: Floats = np.array(self.signed_bound)
        self.is_refuted = self.has_lesson = False
        self.facts: list[tuple[int, float]] = []
        self.scores: Floats = np.zeros(codes)
        self.total_score, self.bump = 0.0, 1.0
        # Of the last analysis: the codes whose scores rose, its nogood, and since when its second bound holds.
        self.num_bumped = self.pending = self.length = self.found_reason = self.second_position = 0
        self.bumped: Ints = np.zeros(0, np.int32)
        self.found_code: Ints = np.zeros(codes, np.int32)
        self.found_bound: Floats = np.zeros(codes)
        self.found_stamp: Ints = np.zeros(codes, np.int32)
        # For each trail entry.
        self.marked: Flags = np.zeros(0, np.bool_)
        self.needed: Floats = np.zeros(0)  # the signed bound that it is marked for, which may be weaker than its own
        self.marked_in_level: Ints = np.zeros(0, np.int32)
        # The terms of a row that an explanation may do without.
        self.candidates: Ints = np.zeros(codes >> 1, np.int32)
        self.candidate_code: Ints = np.zeros(codes >> 1, np.int32)
        self.candidate_weight: Floats = np.zeros(codes >> 1)
        self.candidate_bound: Floats = np.zeros(codes >> 1)
        self.candidate_key: Floats = np.zeros(codes >> 1)

    def note_root(self) -> None:
        """The present bounds hold for good."""
        for position in range(self.root_size, self.size):
            code = 2 * self.trail_column[position] + self.trail_is_upper[position]
            self.root_bound[code] = self.signed_bound[code]
        self.root_size = self.size

    def learn(self) -> Bool:
        if not (self.infeasible and self.uses_nogoods) or self.failed_reason == DECIDED:
            return False
        self._begin()
        code = self.failed_code
        if code < 0:
            self._explain(self.failed_reason, -1, 0.0, self.size)
        else:
            # Nothing but a side needs to be told the bound, and only an integer's can cross there.
            self._require(code ^ 1, self.signed_bound[code ^ 1])
            self._explain(self.failed_reason, code, 1 - self.signed_bound[code ^ 1], self.size)
        return self._resolve()

    def learn_from_row(self, index: Ints, value: Floats, first: Int, last: Int, rhs: float) -> Bool:
        """From entries `first` to `last`, ≤ `rhs`: a row that holds globally. Nothing, unless the bounds violate it."""
        least: float = 0.0
        magnitude: float = fabs(rhs)
        for k in range(first, last):
            term: float = fabs(value[k]) * self.signed_bound[2 * index[k] + (value[k] < 0)]
            least += term
            magnitude += fabs(term)
        if not (self.uses_nogoods and least - DRIFT * magnitude > rhs):
            return False
        self._begin()
        self._explain_row(index, value, first, last, rhs, -1, 0.0, self.size)
        return self._resolve()

    def learn_from_decisions(self) -> Bool:
        """On the caller's word that nothing wanted is left in the domain."""
        self._begin()
        for position in range(self.root_size, self.size):
            if self.trail_reason[position] == DECIDED:
                code = 2 * self.trail_column[position] + self.trail_is_upper[position]
                self._require(code, self.signed_bound[code])
        return self._resolve()

    def impose_facts(self) -> Bool:
        """With the domain at the root."""
        if self.is_refuted:
            self._fail(-1, DECIDED)
        for code, bound in self.facts:
            self.refute(code, bound, DECIDED)
        self.facts.clear()
        return not self.infeasible

    def _begin(self) -> None:
        if len(self.marked) < self.size:
            room = len(self.trail_column)
            self.marked, self.needed = np.zeros(room, np.bool_), np.zeros(room)
            self.marked_in_level, self.bumped = np.zeros(room, np.int32), np.zeros(room, np.int32)
        self.conflicts += 1
        self.num_bumped = 0
        self.bump *= GROWTH
        if self.bump > LARGEST_BUMP:
            for code in range(len(self.scores)):
                self.scores[code] /= self.bump
            self.total_score, self.bump = self.total_score / self.bump, 1.0

    def _resolve(self) -> Bool:
        """Leaves nothing marked."""
        self.length = 0
        self.second_position = -1
        glue: Int = 0
        last_level: Int = -1
        is_usable: Bool = True
        position: Int = self.size
        while self.pending > 0:
            position -= 1
            if not self.marked[position]:
                continue
            level = self.trail_level[position]
            self.marked[position] = False
            self.marked_in_level[level] -= 1
            self.pending -= 1
            code: Int = 2 * self.trail_column[position] + self.trail_is_upper[position]
            if not is_usable or self.found_stamp[code] == self.conflicts:  # the nogood has a tighter bound already
                continue
            if self.trail_reason[position] != DECIDED and self._is_worth_resolving(position):
                self._explain(self.trail_reason[position], code, self.needed[position], position)
                continue
            is_usable = self.integer[code >> 1] and fabs(self.needed[position]) < LARGEST_DERIVED
            is_usable = is_usable and self.length < self.longest
            self.found_code[self.length], self.found_bound[self.length] = code, self.needed[position]
            self.found_stamp[code] = self.conflicts
            self.length += 1
            if self.length == 2:
                self.second_position = position
            glue += level != last_level
            last_level = level
        self.work += (self.size - position) >> 2
        self.has_lesson = is_usable
        if is_usable:
            self._store(glue)
        return is_usable

    def _is_worth_resolving(self, position: Int) -> Bool:
        if not self.integer[self.trail_column[position]]:
            return True
        if self.length == 0:
            return bool(self.marked_in_level[self.trail_level[position]] > 0)
        reason = self.trail_reason[position]
        if reason < DECIDED:
            cause: Int = FIXED_AT - reason
            return bool(cause < self.root_size or self.marked[cause] or self.length + self.pending > LONG)
        if reason < self.num_sides:
            return False
        own: Int = 2 * self.trail_column[position] + self.trail_is_upper[position]
        for k in range(self.nogood_start[reason - self.num_sides], self.nogood_start[reason - self.num_sides + 1]):
            if self.literal_code[k] != own ^ 1:
                cause = self._first_to_meet(self.literal_code[k], self.literal_bound[k])
                if cause >= self.root_size and not self.marked[cause]:
                    return False
        return True

    def _store(self, glue: Int) -> None:
        if self.length == 0:
            self.is_refuted = True
        elif self.length == 1:
            self.facts.append((self.found_code[0], self.found_bound[0]))
        else:
            self.found_reason = self.add_nogood(self.found_code, self.found_bound, self.length, glue)

    def _first_to_meet(self, code: Int, bound: float) -> Int:
        """The trail entry since which a signed bound has held, or one of the root's."""
        position: Int = self.latest[code]
        sign: float = -1.0 if code & 1 else 1.0
        while position >= self.root_size and sign * self.trail_old[position] >= bound:
            position = self.trail_previous[position]
        return position

    def _require(self, code: Int, bound: float) -> None:
        position = self._first_to_meet(code, bound)
        if position < self.root_size:
            return
        if self.marked[position]:
            self.needed[position] = max(self.needed[position], bound)
            return
        self.marked[position], self.needed[position] = True, bound
        self.marked_in_level[self.trail_level[position]] += 1
        self.pending += 1
        self.scores[code] += self.bump
        self.total_score += self.bump
        self.bumped[self.num_bumped] = code
        self.num_bumped += 1
        self.work += 4

    def _require_entry(self, position: Int) -> None:
        """The bound as that entry of the trail set it."""
        code: Int = 2 * self.trail_column[position] + self.trail_is_upper[position]
        bound: float = self.signed_bound[code]
        later: Int = self.latest[code]
        while later > position:
            bound = -self.trail_old[later] if code & 1 else self.trail_old[later]
            later = self.trail_previous[later]
        self._require(code, bound)

    def _explain(self, reason: Int, code: Int, bound: float, before: Int) -> None:
        """Mark bounds, from `before` that position, under which `reason` gives this signed bound, or fails."""
        if reason < DECIDED:
            cause: Int = FIXED_AT - reason
            if cause >= self.root_size:
                self._require_entry(cause)
        elif reason < self.num_sides:
            first, last = self.side_start[reason], self.side_start[reason + 1]
            self._explain_row(self.side_index, self.side_value, first, last, self.rhs[reason], code, bound, before)
        else:
            number: Int = reason - self.num_sides
            self.used_at[number] = self.clock
            self.work += self.nogood_start[number + 1] - self.nogood_start[number]
            for k in range(self.nogood_start[number], self.nogood_start[number + 1]):
                if self.literal_code[k] != code ^ 1:
                    self._require(self.literal_code[k], self.literal_bound[k])

    def _explain_row(
        self, index: Ints, value: Floats, first: Int, last: Int, rhs: float, code: Int, bound: float, before: Int
    ) -> None:
        room: float = -rhs - MARGIN
        magnitude: float = fabs(rhs)
        count: Int = 0
        for k in range(first, last):
            read: Int = 2 * index[k] + (value[k] < 0)
            weight: float = fabs(value[k])
            then: float = self.signed_bound[read]
            if read == code ^ 1:  # the first value that is to be ruled out
                then = (1.0 if self.integer[index[k]] else 0.0) - bound - MARGIN
            else:
                position: Int = self.latest[read]
                while position >= before:
                    then = -self.trail_old[position] if read & 1 else self.trail_old[position]
                    position = self.trail_previous[position]
                if position >= self.root_size:
                    self.candidate_code[count], self.candidate_weight[count] = read, weight
                    self.candidate_bound[count] = then
                    self.candidate_key[count] = (
                        inf if self.marked[position] else weight * (then - self.root_bound[read])
                    )
                    count += 1
            room += weight * then
            magnitude += fabs(weight * then)
        room -= DRIFT * magnitude
        self.work += 2 * (last - first)

        # The lightest terms are left out, and what room remains weakens the bounds on wider ranges.
        light: Int = 0
        for k in range(count):
            if self.candidate_key[k] <= room:
                self.candidates[light] = k
                light += 1
        sort_by(self.candidates, light, self.candidate_key)
        self.work += 8 * light
        for place in range(light):
            if self.candidate_key[self.candidates[place]] <= room:
                room -= self.candidate_key[self.candidates[place]] * (1 + DRIFT)
                self.candidate_weight[self.candidates[place]] = 0.0
        for k in range(count):
            read, weight, then = self.candidate_code[k], self.candidate_weight[k], self.candidate_bound[k]
            if weight > 0:
                step: float = min(room / weight, then - self.root_bound[read], LARGEST_DERIVED) if room > 0 else 0.0
                step = floor(step) if self.integer[read >> 1] else step / 2
                room -= step * weight
                self._require(read, then - step)
