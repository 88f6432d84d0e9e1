from libc.math cimport INFINITY as inf

from minto.arrays cimport Bool, Int

cdef class Node:
    cdef readonly Node parent
    cdef readonly int depth
    cdef public int column
    cdef public Bool is_upper
    cdef readonly Int number
    cdef public double value, distance, bound, estimate, infeasibility, objective, key
    cdef public object changes, extras, basis
    cdef public int children_to_come
    cdef int place_by_bound, place_by_key

    cpdef void record(self, Int column, Bool is_upper, double value, Int cause) except *
