from libc.math cimport INFINITY as inf

from minto.arrays cimport Bool, Int
from minto.bnb.state.search_space cimport SearchSpace
from minto.bnb.tree.node cimport Node
from minto.lp.node_solution cimport NodeSolution
from minto.lp.relaxation cimport Relaxation

cdef class NodeLP:
    cdef object _run, _options, _controls, _method
    cdef SearchSpace _space
    cdef Relaxation _relaxation
    cdef Int _revision, _box, effort
    cdef Bool _takes_snapshots, has_lost_cuts
    cdef readonly object pricing, ray, whole_point
    cdef readonly Bool proves, is_box_far, any_solution_will_do

    cdef void solve(self, Node node) except *
    cpdef void solve_within(self, Node node, double most_work) except *
    cdef Bool _solve_once(self, Node node, double cutoff, object method) except -1
    cdef void _record(self) except *
