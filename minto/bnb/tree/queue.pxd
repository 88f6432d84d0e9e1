from libc.math cimport INFINITY as inf

from minto.arrays cimport Bool, Int
from minto.bnb.tree.node cimport Node
