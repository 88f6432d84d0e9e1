from libc.math cimport INFINITY as inf, fabs

from minto.arrays cimport Bool, Floats, Int
from minto.presolve.workspace cimport Workspace, sign_of
