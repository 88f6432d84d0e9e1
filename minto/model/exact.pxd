from libc.math cimport fabs, floor

ctypedef const double[::1] ReadFloats

cdef double lost_in_sum(double one, double other) noexcept
cdef double lost_in_product(double one, double other) noexcept
cdef double lost_in_step(double total, double one, double other) noexcept
cdef double denominator(double number, double largest, double error, double numerator_error) noexcept
