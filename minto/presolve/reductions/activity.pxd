from libc.math cimport INFINITY as inf, fabs, floor

from minto.arrays cimport Bool, Flags, Int
from minto.presolve.workspace cimport Workspace, sign_of

cdef void reduce_row(Workspace w, Int row) except *
