from fractions import Fraction
from math import inf, nan

import numpy as np
import pytest
from scipy.sparse import csr_array

from minto.errors import InputError
from minto.model.inputs import parse_matrix, parse_sense, parse_terms, suggest


@pytest.mark.parametrize(
    "terms",
    [
        {3: 2, 0: -1.0},
        {np.int64(3): np.float32(2), 0: Fraction(-1), 1: 0},
        ([3, 0], [2, -1]),
        ((3, 0), (2, -1)),
        [[3, 0], [2, -1]],
        ([3, 1, 0, 3, 1], [1.5, 4, -1, 0.5, -4]),
        (np.array([3, 9, 0], np.uint8)[::2], np.array([-1, 2])[::-1]),
        (iter([3, 0]), {"a": 2, "b": -1}.values()),
    ],
)
def test_terms_in_any_form_give_the_same_arrays(terms):
    index, value = parse_terms(terms, 4)
    assert (index.dtype, value.dtype, index.flags.contiguous, value.flags.contiguous) == (np.int32, float, True, True)
    assert sorted(zip(index, value, strict=True)) == [(0, -1), (3, 2)]


def test_terms_are_copied_a_scalar_is_repeated_and_none_is_fine():
    given = np.arange(2, dtype=np.int32), np.ones(2)
    assert not any(map(np.shares_memory, given, parse_terms(given, 2)))
    assert parse_terms((range(3), 2), 3)[1].tolist() == [2, 2, 2]
    assert [len(part) for terms in ({}, ([], [])) for part in parse_terms(terms, 0)] == [0] * 4


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({4: 1}, "index 4, but the indices run from 0 to 3"),
        ({-1: 1}, "index -1"),
        ({2**32: 1}, "index 4294967296"),
        ({1.5: 1}, "integers"),
        ({"x": 1}, "integers"),
        (([True, False], [1, 1]), "integers"),
        ({1: nan}, "index 1 in terms is NaN"),
        ({1: -inf}, "finite"),
        (([1, 1], [9e19, 9e19]), "finite"),
        ({1: "2"}, "real numbers"),
        (([0, 1], [1]), "2 indices"),
        ([(0, 1), (2, 3)], "terms must be"),
        ([1.0, 2.0, 3.0], "terms must be"),
        (({0, 1}, [1, 2]), "order"),
        (None, "terms must be"),
    ],
)
def test_bad_terms_are_refused(terms, cause):
    with pytest.raises(InputError, match=cause):
        parse_terms(terms, 4)


def test_a_sense_gives_the_sides_of_a_row():
    assert [parse_sense(sense, 2) for sense in ("<=", ">=", "==")] == [(-inf, 2), (2, inf), (2, 2)]
    assert parse_sense("<=", 1e20) == (-inf, inf)


@pytest.mark.parametrize(
    ("sense", "rhs", "cause"),
    [("<", 1, "did you mean '<='"), ("=", 1, "did you mean '=='"), ("==", inf, "rhs"), ("<=", nan, "rhs is NaN")],
)
def test_a_bad_sense_or_right_hand_side_is_refused(sense, rhs, cause):
    with pytest.raises(InputError, match=cause):
        parse_sense(sense, rhs)


def test_only_a_near_word_is_suggested():
    assert suggest("HIHGS", ["clp", "highs"]) == "; did you mean 'highs'?"
    assert suggest("cplex", ["glpk", "highs"]) == ""


def test_a_sparse_matrix_with_an_index_out_of_range_is_refused_by_name():
    with pytest.raises(InputError, match=r"A is not a valid sparse matrix: .*index"):
        parse_matrix(csr_array(([1.0], [5], [0, 1]), shape=(1, 2)), "A", 2)


@pytest.mark.parametrize("kind", [np.array, csr_array])
def test_too_many_nonzeros_are_refused_before_they_are_sorted(monkeypatch, kind):
    monkeypatch.setattr("minto.model.inputs.MAX_NONZEROS", 3)
    monkeypatch.setattr("minto.model.inputs.SparseRows.from_triplets", None)
    with pytest.raises(InputError, match="A has more nonzeros than the limit of 3"):
        parse_matrix(kind(np.ones((2, 2))), "A", 2)
