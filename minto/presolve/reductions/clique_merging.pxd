from libc.math cimport INFINITY as inf, fabs

from minto.arrays cimport Flags, Int, Ints
from minto.presolve.clique_extension cimport find_superset
from minto.presolve.workspace cimport Workspace, sign_of
