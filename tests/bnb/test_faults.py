"""Whatever the backend does, the answer is right, or unproven with a valid bound. MINTO_FAULT_SEEDS asks for more."""

import math
import os

import numpy as np
import pytest

import minto
from minto import backends
from minto.backends import LPStatus
from minto.backends.highs import HighsSolver
from minto.lp import relaxation
from minto.model.checker import worst_violation
from tests.bnb.callbacks.harness import FAVOURITE, Case, without_favourite
from tests.faults import faulty_factory
from tests.models import dense_model, oracle
from tests.solving import assert_agrees, hard_knapsack, problem_of, random_flags, random_model

pytestmark = pytest.mark.filterwarnings("ignore::minto.MintoWarning")
SEEDS = range(int(os.environ.get("MINTO_FAULT_SEEDS", 24)))
RATES = (0.03, 0.15, 0.4, 0.8)


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    monkeypatch.setattr(backends, "_factories", dict(backends._factories))


@pytest.fixture
def break_backend(backend, monkeypatch):
    """Registers "faulty" anew for a seed. With two seeds in three there is no other backend to fall back on."""
    others = relaxation.FALLBACKS

    def register(seed):
        rng = np.random.default_rng([seed, len(backend)])
        backends.register("faulty", faulty_factory(backend, rng, rng.choice(RATES)))
        monkeypatch.setattr(relaxation, "FALLBACKS", () if seed % 3 else others)
        return rng

    return register


def assert_right_or_unproven(result, optimum, sign=1):
    """`optimum` is the minimisation's: inf if it is infeasible, and -inf if it is unbounded."""
    if result.status == "unproven":
        assert sign * result.bound <= optimum + 1e-5
        assert result.objective is None or sign * result.objective >= optimum - 1e-4
    else:
        assert result.status == {math.inf: "infeasible", -math.inf: "unbounded"}.get(optimum, "optimal")
        assert result.status != "optimal" or sign * result.objective == pytest.approx(optimum, abs=1e-4)


@pytest.mark.long
def test_random_models_are_right_or_unproven(break_backend):
    statuses = set()
    for seed in SEEDS:
        rng, model = break_backend(seed), random_model(seed, (6, 16))
        if seed % 7 == 0:
            model.integer[:] = False
        status, optimum, _ = oracle(model)
        flags = random_flags(rng)
        print(seed, flags)
        result = minto.solve(problem_of(model), flags, backend="faulty")
        assert_right_or_unproven(result, {"infeasible": math.inf, "unbounded": -math.inf}.get(status, optimum))
        assert result.x is None or worst_violation(model, result.x) is None
        assert seed % 3 or result.status != "unproven"
        statuses.add(result.status)
    assert statuses >= {"optimal", "unproven"}


@pytest.mark.long
def test_applications_are_right_or_unproven(break_backend):
    for seed in SEEDS[: len(SEEDS) // 6]:
        break_backend(seed)
        case = Case("faulty", 1 if seed % 2 else -1)
        lazy = case.solve(separate=without_favourite)
        assert_right_or_unproven(lazy, case.sign * case.optimum(lambda x: not x[FAVOURITE]), case.sign)
        priced = case.solve(case.master(), **case.pricer().all)
        assert_right_or_unproven(priced, case.sign * case.best_partition(), case.sign)


class Useless(HighsSolver):
    def _run(self, *limits):
        return LPStatus.OPTIMAL, 0


@pytest.mark.parametrize(
    "model",
    [
        hard_knapsack(size=10),
        dense_model([1, 1], [[1, 1], [1, -1]], [3, 1], upper=2, integer=False),
        dense_model([1, 1], [[1, 1], [1, -1]], [4, 1], upper=2, integer=False),
        dense_model([-1, 1], [[1, 1]], 1, upper=math.inf, integer=False),
    ],
    ids=["mip", "lp", "infeasible", "unbounded"],
)
def test_the_lps_that_a_backend_cannot_solve_go_to_another_with_one_warning(model):
    backends.register("useless", Useless)
    with pytest.warns(minto.MintoWarning, match="useless could not solve an LP.*another backend") as caught:
        result = minto.solve(problem_of(model), backend="useless")
    assert_agrees(result, model, oracle(model))
    assert (result.backend, len(caught)) == ("useless", 1)


def test_the_handle_stays_the_chosen_backends_when_another_solves_the_lp():
    backends.register("useless", Useless)
    case, handles = Case("useless", 1), []

    def tighten_bounds(ctx):
        handles.append(ctx.lp.handle)
        assert ctx.lp.handle.getNumCol() == ctx.lp.num_columns
        assert (ctx.lp.basis.variables[ctx.lp.x % 1 > 1e-6] == backends.BasisStatus.BASIC).all()

    assert case.plain(tighten_bounds=tighten_bounds).objective == case.optimum()
    assert len(handles) > 1 and len(set(map(id, handles))) == 1


def test_what_a_backend_raises_is_named_in_a_warning_but_a_mistake_in_it_is_passed_on():
    def solve(error):
        class Raising(HighsSolver):
            def _run(self, *limits):
                raise error

        backends.register("raising", Raising)
        return minto.solve(problem_of(hard_knapsack(size=6)), "-s", backend="raising")

    assert any("RuntimeError('no licence')" in warning for warning in solve(RuntimeError("no licence")).warnings)
    for error in (AttributeError, TimeoutError):
        with pytest.raises(error):
            solve(error)
