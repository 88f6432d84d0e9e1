from libc.math cimport fabs, floor

from minto.arrays cimport Int, Ints
from minto.structure.domain cimport Domain
from minto.structure.node_state cimport NodeState

cpdef Int tighten_by_reduced_costs(Domain domain, Ints integers, NodeState solution, double cutoff) except -1
