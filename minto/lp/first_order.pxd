from libc.math cimport INFINITY as inf, fabs, sqrt

from minto.arrays cimport Bool, Floats, Int, Ints
