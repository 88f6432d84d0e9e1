from libc.math cimport INFINITY as inf, fabs, floor

from minto.arrays cimport Bool, Floats, Int, Ints
from minto.cuts.buffer cimport CutBuffer
from minto.cuts.inequality cimport Inequality
from minto.cuts.separation_lp cimport SeparationLP
from minto.sorting cimport sort_by
