from libc.math cimport fabs, floor

from minto.arrays cimport Floats, Int, Ints
from minto.propagation.domain cimport Domain

cpdef Int tighten_by_reduced_costs(
    Domain domain, Ints integers, Floats x, Floats reduced_costs, double objective, double cutoff
) except -1
