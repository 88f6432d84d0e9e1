from libc.math cimport fabs, floor

from minto.arrays cimport Bool, Int
from minto.presolve.workspace cimport Workspace
