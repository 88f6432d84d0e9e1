from libc.math cimport INFINITY as inf, fabs

from minto.arrays cimport Bool, Flags, Floats, Int
from minto.presolve.workspace cimport Workspace
