from minto.arrays cimport Bool, Floats, Int, Ints
from minto.presolve.sorting cimport sort_by
from minto.structure.cliques cimport CliqueTable

cdef void sort_by(Floats key, Ints items, Int size) noexcept
cdef Int find_superset(CliqueTable table, Ints literals, Int size) noexcept
