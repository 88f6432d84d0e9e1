from libc.math cimport fabs, floor

from minto.arrays cimport Codes, Floats, Int, Ints
