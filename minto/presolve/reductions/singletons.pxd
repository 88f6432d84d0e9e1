from minto.arrays cimport Int
from minto.presolve.elimination cimport is_integral_row, is_stable, may_leave, remove_slack
from minto.presolve.workspace cimport Workspace
