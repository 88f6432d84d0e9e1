from libc.math cimport fabs, rint

from minto.arrays cimport Bool, Floats, Int, Ints

cdef class NodeSolution:
    cdef readonly object x
    cdef public object lp_x
    cdef Floats values, reduced_costs, scores
    cdef Ints candidates
    cdef public Int count
    cdef public double objective, cutoff
    cdef public Int depth
    cdef public Bool is_boxed

    cpdef void take(self, Floats values, Floats reduced_costs, Ints integers) except *
    cdef Int next_best(self) noexcept
    cdef void round_strays(self, Floats lower, Floats upper) noexcept
