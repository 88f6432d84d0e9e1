from libc.math cimport INFINITY as inf

from minto.arrays cimport Bool, Int
from minto.bnb.state.search_space cimport SearchSpace
from minto.bnb.tree.node cimport Node

cdef class OpenNodes:
    cdef object _run, _options, _steering, _watch, _rule, _queue, _store
    cdef SearchSpace _space
    cdef Int _rule_number
    cdef list _passed_by
    cdef public Bool ranked
    cdef Bool _has_hooks
    cdef readonly object progress
    cdef public double bound_elsewhere
    cdef public Int count_elsewhere

    cpdef Int count(self) except -1
    cpdef double least_bound(self) except? -1
    cdef Node follow(self, list[Node] children)
    cpdef Node pop(self)
    cpdef list[Node] worth_keeping(self, list[Node] nodes)
    cdef void _rank(self, Node node) except *
