from libc.math cimport INFINITY as inf

from minto.arrays cimport Bool, Int
from minto.bnb.node.children cimport Children
from minto.bnb.node.cutting cimport Cutting
from minto.bnb.node.node_lp cimport NodeLP
from minto.bnb.node.orbital cimport OrbitalBranching
from minto.bnb.node.tightening cimport Tightening
from minto.bnb.state.search_space cimport SearchSpace
from minto.bnb.tree.node cimport Node
from minto.lp.node_solution cimport NodeSolution

cdef class NodeEvaluator:
    cdef object _run, _options, _stats, _steering, _bypass, _watch, _candidates, _settling
    cdef object _trials, _priced_heuristics, _point_before_trials
    cdef list _quick_testers
    cdef Bool _has_hooks, _keeps_indices, _has_discarded, _has_strayed, _is_first_lp
    cdef Int _failures
    cdef SearchSpace _space
    cdef NodeSolution _solution
    cdef Children _children
    cdef Node _last_branched
    cdef readonly Cutting cutting
    cdef readonly OrbitalBranching orbital
    cdef readonly NodeLP lp
    cdef readonly Tightening tightening
    cdef readonly object fate, heuristics

    cpdef list evaluate(self, Node node)
    cdef void _enter(self, Node node) except *
    cdef list _work_on(self, Node node)
    cdef void _solve_first(self, Node node) except *
    cdef void _solve(self, Node node) except *
    cdef object _after_lp(self, Node node)
    cdef Bool _is_ruled_out(self) except -1
    cdef object _search_for_solutions(self, Node node)
    cdef object _enforce(self, Node node)
    cdef object _follow_split(self, Node node, object split, str culprit)
    cdef list _checked(self, list[Node] children, str culprit)
