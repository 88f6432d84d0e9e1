"""What the owners of the search's state export comes back whole, and nothing is dropped in silence."""

import numpy as np
import pytest

import minto
from minto.bnb.search import Search
from minto.checkpoint import archive
from tests.solving import hard_knapsack, problem_of

PROBLEM = problem_of(hard_knapsack(size=30))


def test_a_resumed_search_exports_the_state_that_it_was_given(tmp_path):
    first, second = str(tmp_path / "first"), str(tmp_path / "second")
    assert minto.solve(PROBLEM, checkpoint=first, node_limit=30).status == "node_limit"
    minto.solve(PROBLEM, resume=first, checkpoint=second, node_limit=0)
    with archive.read(first) as before, archive.read(second) as after:
        assert before.root["last_number"] > 1 and before.root["pseudocosts"].any()
        for name in (*archive.ROOT_ARRAYS, *archive.ROOT_NUMBERS):
            assert np.array_equal(before.root[name], after.root[name]), name
        for name in archive.ROOT_ROWS:
            assert {row.key for row in before.root[name]} == {row.key for row in after.root[name]}, name


def test_state_that_the_format_has_no_place_for_is_an_error(tmp_path, monkeypatch):
    class Forgetful(Search):
        def export_state(self):
            return super().export_state() | {"conflicts": []}

    monkeypatch.setattr("minto.bnb.driver.Search", Forgetful)
    with pytest.raises(NotImplementedError, match="conflicts"):
        minto.solve(PROBLEM, checkpoint=tmp_path / "search", node_limit=5)
