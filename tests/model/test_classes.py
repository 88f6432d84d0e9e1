from math import inf

import numpy as np
import pytest

from minto.model.classes import ConstraintClass, count_classes
from minto.model.problem import Problem, to_model

# The class, the coefficients of three binaries, an integer and a continuous variable, and the sides.
ROWS = [
    ("MIXUB", [2, 3, 0, 1, 0], -inf, 4),
    ("MIXUB", [-5, 0, 0, 0, 1], -inf, 1),
    ("MIXUB", [-5, 0, 0, -1, 1], -inf, 0),
    ("MIXUB", [-5, 0, 0, 1, 1], 0, inf),
    ("MIXUB", [-1e9, 0, 0, 0, 1], -inf, 0.5),
    ("MIXEQ", [2, 3, 0, 1, 0], 4, 4),
    ("NOBINUB", [0, 0, 0, 1, -1], -inf, 0),
    ("NOBINUB", [0, 0, 0, 0, 0], -inf, 1),
    ("NOBINEQ", [0, 0, 0, 1, 2], 3, 3),
    ("ALLBINUB", [2, 3, 4, 0, 0], -inf, 5),
    ("ALLBINUB", [1, 1, 1, 0, 0], 1, inf),
    ("ALLBINUB", [1, 1, 1, 0, 0], -inf, inf),
    ("ALLBINEQ", [2, 3, 6, 0, 0], 7, 7),
    ("SUMVARUB", [-5, 0, 0, 1, 2], -inf, 0),
    ("SUMVAREQ", [-5, 0, 0, 1, 2], 0, 0),
    ("VARUB", [-5, 0, 0, 0, 2], -inf, 0),
    ("VARUB", [-5, 0, 0, 0, 2], -9, 0),
    ("VAREQ", [-5, 0, 0, 2, 0], 0, 0),
    ("VARLB", [-5, 0, 0, 0, 2], 0, inf),
    ("BINSUMVARUB", [2, 3, -4, 0, 0], -inf, 0),
    ("BINSUMVARUB", [1, 2, -2, 0, 0], -inf, 0),
    ("BINSUMVAREQ", [2, 3, -5, 0, 0], 0, 0),
    ("BINSUM1VARUB", [1, 1, -2, 0, 0], -inf, 0),
    ("BINSUM1VARUB", [2, 2, -1, 0, 0], -inf, 0),
    ("BINSUM1VAREQ", [1, 1, -2, 0, 0], 0, 0),
    ("BINSUM1UB", [1, 1, 1, 0, 0], -inf, 1),
    ("BINSUM1UB", [1, -1, 0, 0, 0], -inf, 0),
    ("BINSUM1UB", [1, 1, 1, 0, 0], 0, 1),
    ("BINSUM1EQ", [1, 1, 1, 0, 0], 1, 1),
    ("BINSUM1EQ", [1, 1, 1, 0, 0], 2, 2),
]


def classes_of(matrix, lower, upper):
    problem = Problem(np.zeros(5), matrix, lower, upper, 0, [1, 1, 1, 2, 1], [1, 1, 1, 1, 0])
    return count_classes(to_model(problem, False))


@pytest.mark.long(every=4)
@pytest.mark.parametrize(("kind", "row", "lower", "upper"), ROWS)
def test_a_row_keeps_its_class_when_complemented_scaled_or_negated(kind, row, lower, upper):
    for pattern in range(8):
        flipped = np.array([pattern >> j & 1 for j in range(5)], bool)
        shift = np.sum(row, where=flipped)
        for scale in (1, -1, 0.1, -1e-7, 3e5):
            sides = sorted([scale * (lower - shift), scale * (upper - shift)])
            assert classes_of([scale * np.where(flipped, -1, 1) * row], *sides) == {kind: 1}


def test_all_17_classes_are_told_apart_in_one_matrix():
    kinds, matrix, lower, upper = zip(*ROWS, strict=True)
    assert classes_of(matrix, lower, upper) == {kind: kinds.count(kind) for kind in ConstraintClass}
    assert len(ConstraintClass) == 17


def test_a_model_without_rows_has_no_classes():
    assert classes_of([], -inf, inf) == {}
