from minto.arrays cimport Bool, Floats, Int
from minto.branching.node cimport Node
from minto.structure.domain cimport Domain
