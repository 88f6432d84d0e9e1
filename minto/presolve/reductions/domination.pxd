from libc.math cimport INFINITY as inf, fabs

from minto.arrays cimport Bool, Flags, Floats, Int, Ints
from minto.presolve.workspace cimport Workspace, sign_of

cdef void trade(Workspace w, Int column, Bool up, Int partner, double rate) noexcept
