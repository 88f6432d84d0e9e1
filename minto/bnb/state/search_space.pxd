from libc.math cimport INFINITY as inf

from minto.arrays cimport Bool, Int
from minto.lp.active_rows cimport ActiveRows
from minto.bnb.tree.node cimport Node
from minto.propagation.conflicts cimport LearningDomain
from minto.propagation.domain cimport Domain
from minto.lp.node_solution cimport NodeSolution
from minto.branching.pseudocosts cimport Pseudocosts
from minto.lp.relaxation cimport Relaxation
from minto.lp.switch_reader cimport SwitchReader

cdef class SearchSpace:
    cdef readonly object run, features, steering, bypass, lazy, watch, context, progress
    cdef readonly tuple handlers
    cdef public object snapshot, trial
    cdef public Int last_number
    cdef readonly object extension, presolved, structure, path, step, global_lower, global_upper, source_rows, source_columns
    cdef readonly Bool propagates, wants_duals
    cdef readonly Domain domain
    cdef readonly Relaxation relaxation
    cdef readonly ActiveRows rows
    cdef readonly Node root
    cdef readonly NodeSolution solution
    cdef readonly Pseudocosts pseudocosts
    cdef readonly LearningDomain learning
    cdef object _primal, _small_ms
    cdef Bool _asks_to_fathom
    cdef double _cutoff, _cutoff_is_for

    cpdef double improving_cutoff(self) except? -1
    cpdef double cutoff(self) except? -1
    cpdef void fathom(self, Node node) except *
    cpdef Bool propagate(self) except -1
