from libc.math cimport fabs, floor

from minto.arrays cimport Bool, Floats, Int, Ints
from minto.cuts.buffer cimport CutBuffer
from minto.cuts.inequality cimport Inequality
from minto.cuts.separation_lp cimport SeparationLP
from minto.cuts.rounding cimport MixedIntegerRounding
from minto.sorting cimport sort_by
