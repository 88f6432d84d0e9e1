cimport cython
from libc.math cimport INFINITY as inf, ceil, fabs, floor

from minto.arrays cimport Bool, Flags, Floats, Int, Ints
from minto.model.exact cimport lost_in_product, lost_in_sum
from minto.presolve.exactness cimport is_remainder, is_round
from minto.presolve.matrix cimport CrossMatrix, Lines
from minto.presolve.postsolve cimport Postsolve
from minto.structure.cliques cimport CliqueTable
from minto.structure.implications cimport ImplicationTable

cdef inline double sign_of(Int side) noexcept:
    return -1.0 if side & 1 else 1.0

@cython.final
cdef class Workspace:
    cdef readonly CrossMatrix matrix
    cdef readonly Lines rows, columns
    cdef readonly Postsolve postsolve
    cdef readonly Int num_rows, num_columns, spare_row
    cdef readonly Floats cost, lower, upper, limit, point, stated_lower, stated_upper
    cdef readonly Flags integer, removed, altered, redefined, has_moved, locked, is_switch
    cdef object held
    cdef list offset_terms
    cdef readonly Bool infeasible, dual_reductions, keep_indices, has_point
    cdef public Bool tighten_continuous
    cdef public CliqueTable cliques
    cdef public ImplicationTable implications
    cdef readonly dict counts
    cdef readonly Int changes
    cdef public Int clock
    cdef Ints row_changed_at, column_changed_at
    cdef Floats least, noise, drift, blur
    cdef Ints unbounded_terms

    cdef void note(self, str label) except *
    cdef double bound(self, Int column, Bool is_upper) noexcept
    cdef Bool is_open(self, Int column) noexcept
    cdef Bool is_binary(self, Int column) noexcept
    cdef Bool is_held(self, Int column) noexcept
    cdef Bool is_equation(self, Int row) noexcept
    cdef Int only_side(self, Int row) noexcept
    cdef Bool is_negligible(self, Int column, double distance) noexcept
    cdef double least_without(self, Int side, Int column, double value) noexcept
    cdef Bool is_bound_implied(self, Int column, Bool is_upper) noexcept
    cdef void measure(self, Int row) noexcept
    cdef Bool tighten(self, Int column, Bool is_upper, double bound) noexcept
    cdef Bool deduce(self, Int column, Bool is_upper, double bound) noexcept
    cdef void fix(self, Int column, double value) noexcept
    cdef void set_bounds(self, Int column, double lower, double upper) noexcept
    cdef void change_variable(self, Int column, double origin, double step) except *
    cdef void hand_over(self, Int column, Int heir, double constant, double slope) except *
    cdef void add_to_offset(self, double cost, double value) except *
    cdef void set_limit(self, Int side, double limit) noexcept
    cdef void shift_limits(self, Int row, double factor, double value) noexcept
    cdef void set_entry(self, Int row, Int entry, double value) noexcept
    cdef void add_entry(self, Int row, Int column, double value) except *
    cdef void drop_side(self, Int side) noexcept
    cdef void drop_row(self, Int row) noexcept
    cdef void remove_column(self, Int column) noexcept
    cdef void record_row(self, Int row, Int column, double pivot) except *
    cdef void _move_bound(self, Int column, Bool is_upper, double bound) noexcept
    cdef void _account(self, Int row, Int column, double value, Int times) noexcept
    cdef void _add_term(self, Int side, double term, Int times) noexcept
    cdef void _touch_rows(self, Int column) noexcept
    cdef void _touch_columns(self, Int row) noexcept
