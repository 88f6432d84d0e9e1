from libc.math cimport INFINITY as inf, ceil, fabs

from minto.arrays cimport Bool, Int
from minto.presolve.workspace cimport Workspace, sign_of
