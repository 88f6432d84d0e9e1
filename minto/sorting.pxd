from minto.arrays cimport Floats, Int, Ints

cpdef void sort_by(Ints items, Int size, Floats key) noexcept
