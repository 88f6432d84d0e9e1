from minto.arrays cimport Bool, Floats, Int, Ints
