from libc.math cimport INFINITY as inf

from minto.arrays cimport Bool
from minto.backends.program cimport Certifier
from minto.bnb.active_rows cimport ActiveRows
from minto.branching.node cimport Node
from minto.structure.domain cimport Domain
from minto.structure.dual_proofs cimport DualProofs
from minto.structure.node_state cimport NodeState
from minto.structure.pseudocosts cimport Pseudocosts
from minto.structure.relaxation cimport Relaxation

cdef class Workspace:
    cdef readonly object presolved, structure, path, step, global_lower, global_upper, source_rows, source_columns
    cdef readonly Bool propagates
    cdef readonly Domain domain
    cdef readonly Relaxation relaxation
    cdef readonly ActiveRows rows
    cdef readonly Node root
    cdef readonly NodeState here
    cdef readonly Pseudocosts pseudocosts
    cdef DualProofs proofs
    cdef object _run, _primal, _bypass
    cdef Bool _asks_to_fathom, _wants_duals
    cdef double _cutoff, _cutoff_is_for

    cpdef double improving_cutoff(self) except? -1
    cpdef double cutoff(self) except? -1
    cpdef void fathom(self, Node node) except *
    cpdef Bool propagate(self) except -1
    cdef void learn_from_closing(self, Bool is_infeasible) except *
