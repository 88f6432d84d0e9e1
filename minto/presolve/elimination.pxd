from libc.math cimport INFINITY as inf, fabs

from minto.arrays cimport Bool, Int
from minto.model.exact cimport lost_in_product
from minto.presolve.exactness cimport is_multiple, is_remainder
from minto.presolve.workspace cimport Workspace, sign_of

cdef Bool is_integral_row(Workspace w, Int row, Int column, double pivot) noexcept
cdef Bool may_leave(Workspace w, Int row, Int column, double pivot) noexcept
cdef Bool is_stable(Workspace w, Int row, Int column, double pivot) noexcept
cdef void eliminate(Workspace w, Int row, Int column, double pivot) except *
cdef void remove_slack(Workspace w, Int row, Int column, double pivot) except *
cdef Bool substitute_by_binary(Workspace w, Int column, Int binary, double constant, double slope) except -1
