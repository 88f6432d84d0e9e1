from libc.math cimport INFINITY as inf, fabs

from minto.arrays cimport Bool, Floats, Int, Ints
from minto.structure.domain cimport Domain
