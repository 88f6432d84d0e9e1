from libc.math cimport INFINITY as inf, fabs, floor

from minto.arrays cimport Flags, Floats, Int, Ints
from minto.presolve.elimination cimport substitute_by_binary
from minto.presolve.exactness cimport is_integral
from minto.presolve.workspace cimport Workspace, sign_of
from minto.propagation.domain cimport Domain
