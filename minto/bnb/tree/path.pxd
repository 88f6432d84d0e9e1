from minto.arrays cimport Bool, Floats, Int
from minto.bnb.tree.node cimport Node
from minto.propagation.domain cimport Domain
