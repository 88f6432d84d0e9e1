from libc.math cimport INFINITY as inf

from minto.arrays cimport Int
from minto.bnb.evaluator cimport NodeEvaluator
from minto.bnb.open_nodes cimport OpenNodes
from minto.bnb.workspace cimport Workspace
from minto.branching.node cimport Node

cdef class Search:
    cdef object _run, _options, _stats, _progress
    cdef readonly Workspace space
    cdef readonly NodeEvaluator evaluator
    cdef readonly OpenNodes waiting
    cdef public Node node
    cdef public Int nodes_before

    cpdef void check_limits(self) except *
