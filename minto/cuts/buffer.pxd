from libc.math cimport INFINITY as inf, fabs, floor, log2, pow, sqrt

from minto.arrays cimport Bool, Floats, Int, Ints
from minto.cuts.inequality cimport Inequality
from minto.cuts.separation_lp cimport SeparationLP
from minto.model.exact cimport denominator

cdef class CutBuffer:
    cdef SeparationLP relaxation
    cdef readonly Inequality cut
    cdef readonly Int count
    cdef public Int longest
    cdef Ints start, index
    cdef Floats value, rhs
    cdef Int first, last
    cdef double limit

    cpdef Bool submit(self) except -1
    cdef Bool _copy(self) except -1
    cdef Bool _bound_dynamism(self) noexcept
    cdef void _tighten(self) noexcept
    cdef Bool _make_integral(self) noexcept
    cdef void _normalise(self) noexcept
    cdef double _largest(self) noexcept
    cdef Bool _is_violated(self) noexcept
