"""The best that a solve has found so far, for when its retries find nothing better or run out of time."""

from enum import IntEnum
from math import inf

import numpy as np

from minto.arrays import Codes
from minto.backends.program import Certifier
from minto.backends.refinement import is_slight_gap
from minto.model import numerics


class Grade(IntEnum):
    NONE = 0
    LENIENT = 1  # passable if more of the reduced costs is taken for noise
    ROUGH = 2  # the bound is close, but the point misses a row by a small share of its terms
    SOUND = 3  # the point is feasible, and the bound is a little short of its value


class Reserve:
    def __init__(self, answer: Certifier) -> None:
        self._answer = answer
        self._grade, self._gap = Grade.NONE, inf
        self._values, self._duals, self._basis = answer.values, answer.duals, np.zeros(0, np.int8)
        self._bound, self._bounding = -inf, (answer.values, answer.duals)

    @property
    def has_answer(self) -> bool:
        return self._grade is not Grade.NONE

    @property
    def is_sound(self) -> bool:
        return self._grade is Grade.SOUND

    def note_bound(self) -> None:
        answer = self._answer
        if answer.bound > self._bound:
            self._bound, self._bounding = answer.bound, (answer.values.copy(), answer.duals.copy())

    def restore_bound(self) -> None:
        answer = self._answer
        answer.values[:], answer.duals[:] = self._bounding
        answer.price()

    def offer(self, basis: Codes) -> None:
        """Keep the answer, which `is_optimal` has just refused, if it is passable and clearly the best so far."""
        answer = self._answer
        self.note_bound()
        grade, gap = self._graded()
        if grade is not Grade.NONE and (grade, -2 * gap) > (self._grade, -self._gap):
            self._grade, self._gap = grade, gap
            self._values, self._duals, self._basis = answer.values.copy(), answer.duals.copy(), basis

    def _graded(self) -> tuple[Grade, float]:
        answer = self._answer
        if not (abs(answer.objective) < inf and answer.is_feasible(numerics.PRINTED_DIGITS, numerics.DRIFT)):
            return Grade.NONE, inf
        if is_slight_gap(answer):
            return Grade.SOUND if answer.holds else Grade.ROUGH, abs(answer.objective - answer.bound)
        # Clp leaves tiny duals on the wrong side whatever its tolerance. Dropping one can cost the bound a great deal.
        is_stubborn = 0 < answer.dropped_dual <= numerics.ZERO_REDUCED_COST
        answer.is_optimal(True)
        gap = abs(answer.objective - answer.bound)
        is_passable = is_slight_gap(answer) or (is_stubborn and gap < inf)
        answer.is_optimal()
        return Grade.LENIENT if is_passable else Grade.NONE, gap

    def restore_answer(self) -> Codes:
        """Returns its basis."""
        answer = self._answer
        answer.values[:], answer.duals[:] = self._values, self._duals
        answer.is_optimal(self._grade is Grade.LENIENT)
        return self._basis
