from libc.math cimport ceil, floor

from minto.arrays cimport Flags, Floats, Int, Ints

cdef class Point:
    cdef Ints row_start, row_index, column_start, column_index
    cdef Floats row_value, column_value, row_lower, row_upper, lower, upper, cost, x, activity, ones
    cdef Flags integer
    cdef double loss
    cdef readonly Int work

    cpdef void start_at(self, Floats x) except *
    cdef double violation(self, Int row, double activity) noexcept
    cdef double harm(self, Int column, double step, Floats weight) noexcept
    cdef double mending_step(self, Int row, Int column, double coefficient) noexcept
    cdef void move(self, Int column, double step) noexcept
    cdef void _add_to_rows(self, Int column, double step) noexcept
