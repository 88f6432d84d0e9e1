from minto.arrays cimport Int, Ints
