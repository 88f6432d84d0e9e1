from libc.math cimport fabs, sqrt

from minto.arrays cimport Bool, Flags, Floats, Int, Ints
from minto.cuts.buffer cimport CutBuffer
from minto.cuts.inequality cimport Inequality
from minto.cuts.separation_lp cimport NearestBounds, SeparationLP

cdef class MixedKnapsack:
    cdef SeparationLP relaxation
    cdef Inequality integers, surplus
    cdef Int size
    cdef Ints variable
    cdef Flags from_upper
    cdef Floats weight, value, span, trial, best
    cdef double capacity, noise, surplus_value, surplus_squares, best_rhs, best_efficacy

    cdef Bool load(self, Inequality base, double sign) noexcept
    cdef Bool _is_continuous(self, Int variable) noexcept
    cdef Bool _substitute(self, Int variable, double coefficient) noexcept
    cdef void complement(self, Int item) noexcept
    cdef void offer(self, double rhs) noexcept
    cdef Bool submit(self, CutBuffer buffer) except -1
