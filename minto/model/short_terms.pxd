from libc.math cimport fabs

from minto.arrays cimport Bool, Floats, Int, Ints
