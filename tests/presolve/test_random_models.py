"""Presolve's promises, on seeded models and under random settings."""

from collections import Counter

import numpy as np
import pytest

from tests.models import STRUCTURES
from tests.presolve.planted import planted
from tests.presolve.promises import check_by_enumeration, check_by_oracle, random_settings


@pytest.mark.long(every=2)
@pytest.mark.parametrize("batch", range(4))
def test_pure_integer_models_keep_what_enumeration_finds(batch):
    fired = Counter()
    for seed in range(100 * batch, 100 * batch + 100):
        rng = np.random.default_rng(seed)
        fired.update(check_by_enumeration(planted(rng, pure=True), random_settings(rng)).counts.keys())
    assert len(fired) >= 14


@pytest.mark.long
@pytest.mark.parametrize("batch", range(2))
def test_mixed_models_keep_what_the_oracle_finds(batch):
    fired = Counter()
    for seed in range(75 * batch, 75 * batch + 75):
        rng = np.random.default_rng(seed)
        fired.update(check_by_oracle(planted(rng), random_settings(rng), rng).counts.keys())
    assert len(fired) >= 16


@pytest.mark.parametrize("structure", STRUCTURES)
def test_structured_models_keep_what_the_oracle_finds(structure):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        check_by_oracle(structure(rng, 9), random_settings(rng), rng)
