from libc.math cimport INFINITY as inf

from minto.arrays cimport Bool, Int
from minto.presolve.elimination cimport is_integral_row, is_stable, remove_slack
from minto.presolve.workspace cimport Workspace, sign_of
