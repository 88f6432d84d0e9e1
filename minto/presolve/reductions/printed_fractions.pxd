from libc.math cimport INFINITY as inf, fabs, floor

from minto.arrays cimport Bool, Int
from minto.model.exact cimport denominator
from minto.presolve.workspace cimport Workspace, sign_of
