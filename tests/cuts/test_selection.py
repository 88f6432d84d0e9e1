import numpy as np

from minto.cuts.selection import Selection
from minto.cuts.separation_lp import SeparationLP
from minto.structure.structure import Structure
from tests import cutting
from tests.models import INF, dense_model


def selected(rows, rhs, most_cuts=10, most_nonzeros=100, cost=(0, 0, 0, 0)):
    """At the point that is ½ everywhere."""
    model = dense_model(cost, [])
    relaxation = SeparationLP(Structure.bare(model), 4)
    relaxation.load(cutting.loaded(model), np.full(4, 0.5), model.lower, model.upper, np.zeros(0, bool), 0)
    cuts = dense_model(cost, rows, -INF, rhs)
    return Selection(relaxation).select(cuts.matrix, cuts.row_upper, most_cuts, most_nonzeros).tolist()


def test_the_deepest_cuts_are_taken_up_to_the_limit():
    assert selected(np.eye(4), [0.3, 0.1, 0.4, 0.2], most_cuts=2) == [1, 3]


def test_of_two_nearly_parallel_cuts_only_the_deeper_is_taken():
    assert selected([[1, 1, 0, 0], [1, 1.1, 0, 0], [0, 1, 1, 0]], [0.8, 0.6, 0.9]) == [1, 2]


def test_of_equal_cuts_the_first_is_taken():
    assert selected([[1, 1, 0, 0]] * 3, 0.5) == [0]


def test_at_equal_depth_the_shorter_cut_comes_first():
    assert selected([[1, 1, 1, 1], [1, 0, 0, 0]], [1.5, 0.25]) == [1, 0]


def test_at_equal_depth_the_cut_along_the_objective_comes_first():
    assert selected(np.eye(4)[:2], 0.25, cost=[0, -1, 0, 0]) == [1, 0]


def test_a_cut_too_long_for_the_nonzeros_left_gives_way_to_a_shorter():
    assert selected([[1, 0, 0, 0], [0, 1, 1, 1], [0, 0, 0, 1]], [0, 1, 0.4], most_nonzeros=3) == [0, 2]
