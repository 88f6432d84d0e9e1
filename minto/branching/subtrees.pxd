from minto.arrays cimport Floats, Int
from minto.branching.node cimport Node
