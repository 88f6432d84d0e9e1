from libc.math cimport INFINITY as inf, floor

from minto.arrays cimport Bool, Int
from minto.structure.domain cimport Domain
from minto.structure.node_state cimport NodeState
from minto.structure.pseudocosts cimport Pseudocosts
from minto.structure.relaxation cimport Relaxation
