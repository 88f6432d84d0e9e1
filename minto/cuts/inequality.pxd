from libc.math cimport fabs

from minto.arrays cimport Flags, Floats, Int, Ints

cdef class Inequality:
    cdef readonly Int size
    cdef public double rhs
    cdef double largest
    cdef Ints index
    cdef Floats coefficient
    cdef Flags listed

    cpdef void clear(self) noexcept
    cpdef void add(self, Int variable, double amount) noexcept
    cdef void add_literal(self, Int literal, double amount) noexcept
