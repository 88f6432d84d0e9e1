from libc.math cimport INFINITY as inf, fabs

from minto.arrays cimport Bool, Codes, Flags, Floats, Int, Ints
from minto.model.exact cimport lost_in_step

cdef class Program:
    cdef readonly object cost, lower, upper, row_lower, row_upper, rows, changed_columns, changed_lower, changed_upper
    cdef readonly Int num_rows, num_columns, num_crossed, num_changed
    cdef Floats c, lb, ub, lhs, rhs, value, new_lb, new_ub
    cdef Ints start, index, changed
    cdef Flags is_changed

    cpdef void set_bound(self, Int column, double lower, double upper) except *
    cdef void _check_bound(self, Int column, double lower, double upper) except *
    cdef void _store_bound(self, Int column, double lower, double upper) noexcept
    cdef double slack(self, Int row, double side, Floats x) noexcept
    cdef Int _resting_place(self, Int variable, Int wanted) noexcept

cdef class Certifier:
    cdef Program lp
    cdef readonly object values, duals, activities, reduced_costs, ray
    cdef readonly double objective, objective_terms, bound, excused, farthest, dropped_dual
    cdef double clipping_cost, column_gap, noisiest
    cdef readonly Bool holds, is_loose
    cdef Floats x, y, activity, reduced, multiplier, combined, lost, size, leverage, row_size
    cdef Bool sized, has_columns, has_leverage
    cdef Int products
    cdef Ints column_start, column_index
    cdef Floats column_value

    cpdef Bool is_feasible(self, double row_share, double bound_share) except -1
    cpdef void multiply(self) except *
    cdef void _price(self, Bool is_lenient) noexcept
    cpdef void excuse_nothing(self) noexcept
    cdef void _evaluate(self) noexcept
    cdef double _terms_in_box(self) noexcept
    cdef double _printing_error(self, Int row, double multiplier) noexcept
    cdef double _clean_duals(self) noexcept
    cdef double _price_off_bound(self, Int j, double limit, Bool is_lenient) noexcept
    cdef Bool _is_harmless(self, Int j, double d) noexcept
    cdef void _measure_leverage(self) noexcept
    cdef double _size_of(self, Int j) noexcept
    cdef double _row_gap(self) noexcept
    cdef double _reach(self, Int j, double d) noexcept
    cdef void _subtract_rows(self, Floats weights, Floats total, Bool is_exact) noexcept
    cdef void _measure(self, Floats weights, double floor) noexcept
    cdef double _largest_term(self, Int row) noexcept
    cdef Bool _are_costs_drowned(self) noexcept
