from libc.math cimport fabs, rint

from minto.arrays cimport Bool, Int
from minto.bnb.state.search_space cimport SearchSpace
from minto.bnb.tree.node cimport Node

cdef class Children:
    cdef SearchSpace _space

    cdef list of_split(self, Node node, object split, Bool bounds_hold)
    cdef list _make(self, Node node, Int count)
