from libc.math cimport INFINITY as inf, fabs, floor

from minto.arrays cimport Bool, Int
from minto.presolve.exactness cimport is_integral, is_multiple
from minto.presolve.workspace cimport Workspace, sign_of
