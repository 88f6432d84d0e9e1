from libc.math cimport fabs

from minto.arrays cimport Bool, Int, Ints
from minto.backends.program cimport Certifier
from minto.lp.relaxation cimport Relaxation

cdef class ActiveRows:
    cdef Relaxation _relaxation
    cdef object _options, _stats
    cdef readonly Int first, revision
    cdef readonly tuple in_lp
    cdef readonly object pool, declared
    cdef readonly list local
    cdef Int _flushed_revision
    cdef dict _incoming
    cdef Ints _ages

    cpdef Bool has_news(self) noexcept
    cpdef void flush(self) except *
    cpdef void grow_older(self) except *
    cpdef void retire_idle(self, Int age, Bool at_once=*) except *
    cpdef object save_basis(self)
