cimport cython
from libc.math cimport fabs, rint

from minto.arrays cimport Bool, Flags, Floats, Int, Ints
from minto.lp.node_solution cimport NodeSolution
from minto.propagation.domain cimport Domain
from minto.structure.switches cimport SwitchTable

@cython.final
cdef class SwitchReader:
    cdef Domain domain
    cdef SwitchTable table
    cdef Ints switches, row_start, row_index, column_start, column_row, moved
    cdef Floats row_value, column_value, row_lower, row_upper, activity, moved_from, x
    cdef Flags is_movable, has_moved
    cdef Int num_moved, work, budget
    cdef Bool is_measured

    cpdef void read(self, NodeSolution node) except *
    cpdef void mark_blockers(self, NodeSolution node, Floats ray) except *
    cpdef Int count_violated(self, Floats x) except -1
    cdef double _violation(self, Floats x, Int literal) noexcept
    cdef Bool _is_violated(self, Floats x, Int switch) noexcept
    cdef Bool _may_move(self, Int column, double value) noexcept
    cdef Bool _try(self, Int column, double value) noexcept
    cdef Bool _mend(self, Int row) noexcept
    cdef void _push(self, Int column, double value) noexcept
    cdef void _shift(self, Int column, double value) noexcept
    cdef void _measure(self) noexcept
