from libc.math cimport sqrt

from minto.arrays cimport Bool, Floats, Int, Ints
from minto.cuts.relaxation cimport Relaxation
from minto.cuts.sorting cimport sort_by
