"""What presolve promises of any model, as checks against enumeration and the oracle."""

from dataclasses import replace

import numpy as np
import pytest

from minto.model.checker import worst_violation
from minto.model.debug_solution import DebugSolution
from minto.presolve.driver import REDUCTIONS, PresolveSettings, presolve
from tests.models import integer_points, oracle


def random_settings(rng):
    """Switching some reductions off leaves work for the ones that they would have forestalled."""
    disabled = frozenset(name for name in REDUCTIONS if rng.random() < rng.choice([0, 0.5]))
    return PresolveSettings(int(rng.choice([0, 1, 1, 2, 2, 2, 3])), rng.random() < 0.7, rng.random() < 0.2, disabled)


def solved(model):
    if model.num_columns == 0:
        assert model.num_rows == 0
        return "optimal", model.offset, np.zeros(0)
    return oracle(model)


def check_reduced_point(model, presolved, x):
    reduced = presolved.structure
    restored = presolved.postsolve(x)
    assert worst_violation(model, restored) is None
    assert model.objective(restored) == pytest.approx(reduced.model.objective(x), abs=1e-6)
    is_true = np.column_stack([x == 0, x == 1]).ravel()
    for clique in range(reduced.cliques.num_cliques):
        members = np.array(reduced.cliques.members(clique))
        assert reduced.model.binary()[members >> 1].all()
        assert is_true[members].sum() <= 1
    for entry in reduced.implications.entries():
        (literal, column, is_upper), bound = entry[:3].astype(int), entry[3]
        assert reduced.model.binary()[literal >> 1]
        assert not is_true[literal] or (x[column] <= bound + 1e-6 if is_upper else x[column] >= bound - 1e-6)
    return restored


def check_indices_are_kept(model, presolved):
    reduced = presolved.structure.model
    assert presolved.source_columns.tolist() == list(range(model.num_columns))
    assert (reduced.cost == model.cost).all() and (reduced.integer == model.integer).all()
    assert (reduced.lower >= model.lower).all() and (reduced.upper <= model.upper).all()
    kept = presolved.source_rows >= 0
    sources = presolved.source_rows[kept]
    assert (reduced.matrix.dense()[kept] == model.matrix.dense()[sources]).all()
    assert (reduced.row_lower[kept] == model.row_lower[sources]).all()
    assert (reduced.row_upper[kept] == model.row_upper[sources]).all()


def check_by_enumeration(model, settings):
    points = integer_points(model)
    values = points @ model.cost + model.offset
    debug = DebugSolution(points[values.argmin()], values.min()) if len(points) else None
    presolved = presolve(model, settings, debug=debug)
    if presolved.infeasible:
        assert len(points) == 0
        return presolved
    reduced = presolved.structure.model
    left = integer_points(reduced) if reduced.num_columns else np.zeros((1, 0))
    restored = {tuple(check_reduced_point(model, presolved, x)) for x in left[:200]}
    assert min(map(reduced.objective, left), default=np.inf) == pytest.approx(values.min(initial=np.inf))
    if not settings.dual_reductions:
        assert len(left) == len(points)
        assert len(restored) == len(left[:200])
    if settings.keep_indices:
        check_indices_are_kept(model, presolved)
    return presolved


def check_by_oracle(model, settings, rng):
    status, objective, x = oracle(model)
    presolved = presolve(model, settings, debug=DebugSolution(x, objective) if status == "optimal" else None)
    if presolved.infeasible:
        assert status == "infeasible"
        return presolved
    reduced = presolved.structure.model
    reduced_status, reduced_objective, reduced_x = solved(reduced)
    assert reduced_status == status
    if status == "optimal":
        assert reduced_objective == pytest.approx(objective, abs=1e-5)
        check_reduced_point(model, presolved, reduced_x)
        presolved.debug.check_model(reduced, "the move into the reduced columns")
    if settings.keep_indices:
        check_indices_are_kept(model, presolved)
    # Other costs lead to other feasible points.
    _, _, other = solved(replace(reduced, cost=rng.normal(size=reduced.num_columns)))
    if other is not None:
        check_reduced_point(model, presolved, other)
    if not settings.dual_reductions:
        _, _, other = oracle(replace(model, cost=rng.normal(size=model.num_columns)))
        if other is not None:
            survivor = other[presolved.source_columns]
            assert worst_violation(reduced, survivor) is None
            assert presolved.postsolve(survivor) == pytest.approx(other, abs=1e-6)
    return presolved
