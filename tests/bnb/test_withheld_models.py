"""A model with rows or columns withheld has the answer of the full model."""

import numpy as np
import pytest

import minto
from tests.bnb import withholding
from tests.models import dense_model, oracle
from tests.solving import assert_agrees, problem_of, random_flags, random_model

FORMS = {
    "Lazy": (0.5, 0),
    "LazyAtIntegerPoints": (0.5, 0),
    "LazyAndLocal": (0.5, 0),
    "Priced": (0, 0.6),
    "PricedAndLazy": (0.4, 0.6),
    "PricedWithLocalRows": (0.4, 0.6),
    "PricedAndDropped": (0.3, 0.6),
}


def check_withheld(seed, backend, form):
    rng = np.random.default_rng([seed, 2])
    model, maximize = random_model(seed, (5, 13)), bool(rng.integers(2))
    shares = [1.0 if share and rng.random() < 0.25 else share for share in FORMS[form]]
    app = getattr(withholding, form)(model, maximize, rng, *shares)
    flags = random_flags(rng) if rng.random() < 0.6 else ""
    result = minto.solve(app.problem(), flags, backend=backend, app=app, node_limit=20_000)
    assert_agrees(result, model, oracle(model), maximize, None if result.x is None else app.in_full(result.x))


@pytest.mark.long(every=8)
@pytest.mark.parametrize("form", FORMS)
def test_the_withheld_form_agrees_with_the_full_model(backend, form):
    for seed in range(50):
        check_withheld(seed, backend, form)


@pytest.mark.long(every=3)
def test_an_application_that_overrides_nothing_changes_nothing(backend):
    for seed in range(10):
        problem = problem_of(random_model(seed, (20, 30)))
        plain, with_app = (minto.solve(problem, backend=backend, app=app) for app in (None, minto.Application()))
        for name in ("nodes", "lp_solves", "lp_iterations", "cuts", "solutions", "root_bound"):
            assert plain.stats[name] == with_app.stats[name]


def priced_out_of(model, hidden, flags, backend):
    app = withholding.Priced(model, False, np.random.default_rng(0))
    app.columns, app.waiting = [j for j in app.columns if j not in hidden], list(hidden)
    return minto.solve(app.problem(), flags, backend=backend, app=app)


@pytest.mark.long(every=5)
@pytest.mark.parametrize("rule", range(6))
def test_no_rule_branches_on_a_clique_that_a_priced_column_would_undo(backend, rule):
    for seed in range(15):
        rng = np.random.default_rng(seed)
        # At most one item of each half, unless the last column buys room for all.
        halves = np.c_[np.kron(np.eye(2), np.ones(4)), [-3, -3]]
        weights = np.c_[rng.integers(3, 20, (2, 8)), [0, 0]]
        cost = np.r_[-rng.integers(10, 30, 8), 4]
        model = dense_model(cost, np.r_[halves, weights], row_upper=np.r_[1, 1, weights.sum(1) // 2])
        assert_agrees(priced_out_of(model, [8], f"-h -e{rule}", backend), model, oracle(model), False, None)


@pytest.mark.parametrize("hidden", [[], [3], [3, 4]])
@pytest.mark.parametrize("big", [1e7, 1e9])
def test_a_big_m_whose_binary_is_fixed_is_settled_by_pricing(backend, big, hidden):
    """Two jobs go in either order, and each of the last two columns shortens the first of one order."""
    rows = [[1, -1, big, 1, 0], [-1, 1, -big, 0, 1]]
    upper, integer = [np.inf, np.inf, 1, np.inf, np.inf], [False, False, True, False, False]
    model = dense_model([5, 7, 0, 4, 6], rows, [11, -big], np.inf, [11, 3, 0, 0, 0], upper, integer)
    result = priced_out_of(model, hidden, "", backend)
    assert (result.status, result.objective) == ("optimal", pytest.approx(76 + 4 * 3))
