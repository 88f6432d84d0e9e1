from libc.math cimport fabs, floor

from minto.arrays cimport Floats, Int, Ints
from minto.structure.domain cimport Domain
