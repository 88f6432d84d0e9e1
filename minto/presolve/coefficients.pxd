from libc.math cimport INFINITY as inf, fabs, floor

from minto.arrays cimport Bool, Int
from minto.presolve.workspace cimport Workspace, is_integral, sign_of
