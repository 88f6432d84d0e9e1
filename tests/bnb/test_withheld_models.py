"""A model with rows or columns withheld has the answer of the full model."""

import numpy as np
import pytest

import minto
from tests.bnb import withholding
from tests.models import oracle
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


@pytest.mark.parametrize("form", FORMS)
def test_the_withheld_form_agrees_with_the_full_model(backend, form):
    for seed in range(50):
        check_withheld(seed, backend, form)


def test_an_application_that_overrides_nothing_changes_nothing(backend):
    for seed in range(10):
        problem = problem_of(random_model(seed, (20, 30)))
        plain, with_app = (minto.solve(problem, backend=backend, app=app) for app in (None, minto.Application()))
        for name in ("nodes", "lp_solves", "lp_iterations", "cuts", "solutions", "root_bound"):
            assert plain.stats[name] == with_app.stats[name]
