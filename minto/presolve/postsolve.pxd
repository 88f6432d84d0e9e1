from libc.math cimport ceil, floor

from minto.arrays cimport Bool, Flags, Floats, Int, Ints

cdef class Postsolve:
    cdef readonly Int num_steps
    cdef Int num_terms
    cdef Ints column, terms_end, term_column
    cdef Floats low, high, lower, upper, term_value
    cdef Flags integer

    cdef void add_term(self, Int column, double value) except *
    cdef void add_step(self, Int column, double low, double high, double lower, double upper, Bool integer) except *
    cdef void take_step(self, Int step, Floats x) noexcept
