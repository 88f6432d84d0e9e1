cimport cython
from libc.math cimport INFINITY as inf, fabs

from minto.arrays cimport Floats, Int, Ints

@cython.final
cdef class ProximalStep:
    cdef Ints _start, _index
    cdef Floats _value, _cost, _lower, _upper, _row_lower, _row_upper, _steps, _pulled, _duals
    cdef Int _num_stated
    cdef readonly Int entries_visited

    cdef double _best_weight(self, Int j, double weight) noexcept
    cdef void _pull(self, Int j, double change) noexcept
    cdef double _dual_of(self, Int i) noexcept
