from libc.math cimport fabs, floor

from minto.arrays cimport Int, Ints
from minto.propagation.domain cimport Domain
from minto.lp.node_solution cimport NodeSolution

cpdef Int tighten_by_reduced_costs(Domain domain, Ints integers, NodeSolution solution, double cutoff) except -1
