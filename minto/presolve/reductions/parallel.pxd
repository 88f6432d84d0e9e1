from libc.math cimport INFINITY as inf, fabs, floor

from minto.arrays cimport Bool, Floats, Int, Ints
from minto.presolve.reductions.domination cimport trade
from minto.presolve.exactness cimport is_integral, is_remainder
from minto.presolve.matrix cimport Lines
from minto.sorting cimport sort_by
from minto.presolve.workspace cimport Workspace
