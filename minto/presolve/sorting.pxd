from minto.arrays cimport Floats, Int, Ints

cdef void sort_by(Floats key, Ints items, Int size) noexcept
