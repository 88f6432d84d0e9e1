"""CVXPY's standard linear and mixed-integer problems."""

import pytest
from cvxpy.tests.solver_test_helpers import StandardTestInfeasibleProblems, StandardTestLPs

from minto.integrations.cvxpy import MINTO

TESTS = [
    pytest.param(getattr(kind, name), id=name)
    for kind in (StandardTestLPs, StandardTestInfeasibleProblems)
    for name in vars(kind)
    if name.startswith(("test_lp", "test_mi_lp")) and name != "test_lp_7"  # that one needs the solver SDPA
]


@pytest.mark.parametrize("backend", ["highs", "clp", "glpk"])
@pytest.mark.parametrize("test", TESTS)
def test_a_standard_problem(test, backend):
    test(solver=MINTO(backend=backend))
