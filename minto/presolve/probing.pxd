from libc.math cimport INFINITY as inf, fabs, floor

from minto.arrays cimport Flags, Floats, Int, Ints
from minto.presolve.elimination cimport substitute_by_binary
from minto.presolve.workspace cimport Workspace, is_integral, sign_of
from minto.structure.domain cimport Domain
