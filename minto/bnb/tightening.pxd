from libc.math cimport INFINITY as inf

from minto.arrays cimport Bool, Int
from minto.bnb.workspace cimport Workspace
from minto.branching.node cimport Node
from minto.structure.domain cimport Domain
from minto.structure.node_state cimport NodeState
from minto.structure.reduced_costs cimport tighten_by_reduced_costs

cdef class Tightening:
    cdef object _run, _options, _stats, _watch
    cdef Workspace _space
    cdef Domain _domain
    cdef public NodeState root_solution
    cdef Bool _is_watched, _may_fix
    cdef Int inferences

    cdef void propagate_entry(self, Node node) except *
    cdef Bool after_lp(self, Node node, Bool use_reduced_costs) except -1
    cdef void _fix_by(self, Node node, NodeState solution) except *
    cdef void _keep(self, Node node, Int before, object cause, str culprit) except *
    cdef void _check_propagation(self, Node node) except *
