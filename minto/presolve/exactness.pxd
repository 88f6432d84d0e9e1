from libc.math cimport fabs, floor

from minto.arrays cimport Bool

cdef Bool is_remainder(double difference, double size) noexcept
cdef Bool is_multiple(double value, double unit) noexcept
cdef Bool is_integral(double value) noexcept
cdef Bool is_round(double value) noexcept
