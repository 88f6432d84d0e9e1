"""SciPy's tests of its own `milp`, with ours in its place."""

import pytest
import scipy.optimize
from scipy.optimize.tests import test_milp as theirs

from minto.integrations.scipy import milp

globals().update({name: test for name, test in vars(theirs).items() if name.startswith("test_")})


@pytest.fixture(autouse=True)
def ours_in_its_place(monkeypatch):
    monkeypatch.setattr(theirs, "milp", milp)
    monkeypatch.setattr(scipy.optimize, "milp", milp)
