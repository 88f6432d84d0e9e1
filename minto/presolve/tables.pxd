from libc.math cimport INFINITY as inf, fabs

from minto.arrays cimport Bool, Floats, Int, Ints
from minto.sorting cimport sort_by
from minto.presolve.workspace cimport Workspace, sign_of
from minto.structure.cliques cimport CliqueTable
from minto.structure.implications cimport ImplicationTable
