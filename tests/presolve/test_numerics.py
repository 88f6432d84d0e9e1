"""Badly scaled models, each judged by a well scaled one that has the same solutions."""

from dataclasses import replace

import numpy as np
import pytest

from minto.model.checker import worst_violation
from minto.model.debug_solution import DebugSolution
from minto.model.sparse import SparseRows
from minto.presolve.driver import PresolveSettings, presolve
from tests.models import INF, dense_model, oracle
from tests.presolve.planted import Planter, planted
from tests.presolve.promises import random_settings


def rescaled(model, x, rng):
    columns = np.where(model.integer, 1.0, 10 ** rng.uniform(-2, 2, model.num_columns))
    rows = 10 ** rng.uniform(-2, 4, model.num_rows)
    matrix = model.matrix
    value = matrix.value * columns[matrix.index] * rows[matrix.entry_rows()]
    scaled = replace(
        model,
        cost=model.cost * columns,
        matrix=SparseRows(matrix.start, matrix.index, value, matrix.width),
        row_lower=model.row_lower * rows,
        row_upper=model.row_upper * rows,
        lower=model.lower / columns,
        upper=model.upper / columns,
    )
    return scaled, x / columns


def switched(seed, big):
    """The same model for every `big` from 10,000 on, since no switched sum can reach that."""
    rng = np.random.default_rng(seed)
    planter = Planter(rng, 8, pure=False)
    for feature in ["plain_row", "plain_row", "logic", "doubleton", "singleton"]:
        getattr(planter, feature)()
    bounded = [j for j in range(len(planter.cost)) if planter.upper[j] - planter.lower[j] < INF]
    for _ in range(5):
        (switch,) = planter.some(1, 1, planter.binaries(2))
        terms = {j: planter.coefficient() for j in planter.some(1, 3, bounded) if j != switch}
        limit = np.ceil(planter.activity(terms)) - planter.pick(0, 0, 2)
        if planter.point[switch] == 1:
            planter.rows.append(({**terms, switch: -big}, -INF, limit))
        else:
            planter.rows.append(({**terms, switch: big}, -INF, limit + big))
    return planter.model()


def check_optimum_survives(model, x, settings):
    presolved = presolve(model, settings, debug=DebugSolution(x, model.objective(x)))
    reduced = presolved.structure.model
    restored = presolved.postsolve(presolved.debug.x)
    assert worst_violation(model, restored) is None
    assert model.objective(restored) == pytest.approx(model.objective(x), abs=1e-4)
    return presolved, reduced


@pytest.mark.long(every=3)
@pytest.mark.parametrize("seed", range(60))
def test_scaling_rows_and_columns_does_not_lose_the_optimum(seed):
    rng = np.random.default_rng(seed)
    model = planted(rng)
    while (answer := oracle(model))[0] != "optimal":
        model = planted(rng)
    check_optimum_survives(*rescaled(model, answer[2], rng), random_settings(rng))


@pytest.mark.long(every=4)
@pytest.mark.parametrize("seed", [*range(40), 583, 685])  # the last two meet the rounding errors of an M of 1e9
def test_a_big_m_gives_the_optimum_of_a_modest_one(seed):
    while (answer := oracle(modest := switched(seed, 1e4)))[0] != "optimal":
        seed += 1_000_000
    presolved, reduced = check_optimum_survives(switched(seed, 10.0 ** (6 + seed % 4)), answer[2], PresolveSettings())
    assert np.abs(reduced.matrix.value).max(initial=0) < 1e4
    x = oracle(reduced)[2] if reduced.num_columns else np.zeros(0)
    assert worst_violation(modest, presolved.postsolve(x)) is None
    assert reduced.objective(x) == pytest.approx(answer[1], abs=1e-4)


def test_a_small_flow_opens_a_switch_however_big_its_m():
    model = dense_model([0, 1], [[1, -1e9]], -INF, 0, [0.01, 0], [INF, 1], [False, True])
    presolved = presolve(model, PresolveSettings(dual_reductions=False))
    assert presolved.postsolve(presolved.structure.model.lower)[1] == 1


def test_a_row_of_tiny_coefficients_is_not_taken_for_redundant():
    model = dense_model([-1, -1], [[1e-10, 1e-10]], -INF, 1e-10, integer=False)
    assert presolve(model, PresolveSettings(dual_reductions=False)).structure.model.num_rows == 1


def test_rows_that_feed_each_other_do_not_deduce_huge_bounds():
    model = dense_model([1, 1], [[1, -100], [-100, 1]], 1, INF, 0, INF, integer=False)
    presolved = presolve(model, PresolveSettings(dual_reductions=False))
    assert presolved.structure.model.lower.max() <= 1e8


def test_a_tiny_pivot_is_not_divided_by():
    model = dense_model([1, 1, 1], [[1e-7, 1, 1], [0, 1, -2]], [1, 0], [1, 1], [-INF, 0, 0], [INF, 1, 1], False)
    reduced = presolve(model, PresolveSettings(dual_reductions=False)).structure.model
    assert np.abs(reduced.cost).max() < 10


def test_what_probing_leaves_of_a_cancelled_coefficient_fixes_nothing():
    rows = [
        [-1, 1, -1, -1, 0],
        [-1, 0, 0, 1, 0],
        [-1, -1, 0, 1, 0],
        [0, 1, 1, 1, 1],
        [0, 1, 0, -1, -1],
        [1, 0, 1, 1, 0],
    ]
    sides = [-1.5, 5, 2.5, 1.75, -3.75, 3], [INF, 5, INF, 4.75, -3.75, 3]
    bounds = [0, 0, -INF, 0, 0], [1, 1000, 2, INF, INF]
    model = dense_model([-1, -1, -7, 5, 2], rows, *sides, *bounds, [False, False, False, True, False])
    off = frozenset({"euclidean", "single_locks", "doubleton_equations", "parallel_rows", "free_columns"})
    check_optimum_survives(model, np.array([0, 1.5, -2, 5, 0.25]), PresolveSettings(disabled=off))
