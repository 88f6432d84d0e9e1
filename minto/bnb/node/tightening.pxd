from libc.math cimport INFINITY as inf

from minto.arrays cimport Bool, Int
from minto.bnb.state.search_space cimport SearchSpace
from minto.bnb.tree.node cimport Node
from minto.propagation.domain cimport Domain
from minto.lp.node_solution cimport NodeSolution
from minto.propagation.reduced_costs cimport tighten_by_reduced_costs

cdef class Tightening:
    cdef object _options, _stats, _watch
    cdef list _handlers
    cdef SearchSpace _space
    cdef Domain _domain
    cdef NodeSolution _root_solution
    cdef Bool _may_fix
    cdef Int inferences

    cpdef void propagate_entry(self, Node node) except *
    cdef Bool after_lp(self, Node node, Bool use_reduced_costs) except -1
    cpdef Bool has_facts(self) except -1
    cdef void _fix_by(self, Node node, NodeSolution solution) except *
    cdef void _keep(self, Node node, Int before, object cause, str culprit) except *
    cdef void _check_propagation(self, Node node) except *
