from libc.math cimport INFINITY as inf, fabs, floor, sqrt

from minto.arrays cimport Bool, Floats, Int, Ints
from minto.cuts.buffer cimport CutBuffer
from minto.cuts.inequality cimport Inequality
from minto.cuts.lifting_functions cimport rounded, staircase
from minto.cuts.mixed_knapsack cimport MixedKnapsack
from minto.cuts.separation_lp cimport SeparationLP
from minto.sorting cimport sort_by

cdef class MixedIntegerRounding:
    cdef SeparationLP relaxation
    cdef CutBuffer buffer
    cdef MixedKnapsack knapsack
    cdef Int num_inside
    cdef Ints inside, order
    cdef Floats divisors, key, sums

    cdef Bool separate(self, Inequality base, double sign) except -1
    cdef void _offer_rounding(self) noexcept
    cdef Int _list_divisors(self) noexcept
    cdef double _efficacy(self, double divisor, double to_beat) noexcept
    cdef void _offer_cover(self) noexcept
