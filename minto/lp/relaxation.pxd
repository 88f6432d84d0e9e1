from libc.math cimport INFINITY as inf, fabs, rint

from minto.arrays cimport Int, Ints
from minto.backends.program cimport Certifier, Program
from minto.propagation.domain cimport Domain
from minto.lp.node_solution cimport NodeSolution

cdef class Relaxation:
    cdef readonly object lp, cost, integer, integers, _model
    cdef readonly Domain domain
    cdef Ints integer_columns
    cdef readonly double offset
    cdef readonly Int effort
    cdef public double effort_limit
    cdef object _limits, _stats

    cpdef object solve(self, double cutoff=*, double iteration_limit=*, object method=*)
    cpdef object solve_as_it_is(self, double cutoff=*, double iteration_limit=*, object method=*)
    cdef void _count_solve(self, double started) except *
    cpdef void push_bounds(self) except *
    cpdef double objective(self) except? -1
    cpdef void describe(self, NodeSolution node) except *
    cpdef Int count_fractional(self) except -1
