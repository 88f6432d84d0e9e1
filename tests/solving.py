"""What the tests of whole solves share."""

import numpy as np
import pytest

from minto.model.checker import worst_violation
from minto.model.problem import from_model
from tests.models import STRUCTURES, dense_model


def problem_of(model, maximize=False):
    """With `maximize`, the problem is the model's mirror image: the same solutions, with their values negated."""
    return from_model(model, maximize=maximize)


def random_model(seed, sizes=(6, 22)):
    rng = np.random.default_rng(seed)
    return STRUCTURES[seed % len(STRUCTURES)](rng, int(rng.integers(*sizes)))


def random_flags(rng):
    flags = [f"-{letter}" for letter in "bhcikgfrRa" if rng.random() < 0.25]
    flags += [f"-e{rng.integers(6)}", f"-E{rng.integers(5)}", f"-p{rng.integers(4)}", f"-B{rng.integers(3)}"]
    flags += [f"--no-{name}" for name in ("mir-cuts", "gomory-cuts", "zero-half-cuts") if rng.random() < 0.6]
    flags += [f"--no-{name}" for name in ("propagation", "objective-rounding", "dual-proofs") if rng.random() < 0.2]
    flags += [f"--{name}={rng.integers(1, 4)}" for name in FREQUENCIES if rng.random() < 0.2]
    return " ".join(["-s", *flags] if rng.random() < 0.15 else flags)


FREQUENCIES = ("cut-pool-size", "cut-age-limit", "cut-frequency", "dive-frequency")


def assert_agrees(result, model, expected, maximize=False, x=None):
    """`expected` is the oracle's answer for the minimisation. `x` stands in for a result in other columns."""
    status, objective, _ = expected
    sign = -1 if maximize else 1
    assert result.status == status
    if status != "optimal":
        assert result.objective is None and result.x is None
        assert sign * result.bound == (np.inf if status == "infeasible" else -np.inf)
        return
    x = result.x if x is None else x
    assert worst_violation(model, x) is None
    assert (x[model.integer] == np.round(x[model.integer])).all()
    assert sign * result.objective == pytest.approx(model.objective(x), abs=1e-8)
    assert sign * result.objective == pytest.approx(objective, abs=1e-5)
    assert result.bound == pytest.approx(result.objective, abs=1e-6)


def hard_knapsack(seed=0, size=22, rows=4):
    """A multi-dimensional knapsack whose tree has some hundred nodes when nothing helps."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(10, 100, (rows, size))
    return dense_model(-(weights.sum(0) // rows + rng.integers(0, 30, size)), weights, row_upper=weights.sum(1) // 2)
