from libc.math cimport floor

from minto.arrays cimport Bool, Floats, Int, Ints
from minto.propagation.domain cimport Domain
