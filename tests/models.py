"""Small seeded models of several structures, and oracles that solve them without MINTO."""

import copy
import itertools
import pickle

import numpy as np

from minto.model.model import Model
from minto.model.sparse import SparseRows

INF = np.inf


def dense_model(cost, matrix, row_lower=-INF, row_upper=INF, lower=0, upper=1, integer=True, offset=0.0):
    cost = np.array(cost, float)
    matrix = np.array(matrix, float).reshape(len(matrix), len(cost))
    m, n = matrix.shape
    rows, columns = matrix.nonzero()

    def spread(values, size, kind=float):
        return np.array(np.broadcast_to(values, size), kind)

    return Model(
        cost,
        SparseRows.from_triplets(rows, columns, matrix[rows, columns], m, n),
        spread(row_lower, m),
        spread(row_upper, m),
        spread(lower, n),
        spread(upper, n),
        spread(integer, n, bool),
        offset,
    )


def knapsack(rng, size):
    """Several knapsack rows with mixed signs, and generalised upper bounds."""
    weights = rng.integers(1, 30, (3, size)) * (rng.random((3, size)) < 0.8) * rng.choice([1, 1, 1, -1], (3, size))
    capacity = np.floor(np.maximum(weights, 0).sum(1) * rng.uniform(0.25, 0.5, 3))
    groups = np.equal.outer(np.arange(size // 4), rng.integers(0, size // 2, size))
    return dense_model(-rng.integers(1, 40, size), np.vstack([weights, groups]), -INF, [*capacity, *[1] * len(groups)])


def set_packing(rng, size):
    """Packing rows, with a few that partition or cover."""
    matrix = np.zeros((size + 2, size))
    for row in matrix:
        row[rng.choice(size, rng.integers(2, 5), replace=False)] = 1
    kind = rng.choice(["pack", "partition", "cover"], len(matrix), p=[0.8, 0.08, 0.12])
    row_lower, row_upper = np.where(kind == "pack", -INF, 1), np.where(kind == "cover", INF, 1)
    return dense_model(-rng.integers(5, 12, size), matrix, row_lower, row_upper)


def fixed_charge_flow(rng, size):
    """`size` arcs that must be opened before they carry flow from node 0 to the others."""
    nodes = max(3, size // 3)
    tails = np.array([*range(nodes - 1), *rng.integers(0, nodes, size - nodes + 1)])
    heads = np.array([*range(1, nodes), *(tails[nodes - 1 :] + rng.integers(1, nodes, size - nodes + 1)) % nodes])
    demand = rng.integers(1, 8, nodes).astype(float)
    demand[0] = -demand[1:].sum()
    capacity = np.ceil(-demand[0] * rng.uniform(0.4, 1.6, size))
    balance = np.equal.outer(np.arange(nodes), heads) * 1.0 - np.equal.outer(np.arange(nodes), tails)
    return dense_model(
        [*rng.integers(1, 5, size), *rng.integers(5, 40, size)],
        np.block([[balance, np.zeros((nodes, size))], [np.eye(size), -np.diag(capacity)]]),
        [*demand, *[-INF] * size],
        [*demand, *[0] * size],
        upper=[INF] * size + [1] * size,
        integer=[False] * size + [True] * size,
    )


def general_integer(rng, size):
    return _around_a_point(rng, np.ones(size // 2 + 1, bool))


def mixed(rng, size):
    return _around_a_point(rng, rng.random(size) < 0.6)


def _around_a_point(rng, integer):
    """Rows of every sense, most of which a hidden point satisfies; some continuous columns lack a bound."""
    n = len(integer)
    m = int(rng.integers(2, n + 1))
    lower = rng.choice([0, 0, 0, -2, 1], n).astype(float)
    upper = lower + rng.choice([1, 1, 2, 3, 4], n)
    point = np.where(integer, rng.integers(lower, upper + 1), np.round(rng.uniform(lower, upper), 1))
    matrix = (
        rng.integers(-9, 10, (m, n)) * (rng.random((m, n)) < rng.uniform(0.25, 0.7)) / rng.choice([1, 1, 4], (m, 1))
    )
    activity = matrix @ point + (rng.random(m) < 0.03)
    kind = rng.choice(["<=", ">=", "range", "=="], m, p=[0.4, 0.3, 0.15, 0.15])
    row_lower = np.where(kind == "<=", -INF, activity - (kind != "==") * rng.integers(0, 12, m) / 2)
    row_upper = np.where(kind == ">=", INF, activity + (kind != "==") * rng.integers(0, 12, m) / 2)
    lower[~integer & (rng.random(n) < 0.1)] = -INF
    upper[~integer & (rng.random(n) < 0.2)] = INF
    cost = rng.integers(-12, 13, n) / rng.choice([1, 1, 8])
    return dense_model(cost, matrix, row_lower, row_upper, lower, upper, integer, float(rng.integers(-3, 4)))


STRUCTURES = [knapsack, set_packing, fixed_charge_flow, general_integer, mixed]


def integer_points(model):
    """Every feasible point of a small pure-integer model, one a row."""
    ranges = [np.arange(low, high + 1) for low, high in zip(model.lower, model.upper, strict=True)]
    points = np.array(list(itertools.product(*ranges)), float).reshape(-1, model.num_columns)
    activity = points @ model.matrix.dense().T
    return points[((activity >= model.row_lower - 1e-9) & (activity <= model.row_upper + 1e-9)).all(1)]


_answers = {}


def oracle(model, relax=False):
    """(status, objective, x) from HiGHS's MIP solver, with its presolve off. Many tests ask about the same models."""
    key = pickle.dumps((model, relax))
    if key not in _answers:
        _answers[key] = _solved_by_highs(model, relax)
    return copy.deepcopy(_answers[key])


def _solved_by_highs(model, relax):
    import highspy

    highspy.Highs.resetGlobalScheduler(True)  # or an earlier run with another thread count makes this one fail
    highs = highspy.Highs()
    for name, value in [("output_flag", False), ("mip_rel_gap", 0.0), ("presolve", "off"), ("threads", 1)]:
        highs.setOptionValue(name, value)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
    n, matrix = model.num_columns, model.matrix
    columns = np.arange(n, dtype=np.int32)
    highs.addVars(n, model.lower, model.upper)
    highs.addRows(
        model.num_rows, model.row_lower, model.row_upper, matrix.nonzeros, matrix.start, matrix.index, matrix.value
    )
    if not relax:
        highs.changeColsIntegrality(n, columns, model.integer.astype(np.uint8))
    highs.changeColsCost(n, columns, model.cost)
    highs.run()
    # HiGHS's MIP solver overlooks a ray along a column that is in no row.
    alone = np.bincount(matrix.index, minlength=n) == 0
    has_ray = (alone & (model.cost != 0) & np.isinf(np.where(model.cost < 0, model.upper, model.lower))).any()
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal and not has_ray:
        x = np.array(highs.getSolution().col_value)
        if not relax:
            x = np.where(model.integer, np.round(x), x)
        return "optimal", model.objective(x), x
    highs.changeColsCost(n, columns, np.zeros(n))
    highs.run()
    feasible = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    assert feasible or highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    return "unbounded" if feasible else "infeasible", None, None


def table_of(rows, width):
    """Each row's terms written out densely, and then its other numbers."""
    return np.array([[*(terms.get(j, 0) for j in range(width)), *rest] for terms, *rest in rows])
