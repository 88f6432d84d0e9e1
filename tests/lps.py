"""Small LPs for the backend tests, and checks of an answer that share no code with the product's."""

from math import inf

import numpy as np

from minto.backends import BasisStatus, LPStatus, SparseRows


def sparse(dense):
    dense = np.array(dense, float, ndmin=2)
    rows, columns = np.nonzero(dense)
    return SparseRows.from_triplets(rows, columns, dense[rows, columns], *dense.shape)


def load(lp, cost, matrix, row_lower, row_upper, lower=0.0, upper=inf):
    lp.load(cost, lower, upper, sparse(matrix), row_lower, row_upper)
    return lp


def load_small(lp):
    """The optimum is -11 at (3, 1, 0), with the duals (-2, 0, 0) and the reduced costs (-1, 0, 3)."""
    matrix = [[1, 1, 1], [1, 3, 0], [1, -1, 2]]
    return load(lp, [-3, -2, 1], matrix, [-inf, -inf, -5], [4, 9, inf], upper=[3, inf, inf])


def load_random(lp, seed=0, num_rows=30, num_columns=45):
    """Feasible and bounded, with rows of every sense; it takes some tens of iterations."""
    rng = np.random.default_rng(seed)
    matrix = rng.uniform(-3, 9, (num_rows, num_columns)) * (rng.random((num_rows, num_columns)) < 0.3)
    middle = matrix @ rng.uniform(0, 4, num_columns)
    kind = np.arange(num_rows) % 4
    row_lower = np.choose(kind, [-inf, middle - 1, middle, middle - 2])
    row_upper = np.choose(kind, [middle + 1, inf, middle, middle + 2])
    return load(lp, rng.uniform(-5, 5, num_columns), matrix, row_lower, row_upper, upper=5.0)


def least(weights, lower, upper):
    """The minimum of weights·v over lower ≤ v ≤ upper, rounding noise aside."""
    used = np.abs(weights) > 1e-8
    return weights[used] @ np.where(weights > 0, lower, upper)[used]


def assert_feasible(lp, x):
    activities = lp.rows.dense() @ x
    assert (lp.lower - 1e-6 <= x).all() and (x <= lp.upper + 1e-6).all()
    assert (lp.row_lower - 1e-6 <= activities).all() and (activities <= lp.row_upper + 1e-6).all()


def assert_proven(lp, status):
    """The status comes with its certificate."""
    matrix = lp.rows.dense()
    if status is LPStatus.INFEASIBLE:
        ray = lp.farkas_ray()
        assert least(ray, lp.row_lower, lp.row_upper) + least(-ray @ matrix, lp.lower, lp.upper) > 1e-9
        return
    assert_feasible(lp, lp.values())
    if status is LPStatus.UNBOUNDED:
        ray = lp.primal_ray()
        assert lp.cost @ ray < -1e-9
        assert_feasible(lp, lp.values() + 1e4 * ray)
        return
    assert status is LPStatus.OPTIMAL
    duals = lp.duals()
    bound = least(duals, lp.row_lower, lp.row_upper) + least(lp.cost - duals @ matrix, lp.lower, lp.upper)
    np.testing.assert_allclose([lp.objective(), lp.dual_bound(), bound], lp.cost @ lp.values(), atol=1e-5)
    np.testing.assert_allclose(lp.reduced_costs(), lp.cost - duals @ matrix, atol=1e-8)
    np.testing.assert_allclose(lp.activities(), matrix @ lp.values(), atol=1e-8)


def assert_tableau_is_right(lp):
    basic = lp.basic_variables()
    assert sorted(basic) == list(np.flatnonzero(lp.get_basis() == BasisStatus.BASIC))
    system = np.hstack((lp.rows.dense(), -np.eye(lp.num_rows)))
    inverse = np.linalg.inv(system[:, basic])
    for k in range(lp.num_rows):
        np.testing.assert_allclose(lp.inverse_row(k), inverse[k], atol=1e-7)
        np.testing.assert_allclose(np.concatenate(lp.tableau_row(k)), inverse[k] @ system, atol=1e-7)
