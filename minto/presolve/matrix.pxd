cimport cython

from minto.arrays cimport Floats, Int, Ints

@cython.final
cdef class Lines:
    cdef readonly Int count
    cdef Int used
    cdef Ints start, end, room_end, index, twin
    cdef Floats value

    cdef Int length(self, Int line) noexcept
    cdef double largest(self, Int line) noexcept
    cdef Int _append(self, Int line, Int index, double value, Lines across) except -1
    cdef void _remove(self, Int line, Int entry, Lines across) noexcept
    cdef void _move(self, Int source, Int target, Lines across) noexcept

@cython.final
cdef class CrossMatrix:
    cdef readonly Lines rows, columns
    cdef readonly Int nonzeros

    cdef Int find(self, Int row, Int column) noexcept
    cdef void insert(self, Int row, Int column, double value) except *
    cdef void change(self, Int row, Int entry, double value) noexcept
