from libc.math cimport INFINITY as inf, fabs, floor

from minto.arrays cimport Bool, Floats, Int
from minto.model.exact cimport lost_in_product, lost_in_sum
from minto.presolve.exactness cimport is_round
from minto.presolve.workspace cimport Workspace, sign_of
