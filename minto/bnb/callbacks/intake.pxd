from libc.math cimport INFINITY as inf, fabs

from minto.arrays cimport Int
from minto.lp.columns cimport NewColumn
