from libc.math cimport INFINITY as inf

from minto.arrays cimport Bool, Int
from minto.bnb.evaluator cimport NodeEvaluator
from minto.bnb.workspace cimport Workspace
from minto.branching.node cimport Node

cdef class Search:
    cdef object _run, _options, _stats, _rule, _progress
    cdef readonly Workspace space
    cdef readonly NodeEvaluator evaluator
    cdef readonly object queue
    cdef readonly Node node
    cdef Int _rule_number, _nodes_before
    cdef list _passed_by
    cdef Bool _ranked

    cdef void _check_limits(self, Node node) except *
    cdef void _advance(self, list[Node] children) except *
    cdef list[Node] _worth_keeping(self, list[Node] nodes)
    cdef void _rank(self, Node node) except *
    cdef Node _pop(self)
