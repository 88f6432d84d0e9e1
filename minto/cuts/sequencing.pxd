from libc.math cimport fabs

from minto.arrays cimport Floats, Int, Ints
from minto.cuts.buffer cimport CutBuffer
from minto.cuts.separation_lp cimport SeparationLP
