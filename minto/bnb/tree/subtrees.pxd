from minto.arrays cimport Floats, Int
from minto.bnb.tree.node cimport Node
