from libc.math cimport fabs, floor

from minto.arrays cimport Bool, Floats, Int, Ints
from minto.cuts.buffer cimport CutBuffer
from minto.cuts.inequality cimport Inequality
from minto.cuts.relaxation cimport Relaxation
from minto.cuts.rounding cimport Rounding
from minto.cuts.sorting cimport sort_by
