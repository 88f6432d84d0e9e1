from minto.arrays cimport Bool, Int
from minto.presolve.reductions.activity cimport reduce_row
from minto.presolve.elimination cimport eliminate, is_integral_row, is_stable, may_leave, remove_slack
from minto.presolve.workspace cimport Workspace
