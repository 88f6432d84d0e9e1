from libc.math cimport INFINITY as inf, ceil, fabs, floor

from minto.arrays cimport Bool, Flags, Floats, Int, Ints
from minto.structure.cliques cimport CliqueTable
from minto.structure.implications cimport ImplicationTable
from minto.structure.switches cimport SwitchTable

# The reason for a bound is the number of a side, one of these, or FIXED_AT less the trail position of the one
# bound that it follows from, which as a rule has fixed a binary.
cdef enum:
    DECIDED = -1
    FIXED_AT = -3

cdef class Domain:
    cdef readonly object lower, upper
    cdef Floats lb, ub, signed_bound
    cdef Flags integer
    cdef readonly Bool infeasible
    cdef readonly Int size
    cdef public Int work
    cdef CliqueTable cliques
    cdef ImplicationTable implications
    cdef SwitchTable switches

    cdef Ints trail_column, trail_reason, trail_previous, trail_level, latest
    cdef Flags trail_is_upper
    cdef Floats trail_old
    cdef Int implied_up_to, failed_at, failed_code, failed_reason

    cdef Int num_sides, objective_side
    cdef Ints side_start, side_index, column_start, column_middle, column_side
    cdef Floats side_value, column_value, rhs, activity, reach
    cdef Ints unbounded_terms, queue
    cdef Flags queued
    cdef Int queue_head, queue_length

    cdef Ints changed
    cdef Flags is_changed
    cdef readonly Int num_changed

    cpdef Bool tighten(self, Int column, Bool is_upper, double bound) except -1
    cdef Bool imply(self, Int column, Bool is_upper, double bound, Int reason) except -1
    cpdef Bool fix(self, Int column, double value) except -1
    cpdef Bool propagate(self) except -1
    cpdef void backtrack(self, Int size) noexcept
    cpdef void set_cutoff(self, double cutoff) noexcept
    cdef Bool propagate_row(self, Ints index, Floats value, Int first, Int last, double rhs) except -1
    cpdef Int pop_changed(self) noexcept
    cdef Bool excludes(self, Floats x, Int size) noexcept
    cpdef Bool learn(self) except -1
    cdef void _fail(self, Int code, Int reason) noexcept
    cdef void _grow_trail(self) except *
    cdef Bool _follow(self, Int position) except -1
    cdef Bool _follow_switches(self, Int code) except -1
    cdef Bool _refutes_switch(self, Int code, double bound) noexcept
    cdef void _move(self, Int column, Bool is_upper, double bound, Bool wake) noexcept
    cdef void _shift(self, Int first, Int last, double old, double new, Bool wake) noexcept
    cdef void _enqueue(self, Int side) noexcept
    cdef Int _dequeue(self) noexcept
    cdef double _recount(self, Int side) noexcept
    cdef Bool _propagate_side(self, Int side) except -1
    cdef Bool _deduce(self, Int column, Bool is_upper, double bound, Int reason) except -1
    cdef Bool _propagate_literal(self, Int literal) except -1
