from minto.arrays cimport Int
from minto.cuts.buffer cimport CutBuffer
from minto.cuts.relaxation cimport NearestBounds, Relaxation
