from libc.math cimport INFINITY as inf, fabs, floor

from minto.arrays cimport Bool, Floats, Int
from minto.presolve.exactness cimport is_exact_product, is_round, lost_in_sum
from minto.presolve.workspace cimport Workspace, sign_of
