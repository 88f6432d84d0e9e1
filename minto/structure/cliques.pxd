from minto.arrays cimport Bool, Codes, Flags, Floats, Int, Ints

cdef class CliqueTable:
    cdef readonly Int num_columns, num_cliques, num_entries
    cdef Ints start, literal, clique_of, first, next, degree, stamp
    cdef int clock

    cpdef Int add(self, Ints literals, Int size) except -1
    cpdef Bool in_conflict(self, Int one, Int other) noexcept
    cpdef Int neighbours(self, Int of, Ints found) noexcept
