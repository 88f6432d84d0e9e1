from minto.arrays cimport Floats, Int, Ints

ctypedef const double[::1] ReadFloats
ctypedef const int[::1] ReadInts
