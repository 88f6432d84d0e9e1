from minto.arrays cimport Bool, Flags, Floats, Int, Ints
from minto.cuts.buffer cimport CutBuffer
from minto.cuts.separation_lp cimport SeparationLP
from minto.sorting cimport sort_by
from minto.structure.cliques cimport CliqueTable
