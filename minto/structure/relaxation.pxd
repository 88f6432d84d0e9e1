from libc.math cimport INFINITY as inf, fabs, rint

from minto.arrays cimport Floats, Int, Ints
