from libc.math cimport INFINITY as inf, fabs

from minto.arrays cimport Bool, Floats, Int, Ints
from minto.backends.program cimport Program
from minto.propagation.domain cimport Domain

cdef class DualProofs:
    cdef Domain domain
    cdef Ints index, length, idle
    cdef Floats value, rhs, weight, dense, lower, upper

    cdef void learn(self, Program lp, Floats y, double weight) except *
    cdef double _combine(self, Program lp, Floats y) noexcept
    cdef Int propagate(self, double cutoff) except -1
