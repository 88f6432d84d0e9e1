"""Dual proofs and independent components: neither loses an optimum, and each saves work."""

import numpy as np
import pytest
from scipy.linalg import block_diag

import minto
from minto.model.sparse import SparseRows
from minto.structure.components import component_labels
from tests.models import dense_model, integer_points, oracle
from tests.solving import hard_knapsack, problem_of

pytestmark = pytest.mark.any_backend

PLAIN = "-s -p1 --propagation -E1"


def test_dual_proofs_keep_the_enumerated_optimum(backend):
    deductions = 0
    for seed in range(12):
        model = hard_knapsack(seed, 13)
        points = integer_points(model)
        best = points[(points @ model.cost).argmin()]
        result = minto.solve(problem_of(model), f"{PLAIN} --dual-proofs", backend=backend, debug_solution=best)
        assert result.objective == pytest.approx(model.objective(best))
        deductions += result.stats.proof_deductions
    assert deductions > 0


def test_dual_proofs_save_lps():
    problem = problem_of(hard_knapsack(size=26))
    without, with_proofs = (minto.solve(problem, f"{PLAIN} {flag}").stats for flag in ("", "--dual-proofs"))
    assert without.proof_deductions == 0
    assert with_proofs.lp_solves < without.lp_solves


def side_by_side(parts):
    names = ("row_lower", "row_upper", "lower", "upper", "integer")
    return dense_model(
        np.concatenate([part.cost for part in parts]),
        block_diag(*(part.matrix.dense() for part in parts)),
        *(np.concatenate([getattr(part, name) for part in parts]) for name in names),
    )


def test_components_are_told_apart():
    matrix = SparseRows.from_triplets([0, 0, 1, 1, 2, 2], [4, 2, 1, 3, 2, 0], np.ones(6), 3, 6)
    assert component_labels(matrix).tolist() == [0, 1, 0, 1, 0, 5]


@pytest.mark.long
def test_components_add_up_where_one_tree_multiplies(backend):
    parts = [hard_knapsack(seed, 9) for seed in range(3)]
    model = side_by_side(parts)
    expected = sum((integer_points(part) @ part.cost).min() for part in parts)
    together, apart = (
        minto.solve(problem_of(model), f"{PLAIN} {flag}", backend=backend, debug_solution=oracle(model)[2])
        for flag in ("", "--components")
    )
    assert together.objective == apart.objective == pytest.approx(expected)
    assert apart.stats.lp_solves < together.stats.lp_solves / 2


def test_an_infeasible_component_makes_the_problem_infeasible():
    odd_cycle = dense_model([1] * 5, np.eye(5) + np.roll(np.eye(5), 1, 1), 1, 1)
    assert minto.solve(problem_of(side_by_side([odd_cycle, hard_knapsack()]))).status == "infeasible"
