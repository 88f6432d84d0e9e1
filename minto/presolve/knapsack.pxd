from libc.math cimport floor

from minto.arrays cimport Floats, Int
