from libc.math cimport INFINITY as inf, fabs

from minto.arrays cimport Bool, Codes, Flags, Floats, Int, Ints

cdef class Program:
    cdef readonly object cost, lower, upper, row_lower, row_upper, rows, changed_columns, changed_lower, changed_upper
    cdef readonly Int num_rows, num_columns, num_crossed, num_changed
    cdef Floats c, lb, ub, lhs, rhs, value, new_lb, new_ub
    cdef Ints start, index, changed
    cdef Flags is_changed

    cpdef void set_bound(self, Int column, double lower, double upper) except *
    cdef void _check_bound(self, Int column, double lower, double upper) except *
    cdef void _store_bound(self, Int column, double lower, double upper) noexcept
    cdef Int _resting_place(self, Int variable, Int wanted) noexcept

cdef class Certifier:
    cdef Program lp
    cdef readonly object values, duals, activities, reduced_costs, ray
    cdef readonly double objective, bound, farthest
    cdef double gap, dropped_dual
    cdef readonly Bool is_loose
    cdef public double forgiven_dual
    cdef Floats x, y, activity, reduced, multiplier, combined, size
    cdef Bool sized, has_columns
    cdef Int products
    cdef Ints column_start, column_index
    cdef Floats column_value

    cpdef Bool is_feasible(self, double share) except -1
    cpdef double price(self) noexcept
    cpdef void multiply(self) except *
    cdef void _subtract_rows(self, Floats weights, Floats total) noexcept
    cdef void _measure(self, Floats weights, double floor) noexcept
    cdef double _rounding_error(self) noexcept
    cdef double _largest_term(self, Int row) noexcept
