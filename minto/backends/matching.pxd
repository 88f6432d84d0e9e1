from minto.arrays cimport Codes, Int, Ints
