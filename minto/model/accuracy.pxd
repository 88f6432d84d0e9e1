from libc.math cimport fabs, isfinite, rint

from minto.arrays cimport Floats, Int

ctypedef const double[::1] ReadFloats
ctypedef const int[::1] ReadInts
ctypedef const unsigned char[::1] ReadFlags
