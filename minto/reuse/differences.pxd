from libc.math cimport INFINITY as inf, fabs

from minto.arrays cimport Floats, Int, Ints

ctypedef const double[:] ReadFloats
