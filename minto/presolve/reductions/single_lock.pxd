from libc.math cimport INFINITY as inf, fabs

from minto.arrays cimport Bool, Int
from minto.presolve.elimination cimport is_integral_row, substitute_by_binary
from minto.presolve.workspace cimport Workspace, sign_of
