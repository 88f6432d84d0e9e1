from minto.arrays cimport Bool, Flags, Floats, Int, Ints

cdef class NewColumn:
    cdef readonly double cost, lower, upper
    cdef readonly Bool integer
    cdef readonly tuple rows, values
    cdef readonly object source
    cdef public object generated
