from libc.math cimport INFINITY as inf, floor

from minto.arrays cimport Bool, Int
from minto.propagation.domain cimport Domain
from minto.lp.node_solution cimport NodeSolution
from minto.branching.pseudocosts cimport Pseudocosts
from minto.lp.relaxation cimport Relaxation
