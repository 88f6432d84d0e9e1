import numpy as np
import pytest

from minto.model.sparse import SparseRows


def sparse(dense):
    return SparseRows.from_triplets(*dense.nonzero(), dense[dense.nonzero()], *dense.shape)


@pytest.mark.parametrize("height, width, more", [(5, 7, 3), (0, 2, 2), (3, 0, 4), (4, 4, 0)])
def test_transposing_and_appending_columns_agree_with_dense_arrays(height, width, more):
    rng = np.random.default_rng(0)
    left, right = (rng.integers(1, 9, (height, n)) * (rng.random((height, n)) < 0.5) for n in (width, more))
    assert np.array_equal(sparse(left).transposed().dense(), left.T)
    assert np.array_equal(sparse(left).beside(sparse(right)).dense(), np.hstack((left, right)))
    assert np.array_equal(sparse(left).with_columns(sparse(right.T)).dense(), np.hstack((left, right)))


def test_read_only_arrays_and_wide_integers_can_be_transposed():
    arrays = np.array([0, 2], np.int64), np.array([1, 0], np.int32), np.array([3.0, 4.0])
    for array in arrays:
        array.flags.writeable = False
    assert SparseRows(*arrays, 2).transposed().dense().tolist() == [[4], [3]]


@pytest.mark.parametrize("start, index", [([0, 1], [2]), ([0, 1], [-1]), ([0, 5], [0]), ([0, 3, 1], [0])])
def test_a_matrix_that_does_not_fit_its_shape_is_refused(start, index):
    with pytest.raises(ValueError, match="do not fit"):
        SparseRows(np.array(start), np.array(index), np.ones(1), 2).transposed()
