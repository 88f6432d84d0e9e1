from libc.math cimport INFINITY as inf, ceil, fabs, floor

from minto.arrays cimport Bool, Int, Ints
from minto.presolve.elimination cimport is_integral_row
from minto.presolve.exactness cimport is_integral
from minto.presolve.workspace cimport Workspace
