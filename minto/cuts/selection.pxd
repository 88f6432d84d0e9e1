from libc.math cimport sqrt

from minto.arrays cimport Bool, Floats, Int, Ints
from minto.cuts.separation_lp cimport SeparationLP
from minto.sorting cimport sort_by
