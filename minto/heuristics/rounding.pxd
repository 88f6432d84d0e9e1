from libc.math cimport INFINITY as inf, fabs, floor

from minto.arrays cimport Bool, Int
from minto.heuristics.point cimport Point
from minto.lp.node_solution cimport NodeSolution
