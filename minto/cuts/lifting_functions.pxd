from libc.math cimport floor

from minto.arrays cimport Floats, Int

cdef double rounded(double weight, double divisor, double remainder) noexcept
cdef Int steps_below(double weight, Floats sums, Int count, double excess) noexcept
cdef double staircase(double weight, Floats sums, Int count, double excess) noexcept
