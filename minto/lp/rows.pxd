from libc.math cimport fabs, sqrt

from minto.arrays cimport Flags, Floats, Int, Ints
