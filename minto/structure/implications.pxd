from minto.arrays cimport Bool, Flags, Floats, Int, Ints

cdef class ImplicationTable:
    cdef readonly Int size
    cdef Ints first, next, literal, column
    cdef Flags is_upper
    cdef Floats bound

    cpdef void add(self, Int literal, Int column, Bool is_upper, double bound) except *
