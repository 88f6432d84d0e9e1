from minto.arrays cimport Int
from minto.cuts.buffer cimport CutBuffer
from minto.cuts.separation_lp cimport NearestBounds, SeparationLP
