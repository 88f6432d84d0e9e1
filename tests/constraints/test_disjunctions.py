"""Constraints that are not rows give the answer of trying all pieces."""

from dataclasses import replace
from functools import cache
from math import inf

import numpy as np
import pyscipopt
import pytest

import minto
from ci.soak.applications import LazyRows
from ci.soak.disjunctive import DISJUNCTIVE
from ci.soak.oracles import by_pieces
from tests.parallel.executors import Inline
from tests.solving import random_flags

DRAWS = [draw for draw, weight in DISJUNCTIVE.items() for _ in range(weight)]
pytestmark = pytest.mark.filterwarnings("ignore::minto.MintoWarning")  # of flags that have no effect


@cache
def drawn(seed):
    rng = np.random.default_rng(seed)
    instance = DRAWS[seed % len(DRAWS)](rng, int(rng.integers(10, 45)))
    instance = replace(instance, c=-instance.c, maximize=True) if seed % 2 else instance
    return instance, by_pieces(instance)


def assert_is_right(result, seed):
    instance, truth = drawn(seed)
    assert result.status == {inf: "infeasible", -inf: "unbounded"}.get(truth.optimum, "optimal")
    if result.status == "optimal":
        assert instance.flaw(result.x[: len(instance.c)]) is None
        assert instance.sign * result.objective == pytest.approx(truth.optimum, rel=1e-9, abs=1e-5)


def test_the_random_problems_have_every_kind_and_every_outcome():
    cases = [drawn(seed) for seed in range(60)]
    kinds = {(type(each).__name__, getattr(each, "kind", 0)) for case, _ in cases for each in case.disjunctions}
    assert len(kinds) == 5
    assert {inf, -inf} < {truth.optimum for _, truth in cases}
    assert sum(by_pieces(case.with_rows([])).optimum < truth.optimum - 1e-3 for case, truth in cases) > 30


@pytest.mark.any_backend
@pytest.mark.long(every=4)
@pytest.mark.parametrize("seed", range(360))
def test_any_flags_give_the_optimum_and_keep_the_debug_solution(seed, backend):
    instance, truth = drawn(seed)
    debug = truth.x if abs(truth.optimum) < inf else None
    for flags in ("", "-h", random_flags(np.random.default_rng(seed))):
        result = minto.solve(instance.problem(), flags, backend=backend, debug_solution=debug)
        assert_is_right(result, seed)
        assert result.x is None or len(result.x) == len(instance.c)


@pytest.mark.any_backend
@pytest.mark.long(every=5)
@pytest.mark.parametrize("seed", range(150))
def test_lazy_rows_starts_workers_and_checkpoints_change_no_answer(seed, backend, tmp_path, eager):
    instance, truth = drawn(seed)
    app = LazyRows(replace(instance, lazy=np.arange(len(instance.A)) % 2 == seed % 2))
    assert_is_right(minto.solve(app.stated().problem(), app=app, backend=backend), seed)
    assert_is_right(minto.solve(instance.problem(), "-s", executor=Inline(), backend=backend), seed)
    saved = dict.fromkeys(("checkpoint", "resume"), tmp_path / "saved")
    for nodes in (1, 2, 2):
        minto.solve(instance.problem(), "-h -p1", node_limit=nodes, backend=backend, **saved)
    assert_is_right(minto.solve(instance.problem(), backend=backend, **saved), seed)
    if abs(truth.optimum) < inf:
        started = minto.solve(instance.problem(), start=truth.x, node_limit=0, backend=backend)
        assert instance.value(started.x) == pytest.approx(truth.optimum, abs=1e-5)


@pytest.mark.any_backend
@pytest.mark.long(every=3)
@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("seed", range(90))
def test_a_written_file_is_the_same_model_to_minto_and_to_scip(seed, suffix, backend, tmp_path):
    instance, _ = drawn(seed)
    minto.write(instance.problem(), path := tmp_path / f"model.{suffix}")
    assert_is_right(minto.solve(minto.read(path), backend=backend), seed)
    # SCIP is asked only where it is reliable.
    tame = replace(instance, lower=instance.lower.clip(-50), upper=instance.upper.clip(max=50))
    problem = tame.problem()
    if (problem.semicontinuous & (problem.upper < 0)).any():
        with pytest.warns(minto.MintoWarning, match="other solvers may misread"):
            minto.write(problem, path)
        return
    minto.write(problem, path)
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    scip.optimize()
    optimum = inf if scip.getStatus() == "infeasible" else tame.sign * scip.getObjVal()
    assert optimum == pytest.approx(by_pieces(tame).optimum, abs=1e-3)
