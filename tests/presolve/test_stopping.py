"""The loops over cliques look at the limits as they go."""

import numpy as np

from minto.model.problem import Problem, to_model
from minto.model.sparse import SparseRows
from minto.presolve.reductions.clique_merging import merge_cliques
from minto.presolve.tables import refresh_tables
from minto.presolve.workspace import Workspace

TRIANGLES = 3000


def edges_of_triangles():
    ends = (3 * np.arange(TRIANGLES)[:, None] + [0, 1, 1, 2, 0, 2]).ravel()
    size = 3 * TRIANGLES
    matrix = SparseRows.from_triplets(np.arange(2 * size) // 2, ends, np.ones(2 * size), size, size)
    return Workspace(to_model(Problem(-1, matrix, None, 1, 0, 1, True), False), True, False, None)


def entries_saved(stop_building, stop_merging):
    """A triangle's three edges merge into one row, which saves three entries."""
    workspace = edges_of_triangles()
    refresh_tables(workspace, 10**8, lambda: stop_building)
    merge_cliques(workspace, 0, lambda: stop_merging)
    return 6 * TRIANGLES - workspace.model().matrix.nonzeros


def test_building_the_table_and_merging_rows_end_when_told_to():
    assert entries_saved(False, False) == 3 * TRIANGLES
    assert 0 < entries_saved(True, False) < 2 * TRIANGLES
    assert entries_saved(False, True) == 0
