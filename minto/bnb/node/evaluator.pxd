from libc.math cimport INFINITY as inf

from minto.arrays cimport Bool, Int
from minto.bnb.node.children cimport Children
from minto.bnb.node.cutting cimport Cutting
from minto.bnb.node.node_lp cimport NodeLP
from minto.bnb.node.tightening cimport Tightening
from minto.bnb.state.search_space cimport SearchSpace
from minto.bnb.tree.node cimport Node
from minto.lp.node_solution cimport NodeSolution

cdef class NodeEvaluator:
    cdef object _run, _options, _stats, _hooks, _bypass, _candidates, _heuristics, _verdict, _priorities
    cdef frozenset _overridden
    cdef dict _rules
    cdef Bool _has_discarded, _is_first_lp
    cdef Int _failures, _deductions
    cdef SearchSpace _space
    cdef NodeSolution _here
    cdef readonly Cutting cutting
    cdef readonly Children children
    cdef Node _last_branched
    cdef readonly NodeLP lp
    cdef readonly Tightening tightening
    cdef readonly object user_rows, watch, pricing, fate

    cpdef list evaluate(self, Node node)
    cdef void _enter(self, Node node) except *
    cdef list _work_on(self, Node node)
    cdef Bool _needs_another_lp(self, Node node) except -1
    cdef void _solve_first(self, Node node) except *
    cdef void _solve(self, Node node) except *
    cdef void _look_for_solutions(self, Node node) except *
    cdef Bool _search_for_solutions(self, Node node) except -1
    cdef list _branch(self, Node node)
    cdef list _branch_on_fractional(self, Node node)
