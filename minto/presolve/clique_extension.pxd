from minto.arrays cimport Bool, Floats, Int, Ints
from minto.sorting cimport sort_by
from minto.structure.cliques cimport CliqueTable

cdef Int find_superset(CliqueTable table, Ints literals, Int size) noexcept
