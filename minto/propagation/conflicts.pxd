from libc.math cimport INFINITY as inf, fabs, floor

from minto.arrays cimport Bool, Flags, Floats, Int, Ints
from minto.propagation.domain cimport DECIDED, FIXED_AT
from minto.propagation.nogoods cimport NogoodDomain
from minto.sorting cimport sort_by

cdef class LearningDomain(NogoodDomain):
    cdef readonly Int root_size, conflicts
    cdef public Bool is_refuted
    cdef readonly Bool has_lesson
    cdef readonly list facts
    cdef Floats root_bound, scores, needed, found_bound, candidate_weight, candidate_bound, candidate_key
    cdef double total_score, bump
    cdef Int longest, pending, length, found_reason, second_position, num_bumped
    cdef Ints marked_in_level, found_code, found_stamp, candidates, candidate_code, bumped
    cdef Flags marked

    cpdef void note_root(self) except *
    cpdef Bool learn(self) except -1
    cdef Bool learn_from_row(self, Ints index, Floats value, Int first, Int last, double rhs) except -1
    cdef Bool learn_from_decisions(self) except -1
    cpdef Bool impose_facts(self) except -1
    cdef void _begin(self) except *
    cdef Bool _resolve(self) except -1
    cdef Bool _is_worth_resolving(self, Int position) noexcept
    cdef void _store(self, Int glue) except *
    cdef Int _first_to_meet(self, Int code, double bound) noexcept
    cdef void _require(self, Int code, double bound) noexcept
    cdef void _require_entry(self, Int position) noexcept
    cdef void _explain(self, Int reason, Int code, double bound, Int before) noexcept
    cdef void _explain_row(
        self, Ints index, Floats value, Int first, Int last, double rhs, Int code, double bound, Int before
    ) noexcept
