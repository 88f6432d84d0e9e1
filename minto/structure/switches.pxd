from minto.arrays cimport Floats, Ints

cdef class SwitchTable:
    cdef Ints start, code, contrary_start, contrary_literal
    cdef Floats bound, contrary_bound
