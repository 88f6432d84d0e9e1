from libc.math cimport INFINITY as inf, fabs, rint

from minto.arrays cimport Floats, Int, Ints
from minto.model.exact cimport lost_in_step

ctypedef const double[:] ReadFloats
