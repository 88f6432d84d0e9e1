from libc.math cimport INFINITY as inf, ceil, fabs, floor

from minto.arrays cimport Bool, Flags, Floats, Int, Ints
from minto.presolve.workspace cimport Workspace, is_integral, sign_of
