from libc.math cimport INFINITY as inf

from minto.arrays cimport Bool, Int
from minto.bnb.workspace cimport Workspace
from minto.branching.node cimport Node
from minto.structure.domain cimport Domain
from minto.structure.node_state cimport NodeState
from minto.structure.relaxation cimport Relaxation

cdef class NodeLP:
    cdef object _run, _options, _pricing, _controls, _method
    cdef Workspace _space
    cdef Relaxation _relaxation
    cdef Int _revision, _box, effort
    cdef Bool _is_watched, has_lost_cuts
    cdef readonly object state, ray
    cdef readonly Bool proves, any_solution_will_do

    cdef void solve(self, Node node) except *
    cdef Bool _solve_once(self, Node node, double cutoff, object method) except -1
    cdef void _record(self) except *
