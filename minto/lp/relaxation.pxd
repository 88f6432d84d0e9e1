from libc.math cimport INFINITY as inf, fabs, rint, sqrt

from minto.arrays cimport Bool, Int, Ints
from minto.backends.program cimport Certifier, Program
from minto.propagation.domain cimport Domain
from minto.propagation.dual_proofs cimport DualProofs
from minto.lp.node_solution cimport NodeSolution
from minto.lp.switch_reader cimport SwitchReader

cdef class Relaxation:
    cdef readonly object lp, cost, integer, integers, _model
    cdef readonly Domain domain
    cdef Ints integer_columns
    cdef readonly double offset
    cdef readonly Int effort
    cdef readonly double iteration_work
    cdef double _solve_work, _basis_work
    cdef object _measured
    cdef public DualProofs proofs
    cdef public SwitchReader switches
    cdef public Bool has_local_rows
    cdef object _limits, _stats

    cpdef object solve(self, double cutoff=*, double iteration_limit=*, object method=*)
    cpdef object solve_as_it_is(self, double cutoff=*, double iteration_limit=*, object method=*)
    cdef void _count_solve(self, double started, Int iterations) except *
    cdef void _measure(self) except *
    cpdef void learn_from_closing(self) except *
    cpdef void push_bounds(self) except *
    cpdef double objective(self) except? -1
    cpdef void describe(self, NodeSolution node) except *
    cpdef Int count_fractional(self) except -1
